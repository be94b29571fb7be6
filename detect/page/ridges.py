"""Smear the letters sideways, and follow the ridge that each text line leaves."""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array, median
from detect.kernels import kernel

_LEAST_INK = 5  # of 255, after smearing
_GUTTERS = (0.7, 8, 3), (0.3, 16, 7)  # least width and height, and the lines that they interrupt


@dataclass(frozen=True)
class Ridges:
    """Points in page pixels, one to a ridge in each column of cells, by column and then by y."""

    x: Array
    y: Array
    ridge: Array
    strength: Array
    column: Array
    cell_width: float

    @property
    def pitch(self) -> float:
        """The usual distance between strong ridges; infinite if few lie under one another."""
        strong = self.strength > 0.5 * self.strength.mean() if len(self.x) else slice(None)
        steps = np.diff(self.y[strong])[np.diff(self.column[strong]) == 0]
        return median(steps) if len(steps) > max(len(self.x) / 2, 100) else np.inf

    def nearest(self, x: Array, y: Array) -> Array:
        """The ridge of the point nearest above or below each place; -1 if there is none."""
        if not len(self.x):
            return np.full(len(x), -1)
        stride = 2 * (max(self.y.max(), y.max(initial=0)) + 1)
        keys, wanted = self.column * stride + self.y, (x // self.cell_width) * stride + y
        after = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        before = np.maximum(after - 1, 0)
        best = np.where(np.abs(keys[before] - wanted) < np.abs(keys[after] - wanted), before, after)
        return np.where(np.abs(keys[best] - wanted) < stride / 2, best, -1)


def sampling_step(size: float) -> int:
    """How many pixels may stand for one in the picture that `trace_ridges` is given."""
    return max(int(size / 12), 1)


def trace_ridges(letters: Array, step: int, size: float) -> Ridges:
    """`letters` holds every `step`th pixel. Ridges break at tall gaps, which may part columns."""
    across, down = max(round(size / step / 4), 1), max(round(size / step / 8), 1)
    cells = _cell_means(letters, across, down)
    wide, tall = size / step / across, size / step / down
    smeared = cv2.GaussianBlur(cells, (0, 0), 1.2 * wide, sigmaY=0.3 * tall)
    padded = np.pad(smeared, ((1, 1), (0, 0)))
    above, below = padded[:-2], padded[2:]
    crests = (smeared > above) & (smeared >= below) & (smeared > _LEAST_INK)

    whole = crests.copy()
    for width, height, lines in _GUTTERS:
        _clear_gaps(
            cells, whole, max(round(width * wide), 1), int(height * tall) // 2, lines, crests
        )

    _, labels = cv2.connectedComponents(cv2.dilate(crests.view(np.uint8), np.ones((2, 1))))
    column, row = np.divmod(np.flatnonzero(cv2.transpose(crests.view(np.uint8)) > 0), len(crests))
    high, peak, low = above[row, column], smeared[row, column], below[row, column]
    between = (low - high) / (2 * (2 * peak - high - low) + 1e-6)
    x, y = (column + 0.5) * across * step, (row + 0.5 + between) * down * step
    return Ridges(x, y, labels[row, column], peak, column, across * step)


@kernel
def _cell_means(picture: Array, across: int, down: int) -> Array:
    height, width = picture.shape
    cells = np.zeros((-(-height // down), -(-width // across)), np.float32)
    sums = np.zeros(cells.shape[1] * across, np.int32)
    for row in range(len(cells)):
        sums[:] = 0
        for y in range(row * down, min((row + 1) * down, height)):
            source = picture[y]
            for x in range(width):
                sums[x] += source[x]
        for column in range(cells.shape[1]):
            total = 0
            for x in range(across):
                total += sums[np.uint64(column * across + x)]
            cells[row, column] = total / (across * down)
    return cells


@kernel
def _clear_gaps(
    cells: Array, crests: Array, width: int, reach: int, lines: int, cleared: Array
) -> None:
    """Clear every blank rectangle that crosses so many lines.

    It is `width` cells wide, and reaches `reach` cells up and down from its middle row.
    """
    rows, columns = cells.shape
    inked, crossed = np.zeros(columns, np.int32), np.zeros(columns, np.int32)  # within reach
    done = np.zeros(columns, np.int64)  # the row down to which each column is cleared
    for y in range(-reach, rows):
        for row, change in ((y + reach, 1), (y - reach - 1, -1)):
            if 0 <= row < rows:
                ink, crest = cells[row], crests[row]
                for x in range(columns):
                    inked[x] += change * (ink[x] > 0)
                    crossed[x] += change * crest[x]
        for x in range(columns if y >= 0 else 0):
            if inked[x] == 0 and crossed[x] >= lines:
                left, right = max(x - width // 2, 0), min(x - width // 2 + width, columns)
                if not inked[left:right].any():
                    for column in range(left, right):
                        cleared[max(done[column], y - reach) : y + reach + 1, column] = False
                        done[column] = y + reach + 1
