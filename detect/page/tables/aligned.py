"""Find tables without upright rules: rows whose gaps fall under one another."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from detect.arrays import Array
from detect.page.pieces import runs
from detect.page.tables.grid import Grid

# In text sizes.
_CELL_GAP = 1.15  # wider than a word space
_GUTTER = 0.5  # what must be left of the gaps of all rows
_MARKER = 2.4  # the width of a list's numbers, or of those of verses
_WIDEST_STEP = 7


@dataclass(frozen=True)
class Phrases:
    """A row of text, parted at its wide gaps."""

    y: float
    left: Array  # of each phrase, from left to right
    right: Array

    @classmethod
    def of(cls, y: float, left: Array, right: Array, size: float) -> "Phrases":
        """From the sides of its pieces."""
        order = np.argsort(left)
        left, right = left[order], np.maximum.accumulate(right[order])
        wide = left[1:] - right[:-1] > _CELL_GAP * size
        return cls(y, left[np.append(True, wide)], right[np.append(wide, True)])

    def __len__(self) -> int:
        return len(self.left)

    def crosses(self, x: Array) -> Array:
        return ((self.left[:, None] < x) & (self.right[:, None] > x)).any(0)

    def columns(self, gutters: Array) -> Array:
        """The column of each phrase."""
        return np.searchsorted(gutters, (self.left + self.right) / 2)


def find_aligned(
    rows: list[Phrases], rules: list[float], size: float, ruled: bool
) -> list[tuple[int, int, Grid]]:
    """The first row of each table, the row after its last, and its grid.

    `rules` are the heights of the level rules among the rows. `ruled` says that they are so many
    that what they hold cannot be verse.
    """
    tables, start = [], 0
    while start < len(rows) - 1:
        end = _end_of_run(rows, start, size) if len(rows[start]) > 1 else start
        gutters = _gutters(rows[start:end], size) if end - start > 1 else np.empty(0)
        if not len(gutters):
            start += 1
            continue
        first, last = _own_rows(rows, start, end, gutters, size)
        first = max(first, tables[-1][1] if tables else 0)
        if _is_table(rows[first:last], gutters, size, ruled):
            tables.append((first, last, _grid(rows, first, last, gutters, rules, size)))
        start = max(last, start + 1)
    return tables


def _end_of_run(rows: list[Phrases], start: int, size: float) -> int:
    """Rows belong together while they leave most of the gaps above them open."""
    low, high = rows[start].right[:-1].astype(float), rows[start].left[1:].astype(float)
    end, misfits, steps = start + 1, 0, []
    for index in range(start + 1, len(rows)):
        row, step = rows[index], rows[index].y - rows[index - 1].y
        if step > _WIDEST_STEP * size or (len(steps) > 1 and step > 1.9 * max(steps[-8:])):
            break
        steps.append(step)
        lows = np.maximum(low[:, None], np.append(-np.inf, row.right))
        highs = np.minimum(high[:, None], np.append(row.left, np.inf))
        is_open = highs - lows > _GUTTER * size
        if is_open.any(1).mean() <= 0.5:
            misfits += 1  # one such row may be a heading across the table
            if misfits > 1 or len(low) < 2 or len(row) > 2:
                break
            continue
        # A phrase inside a gap makes two of it. Past the row's ends, it only narrows the gap.
        closed = ~is_open.any(1)
        low, high = np.append(lows[is_open], low[closed]), np.append(highs[is_open], high[closed])
        if len(row) > 1:
            end, misfits = index + 1, 0
        elif not misfits:
            end = index + 1
    return end


def _gutters(rows: list[Phrases], size: float) -> Array:
    """The x of each gap that most rows leave open, and that has text on both sides."""
    step, origin = size / 8, min(row.left[0] for row in rows)
    changes = np.zeros((2, int((max(row.right[-1] for row in rows) - origin) / step) + 2), int)
    for row in rows:
        left, right = (((side - origin) / step).astype(int) for side in (row.left, row.right))
        changes[0, left] += 1
        changes[0, right] -= 1
        changes[1, right[:-1]] += 1
        changes[1, left[1:]] -= 1
    crossing, parted = changes.cumsum(1)
    gutters = []
    for start, end in runs((parted >= 2) & (3 * crossing <= parted)):
        # A column with few entries lies in such a gap too, and has clearer gaps on both sides.
        clear = start + runs(crossing[start:end] == crossing[start:end].min())
        clear = clear[(clear[:, 1] - clear[:, 0]) * step >= _GUTTER * size]
        gutters += (origin + clear.mean(1) * step).tolist()
    found = np.array(gutters)
    used = np.unique(np.concatenate([row.columns(found) for row in rows]))
    return found[used[:-1]]


def _own_rows(
    rows: list[Phrases], start: int, end: int, gutters: Array, size: float
) -> tuple[int, int]:
    """Lone phrases at the top or bottom are the table's only as further lines of a cell."""
    full = [i for i in range(start, end) if len(set(rows[i].columns(gutters))) > 1] or [start]
    first, last = full[0], full[-1]
    pitch = np.median(np.diff([rows[i].y for i in full])) if len(full) > 1 else 0.0

    def continues(index: int, other: int) -> bool:
        row, step = rows[index], abs(rows[index].y - rows[other].y)
        if row.crosses(gutters).any() or step > 3 * size:
            return False
        beside = rows[other].columns(gutters) == row.columns(gutters)[0]
        widths = (rows[other].right - rows[other].left)[beside]
        longer = index > other and widths.sum() > max(row.right[-1] - row.left[0], 7 * size)
        return step < 0.8 * pitch or (longer and step < 1.05 * pitch)

    while last + 1 < end and continues(last + 1, last):
        last += 1
    return first - (first > 0 and continues(first - 1, first)), last + 1


