"""Infer the text lines of a page from where its glyphs were hit."""

from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.strips.geometry import LineInk
from detect.strips.strip import BASELINE, HEIGHT

_SLOPES = np.tan(np.radians(sorted(np.arange(-15, 15.1, 0.2), key=abs)))
# Distances are in pixels of a strip, which has about 34 to the em.
_BLUR = 4
_OWN = 12  # a hit this near to a baseline stands on it
_SHADOW = 24  # and one this near is a part of that line's glyphs
_CROWDED = 45
_SIZE_RATIO = 1.6
_END = 40
_LEAST_CONTRAST = 64
_LEAST_SHARE = 0.3  # of a stronger line's weight, for a line that crowds it


class Sightings(NamedTuple):
    """Where each hit puts the baseline, and how large it makes the type."""

    x: Array
    baseline: Array
    unit: Array  # pixels of the page to one of a strip
    weight: Array


class HitLine(NamedTuple):
    hits: Array  # indices
    row: float  # of the baseline where x is 0
    slope: float
    unit: float
    weight: float


def infer_lines(seen: Sightings) -> list[HitLine]:
    """From top to bottom. The strongest line is taken first, and silences the hits around it."""
    if not len(seen.x):
        return []
    unit = _median(seen.unit, seen.weight)
    slope = max(_SLOPES, key=lambda s: _sharpness(seen.baseline - s * seen.x, seen.weight, unit))
    rows = seen.baseline - slope * seen.x
    free = np.ones(len(rows), bool)
    lines: list[HitLine] = []
    while free.any():
        peak = rows[free].min() + unit * _density(rows[free], seen.weight[free], unit).argmax()
        distance = np.where(free, np.abs(rows - peak), np.inf)
        near = np.flatnonzero(distance <= max(_OWN * unit, distance.min()))
        line = _fit(seen, near, slope)
        free[near] = False
        free &= distance > _SHADOW * line.unit
        middle = seen.x[line.hits].mean()
        if not any(
            line.weight < _LEAST_SHARE * other.weight
            and abs(line.row - other.row + (line.slope - other.slope) * middle)
            < _CROWDED * max(line.unit, other.unit)
            and (not 1 / 1.25 < line.unit / other.unit < 1.25 or len(line.hits) < 4)
            for other in lines
        ):
            lines.append(line)
    return sorted(lines, key=lambda line: rows[line.hits].mean())


def _density(rows: Array, weight: Array, unit: float) -> Array:
    counts = np.bincount(np.rint((rows - rows.min()) / unit).astype(int), weight)
    return cv2.GaussianBlur(counts[None], (0, 1), _BLUR, borderType=cv2.BORDER_CONSTANT)[0]


def _sharpness(rows: Array, weight: Array, unit: float) -> float:
    return float(
        _density(rows, weight, unit)[np.rint((rows - rows.min()) / unit).astype(int)] @ weight
    )


def _median(values: Array, weight: Array) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weight[order]), weight.sum() / 2)]])


def _fit(seen: Sightings, near: Array, page_slope: float) -> HitLine:
    unit = _median(seen.unit[near], seen.weight[near])
    hits = near[np.abs(np.log(seen.unit[near] / unit)) < np.log(_SIZE_RATIO)]
    x, y, units, weight = (column[hits] for column in seen)
    unit = float(np.average(units, weights=weight))
    middle = np.average(x, weights=weight)
    rest = y - page_slope * x
    # A short line cannot show its own slope, and keeps the page's.
    spread = np.average((x - middle) ** 2, weights=weight) + (2 * _CROWDED * unit) ** 2
    slope = page_slope + float(np.average((x - middle) * rest, weights=weight) / spread)
    return HitLine(hits, _median(y - slope * x, weight), slope, unit, float(weight.sum()))


def line_ink(pixels: Grey, line: HitLine, xs: Array) -> LineInk | None:
    """The page's ink around the hits at `xs`; None if that is off the page."""
    ends = np.array([xs.min(), xs.max()]) + np.array([-_END, _END]) * line.unit
    left, right = np.clip(ends, 0, pixels.shape[1]).astype(int).tolist()
    baseline = line.row + line.slope * np.array([left, right])
    reach = np.array([baseline.min(), baseline.max()]) + np.array(
        [-BASELINE, HEIGHT - BASELINE]
    ) * (line.unit * 1.3)
    top, bottom = np.clip(reach, 0, len(pixels)).astype(int).tolist()
    crop = pixels[top:bottom, left:right]
    if not crop.size:
        return None
    knots = np.array([0, right - left])
    return LineInk(full_ink(crop), knots, baseline - top, line.unit, (left, top))


def full_ink(pixels: Grey) -> Grey:
    """The same shades of grey, with the paper at 0 and the ink at 255."""
    dark, paper = np.percentile(pixels, [0.5, 70])
    levels = (paper - np.arange(256)) * 270 / max(paper - dark, _LEAST_CONTRAST) - 15
    return cv2.LUT(pixels, np.clip(levels, 0, 255).astype(np.uint8))
