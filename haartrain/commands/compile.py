"""`haartrain compile`"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="kernels to compile at once (default: one a core)"
    )


def run(args: argparse.Namespace) -> int:
    from detect.cascade.model import load_model
    from detect.kernels.ahead import compile_ahead
    from detect.kernels.cache import only_in
    from detect.kernels.cpu import chosen_cpu

    count, folder = compile_ahead(args.jobs)
    with only_in(folder):  # asking for a part of the model unpacks it there
        model = load_model()
        _ = [language.profile for language in model.languages.values()]
        _ = model.languages[model.default_language].characters
    print(f"{count} kernels for {chosen_cpu().name} are ready in {folder}")
    return 0
