"""Paste real line crops into pages of one, two and three columns, and read them back.

A line counts as found if exactly one line image lies on its crop and holds nearly all of its
width, and as in order if it belongs to the longest run that rises as the truth does.
"""

import bisect
import random
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Grey
from detect.cascade.model import load_model
from detect.errors import exit_status
from detect.loading.page_file import PageImage, load_page
from detect.page.layout import find_lines
from detect.page.page_reader import read_page
from detect.reading.line_reader import LineReader
from detect.result import Box
from detect.workers import one_thread
from scripts.benchmarks.common import benchmark_parser, scorer

_ROWS = 20


class Crop(NamedTuple):
    pixels: Grey
    text: str


class PastedPage(NamedTuple):
    pixels: Grey
    boxes: list[Box]  # of the crops, in reading order


def paste(crops: list[Crop], columns: int, rng: random.Random) -> PastedPage:
    """Flush right, with the leading and the gutter drawn afresh for each page."""
    usual = float(np.median([len(crop.pixels) for crop in crops]))
    leading, gutter = round(usual * rng.uniform(0, 0.4)), round(usual * rng.uniform(0.7, 2))
    width, margin = max(crop.pixels.shape[1] for crop in crops), round(2 * usual)
    page_width = columns * (width + gutter) - gutter + 2 * margin
    rows = -(-len(crops) // columns)
    boxes: list[Box] = []
    for index, crop in enumerate(crops):
        height, own_width = crop.pixels.shape
        right = page_width - margin - index // rows * (width + gutter)
        top = boxes[-1].bottom + leading if index % rows else margin
        boxes.append(Box(right - own_width, top, own_width, height))
    pixels = np.full((max(box.bottom for box in boxes) + margin, page_width), 255, np.uint8)
    for crop, box in zip(crops, boxes, strict=True):
        pixels[box.y : box.bottom, box.x : box.right] = crop.pixels
    return PastedPage(pixels, boxes)


def found_in_order(page: PastedPage, found: list[Box]) -> int:
    hits = [(_crop_under(box, page.boxes), box) for box in found]
    counts = Counter(index for index, _ in hits)
    rising: list[int] = []
    for index, box in hits:
        if index is not None and counts[index] == 1 and _spans(box, page, index):
            rising[(at := bisect.bisect_left(rising, index)) : at + 1] = [index]
    return len(rising)


def _crop_under(box: Box, crops: list[Box]) -> int | None:
    x, y = box.x + box.width / 2, box.y + box.height / 2
    under = (i for i, c in enumerate(crops) if c.x <= x < c.right and c.y <= y < c.bottom)
    return next(under, None)


def _spans(box: Box, page: PastedPage, index: int) -> bool:
    crop = page.boxes[index]
    pixels = page.pixels[crop.y : crop.bottom, crop.x : crop.right]
    ink = cv2.threshold(pixels, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1].sum(0)
    held = ink[max(box.x - crop.x, 0) : box.right - crop.x].sum()
    return bool(held >= 0.9 * ink.sum() and box.width < crop.width + 2 * crop.height)


def load_books(folder: Path, limit: int | None) -> Iterator[list[Crop]]:
    for book in sorted(folder.iterdir()):
        yield [
            Crop(load_page(path).pixels, path.with_suffix(".gt.txt").read_text("utf-8-sig"))
            for path in sorted(book.glob("*.png"))[:limit]
        ]


def main() -> int:
    parser = benchmark_parser(__doc__)
    parser.add_argument("--lines", default="test", help="the folder of books under data/lines")
    parser.add_argument("--limit", type=int, help="lines per book")
    args = parser.parse_args()
    error_rate = scorer(args.shared).error_rate
    reader = LineReader(load_model(args.model), "ara")
    books = list(load_books(args.shared / "data" / "lines" / args.lines, args.limit))
    alone = {
        id(crop): read_page(PageImage(crop.pixels), reader, line=True).text
        for book in books
        for crop in book
    }
    print("columns  pages  lines  found in order  CER as pages  CER as lines  layout ms a page")
    for columns in (1, 2, 3):
        rng, count = random.Random(columns), columns * _ROWS
        groups = [book[i : i + count] for book in books for i in range(0, len(book), count)]
        found, seconds, readings = 0, 0.0, []
        for crops in groups:
            page = paste(crops, min(columns, max(len(crops) // 5, 1)), rng)
            start = time.process_time()
            blocks = find_lines(page.pixels)
            seconds += time.process_time() - start
            found += found_in_order(page, [line.box for block in blocks for line in block])
            readings.append(read_page(PageImage(page.pixels), reader).text)
        truths = ["\n".join(crop.text for crop in crops) for crops in groups]
        singly = ["\n".join(alone[id(crop)] for crop in crops) for crops in groups]
        as_pages, as_lines = (error_rate(truths, texts, "ara") for texts in (readings, singly))
        print(
            f"{columns:7} {len(groups):6} {len(alone):6} {found / len(alone):15.2%}"
            f" {as_pages:12.2f}% {as_lines:12.2f}%"
            f" {1000 * seconds / len(groups):17.0f}"
        )
    return 0


if __name__ == "__main__":
    with one_thread():
        raise SystemExit(exit_status("bench_layout", main))