def _widths(rows: list[Phrases], gutters: Array) -> Array:
    """Of the text in each row and column; zero where there is none, or it spans columns."""
    widths = np.zeros((len(rows), len(gutters) + 1))
    for index, row in enumerate(rows):
        within = np.searchsorted(gutters, row.left) == np.searchsorted(gutters, row.right)
        np.add.at(widths[index], row.columns(gutters)[within], (row.right - row.left)[within])
    return widths


def _is_table(rows: list[Phrases], gutters: Array, size: float, ruled: bool) -> bool:
    widths = _widths(rows, gutters) / size
    widths = widths[:, widths.any(0)]
    full = np.count_nonzero(widths, axis=1) >= 2
    if full.sum() < (2 if ruled or widths.shape[1] > 3 else 3) or full.mean() < 0.35:
        return False
    if ruled:
        return True
    usual = np.array([np.median(column[column > 0]) for column in widths.T])
    wide = np.flatnonzero(usual > _MARKER)
    if len(wide) == 2 and _are_half_verses(*widths[:, wide].T):
        return False
    if len(usual) > 2 and (len(wide) != 1 or np.count_nonzero(widths, axis=1).mean() > 2.5):
        return True
    # The numbers of a list stand close to their items.
    gap = np.median([(row.left[1:] - row.right[:-1]).max() for row in rows if len(row) > 1]) / size
    return bool(full.mean() > 0.6 and gap > (2 if usual.min() > _MARKER else 4))


def _are_half_verses(one: Array, other: Array) -> bool:
    """They are several words long, and about as long as each other."""
    both = (one > 0) & (other > 0)
    shorter, longer = np.sort([one[both], other[both]], axis=0)
    return bool(both.any() and np.median(shorter) > 6 and np.median(shorter / longer) > 0.72)


def _grid(
    rows: list[Phrases], first: int, last: int, gutters: Array, rules: list[float], size: float
) -> Grid:
    own = rows[first:last]
    starts = [0, *(np.flatnonzero(_row_breaks(own, gutters, rules, size)) + 1).tolist()]

    def between(upper: float, lower: float) -> float:
        inner = [y for y in rules if upper + 0.3 * size < y < lower - 0.3 * size]
        return inner[0] if inner else upper + 0.45 * (lower - upper)

    above = max(rows[first - 1].y if first else -np.inf, own[0].y - 3 * size)
    below = min(rows[last].y if last < len(rows) else np.inf, own[-1].y + 3 * size)
    inner = [between(own[start - 1].y, own[start].y) for start in starts[1:]]
    ys = [between(above, own[0].y), *inner, between(own[-1].y, below)]
    left, right = min(row.left[0] for row in own), max(row.right[-1] for row in own)
    grid = Grid.straight([left - size / 2, *gutters, right + size / 2], ys)
    crossed = [
        np.any([row.crosses(gutters) for row in own[start:end]], axis=0)
        for start, end in pairwise([*starts, len(own)])
    ]
    return replace(grid, walls=~np.array(crossed))


def _row_breaks(rows: list[Phrases], gutters: Array, rules: list[float], size: float) -> Array:
    """Whether a new row of the table begins after each row of text, or its cells carry on."""
    ys = np.array([row.y for row in rows])
    steps = np.diff(ys)
    has_rule = np.diff(np.searchsorted(np.sort(rules), ys)) > 0
    widths = _widths(rows, gutters) / size
    filled = widths > 0
    counts = filled.sum(1)
    whole = counts >= max(0.75 * counts.max(), 2)
    if has_rule.sum() >= max(0.6 * (whole.sum() - 1), 2):
        narrow = filled & (widths.max(0) < 6)  # such columns do not wrap
        return has_rule | (narrow[:-1] & narrow[1:]).any(1)
    # Lines of one cell are closer than rows, or else the upper one fills its column.
    close = steps < 0.82 * np.percentile(steps, 85)
    brimful = (widths > 0.7 * widths.max(0)) & (widths > 7)
    wraps = (brimful[:-1] | ~filled[1:]).all(1) & (steps < 1.1 * np.median(steps))
    wraps &= (counts[1:] > 0) & (2 * counts[1:] <= counts.max())
    breaks, has_whole = has_rule | ~(close | wraps), whole[0]
    for index in range(len(steps)):
        breaks[index] |= has_whole and whole[index + 1]
        has_whole = whole[index + 1] or (has_whole and not breaks[index])
    return breaks
