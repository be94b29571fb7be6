"""`haartrain adapt`"""

import argparse
import sys
from pathlib import Path

import haartrain
from haartrain.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "truth", type=Path, nargs="+", metavar="DIR", help="a book's transcribed lines"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="MODEL", help="the new model's folder"
    )
    options.add_language(parser, "one of the model's languages")
    options.add_model(parser, "the model to start from")
    options.add_seed(parser)
    options.add_jobs(parser)


def run(args: argparse.Namespace) -> int:
    result = haartrain.adapt(
        args.truth, out=args.out, lang=args.lang, model=args.model, seed=args.seed, jobs=args.jobs
    )
    for problem in result.unfit:
        print(f"not learned from: {problem}", file=sys.stderr)
    print(f"Learned from {result.trained_on} lines, and wrote the model to {args.out}")
    print(
        f"Character error on {result.held_out} held-out lines:"
        f" {result.error_before:.2f}% before, {result.error_after:.2f}% after"
    )
    if result.error_after > result.error_before:
        print(
            "warning: the adapted model is worse on the held-out lines;"
            " check the transcriptions, or add more",
            file=sys.stderr,
        )
    return 0
