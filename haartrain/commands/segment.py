"""`haartrain segment`: the lines, words, sub-words and characters of a page."""

import argparse
from pathlib import Path

from detect.errors import UsageError
from haartrain.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="IMAGE", help="one column of printed text")
    parser.add_argument(
        "--method",
        choices=("contour", "labels"),
        default="contour",
        help="cut at the valleys of the upper contour (the default), or by its up, middle and"
        " down labels",
    )
    parser.add_argument(
        "--page", type=int, default=1, metavar="N", help="of a PDF or TIFF (default: 1)"
    )
    parser.add_argument("--draw", type=Path, metavar="PNG", help="also draw the pieces")
    parser.add_argument(
        "--fonts",
        type=Path,
        nargs="+",
        metavar="FONT",
        help="print text instead of boxes: each character is named by its nearest neighbour in"
        f" these {options.FONTS}",
    )
    parser.add_argument("--lang", help=f"with --fonts: {options.LANGUAGES} (default: ara)")


def run(args: argparse.Namespace) -> int:
    if args.lang and not args.fonts:
        raise UsageError("--lang is for reading the pieces, which needs --fonts")
    if args.draw and args.draw.suffix.lower() != ".png":
        raise UsageError(f"{args.draw}: the drawing is a PNG file, so its name must end in .png")
    if args.draw and args.draw.resolve() == args.image.resolve():
        raise UsageError(f"{args.draw}: the drawing would replace the image")

    from detect.files import write_atomic
    from detect.loading.page_file import load_page
    from detect.script.glyphset import load_glyphset
    from haartrain.render.fonts import load_fonts
    from haartrain.render.glyph_images import png
    from haartrain.render.installed_fonts import font_files
    from haartrain.segment.drawing import boxes, draw
    from haartrain.segment.neighbours import NeighbourReader
    from haartrain.segment.page import segment_page

    pixels = load_page(args.image, args.page).pixels
    lines = segment_page(pixels, args.method)
    if args.draw:
        write_atomic(args.draw, png(draw(pixels, lines)))
    if args.fonts:
        reader = NeighbourReader(
            load_fonts(font_files(args.fonts)), load_glyphset(args.lang or "ara"), args.method
        )
        for line in lines:
            print(reader.read_line(line))
    else:
        for level, box in boxes(lines):
            print(level, *box, sep="\t")
    return 0
