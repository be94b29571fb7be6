"""Measure both segmentation methods on rendered pages, and the `labels` OCR beside the cascades.

The rule for a correct cut is in docs/segmentation.md.
"""

import itertools
import re
import statistics
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

from detect.arrays import Grey
from detect.cascade.model import load_model
from detect.errors import exit_status
from detect.loading.page_file import PageImage
from detect.page.page_reader import read_page
from detect.reading.line_reader import LineReader
from detect.script.glyphset import load_glyphset
from haartrain.accuracy.text import character_errors, fold
from haartrain.segment.neighbours import NeighbourReader
from haartrain.segment.page import METHODS, segment_page
from haartrain.segment.scoring import TruePage, render_page, score_page
from scripts.benchmarks.common import benchmark_parser, find_font, held_out_lines, words_of
from scripts.benchmarks.sorani_grid import SEEN_FONTS, UNSEEN_FONTS, WORDS, grid

FAMILIES = {  # the rules were not tuned on the last two
    "Noto Naskh": ("NotoNaskhArabic-Regular", "NotoNaskhArabic-Bold"),
    "DejaVu Sans": ("DejaVuSans", "DejaVuSans-Bold"),
    "Scheherazade": ("Scheherazade-Regular", "Scheherazade-Bold"),
    "IBM Plex Sans": ("IBMPlexSansArabic-Regular", "IBMPlexSansArabic-Bold"),
    "XB Niloofar": ("XBNiloofar-Regular", "XBNiloofar-Bold"),
}
STYLES = {"plain": (0, 0.0), "bold": (1, 0.0), "slanted": (0, 0.2)}  # which file, and the shear
POINTS = (8, 9, 10, 12, 14, 16, 18, 24)
CORPORA = {"no vowel marks": "ara", "vowel marks": "ara_vowelled"}
LEVELS = {"line": 99.5, "word": 96.5, "character": 98.5}  # with the contour paper's figures
DPI = 300
WORDS_PER_LINE = 10
_ARABIC_WORD = re.compile("[\u0621-\u0652]+[،.:]?")


def pages(shared: Path, lines: int) -> Iterator[tuple[tuple[str, ...], TruePage]]:
    """Each page, after the rows of the table that it counts in."""
    glyphset = load_glyphset("ara")
    texts = {}
    for marks, corpus in CORPORA.items():
        held_out = held_out_lines(shared, corpus, glyphset)
        bare = marks == "no vowel marks"
        texts[marks] = itertools.cycle(map(glyphset.without_vowels, held_out) if bare else held_out)
    for (family, files), (style, (file, slant)) in itertools.product(
        FAMILIES.items(), STYLES.items()
    ):
        fonts = [find_font(f"{files[file]}.ttf", shared)]
        for points, marks in itertools.product(POINTS, CORPORA):
            words = filter(_ARABIC_WORD.fullmatch, words_of(texts[marks], fonts, glyphset))
            text = [" ".join(itertools.islice(words, WORDS_PER_LINE)) for _ in range(lines)]
            page = render_page(text, fonts, glyphset, points * DPI / 72, slant)
            yield (family, style, f"{points} pt", marks, "all"), page


def measure_segmentation(shared: Path, lines: int) -> None:
    right: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    total: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for rows, page in pages(shared, lines):
        for method in METHODS:
            good, every = score_page(page, segment_page(page.pixels, method))
            for row in rows:
                right[row, method] += good
                total[row, method] += every
    columns = list(itertools.product(METHODS, LEVELS))
    print_row("% right", [f"{method} {level}" for method, level in columns])
    for row in (*FAMILIES, *STYLES, *(f"{points} pt" for points in POINTS), *CORPORA, "all"):
        print_row(row, [100 * right[row, m][level] / total[row, m][level] for m, level in columns])
    print_row("the paper", list(LEVELS.values()))
    print_row("count", [str(total["all", method][level]) for method, level in columns])


def measure_reading(shared: Path, model: Path | None, words: int) -> None:
    glyphset = load_glyphset("ckb")
    neighbours = NeighbourReader([find_font(f"{n}.ttf", shared) for n in SEEN_FONTS], glyphset)
    cascades = LineReader(load_model(model), "ckb")
    readers: dict[str, Callable[[Grey], str]] = {
        "labels": lambda pixels: "\n".join(neighbours.read(pixels)),
        "cascades": lambda pixels: read_page(PageImage(pixels), cascades).text,
    }
    accuracies: dict[tuple[str, str], list[float]] = defaultdict(list)
    seconds = dict.fromkeys(readers, 0.0)
    for font, points, dpi, sheet in grid(shared, words):
        truth = fold(sheet.text, glyphset, False)
        for name, read in readers.items():
            start = time.process_time()
            reading = read(sheet.pixels)
            seconds[name] += time.process_time() - start
            errors = character_errors(truth, fold(reading, glyphset, False))
            for row in (font, f"{points} pt", f"{dpi} dpi", "all"):
                accuracies[row, name].append(100 * (1 - errors / len(truth)))
    print_row("% accuracy (* never trained on)", list(readers))
    rows = dict.fromkeys(row for row, _ in accuracies)
    for row in sorted(rows, key=lambda row: (row == "all", "dpi" in row, row[0].isdigit())):
        means = [statistics.mean(accuracies[row, name]) for name in readers]
        print_row(row + " *" * (row in UNSEEN_FONTS), means)
    print_row("the paper", [90.82])
    print_row("CPU seconds", list(seconds.values()))


def print_row(name: str, cells: list[str] | list[float]) -> None:
    shown = (f"{cell:>18}" if isinstance(cell, str) else f"{cell:18.2f}" for cell in cells)
    print(f"{name:32}", *shown, sep="", flush=True)


def main() -> int:
    parser = benchmark_parser(__doc__)
    parser.add_argument("--only", choices=("segmentation", "reading"))
    parser.add_argument("--lines", type=int, default=4, help="on each of the 240 Arabic pages")
    parser.add_argument("--words", type=int, default=WORDS, help="on each page of the Sorani grid")
    args = parser.parse_args()
    if min(args.lines, args.words) < 1:
        parser.error("--lines and --words must be at least 1")
    if args.only != "reading":
        measure_segmentation(args.shared, args.lines)
    if args.only != "segmentation":
        measure_reading(args.shared, args.model, args.words)
    return 0


if __name__ == "__main__":
    raise SystemExit(exit_status("bench_segment", main))
