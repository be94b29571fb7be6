"""OpenCV's stock features for a window, under the numbers that its stage files use.

A feature is handled as a row of five integers: shape, x, y, and the cell's width and height.
"""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from detect.arrays import Array
from detect.cascade.haar import Feature, Rect, centred, edge
from detect.opencv.scan import corner_table
from haartrain.opencv.settings import Settings

Shape = Callable[[int, int], Feature]


def _line(across: int, down: int, width: int, height: int) -> Feature:
    """OpenCV weights the middle cell by 2, so this one does not sum to zero."""
    whole, middle = centred(across, down, width, height).rects
    return Feature((whole, middle._replace(weight=2)))


def _wide_line(across: int, down: int, width: int, height: int, tilted: bool = False) -> Feature:
    """The middle two of four cells."""
    x, y, *_ = centred(min(across, 3), min(down, 3), width, height, tilted).rects[1]
    middle = Rect(x, y, min(across, 2) * width, min(down, 2) * height, 2)
    return Feature((Rect(0, 0, across * width, down * height, -1), middle), tilted)


def _chequer(width: int, height: int) -> Feature:
    first = Rect(0, 0, width, height, 2)
    return Feature(
        (Rect(0, 0, 2 * width, 2 * height, -1), first, first._replace(x=width, y=height))
    )


def _lbp_cell(width: int, height: int) -> Feature:
    return Feature((Rect(0, 0, width, height, 1),))


def _both_ways(shape: Callable[..., Feature], cells: int, **options: bool) -> list[Shape]:
    return [partial(shape, cells, 1, **options), partial(shape, 1, cells, **options)]


_EDGES_AND_LINES = [*_both_ways(edge, 2), *_both_ways(_line, 3)]
_CORE: list[Shape] = [
    *_EDGES_AND_LINES,
    *_both_ways(_wide_line, 4),
    _chequer,
    partial(centred, 3, 3),
]
_SHAPES: dict[str, list[Shape]] = {
    "BASIC": [*_EDGES_AND_LINES, _chequer],
    "CORE": _CORE,
    "ALL": [
        *_CORE,
        *_both_ways(edge, 2, tilted=True),
        *_both_ways(centred, 3, tilted=True),
        *_both_ways(_wide_line, 4, tilted=True),
    ],
}
# Steps in at most two of x, y, width and height. With standing still they fill a block of 32.
_STEPS = np.array(
    sorted(((0, *s) for s in itertools.product((0, 1, -1), repeat=4)), key=np.count_nonzero)[:32]
)


class Catalogue:
    """Numbers features by arithmetic: a large window has too many to list."""

    def __init__(self, settings: Settings) -> None:
        self.width, self.height, self.lbp = settings.width, settings.height, settings.lbp
        self._shapes = [_lbp_cell] if self.lbp else _SHAPES[settings.mode]
        units = [shape(1, 1) for shape in self._shapes]
        cells = [(3, 3) if self.lbp else unit.rects[0][2:4] for unit in units]
        self._across, self._down = np.array(cells).T
        self._tilted = np.array([unit.tilted for unit in units])
        # Every corner is linear in the row, so its cell in the integrals is a dot product.
        pitch = self.width + 1
        strides = np.array([(self.height + 1) * pitch, pitch, 1])
        self._origin, self._per_width, self._per_height = (
            corner_table([shape(*size) for shape in self._shapes], self.lbp)[0] @ strides
            for size in ((0, 0), (1, 0), (0, 1))
        )
        self._per_width, self._per_height = (
            self._per_width - self._origin,
            self._per_height - self._origin,
        )
        self._weights = corner_table(units, self.lbp)[1]
        shape, y, width = np.ogrid[: len(units), : self.height, 1:pitch]
        counts = [self._tallest(shape, x, y, width).sum((0, 2)) for x in range(self.width)]
        self._firsts = np.cumsum([0, *np.concatenate(counts)])

    def __len__(self) -> int:
        return int(self._firsts[-1])

    def _tallest(self, shape: Array, x: Array | int, y: Array | int, width: Array) -> Array:
        """The greatest cell height that fits, or 0."""
        run = self._across[shape] * width
        room = np.where(self._tilted[shape], np.minimum(x, self.height - y - run), self.height - y)
        return np.maximum(room // self._down[shape], 0) * (x + run <= self.width)

    def _fit(self, rows: Array) -> Array:
        shape, x, y, width, height = np.moveaxis(rows, -1, 0)
        inside = (x >= 0) & (y >= 0) & (width > 0) & (height > 0)
        return inside & (height <= self._tallest(shape, x, y, width))

    def _at(self, x: int, y: int) -> Array:
        """The rows with this origin, in OpenCV's order."""
        width, height, shape = np.ogrid[
            1 : self.width + 1, 1 : self.height + 1, : len(self._shapes)
        ]
        width, height, shape = np.nonzero(height <= self._tallest(shape, x, y, width))
        return np.stack(np.broadcast_arrays(shape, x, y, width + 1, height + 1), 1)

    def number(self, row: Array) -> int:
        _, x, y, _, _ = row
        return int(self._firsts[x * self.height + y] + (self._at(x, y) == row).all(1).argmax())

    def feature(self, number: int) -> Feature:
        origin = int(np.searchsorted(self._firsts, number, "right")) - 1
        row = self._at(*divmod(origin, self.height))[number - self._firsts[origin]]
        shape, x, y, width, height = row.tolist()
        return self._shapes[shape](width, height).shifted(x, y)

    def sample(self, count: int, random: np.random.Generator) -> Array:
        """`count` rows in random order: every feature if there are so few, else a fair draw."""
        if len(self) <= count:
            origins = itertools.product(range(self.width), range(self.height))
            rows = random.permutation(np.concatenate([self._at(x, y) for x, y in origins]))
            return np.resize(rows, (count, 5))
        shape = random.integers(len(self._shapes), size=2 * count)
        across, down = self._across[shape], self._down[shape]
        # Small cells fit in more places, so there are more of them.
        width = (random.triangular(0, 0, 1, 2 * count) * (self.width // across)).astype(int) + 1
        height = (random.triangular(0, 0, 1, 2 * count) * (self.height // down)).astype(int) + 1
        run, drop, tilted = across * width, down * height, self._tilted[shape]
        x = drop * tilted + random.integers(np.maximum(self.width - run - drop * tilted, 0) + 1)
        y = random.integers(np.maximum(self.height - drop - run * tilted, 0) + 1)
        rows = np.stack([shape, x, y, width, height], 1)
        return np.resize(rows[self._fit(rows)], (count, 5))

    def around(self, rows: Array) -> Array:
        """32 rows for each: itself and its neighbours in place and size."""
        near = rows[:, None] + _STEPS
        return np.where(self._fit(near)[..., None], near, rows[:, None]).reshape(-1, 5)

    def cells(self, rows: Array) -> tuple[Array, Array]:
        """Each row's 16 cells in a window's flattened integrals, and its three weights."""
        shape, x, y, width, height = rows.T
        cells = self._origin[shape] + (y * (self.width + 1) + x)[:, None]
        cells += self._per_width[shape] * width[:, None] + self._per_height[shape] * height[:, None]
        return cells, self._weights[shape]
