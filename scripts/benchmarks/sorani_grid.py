"""The pages of the Sorani paper's experiment: fonts by sizes by resolutions, on held-out text."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from detect.script.glyphset import load_glyphset
from haartrain.render.sheets import Sheet
from scripts.benchmarks.common import find_font, held_out_lines, set_page, words_of

UNSEEN_FONTS = (
    "IBMPlexSansArabic-Regular",
    "IBMPlexSansArabic-Bold",
    "XBRoya-Regular",
    "XBShiraz-Regular",
)
SEEN_FONTS = (
    "Amiri-Regular",
    "DejaVuSans",
    "NotoNaskhArabic-Regular",
    "Unikuweb",
    "Vazirmatn-Regular",
    "XBZar-Regular",
)
MIXED = "mixed"
POINTS = (12, 14, 32)
RESOLUTIONS = (150, 400)
WORDS = 120
_COLUMN_POINTS = 450  # the text width of an A4 page


class Cell(NamedTuple):
    font: str  # or MIXED, where every paragraph has another font
    points: int
    dpi: int
    sheet: Sheet


def grid(shared: Path, words: int = WORDS) -> Iterator[Cell]:
    """Row by row. Each page has a text of its own, of about `words` words."""
    glyphset = load_glyphset("ckb")
    text = itertools.cycle(map(glyphset.without_vowels, held_out_lines(shared, "ckb", glyphset)))
    fonts = {name: find_font(f"{name}.ttf", shared) for name in (*UNSEEN_FONTS, *SEEN_FONTS)}
    rows = {**{name: [font] for name, font in fonts.items()}, MIXED: list(fonts.values())}
    for (name, used), points, dpi in itertools.product(rows.items(), POINTS, RESOLUTIONS):
        share = max(words // len(used), 1)
        paragraphs = [
            (font, list(itertools.islice(words_of(text, [font], glyphset), share))) for font in used
        ]
        em = round(points * dpi / 72)
        yield Cell(name, points, dpi, set_page(paragraphs, glyphset, em, _COLUMN_POINTS / points))
