"""Where each line's invisible text is set, how large, and in which order the lines are written."""

import itertools
import statistics
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from detect.result import Block, Cell, Line, Page

_LEAST_GUTTER = 1.7  # font sizes
_LEAST_STEP = 0.8  # between levels, of the smaller of the font size and the distance in print


class Row(NamedTuple):
    """A line with its font size and the height of its origins, in pixels."""

    line: Line
    size: int
    level: int
    shares_rtl_level: bool = False  # with a line from right to left, as in a table
    continues: bool = False  # the row before it, to its left on the same level


def rows_of(page: Page) -> list[Row]:
    """In reading order, except that lines side by side go from the left, at one level and size.

    Extractors take such lines for one. Written from the right, pdf.js and pypdf would fuse them.
    """
    regions = [region for block in page.blocks for region in block.cells or (block,)]
    groups: list[list[Row]] = []
    for row in (row for region in regions if region.lines for row in _set_level(region)):
        if groups and _side_by_side(groups[-1][-1], row):
            groups[-1].append(row)
        else:
            groups.append([_clear_of(groups[-1][-1], row) if groups else row])
    rows = []
    for group in groups:
        level = statistics.median_low(row.level for row in group)
        size = max(row.size for row in group)
        shares = len(group) > 1 and any(row.line.direction == "rtl" for row in group)
        group.sort(key=lambda row: row.line.box.x)
        rows += [Row(row.line, size, level, shares, n > 0) for n, row in enumerate(group)]
    return rows


def _clear_of(before: Row, row: Row) -> Row:
    """On a steep page, a block's level may come out above that of a line which it lies under."""
    left = max(before.line.box.x, row.line.box.x)
    right = min(before.line.box.right, row.line.box.right)
    upper, lower = (_baseline_at(each.line, (left + right) / 2) for each in (before, row))
    if left >= right or lower <= upper:
        return row
    step = min(lower - upper, max(before.size, row.size))
    return row._replace(level=max(row.level, before.level + round(_LEAST_STEP * step)))


def _baseline_at(line: Line, x: float) -> float:
    xs, ys = np.array(line.baseline).T
    return float(np.interp(x, xs, ys))


def _side_by_side(a: Row, b: Row) -> bool:
    apart = a.line.box.right <= b.line.box.x or b.line.box.right <= a.line.box.x
    small, large = sorted((a.size, b.size))
    return apart and abs(a.level - b.level) < large / 2 and large < 3 * small


def _set_level(block: Block | Cell) -> Iterator[Row]:
    """Levels are taken at one x for the block, so short lines keep their turn on a skewed page."""
    heights = [max(word.box.height for word in line.words) for line in block.lines]
    usual = statistics.median_low(heights)
    pitches = [b.baseline[-1][1] - a.baseline[-1][1] for a, b in itertools.pairwise(block.lines)]
    if pitches:  # lines 1.5 sizes apart are no paragraph to Poppler, and columns of them a table
        usual = min(max(usual, round(0.75 * statistics.median(pitches))), 2 * usual)
    (x0, y0), *_, (x1, y1) = max(block.lines, key=lambda line: line.box.width).baseline
    slope = (y1 - y0) / max(x1 - x0, 1)
    for line, height in zip(block.lines, heights, strict=True):
        x, y = map(statistics.fmean, zip(*line.baseline, strict=True))
        level = round(y + slope * (block.box.x + block.box.width / 2 - x))
        size = usual if height < 1.5 * usual else height  # Poppler groups lines of one size
        size = max(size, 4, line.box.width // (8 * len(line.text)))
        yield Row(line, size, min(max(level, block.box.y), block.box.bottom))


def spans(rows: list[Row]) -> Iterator[tuple[float, float]]:
    """The left and right ends of each row's origins, drawn back from a narrow gutter."""
    table = [(row.line.box.x, row.line.box.right, row.size, row.level) for row in rows]
    lefts, rights, sizes, levels = np.array(table).reshape(-1, 4).T
    for left, right, size, level in table:
        near = np.abs(levels - level) < 3 * size
        gutters = np.maximum(sizes, size) * _LEAST_GUTTER
        before = (gutters - (left - rights))[near & (rights < left + size) & (lefts < left - size)]
        after = (gutters - (lefts - right))[near & (lefts > right - size) & (rights > right + size)]
        most = (right - left) / 4
        yield (
            left + min(before.max(initial=0) / 2, most),
            right - min(after.max(initial=0) / 2, most),
        )
