"""The feature pool: Haar features that are computed once along a strip, for all cascades.

A *channel* is one Haar feature at one height, evaluated at every x and cut into 32 bins. A tree
asks for a channel at some offset from its window's centre, so each channel serves 41 features.
That sharing rules out dividing by each window's variance; strips are levelled instead.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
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

    def fits_window(self) -> bool:
        across, down = self._corners[..., 0], self._corners[..., 1]
        upright_or_tilted = np.isin(self.table[:, 0], (0, 1)).all() and self.table[:, 12].min() > 0
        inside = np.abs(across).max() <= HALF_EXTENT and down.min() >= 0 and down.max() <= HEIGHT
        return bool(upright_or_tilted and inside)

    def compute(self, strip: Grey) -> Channels:
        width = strip.shape[1]
        padded = cv2.copyMakeBorder(
            strip, 0, 0, WINDOW // 2, WINDOW // 2 + 128, cv2.BORDER_CONSTANT, value=[PAPER]
        )
        upright, _, tilted = cv2.integral3(padded, sdepth=cv2.CV_32S)
        tiles = np.empty((-(-width // TILE), len(self), STRIDE), np.uint8)
        inked = np.zeros(-(-width // 64) * 64, np.bool_)
        _fill_tiles(upright, tilted, self.table, self._corners, len(inked), tiles)
        _find_inked(padded, inked[:width])
        return Channels(tiles, inked)


@kernel
def _fill_tiles(
    upright: Array, tilted: Array, table: Array, corners: Array, width: int, tiles: Array
) -> None:
    for tile in range(len(tiles)):
        count = min(TILE, width - tile * TILE) + 64
        start = tile * TILE + HALF_EXTENT
        for channel in range(len(table)):
            sums, at = tilted if table[channel, 0] else upright, corners[channel]
            a, b = sums[at[0, 1], start + at[0, 0] :], sums[at[1, 1], start + at[1, 0] :]
            c, d = sums[at[2, 1], start + at[2, 0] :], sums[at[3, 1], start + at[3, 0] :]
            e, f = sums[at[4, 1], start + at[4, 0] :], sums[at[5, 1], start + at[5, 0] :]
            g, h = sums[at[6, 1], start + at[6, 0] :], sums[at[7, 1], start + at[7, 0] :]
            first, second = table[channel, 5], table[channel, 10]
            low, gain = table[channel, 11], table[channel, 12]
            out = tiles[tile, channel]
            for i in range(count):
                value = first * (a[i] - b[i] - c[i] + d[i]) + second * (e[i] - f[i] - g[i] + h[i])
                level = np.int32(np.int32((value - low) * gain) >> 16)
                out[i] = min(max(level, np.int32(0)), np.int32(BINS - 1))


@kernel
def _find_inked(padded: Grey, inked: Array) -> None:
    """OpenCV's test, on the window less a border of one pixel."""
    sums, squares = np.zeros(padded.shape[1], np.int64), np.zeros(padded.shape[1], np.int64)
    for y in range(1, HEIGHT - 1):
        for x in range(padded.shape[1]):
            sums[x] += padded[y, x]
            squares[x] += np.int64(padded[y, x]) * padded[y, x]
    area = (WINDOW - 2) * (HEIGHT - 2)
    total = square = 0
    for x in range(1, WINDOW - 1):
        total += sums[x]
        square += squares[x]
    for x in range(len(inked)):
        inked[x] = area * square - total * total > (_FLAT * area) ** 2
        total += sums[x + WINDOW - 1] - sums[x + 1]
        square += squares[x + WINDOW - 1] - squares[x + 1]
