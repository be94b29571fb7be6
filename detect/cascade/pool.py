"""The feature pool: Haar features that are computed once along a strip, for all cascades.

A *channel* is one Haar feature at one height, evaluated at every x and cut into 32 bins. A tree
asks for a channel at some offset from its window's centre, so each channel serves 41 features.
That sharing rules out dividing by each window's variance; strips are levelled instead.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.haar import Feature, Rect
from detect.kernels import kernel
from detect.strips.strip import HEIGHT, PAPER, WINDOW

BINS = 32
REACH = 20  # the largest offset
OFFSETS = 2 * REACH + 1
HALF_EXTENT = WINDOW // 2 - REACH  # how far a channel's rectangles may lie from its x
TILE = 512  # windows whose channels lie together, small enough for a core's cache
STRIDE = TILE + 64
_HALO = 48  # the columns that a tile's last windows reach, rounded up for vector code
_SPAN = STRIDE + 2 * HALF_EXTENT  # of a tile's integral images
_FLAT = 10  # OpenCV never judges a window whose standard deviation is this or less


@dataclass(frozen=True)
class Channels:
    """`tiles[t, c, REACH + i]` is channel c at the strip's column `t * TILE + i`."""

    tiles: Array
    inked: Array  # for each column, whether the window centred there is worth judging


@dataclass(frozen=True)
class Pool:
    """Each row: tilted; x, y, width, height and weight of two rectangles; low and gain.

    A value's bin is `(value - low) * gain >> 16`, held within the 32 bins.
    """

    table: Array

    def __len__(self) -> int:
        return len(self.table)

    def channel(self, index: int) -> Feature:
        """With x counted from the column that it is evaluated at."""
        row = self.table[index].tolist()
        return Feature(
            tuple(r for r in (Rect(*row[1:6]), Rect(*row[6:11])) if r.weight), bool(row[0])
        )

    def feature(self, number: int) -> Feature:
        """The feature that a tree's node names, within its window."""
        index, offset = divmod(number, OFFSETS)
        return self.channel(index).shifted(offset - REACH + WINDOW // 2)

    def least_value_above(self, number: int, threshold: int) -> int:
        """The least value of a feature whose bin exceeds the threshold."""
        low, gain = self.table[number // OFFSETS, 11:].tolist()
        return low - (-((threshold + 1) << 16) // gain)

    @cached_property
    def _corners(self) -> Array:
        corners = np.zeros((len(self), 8, 2), np.int64)
        for index, row in enumerate(self.table.tolist()):
            corners[index] = [c for at in (1, 6) for c in Rect(*row[at : at + 5]).corners(row[0])]
        return corners

    @cached_property
    def _places(self) -> Array:
        """Of each channel's eight corners in the two integral images, at a tile's first column."""
        rows = self.table[:, :1] * (HEIGHT + 1) + self._corners[..., 1]
        return (rows * _SPAN + HALF_EXTENT + self._corners[..., 0]).astype(np.uint64)

    def fits_window(self) -> bool:
        across, down = self._corners[..., 0], self._corners[..., 1]
        upright_or_tilted = set(self.table[:, 0].tolist()) <= {0, 1} and self.table[:, 12].min() > 0
        inside = np.abs(across).max() <= HALF_EXTENT and down.min() >= 0 and down.max() <= HEIGHT
        return bool(upright_or_tilted and inside)

    def compute(self, strip: Grey) -> Channels:
        """Every channel at every column of a strip, beyond whose ends lies paper."""
        width = strip.shape[1]
        inked = np.zeros(-(-width // 64) * 64, np.bool_)
        padded = np.full((HEIGHT, len(inked) + _HALO + WINDOW), PAPER, np.uint8)
        padded[:, WINDOW // 2 : WINDOW // 2 + width] = strip
        tiles = np.empty((-(-width // TILE), len(self), STRIDE), np.uint8)
        sums, rows = (
            np.empty(2 * (HEIGHT + 1) * _SPAN, np.int32),
            np.empty((3, 2 * _SPAN), np.int32),
        )
        _fill_tiles(padded, self.table, self._places, len(inked), sums, rows, tiles)
        _find_inked(padded, inked[:width], np.zeros((2, padded.shape[1]), np.int32))
        return Channels(tiles, inked)


@kernel
def _fill_tiles(
    padded: Grey, table: Array, places: Array, width: int, sums: Array, rows: Array, tiles: Array
) -> None:
    for tile in range(len(tiles)):
        count = min(TILE, width - tile * TILE) + _HALO
        _integrate(padded, tile * TILE, count + 2 * HALF_EXTENT, sums, rows)
        for channel in range(len(table)):
            at, out = places[channel], tiles[tile, channel]
            a, b, c, d, e, f, g, h = at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7]
            first, second = table[channel, 5], table[channel, 10]
            low, gain = table[channel, 11], table[channel, 12]
            for i in range(np.uint64(count)):
                one = sums[a + i] - sums[b + i] - sums[c + i] + sums[d + i]
                two = sums[e + i] - sums[f + i] - sums[g + i] + sums[h + i]
                level = np.int32(np.int32((first * one + second * two - low) * gain) >> 16)
                out[i] = min(max(level, np.int32(0)), np.int32(BINS - 1))


@kernel
def _integrate(padded: Grey, start: int, count: int, sums: Array, rows: Array) -> None:
    """The upright and the tilted integral image of `count` columns. `cv2.integral3` is far slower.

    The tilted one is the difference of the rows' running sums, added up along either diagonal.
    It differs from OpenCV's by a constant on each diagonal, which cancels in any rectangle.
    """
    running, rising, falling = rows[0], rows[1], rows[2]
    tilted_at = (HEIGHT + 1) * _SPAN
    for x in range(count + HEIGHT):
        running[x] = rising[x] = falling[x] = sums[x] = sums[tilted_at + x] = 0
    for y in range(HEIGHT):
        pixels, total = padded[y, start:], 0
        for x in range(count - 1):
            total += pixels[x]
            running[x + 2] = total  # of the pixels before x + 1, after a spare zero
        above, upright = sums[y * _SPAN :], sums[(y + 1) * _SPAN :]
        for x in range(count):
            upright[x] = above[x] + running[x + 1]
        up, down, tilted = rising[y:], falling[HEIGHT - y :], sums[tilted_at + (y + 1) * _SPAN :]
        for x in range(count):
            up[x] += running[x + 1]
            down[x] += running[x]
            tilted[x] = up[x] - down[x]


@kernel
def _find_inked(padded: Grey, inked: Array, columns: Array) -> None:
    """OpenCV's test, on the window less a border of one pixel. `columns` is zeroed room."""
    sums, squares = columns[0], columns[1]
    for y in range(1, HEIGHT - 1):
        for x in range(padded.shape[1]):
            sums[x] += padded[y, x]
            squares[x] += np.int32(padded[y, x]) * padded[y, x]
    area = (WINDOW - 2) * (HEIGHT - 2)
    total = square = 0
    for x in range(1, WINDOW - 1):
        total += sums[x]
        square += squares[x]
    for x in range(len(inked)):
        inked[x] = area * square - total * total > (_FLAT * area) ** 2
        total += sums[x + WINDOW - 1] - sums[x + 1]
        square += squares[x + WINDOW - 1] - squares[x + 1]
