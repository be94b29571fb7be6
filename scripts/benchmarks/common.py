"""What the benchmark scripts share: their options, held-out text, test pages and the scorer."""

import argparse
import importlib.util
import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from types import ModuleType

from detect.errors import InputError
from detect.files import read_text
from detect.loading.page_file import PageImage
from detect.page.page_reader import read_page
from detect.reading.line_reader import LineReader
from detect.script.glyphset import GlyphSet
from haartrain.accuracy.scores import Score, score_reading
from haartrain.render.fonts import Font, load_fonts
from haartrain.render.sheets import Sheet, break_lines, stack
from haartrain.render.typeset import Style, set_line, settable_words

HELD_OUT_EVERY = 20  # training leaves out the lines of a corpus whose index is a multiple
SYSTEM_FONTS = Path("/usr/share/fonts")
_LEADING = 1.8


def benchmark_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the data folder")
    parser.add_argument("--model", type=Path, help="default: the shipped one")
    return parser


@cache
def scorer(shared: Path) -> ModuleType:
    """tools/score.py, which stands outside the product: it has `fold` and `error_rate`."""
    path = shared / "tools" / "score.py"
    spec = importlib.util.spec_from_file_location("score", path)
    if not path.is_file() or not spec or not spec.loader:
        raise InputError(f"{path}: no such file; name the data folder with --shared")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def held_out_lines(shared: Path, corpus: str, glyphset: GlyphSet) -> list[str]:
    """The lines of data/text/CORPUS.txt that no model learns from, normalised and shuffled."""
    lines = read_text(shared / "data" / "text" / f"{corpus}.txt").split("\n")[::HELD_OUT_EVERY]
    random.Random(0).shuffle(lines)
    return [glyphset.normalise(line) for line in lines]


def words_of(lines: Iterable[str], fonts: Sequence[Font], glyphset: GlyphSet) -> Iterator[str]:
    """The words that the fonts can set."""
    return (word for line in lines for word in settable_words(line, fonts, glyphset).split())


def find_font(name: str, shared: Path) -> Font:
    return load_fonts([font_path(name, shared)])[0]


@cache
def font_path(name: str, shared: Path) -> Path:
    for folder in (shared / "data" / "fonts", SYSTEM_FONTS):
        if found := sorted(folder.rglob(name)):
            return found[0]
    raise InputError(f"{name}: not under {shared}/data/fonts or {SYSTEM_FONTS}")


def set_page(
    paragraphs: Sequence[tuple[Font, Sequence[str]]], glyphset: GlyphSet, em: int, ems: float
) -> Sheet:
    """A clean page, `ems` wide, of paragraphs that are each a font and its words."""
    lines = [
        set_line(text, [font], glyphset, Style(em=em))
        for font, words in paragraphs
        for text in break_lines(words, font, ems)
    ]
    return stack(lines, glyphset, round(_LEADING * em), margin=em)


def read_sheet(sheet: Sheet, reader: LineReader) -> tuple[str, Score]:
    """The page's text as `detect` reads it, and its score with forms matched by boxes."""
    page = read_page(PageImage(sheet.pixels), reader)
    boxes, lines = list(sheet.glyphs), list(page.lines)
    return page.text, score_reading("", sheet.text, boxes, lines, reader.glyphset, reader.vowels)


def print_confusions(confusions: Counter[tuple[str, str]]) -> None:
    commonest = confusions.most_common(16)
    print("Printed>read:", ", ".join(f"{a!r}>{b!r} {count}" for (a, b), count in commonest))
