"""`haartrain forms`: print sample forms, and extract the characters from their scans."""

import argparse
import sys
from pathlib import Path

from detect.errors import InputError, UsageError
from detect.script.glyphset import GlyphSet, load_glyphset

_PRINT = "write a glyph set's blank form as a PDF"
_EXTRACT = "add scanned forms to a database of characters, and take in corrections"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(metavar="STEP", required=True)
    printing = steps.add_parser("print", help=_PRINT, description=_PRINT, allow_abbrev=False)
    printing.set_defaults(step=_print)
    extract = steps.add_parser("extract", help=_EXTRACT, description=_EXTRACT, allow_abbrev=False)
    extract.set_defaults(step=_extract)
    for step in (printing, extract):
        step.add_argument(
            "--lang", required=True, metavar="SET", help="a glyph set, such as pol, or a .toml file"
        )

    printing.add_argument("--out", required=True, type=Path, metavar="PDF", help="the form")
    printing.add_argument(
        "--font",
        action="append",
        default=[],
        type=Path,
        metavar="FONT",
        help="a font's file or name, for the models to copy; may be repeated (default: any)",
    )

    extract.add_argument(
        "scans",
        nargs="*",
        type=Path,
        metavar="SCAN",
        help="images, PDFs or folders of them; none, to take in corrections only",
    )
    extract.add_argument("--out", required=True, type=Path, metavar="DIR", help="the database")
    writer = extract.add_argument_group("who filled these scans (optional; goes into file names)")
    writer.add_argument("--born", type=int, metavar="YEAR", help="year of birth")
    writer.add_argument(
        "--sex", type=str.upper, choices=("K", "F", "M"), help="F is stored as the Polish K"
    )
    writer.add_argument("--group", type=str.upper, help="a digit and a letter, such as 1A")


def run(args: argparse.Namespace) -> int:
    return args.step(args, load_glyphset(args.lang))


def _print(args: argparse.Namespace, glyphset: GlyphSet) -> int:
    from haartrain.forms.printing import print_form
    from haartrain.render.fonts import load_fonts
    from haartrain.render.installed_fonts import font_files

    if args.out.suffix.lower() != ".pdf":
        raise UsageError(f"--out {args.out}: give the name of a .pdf file")
    sheets = print_form(glyphset, load_fonts(font_files(args.font)), args.out)
    print(f"{args.out}: {_counted(sheets, 'sheet')}", file=sys.stderr)
    return 0


def _extract(args: argparse.Namespace, glyphset: GlyphSet) -> int:
    from tqdm import tqdm

    from haartrain.forms.database import REVIEW, Writer
    from haartrain.forms.extraction import extract

    try:
        writer = Writer(args.born, "K" if args.sex == "F" else args.sex, args.group)
    except ValueError as error:
        raise UsageError(str(error)) from None
    if writer != Writer() and not args.scans:
        raise UsageError("--born, --sex and --group need the scans that they describe")
    tally = extract(
        args.scans, glyphset, args.out, writer, lambda message: tqdm.write(message, sys.stderr)
    )
    summary = (
        f"{args.out}: {_counted(tally.characters, 'character')}"
        f" from {_counted(tally.sheets, 'sheet')}"
    )
    if tally.refused_fields:
        summary += (
            f"; {_counted(tally.refused_fields, 'field')} refused, to mend with"
            f" `haartrain annotate {args.out / REVIEW} --lang {args.lang}`"
        )
    print(summary, file=sys.stderr)
    if tally.failed_scans:
        raise InputError(f"{_counted(tally.failed_scans, 'scan')} could not be used")
    return 0


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
