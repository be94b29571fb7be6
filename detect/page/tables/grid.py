"""The lines between a table's rows and columns, and the cells that they make."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from detect.arrays import Array
from detect.errors import InputError
from detect.page.rules import Rule
from detect.result import Box

MAX_CELLS = 10_000  # on a page; an A3 sheet of six-point figures has about 5,000


class Span(NamedTuple):
    """The places that one cell covers. Columns count from the left, and ends are exclusive."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Grid:
    """On the flat page."""

    level: list[Rule]  # from the top edge to the bottom one
    upright: list[Rule]  # from the left edge to the right one
    walls: Array  # for each row and inner upright line: whether it parts two cells there
    floors: Array  # likewise for each inner level line and column

    @classmethod
    def of_box(cls, box: Box) -> "Grid":
        return cls.straight([box.x, box.right], [box.y, box.bottom])

    @classmethod
    def straight(cls, xs: list[float], ys: list[float]) -> "Grid":
        """With every place a cell of its own."""
        level = [Rule.straight(False, xs[0], xs[-1], y) for y in ys]
        upright = [Rule.straight(True, ys[0], ys[-1], x) for x in xs]
        rows, columns = len(ys) - 1, len(xs) - 1
        walls, floors = np.ones((rows, columns - 1), bool), np.ones((rows - 1, columns), bool)
        return cls(level, upright, walls, floors)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.level) - 1, len(self.upright) - 1

    @property
    def whole(self) -> Span:
        return Span(0, self.shape[0], 0, self.shape[1])

    def part(self, span: Span) -> "Grid":
        top, bottom, left, right = span
        return Grid(
            self.level[top : bottom + 1],
            self.upright[left : right + 1],
            self.walls[top:bottom, left : right - 1],
            self.floors[top : bottom - 1, left:right],
        )

    def box(self, span: Span | None = None) -> Box:
        first_row, last_row, first_column, last_column = span or self.whole
        above, below = self.level[first_row], self.level[last_row]
        before, after = self.upright[first_column], self.upright[last_column]
        x, y = (before.place + after.place) / 2, (above.place + below.place) / 2
        left, right, top, bottom = (
            int(rule.at(along)) for rule, along in ((before, y), (after, y), (above, x), (below, x))
        )
        return Box(left, top, max(right - left, 1), max(bottom - top, 1))

    def holds(self, x: Array, y: Array) -> Array:
        between = (x > self.upright[0].at(y)) & (x < self.upright[-1].at(y))
        return between & (y > self.level[0].at(x)) & (y < self.level[-1].at(x))

    def places(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The row and column of each point; the nearest for one outside."""
        rows, columns = np.zeros((2, len(x)), int)
        for rule in self.level[1:-1]:
            rows += y > rule.at(x)
        for rule in self.upright[1:-1]:
            columns += x > rule.at(y)
        return rows, columns

    def spans(self) -> list[Span]:
        """Oblong cells that cover each place once, row by row."""
        rows, columns = self.shape
        free = np.ones(self.shape, bool)
        spans = []
        for top, left in np.ndindex(rows, columns):
            if not free[top, left]:
                continue
            right, bottom = left + 1, top + 1
            while right < columns and free[top, right] and not self.walls[top, right - 1]:
                right += 1
            while bottom < rows and not (
                self.floors[bottom - 1, left:right].any()
                or self.walls[bottom, left : right - 1].any()
            ):
                bottom += 1
            free[top:bottom, left:right] = False
            spans.append(Span(top, bottom, left, right))
        return spans


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"the page's tables have {count:,} cells, past the limit of {MAX_CELLS:,}; cut it up"
        )
