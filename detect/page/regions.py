"""What the layout finds on a page, before any of it is read. Boxes are on the flat page."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from detect.arrays import Array
from detect.page.line_image import LineImage, side_by_side
from detect.result import Box, enclosing


@dataclass(frozen=True, eq=False)
class FoundLine:
    image: LineImage
    xs: Array  # of each column of the image, in which wide gaps are closed up
    box: Box  # round its ink
    y: float  # a little above its baseline
    size: float  # of its type
    weight: float  # the thickness of its strokes
    letters: int  # how many of its pieces are as large as letters
    on_picture: bool = False

    def part(self, left: float, right: float) -> "FoundLine | None":
        """What lies between two places; None if that is blank."""
        start, end = np.searchsorted(self.xs, [left, right])
        pixels, xs = self.image.pixels[:, start:end].copy(), self.xs[start:end]
        inked = xs[pixels.min(0) < 128]
        if not len(inked):
            return None
        edge = np.s_[start : end + 1]
        image = replace(
            self.image,
            pixels=pixels,
            top_edge=self.image.top_edge[edge],
            down=self.image.down[edge],
        )
        box = self.box._replace(x=int(inked[0]), width=int(inked[-1] - inked[0]) + 1)
        letters = round(self.letters * len(xs) / len(self.xs))
        return replace(self, image=image, xs=xs, box=box, letters=letters)

    def phrases(self) -> "list[FoundLine]":
        """The parts between its closed-up gaps, from right to left."""
        cuts = [np.inf, *self.xs[1:][np.diff(self.xs) > 1][::-1].tolist(), -np.inf]
        return [part for right, left in pairwise(cuts) if (part := self.part(left, right))]

    def followed_by(self, other: "FoundLine") -> "FoundLine":
        """One line, with the other on the left."""
        rise = max(self.y - self.box.y, other.y - other.box.y)
        image = side_by_side(
            [(line.image, round(rise - line.y + line.box.y)) for line in (other, self)],
            gap := round(self.size),
        )
        xs = np.concatenate([other.xs, other.xs[-1] + 1 + np.arange(gap), self.xs])
        box, letters = enclosing([self.box, other.box]), self.letters + other.letters
        return replace(self, image=image, xs=np.maximum.accumulate(xs), box=box, letters=letters)


@dataclass(frozen=True)
class Passage:
    """Lines that follow one another down a column."""

    lines: list[FoundLine]


@dataclass(frozen=True)
class FoundCell:
    lines: list[FoundLine]
    box: Box
    row: int
    column: int  # of its right end, counted from the right
    row_span: int = 1
    column_span: int = 1


@dataclass(frozen=True)
class Table:
    cells: list[FoundCell]
    size: float  # of its type
    ruled: bool  # otherwise only the alignment of its text makes it a table

    @property
    def lines(self) -> list[FoundLine]:
        return [line for cell in self.cells for line in cell.lines]


@dataclass(frozen=True)
class Columns:
    columns: list[list["Region"]]  # from right to left


Region = Passage | Table | Columns


def leaves(regions: Iterable[Region]) -> Iterator[Passage | Table]:
    """In the order of a page that is read from the right."""
    for region in regions:
        if isinstance(region, Columns):
            for column in region.columns:
                yield from leaves(column)
        else:
            yield region


def lines_in(regions: Iterable[Region]) -> list[FoundLine]:
    return [line for leaf in leaves(regions) for line in leaf.lines]
