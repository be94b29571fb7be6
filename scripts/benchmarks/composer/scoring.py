"""Compare what an engine read with the truth of a composed page."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from detect.result import Box, Page
from scripts.benchmarks.composer.canvas import Place, TrueLine
from scripts.benchmarks.composer.pages import ComposedPage


class ReadLine(NamedTuple):
    words: list[tuple[str, Box]]
    kind: str | None = None
    place: Place | None = None


def lines_of(page: Page) -> list[ReadLine]:
    lines = []
    for number, block in enumerate(page.blocks):
        places = {
            id(line): Place(number, cell.row, cell.column, cell.row_span, cell.column_span)
            for cell in block.cells
            for line in cell.lines
        }
        for line in block.lines:
            words = [(word.text, word.box) for word in line.words]
            lines.append(ReadLine(words, block.kind, places.get(id(line))))
    return lines


def match_lines(page: ComposedPage, read: list[ReadLine]) -> tuple[list[int | None], list[int]]:
    """For each true line the read line that found it, and the read lines that lie on no text.

    A line is found if one read line has words over 80% of its width, and none on another line.
    """
    boxes = np.array([line.box for line in page.lines])
    middles, heights = boxes[:, 1::2].mean(1), boxes[:, 3] - boxes[:, 1]
    back = np.linalg.inv(page.homography)
    found: list[int | None] = [None] * len(boxes)
    false = []
    for number, line in enumerate(read):
        ends = [(x, box.y + box.height / 2) for _, box in line.words for x in (box.x, box.right)]
        points = cv2.perspectiveTransform(np.array([ends], float), back).reshape(-1, 2, 2)
        x, y = points.mean(1).T[..., None]
        inside = (x > boxes[:, 0] - 3) & (x < boxes[:, 2] + 3)
        away = np.where(inside, np.abs(y - middles) - heights / 2, np.inf)
        owners = np.where(away.min(1) < 0.2 * np.median(heights), away.argmin(1), -1)
        touched = set(owners.tolist()) - {-1}
        if not touched:
            false.append(number)
        if len({page.lines[index].row for index in touched}) == 1:
            for index in touched:
                spanned = np.ptp(points[owners == index, :, 0]) + 0.5 * np.median(heights)
                if spanned >= 0.8 * (boxes[index, 2] - boxes[index, 0]):
                    found[index] = number
    return found, false


def tally(page: ComposedPage, read: list[ReadLine], fold: Callable[[str], str]) -> Counter[str]:
    found, false = match_lines(page, read)
    pairs = [(t, None if n is None else read[n]) for t, n in zip(page.lines, found, strict=True)]
    cells: dict[Place, bool] = {}
    for true, line in pairs:
        if true.place:
            cells[true.place] = cells.get(true.place, True) and is_in_place(true, line)
    order = [number for number in found if number is not None]
    wanted = Counter(w for line in page.lines for w in map(fold, line.text.split()))
    given = Counter(fold(text) for line in read for text, _ in line.words)
    return Counter(
        lines=len(pairs),
        found=len(order),
        in_order=1 + sum(a <= b for a, b in zip(order, order[1:], strict=False)),
        false=len(false),
        cells=len(cells),
        placed=sum(cells.values()),
        kinds=sum(line.kind == true.kind for true, line in pairs if line),
        words=wanted.total(),
        read=(wanted & given).total(),
    )


def is_in_place(true: TrueLine, line: ReadLine | None) -> bool:
    """In the right row and column, with the right spans."""
    return bool(line and line.place and true.place and line.place[1:] == true.place[1:])
