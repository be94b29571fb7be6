"""Accuracy on held-out Arabic text in fonts that the shipped model never saw.

Three parts: skewed pages at 25 to 100 pixels per em, lines with numbers and Latin words, and
vowelled text. With --font, the same in that font, for a model that was trained on it.
"""

import argparse
import itertools
import re
import string
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from detect.cascade.model import load_model
from detect.errors import exit_status
from detect.reading.line_reader import LineReader
from haartrain.accuracy.forms import position_table
from haartrain.accuracy.scores import Score
from haartrain.accuracy.tables import Table, percent
from haartrain.render.fonts import Font, load_fonts
from haartrain.render.rotation import box_muller
from scripts.benchmarks.common import (
    benchmark_parser,
    held_out_lines,
    print_confusions,
    read_sheet,
    scorer,
    set_page,
    words_of,
)

PARTS = ("pages", "tokens", "vowels")
SIZES = (25, 35, 50, 70, 100)
MOST_SKEW = 15
COLUMN_EMS = 30
NUMBERS = ("#", "##", "###", "####", "####", "#######", "####/##/##", "#.##")
ARABIC_DIGITS = "٠١٢٣٤٥٦٧٨٩"
NUMBER = re.compile(r"\d+(?:[./٫]\d+)*")
LATIN = re.compile("[A-Za-z]+")


def pages(args: argparse.Namespace, fonts: list[Font], reader: LineReader) -> None:
    """One page for each font and size, turned by a Box-Muller angle."""
    glyphset, error_rate = reader.glyphset, scorer(args.shared).error_rate
    lines = held_out_lines(args.shared, "ara_vowelled" if reader.vowels else "ara", glyphset)
    text = itertools.cycle(lines if reader.vowels else map(glyphset.without_vowels, lines))
    rng = np.random.default_rng(0)
    total, truths, readings, rows = Score(), [], [], []
    for font in fonts:
        rows.append([Path(font.name).stem])
        for em in SIZES:
            words = list(itertools.islice(words_of(text, [font], glyphset), args.words))
            angle = float(np.clip(box_muller(rng), -MOST_SKEW, MOST_SKEW))
            sheet = set_page([(font, words)], glyphset, em, COLUMN_EMS).rotated(angle)
            reading, score = read_sheet(sheet, reader)
            total.add(score)
            truths.append(sheet.text)
            readings.append(reading)
            rate = error_rate([sheet.text], [reading], "ara", reader.vowels)
            rows[-1].append(f"{percent(rate)} at {angle:+3.0f}°")
    title = "CER of vowelled pages, marks scored" if reader.vowels else "CER of pages"
    print(Table(title, ["Font", *(f"{em} px" for em in SIZES)], rows))
    rate = error_rate(truths, readings, "ara", reader.vowels)
    print(f"All {total.characters} characters: {percent(rate)}")
    print_confusions(total.confusions)
    if not reader.vowels:
        counts = total.merged.counts()
        print(position_table(counts, "Merged reading, matched by boxes"))
        worst = sorted(counts.items(), key=lambda item: item[1].hits - item[1].true - item[1].false)
        print("Worst forms (printed, hits, false):", *(f"{k} {tuple(n)}" for k, n in worst[:10]))


def tokens(args: argparse.Namespace, fonts: list[Font], reader: LineReader) -> None:
    """Each line gets a number of either family and a Latin word of the corpus, anywhere in it."""
    glyphset = reader.glyphset
    lines = [glyphset.without_vowels(n) for n in held_out_lines(args.shared, "ara", glyphset)]
    words = " ".join(lines).split()
    latin = sorted({word for word in LATIN.findall(" ".join(lines)) if len(word) > 2})
    arabic = itertools.cycle(word for word in words if re.fullmatch("[ء-ي]+", word))
    rng = np.random.default_rng(0)
    rows, misses = [], []
    totals: Counter[str] = Counter()
    for font in fonts:
        own: Counter[str] = Counter()
        for em in itertools.islice(itertools.cycle(SIZES), args.words // 2):
            line = _mixed_line(arabic, latin, rng)
            sheet = set_page([(font, list(words_of([line], [font], glyphset)))], glyphset, em, 99)
            (read,) = reader.read([sheet.pixels])
            for kind, pattern in (("numbers", NUMBER), ("latin", LATIN)):
                found = pattern.findall(read.text if read else "")
                for token in pattern.findall(sheet.text):
                    own.update([kind, f"{kind} exact"] if token in found else [kind])
                    misses += [f"{token}>{'|'.join(found)}"] * (token not in found)
        rows.append(_token_row(Path(font.name).stem, own))
        totals += own
    header = ["Font", "Numbers", "Exact", "Latin words", "Exact"]
    print(Table("Numbers and Latin words", header, [*rows, _token_row("All", totals)]))
    print("Some misses:", *misses[:: len(misses) // 24 + 1])


def _mixed_line(arabic: Iterator[str], latin: list[str], rng: np.random.Generator) -> str:
    # Some fonts print a full stop between Arabic-Indic digits as their decimal separator.
    digits, point = rng.choice([(string.digits, "."), (ARABIC_DIGITS, "٫")])
    pattern = rng.choice(NUMBERS).replace(".", point)
    number = "".join(rng.choice(list(digits)) if c == "#" else c for c in pattern)
    words = list(itertools.islice(arabic, 7))
    for token in (number, rng.choice(latin)):
        words.insert(rng.integers(len(words) + 1), token)
    return " ".join(words)


def _token_row(name: str, counts: Counter[str]) -> list[str]:
    row = [name]
    for kind in ("numbers", "latin"):
        share = 100 * counts[f"{kind} exact"] / counts[kind] if counts[kind] else None
        row += [str(counts[kind]), percent(share)]
    return row


def main() -> int:
    parser = benchmark_parser(__doc__)
    parser.add_argument("--font", type=Path, nargs="+", help="default: data/fonts/test")
    parser.add_argument("--words", type=int, default=200, help="on each page")
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS)
    args = parser.parse_args()
    fonts = load_fonts(args.font or [args.shared / "data" / "fonts" / "test"])
    model = load_model(args.model)
    for part in args.only:
        run = tokens if part == "tokens" else pages
        run(args, fonts, LineReader(model, "ara", vowels=part == "vowels"))
        print()
    return 0


if __name__ == "__main__":
    raise SystemExit(exit_status("bench_fonts", main))
