"""Find the baseline and the size of the type in the image of one text line."""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array, Grey

_WORKING_HEIGHT = 96
_LEAST_CONTRAST = 24
_STEEPEST = 0.09  # slope of the baseline
# In a strip, tall letters rise this far above the baseline, and ink lies this far from it on
# average. Each measure errs with the face and the words, so the scale comes from both.
_RISE = 18.0
_SPREAD = 6.6


@dataclass(frozen=True)
class LineInk:
    """A line's ink, 255 at its darkest, with what is known of its geometry."""

    ink: Grey
    knots: Array  # x positions, at which...
    baseline: Array  # ...the baseline has these rows
    unit: float  # pixels of `ink` to one pixel of the strip
    origin: tuple[int, int] = (0, 0)  # where `ink` begins in the line's image
    shrink: tuple[float, float] = (1.0, 1.0)  # pixels of the image to one of `ink`, in x and y

    def baseline_at(self, x: Array) -> Array:
        return np.interp(x, self.knots, self.baseline)


def measure_line(pixels: Grey) -> LineInk | None:
    """None if the image is blank."""
    found = _normalised_ink(pixels)
    if found is None:
        return None
    ink, origin, shrink = found
    knots, baseline = _trace_baseline(ink)
    solid = cv2.threshold(ink, 100, 1, cv2.THRESH_BINARY)[1]
    count, labels, stats, _ = cv2.connectedComponentsWithStats(solid)
    left, top, width, height, area = stats[1:].T
    if count < 2:
        return None
    row = np.interp(left + width / 2, knots, baseline)
    reach = max(1.0, 0.08 * float(np.median(height[area >= np.mean(area)])))
    bodies = (top <= row + reach) & (top + height >= row - reach) & (width < 40 * height)
    if not bodies.any():
        bodies[:] = True
    at = np.flatnonzero(solid)
    at = at[bodies[labels.ravel()[at] - 1]]
    rows, columns = np.divmod(at, ink.shape[1])
    above = np.interp(np.arange(ink.shape[1]), knots, baseline)[columns] - rows - 0.5
    unit = _unit(above, (row - top)[bodies])
    return LineInk(ink, knots, baseline, unit, origin, shrink)


def _unit(above: Array, rises: Array) -> float:
    spread = float(np.sqrt(np.square(above).mean()))
    rise = float(np.sort(rises)[int(0.7 * len(rises)) : int(0.95 * len(rises)) + 1].mean())
    return max(float(np.sqrt(spread / _SPREAD * max(rise, 2 * spread) / _RISE)), 0.15)


def _normalised_ink(pixels: Grey) -> tuple[Grey, tuple[int, int], tuple[float, float]] | None:
    """Cropped to the ink, no larger than needed, with the paper at 0 and the ink at 255."""
    counts = cv2.calcHist([pixels], [0], None, [256], [0, 256]).ravel()
    split = int(cv2.threshold(pixels, 0, 255, cv2.THRESH_OTSU)[0]) + 1
    if not counts[:split].any() or not counts[split:].any():
        return None
    dark, paper = _quantile(counts[:split], 0.2), split + _quantile(counts[split:], 0.4)
    if paper - dark < _LEAST_CONTRAST:
        return None
    levels = np.clip((paper - np.arange(256)) * 270 / (paper - dark) - 15, 0, 255)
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


def _trace_baseline(ink: Grey) -> tuple[Array, Array]:
    """The row where ink is densest, followed first along a slope and then along a curve."""
    height, width = ink.shape
    step = max(min(height, 64) * 3 // 4, 8)
    starts = np.arange(0, width, step)
    knots = (starts + np.minimum(starts + step, width)) / 2
    sums = cv2.integral(ink)[:, np.append(starts, width)]
    profiles = np.diff(np.diff(sums, axis=0), axis=1).T.astype(np.float32)
    padded = np.pad(profiles, ((0, 0), (2 * height, 2 * height)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * height, axis=1)
    pieces = np.arange(len(knots))

    def shifted(offsets: Array) -> Array:
        return windows[pieces, offsets + (2 * height - height // 2)]

    offsets = np.zeros(len(knots))
    if len(knots) >= 5:
        most = int(min(_STEEPEST * width, 0.8 * height))
        falls = np.arange(-most, most + 1)
        slopes = falls[:, None] * (knots / width - 0.5)
        sharpness = np.square(shifted(np.rint(slopes).astype(int)).sum(axis=1)).sum(axis=1)
        # Short lines can seem to slope because of their letters alone.
        offsets = slopes[np.argmax(sharpness * (1 - 0.6 * np.abs(falls) / width))]
    if len(knots) >= 10:
        for _ in range(2):
            offsets = _bend(offsets, shifted(np.rint(offsets).astype(int)), max(height // 16, 2))
    profile = shifted(np.rint(offsets).astype(int)).sum(axis=0)
    profile = cv2.GaussianBlur(profile[None], (0, 1), max(height / 40, 0.6))[0]
    peak = int(np.clip(profile.argmax(), 1, len(profile) - 2))
    before, top, after = profile[peak - 1 : peak + 2]
    fraction = 0.5 * (before - after) / min(before - 2 * top + after, -1e-6)
    return knots, offsets + (peak + np.clip(fraction, -1, 1) + 0.5 - height // 2)


def _bend(offsets: Array, profiles: Array, reach: int) -> Array:
    """Move each piece, with its neighbours, to where it best matches the whole line's profile."""
    template = np.square(profiles.sum(axis=0) / profiles.sum())
    moves = np.arange(-reach, reach + 1)
    rows = np.arange(len(template))
    match = profiles @ template[(rows[:, None] - moves) % len(template)]
    match = cv2.GaussianBlur(match, (1, 0), 0, sigmaY=2.5, borderType=cv2.BORDER_CONSTANT)
    weight = np.power(match / np.maximum(match.max(axis=1, keepdims=True), 1e-9), 24) + 1e-9
    return offsets + (weight @ moves) / weight.sum(axis=1)
