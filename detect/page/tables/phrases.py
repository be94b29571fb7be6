"""Rows of text parted at their wide gaps, and the runs of rows whose gaps line up."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from detect.arrays import Array
from detect.page.area import Area
from detect.page.pieces import Pieces
from detect.page.rows import Row
from detect.page.segments import Segment

# In text sizes.
GUTTER = 0.5  # what must be left of the gaps of all rows
SMALLEST_SIGN = 0.11  # the side of a square with as much ink as a zero or a dash
_CELL_GAP = 1.15  # wider than a word space
_WIDEST_STEP = 8


@dataclass(frozen=True)
class Phrases:
    """A row of text, parted at its wide gaps."""

    y: float
    left: Array  # of each phrase, from left to right
    right: Array
    signs: tuple[float, ...] = ()  # the x of each dot or dash that stands alone: a cell, or a speck

    @classmethod
    def of(cls, y: float, left: Array, right: Array, size: float) -> "Phrases":
        """From the sides of its pieces."""
        order = np.argsort(left)
        left, right = left[order], np.maximum.accumulate(right[order])
        wide = np.concatenate([[True], left[1:] - right[:-1] > _CELL_GAP * size, [True]])
        return cls(y, left[wide[:-1]], right[wide[1:]])

    def __len__(self) -> int:
        return len(self.left)

    def crosses(self, x: Array) -> Array:
        """For each x, whether a phrase passes it."""
        return np.logical_or.reduce((self.left[:, None] < x) & (self.right[:, None] > x))

    def crosses_each(self, x: Array) -> Array:
        """For each phrase, whether it passes any x."""
        return np.logical_or.reduce((self.left <= x[:, None]) & (self.right >= x[:, None]))

    def columns(self, gutters: Array) -> Array:
        """The column of each phrase."""
        return np.searchsorted(gutters, (self.left + self.right) / 2)


def may_have_cells(row: Row, pieces: Pieces) -> bool:
    """A quick test that the lines of prose fail."""
    if len(row.segments) > 1:
        return True
    left, right = np.sort(pieces.left[row.bodies]), np.sort(pieces.right[row.bodies])
    return bool((left[1:] - right[:-1] > 1.2 * _CELL_GAP * row.size).any())


def phrases_of(rows: list[Row], area: Area, blanks: list[Segment]) -> list[Phrases]:
    """On the flat page. A row that ends in one of the `blanks` is a form's, and is one phrase."""
    level: list[Row] = []
    for row in rows:  # cells in a much smaller type make a row of their own
        if level and row.y - level[-1].y < 0.4 * area.size:
            row = Row(sorted(level.pop().segments + row.segments, key=lambda s: -s.width))
        level.append(row)
    pieces, bodies = area.pieces, np.concatenate([row.bodies for row in rows])
    reach = pieces.left[bodies].min() - 3 * area.size, pieces.right[bodies].max() + 3 * area.size
    near = (pieces.x > reach[0]) & (pieces.x < reach[1])
    return [_phrases(row, area, near, blanks) for row in level]


def _phrases(row: Row, area: Area, near: Array, blanks: list[Segment]) -> Phrases:
    pieces, bodies = area.pieces, row.bodies
    y, size = row.y + area.y, max(row.size, 0.85 * area.size)
    start, end = pieces.left[bodies].min(), pieces.right[bodies].max()
    for blank in blanks:
        if abs(blank.y - row.y) < row.size and (
            blank.left < start - 3 * row.size or blank.right > end + 3 * row.size
        ):
            sides = np.array([[min(start, blank.left)], [max(end, blank.right)]]) + area.x
            return Phrases(y, sides[0], sides[1])
    # Zeros and points are too small to be among a row's letters, but they close its gaps.
    own = near & (np.abs(pieces.y - np.interp(pieces.x, *row.path)) < 0.5 * size)
    own &= pieces.area > (SMALLEST_SIGN * size) ** 2
    own[bodies] = True
    whole = Phrases.of(y, pieces.left[own] + area.x, pieces.right[own] + area.x, size)
    if len(whole) == 1:
        return whole
    lettered = whole.crosses_each(pieces.x[bodies] + area.x)
    left, right = whole.left[lettered], whole.right[lettered]
    # A leader ends at a page number, whereas a sentence goes on after a blank.
    if any(abs(blank.y - row.y) < size for blank in blanks) and (right - left).min() > 3 * size:
        return Phrases(y, left[:1], right[-1:])
    signs = whole.left[~lettered & (whole.right - whole.left < size)]
    return Phrases(y, left, right, tuple(signs.tolist()))


