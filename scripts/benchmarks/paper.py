"""The paper's recipe: its training time, its Table 4, and its pages beside the default model's."""

import argparse
import itertools
import os
import time
from collections.abc import Iterator
from pathlib import Path

import common

from detect.errors import exit_status
from detect.files import read_text
from detect.loading.page_file import PageImage, load_page
from detect.recogniser import load_recogniser
from detect.script.glyphset import GlyphSet, load_glyphset
from detect.workers import one_thread
from haartrain.accuracy.tables import Table
from haartrain.opencv.recipe import train_paper_recipe
from scripts.benchmarks.common import HELD_OUT_EVERY, benchmark_parser, find_font

# As many fonts as the paper has documents.
TRAINING_FONTS = (
    "Amiri-Regular.ttf",
    "Amiri-Bold.ttf",
    "Scheherazade-Regular.ttf",
    "Lateef-Regular.ttf",
    "NotoNaskhArabic-Regular.ttf",
    "NotoNaskhArabic-Bold.ttf",
    "NotoSansArabic-Regular.ttf",
    "KacstBook.ttf",
    "nazli.ttf",
    "DejaVuSans.ttf",
    "XBZar-Regular.ttf",
    "XBNiloofar-Regular.ttf",
    "XBYas-Regular.ttf",
    "XBKayhan-Bold.ttf",
    "Vazirmatn-Regular.ttf",
)
_TEXT_LINES = 5000
_SEEN_FONTS = ("Amiri-Regular.ttf", "NotoNaskhArabic-Regular.ttf")
_UNSEEN_FONTS = ("XBRoya-Regular.ttf", "IBMPlexSansArabic-Regular.ttf")
_PAGE_WORDS = 200
_EM, _PAGE_EMS, _SKEW = 44, 26, 2


def cpu_seconds() -> float:
    return sum(os.times()[:4])


def train(args: argparse.Namespace, glyphset: GlyphSet) -> None:
    fonts = [find_font(name, args.shared) for name in TRAINING_FONTS]
    lines = read_text(args.shared / "data" / "text" / "ara.txt").split("\n")
    texts = [glyphset.normalise(line) for i, line in enumerate(lines) if i % HELD_OUT_EVERY]
    resumed = args.out.exists()
    began, cpu_before = time.monotonic(), cpu_seconds()
    train_paper_recipe(fonts, glyphset, texts[:_TEXT_LINES], args.out, "haartrain", 2, 0)
    if resumed:
        print(f"\n{args.out} existed, so the training was not timed.")
        return
    print(
        f"\nImages, training and testing: {(cpu_seconds() - cpu_before) / 60:.1f} min of CPU,"
        f" {(time.monotonic() - began) / 60:.1f} min on the clock with two jobs"
    )


def page_sets(
    args: argparse.Namespace, glyphset: GlyphSet
) -> Iterator[tuple[str, list[tuple[PageImage, str]]]]:
    lines = [
        glyphset.without_vowels(t) for t in common.held_out_lines(args.shared, "ara", glyphset)
    ]
    for title, names in (("recipe's fonts", _SEEN_FONTS), ("other fonts", _UNSEEN_FONTS)):
        pages = []
        for font in (find_font(name, args.shared) for name in names):
            words = list(itertools.islice(common.words_of(lines, [font], glyphset), _PAGE_WORDS))
            sheet = common.set_page([(font, words)], glyphset, _EM, _PAGE_EMS).rotated(_SKEW)
            pages.append((PageImage(sheet.pixels), sheet.text))
        yield f"Set in {title}", pages
    scans = sorted((args.shared / "data" / "pages" / "ara-muqtabas").glob("*.tif"))[: args.scans]
    yield "Real scans", [(load_page(p), read_text(p.with_suffix(".gt.txt"))) for p in scans]


def compare(args: argparse.Namespace, glyphset: GlyphSet) -> Table:
    models = {"paper": args.out, "default": args.model}
    readers = {name: load_recogniser(path, "ara", False, False) for name, path in models.items()}
    rows: list[list[str]] = []
    for title, pages in page_sets(args, glyphset):
        row = [title, str(len(pages))]
        for name, reader in readers.items():
            if not rows:  # load the kernels
                reader.read(PageImage(pages[0][0].pixels[: 5 * _EM]), name)
            before = time.process_time()
            texts = [reader.read(image, name).text for image, _ in pages]
            seconds = (time.process_time() - before) / len(pages)
            errors = common.scorer(args.shared).error_rate([t for _, t in pages], texts, "ara")
            row += [f"{errors:.1f}", f"{seconds:.2f}"]
        rows.append(row)
    header = [f"{name} {figure}" for name in models for figure in ("CER %", "CPU s a page")]
    return Table("\nWhole pages, one thread", ["Pages", "Count", *header], rows)


def main() -> int:
    parser = benchmark_parser(__doc__)
    parser.add_argument("--out", type=Path, required=True, help="for the cascades; it resumes")
    parser.add_argument("--scans", type=int, default=1, help="how many real pages to read")
    args = parser.parse_args()
    glyphset = load_glyphset("ara")
    train(args, glyphset)
    with one_thread():
        print(compare(args, glyphset))
    return 0


if __name__ == "__main__":
    raise SystemExit(exit_status("bench_paper", main))
