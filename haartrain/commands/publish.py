"""`haartrain publish`: write what was corrected in the browser in one of `detect`'s formats."""

import argparse
import sys
from pathlib import Path

from detect.batch.options import PageRanges
from detect.errors import InputError, UsageError
from detect.output.formats import SUFFIXES
from detect.workers import job_count, one_thread
from haartrain.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE_OR_DIR", help="images, PDFs, or folders of them")
    add("--format", choices=SUFFIXES, default="txt", help="default: txt")
    add("--out-dir", type=Path, required=True, metavar="OUT", help="gets one file an input")
    add("--pages", type=_page_ranges, help="the pages to take of each file, as in 3-10 or 1,4,20-")
    add("--lang", metavar="L", help="default: the book's, or that of its annotations")
    add("--vowels", action="store_true", help="read vowel marks, even if the book is not set to")
    add(
        "--model",
        type=Path,
        metavar="DIR",
        help="reads what nobody corrected (default: the book's taught model, or the shipped one)",
    )
    options.add_jobs(parser)


def run(args: argparse.Namespace) -> int:
    if "-" in args.files:
        raise UsageError("corrections lie beside their file, so standard input has none")
    with one_thread():
        from haartrain.annotate.edition import Edition
        from haartrain.publish.run import publish
        from haartrain.publish.targets import batch_options

        edition = Edition(args.model, args.lang, args.vowels, _say)
        wanted = batch_options(args.format, args.out_dir, args.pages)
        whole = publish(args.files, wanted, edition, job_count(args.jobs), _say)
    return 0 if whole else InputError.exit_code


def _say(message: str) -> None:
    from tqdm import tqdm

    tqdm.write(f"haartrain: {message}", file=sys.stderr)


def _page_ranges(text: str) -> PageRanges:
    try:
        return PageRanges.parse(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of pages from 1 up") from None