def aligned_runs(rows: list[Phrases], size: float, free: Array) -> Iterator[tuple[int, int]]:
    """The first row of each run and the row after its last. The caller clears `free` as it takes.

    A run grows up and down from the row with most wide gaps, which shows the columns best.
    """
    tried = np.zeros(len(rows), bool)
    # The spaces of a loosely justified line are many too, but hardly wider than the least.
    gaps = [np.minimum(row.left[1:] - row.right[:-1] - size, size).sum() for row in rows]
    for seed in np.argsort(np.negative(gaps), kind="stable").tolist():
        if len(rows[seed]) > 1 and free[seed] and not tried[seed]:
            run = _Run(rows, seed, size, free)
            last, first = run.grow(1), run.grow(-1)
            if last > first:
                tried[first : last + 1] = last - first > 1
                yield first, last + 1


class _Run:
    def __init__(self, rows: list[Phrases], seed: int, size: float, free: Array) -> None:
        self.rows, self.seed, self.size, self.free = rows, seed, size, free
        self.columns = rows[seed]  # how far the text of each column reaches, so far
        self.middles = (self.columns.left + self.columns.right) / 2  # of all their phrases
        self.widest_step = 0.0
        self.steps = 0

    def grow(self, way: int) -> int:
        """The farthest row that belongs, downwards for 1 and upwards for -1."""
        rows, size = self.rows, self.size
        end, misfits, columns = self.seed, 0, self.columns
        for index in range(self.seed + way, len(rows) if way > 0 else -1, way):
            row, step = rows[index], abs(rows[index].y - rows[index - way].y)
            reach = GUTTER * size
            touches = (row.left[:, None] < columns.right + reach) & (
                row.right[:, None] > columns.left - reach
            )
            # A head that stands to one side of its entries seems at first to have its own column.
            entries = np.bincount(np.searchsorted(columns.right, self.middles), None, len(columns))
            spans = (touches & (entries > (self.steps > 1))).sum(1) > 1
            spans |= touches.sum(1) > 2
            filled = np.count_nonzero(touches[~spans].any(0))
            filled += np.count_nonzero(columns.crosses(np.array(row.signs)))
            is_full = filled >= max(0.6 * len(self.rows[self.seed]), 2)
            limit = (2.2 if is_full else 1.5) * self.widest_step if self.steps > 1 else np.inf
            if not self.free[index] or step > min(limit, _WIDEST_STEP * size):
                break
            if spans.any() and not is_full:
                # One such row may be a heading inside the table, or a head over several columns.
                misfits += 1
                if misfits > 1 or len(columns) < 3:
                    break
                if way < 0 and filled and index == end - 1 and step < 1.25 * self.widest_step:
                    end, misfits = index, 0
                continue
            if misfits and (spans.any() or not is_full):
                break
            columns = _widened(columns, row, ~spans, reach)
            self.middles = np.append(self.middles, (row.left + row.right)[~spans] / 2)
            self.widest_step, self.steps = max(self.widest_step, step), self.steps + 1
            end, misfits, self.columns = index, 0, columns
        return end


def _widened(columns: Phrases, row: Phrases, chosen: Array, gap: float) -> Phrases:
    left, right = (
        np.append(columns.left, row.left[chosen]),
        np.append(columns.right, row.right[chosen]),
    )
    return Phrases.of(row.y, left, right, gap / _CELL_GAP)
