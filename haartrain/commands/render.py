"""`haartrain render`: images of text in any font, with their text and every glyph's box."""

import argparse
import itertools
import sys
from pathlib import Path
from typing import Any

from detect.errors import UsageError
from haartrain.commands import options

_COUNT = 10
_SIZES = (10, 200)
_LINE_SIGMA = 0.3  # what is left of a page's skew after straightening
_MOST_ANGLE = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    many: dict[str, Any] = {"type": Path, "nargs": "+", "action": "extend"}
    add("--font", required=True, help=options.FONTS, **many)
    add("--out", type=Path, required=True, metavar="DIR")
    add("--lang", default="ara", help=f"{options.LANGUAGES} (default: ara)")
    add("--text", metavar="FILE", help="a paragraph on each line (default: made-up text)", **many)
    add("--count", type=int, metavar="N", help=f"images (default: {_COUNT}, or one for each font)")
    add("--line", action="store_true", help="write single lines instead of pages")
    add("--forms", action="store_true", help="also write each form's info.dat, bg.txt and images")
    add("--sheet", action="store_true", help="also write contact-sheet.png, with every form")
    add = parser.add_argument_group("variation").add_argument
    add(
        "--size",
        type=int,
        nargs="+",
        default=[28, 64],
        metavar="PX",
        help="pixels per em: one size, or the least and the most (default: 28 64)",
    )
    add(
        "--sigma",
        type=float,
        metavar="DEGREES",
        help=f"the angle's standard deviation (default: 5, or {_LINE_SIGMA} with --line)",
    )
    add("--mu", type=float, default=0.0, metavar="DEGREES", help="its mean, anticlockwise")
    add("--clean", action="store_true", help="vary only the size and the angle")
    options.add_seed(parser)


def run(args: argparse.Namespace) -> int:
    _check(args)

    import numpy as np
    from tqdm import tqdm

    from detect.files import make_folder, write_atomic
    from detect.script.glyphset import load_glyphset
    from haartrain.render.contact_sheet import ContactSheet
    from haartrain.render.fonts import load_fonts, usable_fonts
    from haartrain.render.glyph_images import FormImages, png
    from haartrain.render.installed_fonts import font_files
    from haartrain.render.renderer import PAGE_LINES, Renderer, Variation
    from haartrain.render.rotation import PAGE_SIGMA
    from haartrain.samples.texts import training_text

    glyphset = load_glyphset(args.lang)
    fonts = usable_fonts(load_fonts(font_files(args.font)), glyphset)
    sigma = (_LINE_SIGMA if args.line else PAGE_SIGMA) if args.sigma is None else args.sigma
    variation = Variation((min(args.size), max(args.size)), sigma, args.mu, args.clean)
    paragraphs = training_text(args.text or [], glyphset, args.seed)
    renderer = Renderer(paragraphs, glyphset, variation, args.seed)
    contact, forms = ContactSheet(glyphset.forms, args.seed), FormImages(args.out / "forms")
    count = args.count or max(_COUNT, len(fonts))
    make_folder(args.out)
    copies = itertools.islice(renderer.copies(fonts, 1 if args.line else PAGE_LINES), count)
    for number, copy in enumerate(tqdm(copies, total=count, disable=None, leave=False), 1):
        rng = np.random.default_rng([args.seed, number])
        sheet = renderer.sheet(copy, 0 if args.line else 2 * copy.em, rng)
        sheet.write(args.out / f"{Path(copy.font.name).stem}-{number:04}.png", glyphset.language)
        if args.sheet:
            contact.add(sheet.pixels, sheet.glyphs, copy.em)
        for word in " ".join(copy.lines).split() if args.forms else ():
            alone = renderer.sheet(copy._replace(lines=[word]), copy.em // 2, rng)
            forms.add(alone.pixels, (glyph for glyph in alone.glyphs if glyph.form))
    if args.sheet:
        write_atomic(args.out / "contact-sheet.png", png(contact.picture()))
    for omission in renderer.omissions():
        print(omission, file=sys.stderr)
    lists = f", and lists for {len(forms.write_lists())} forms" if args.forms else ""
    print(f"{args.out}: {count} {'line' if args.line else 'page'}(s){lists}", file=sys.stderr)
    return 0


def _check(args: argparse.Namespace) -> None:
    if args.count is not None and args.count < 1:
        raise UsageError(f"--count must be 1 or more, not {args.count}")
    if len(args.size) > 2 or min(args.size) < _SIZES[0] or max(args.size) > _SIZES[1]:
        raise UsageError("--size takes one or two numbers from {} to {}".format(*_SIZES))
    if not (0 <= (args.sigma or 0) <= _MOST_ANGLE and abs(args.mu) <= _MOST_ANGLE):
        raise UsageError(f"--sigma must be from 0 to {_MOST_ANGLE}, and --mu within ±{_MOST_ANGLE}")
