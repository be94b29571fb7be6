"""`haartrain adapt`"""

import argparse
import sys
from contextlib import closing
from pathlib import Path

from detect.errors import InputError, UsageError
from detect.files import data_folder
from detect.workers import one_thread
from haartrain.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "truth", type=Path, nargs="+", metavar="DIR", help="a book's transcribed lines"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="MODEL", help="the new model's folder"
    )
    parser.add_argument("--lang", default="ara", help="one of the model's languages (default: ara)")
    options.add_model(parser, "the model to start from")
    options.add_seed(parser)
    options.add_jobs(parser)


def run(args: argparse.Namespace) -> int:
    if args.out.resolve() == (args.model or data_folder("cascades")).resolve():
        raise UsageError(f"{args.out}: --out would replace the model that adapting starts from")
    with one_thread():
        return _adapt(args)


def _adapt(args: argparse.Namespace) -> int:
    from detect.cascade.model import load_model
    from detect.reading.line_reader import LineReader
    from haartrain.boosting.adaptation import adapt
    from haartrain.progress import Progress
    from haartrain.truth.lines import load_lines

    model = load_model(args.model)
    reader = LineReader(model, args.lang)
    lines = list(load_lines(args.truth, reader.glyphset, reader))
    with closing(Progress(1.0)) as progress:
        progress.begin(f"Adapting to {len(lines)} lines")
        try:
            result = adapt(model, lines, args.lang, args.out, args.jobs, progress.reach, args.seed)
        except InputError as error:
            raise InputError(f"{args.truth[0]}: {error}") from None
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
