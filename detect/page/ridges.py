"""Smear the letters sideways, and follow the ridge that each text line leaves."""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array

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
        return float(np.median(steps)) if len(steps) > max(len(self.x) / 2, 100) else np.inf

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
    cells = cv2.blur(letters, (across, down), anchor=(0, 0))[::down, ::across]
    wide, tall = size / step / across, size / step / down
    smeared = cv2.GaussianBlur(cells.astype(np.float32), (0, 0), 1.2 * wide, sigmaY=0.3 * tall)
    padded = np.pad(smeared, ((1, 1), (0, 0)))
    above, below = padded[:-2], padded[2:]
    crests = (smeared > above) & (smeared >= below) & (smeared > _LEAST_INK)

    crests &= ~np.logical_or.reduce(
        [_gaps(cells, crests, w * wide, h * tall, lines) for w, h, lines in _GUTTERS]
    )

    _, labels = cv2.connectedComponents(cv2.dilate(crests.view(np.uint8), np.ones((2, 1))))
    column, row = np.nonzero(crests.T)
    high, peak, low = above[row, column], smeared[row, column], below[row, column]
    between = (low - high) / (2 * (2 * peak - high - low) + 1e-6)
    x, y = (column + 0.5) * across * step, (row + 0.5 + between) * down * step
    return Ridges(x, y, labels[row, column], peak, column, across * step)


def _gaps(cells: Array, crests: Array, width: float, height: float, lines: int) -> Array:
    """Where a blank rectangle of this many cells fits across so many lines."""
    kernel = np.ones((int(height) | 1, max(round(width), 1)), np.uint8)
    crossed = cv2.boxFilter(
        crests.view(np.uint8), -1, (1, len(kernel)), normalize=False, borderType=cv2.BORDER_CONSTANT
    )
    fits = (cv2.dilate(cells, kernel) == 0) & (crossed >= lines)
    anchor = (kernel.shape[1] - 1) // 2, len(kernel) // 2
    return cv2.dilate(fits.view(np.uint8), kernel, anchor=anchor) > 0
