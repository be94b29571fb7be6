"""`haartrain compile`"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="kernels to compile at once (default: one a core)"
    )


def run(args: argparse.Namespace) -> int:
    from detect.kernels.ahead import compile_ahead
    from detect.kernels.cpu import chosen_cpu

    count, folder = compile_ahead(args.jobs)
    print(f"{count} kernels for {chosen_cpu().name} are ready in {folder}")
    return 0
