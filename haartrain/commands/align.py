"""`haartrain align`"""

import argparse
from pathlib import Path

from detect.errors import InputError, UsageError
from detect.workers import one_thread
from haartrain.api.arguments import glyphset_for
from haartrain.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "truth",
        type=Path,
        nargs="+",
        metavar="DIR",
        help="images with transcriptions, PAGE or ALTO files",
    )
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="gets each line's image and glyph boxes",
    )
    parser.add_argument(
        "--method",
        choices=("cascades", "contour", "labels"),
        default="cascades",
        help="contour and labels cut the words by their outlines, and need no model",
    )
    options.add_language(parser)
    options.add_model(parser, "the model whose cascades find the glyphs")


def run(args: argparse.Namespace) -> int:
    if any(args.out.resolve() == (p if p.is_dir() else p.parent).resolve() for p in args.truth):
        raise UsageError(f"{args.out}: --out must not be a folder that is being aligned")
    with one_thread():
        return _align(args)


def _align(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from detect.cascade.model import load_model
    from detect.reading.line_reader import LineReader
    from haartrain.samples.aligned_files import AlignedFolder, boxes_by_cascades
    from haartrain.samples.style_finder import StyleFinder
    from haartrain.segment.pairing import pair_pieces
    from haartrain.truth.lines import load_lines

    model = load_model(args.model)
    glyphset = glyphset_for(args.lang, model)
    by_cascades = args.method == "cascades"
    can_read = by_cascades and glyphset.language in model.languages
    reader = LineReader(model, glyphset.language) if can_read else None
    styles = StyleFinder(model, glyphset) if by_cascades else None
    folder = AlignedFolder(args.out, glyphset.language)
    fitting = total = 0
    for line in tqdm(
        load_lines(args.truth, glyphset, reader), unit="line", disable=None, leave=False
    ):
        if styles:
            runs, problem = boxes_by_cascades(line, styles.aligner_for(line.pixels))
        else:
            runs = pair_pieces(line, glyphset, args.method)
            problem = "no word has as many pieces as letters"
        total += 1
        if runs:
            folder.write(line, runs)
            fitting += 1
        else:
            tqdm.write(f"{line.name}: does not fit: {problem}")
    if not fitting:
        raise InputError(f"{args.truth[0]}: no line fits its transcription")
    print(f"Aligned {fitting} of {total} lines, and wrote them to {args.out}")
    return 0
