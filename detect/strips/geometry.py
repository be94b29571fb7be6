"""Find the baseline and the size of the type in the image of one text line."""

import math
from dataclasses import dataclass, field

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.components import measure_pieces
from detect.strips.baseline import trace_baseline

SOLID = 100  # fainter ink joins no pieces
_WORKING_HEIGHT = 96
_LEAST_CONTRAST = 24
_LEVELS = np.arange(256.0)
# In a strip, tall letters rise this far above the baseline, and ink lies this far from it on
# average. Each measure errs with the face and the words, so the scale comes from both.
_RISE = 18.0
_SPREAD = 6.6
_SLOPING_ASPECT, _SQUEEZE, _UNSQUEEZED = 1.35, 0.6, 8


@dataclass(frozen=True)
class LineInk:
    """A line's ink, 255 at its darkest, with what is known of its geometry."""

    ink: Grey
    knots: Array  # x positions, at which...
    baseline: Array  # ...the baseline has these rows
    unit: float  # pixels of `ink` to one pixel of the strip
    origin: tuple[int, int] = (0, 0)  # where `ink` begins in the line's image
    shrink: tuple[float, float] = (1.0, 1.0)  # pixels of the image to one of `ink`, in x and y
    stands: bool = False  # its glyphs stand apart on one row, as digits and Latin letters do
    sloping: bool = False  # its words slope down to the baseline, as in Nastaliq
    pieces: Array = field(default_factory=lambda: np.zeros((0, 9)))  # from `measure_pieces`

    @property
    def aspect(self) -> float:
        """How much it is widened in a strip."""
        return _SLOPING_ASPECT if self.sloping else 1.0

    def below_baseline(self, rows: Array) -> Array:
        """From a strip's rows below the baseline to units. Sloping words have squeezed tops."""
        return rows + _SQUEEZE * np.minimum(rows + _UNSQUEEZED, 0) if self.sloping else rows

    def baseline_at(self, x: Array) -> Array:
        return np.interp(x, self.knots, self.baseline)


def measure_line(pixels: Grey) -> LineInk | None:
    """None if the image is blank."""
    found = _normalised_ink(pixels)
    if found is None:
        return None
    ink, origin, shrink = found
    knots, baseline = trace_baseline(ink)
    rows = np.interp(np.arange(ink.shape[1] + 1), knots, baseline)
    pieces = measure_pieces(ink, SOLID, rows)
    if not len(pieces):
        return None
    unit, stands = unit_of(pieces, rows), _stands(pieces, rows)
    return LineInk(ink, knots, baseline, unit, origin, shrink, stands, pieces=pieces)


def _stands(pieces: Array, baseline: Array) -> bool:
    """Whether most ink is in narrow pieces whose feet are level. Joined letters are neither."""
    left, top, right, bottom, _, area, *_ = pieces.T
    height, feet = bottom - top, bottom - baseline[(left + right).astype(int) // 2]
    large = area >= 0.5 * area.mean()
    usual = np.sort(height[large])[large.sum() // 2]
    level = np.abs(feet - np.sort(feet[large])[large.sum() // 2]) <= max(0.12 * usual, 1)
    narrow = right - left < 1.7 * height
    return bool(area[narrow].sum() > 0.8 * area.sum() < 1.25 * area[level & narrow].sum())


def unit_of(pieces: Array, baseline: Array) -> float:
    """From the pieces that meet the baseline, so not from dots, vowels, rules or other lines."""
    left, top, right, bottom, _, area, _, _, squares = pieces.T
    row, height = baseline[(left + right).astype(int) // 2], bottom - top
    large = np.sort(height[area >= area.mean()])
    reach = max(1.0, 0.08 * large[len(large) // 2])
    bodies = (top <= row + reach) & (bottom >= row - reach) & (right - left < 40 * height)
    if not bodies.any():
        bodies[:] = True
    spread = math.sqrt(squares[bodies].sum() / area[bodies].sum())
    rises = np.sort((row - top)[bodies])
    rise = rises[int(0.7 * len(rises)) : int(0.95 * len(rises)) + 1].mean()
    return max(math.sqrt(spread / _SPREAD * max(rise, 2 * spread) / _RISE), 0.15)


def _normalised_ink(pixels: Grey) -> tuple[Grey, tuple[int, int], tuple[float, float]] | None:
    """Cropped to the ink, no larger than needed, with the paper at 0 and the ink at 255."""
    counts = cv2.calcHist([pixels], [0], None, [256], [0, 256]).ravel().astype(float)
    split = _otsu(counts)
    if not counts[:split].any() or not counts[split:].any():
        return None
    dark, paper = _quantile(counts[:split], 0.2), split + _quantile(counts[split:], 0.4)
    if paper - dark < _LEAST_CONTRAST:
        return None
    levels = np.clip((paper - _LEVELS) * 270 / (paper - dark) - 15, 0, 255)
    ink = cv2.LUT(pixels, levels.astype(np.uint8))
    x, y, width, height = cv2.boundingRect(cv2.threshold(ink, 80, 1, cv2.THRESH_BINARY)[1])
    left, top = max(x - 2, 0), max(y - 2, 0)
    ink = ink[top : y + height + 2, left : x + width + 2]
    # A long line may be tall only because it is skewed.
    factor = (ink.shape[0] - min(0.03 * ink.shape[1], ink.shape[0] / 2)) / _WORKING_HEIGHT
    if factor < 1.2:
        return np.ascontiguousarray(ink), (left, top), (1.0, 1.0)
    size = max(round(ink.shape[1] / factor), 1), round(ink.shape[0] / factor)
    shrink = ink.shape[1] / size[0], ink.shape[0] / size[1]
    return cv2.resize(ink, size, interpolation=cv2.INTER_AREA), (left, top), shrink


def _quantile(counts: Array, share: float) -> int:
    return int(np.searchsorted(np.cumsum(counts), share * counts.sum()))


def _otsu(counts: Array) -> int:
    """The first grey level of the paper."""
    below, sums = np.cumsum(counts), np.cumsum(counts * _LEVELS)
    between = np.square(sums[-1] * below - sums * below[-1]) / (below * (below[-1] - below) + 1)
    return int(between.argmax()) + 1
