"""The two styles of Arabic type, each with its own rule for a line's baseline and size.

Naskh runs along one row. In Nastaliq each word slopes down to the row, so a line is half as tall
again and its letters are narrow. It is fitted into the same strip by being flattened and widened.
"""

from dataclasses import replace

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.components import measure_pieces
from detect.strips.geometry import SOLID, LineInk, measure_line

NASKH, NASTALIQ = STYLES = "naskh", "nastaliq"

# Nastaliq, in strip pixels: how far ink lies from its mean row, how tall a word's body is, and how
# far the row on which words end lies below the strip's BASELINE.
_SCATTER, _BODY_HEIGHT, FEET = 7.7, 23.0, 3.3
_LEANING = 0.07  # Nastaliq has 0.1 to 0.25, and upright Naskh about 0.03
_LEANING_HEIGHT = 48


def measure_in_style(pixels: Grey, style: str) -> LineInk | None:
    """None if the image is blank."""
    line = measure_line(pixels)
    return _as_nastaliq(line) if line and style == NASTALIQ else line


def may_be_nastaliq(pixels: Grey) -> bool:
    """Whether the strokes rise to the right. So do those of italics, which reading tells apart."""
    if len(pixels) > _LEANING_HEIGHT:
        width = max(pixels.shape[1] * _LEANING_HEIGHT // len(pixels), 1)
        pixels = cv2.resize(pixels, (width, _LEANING_HEIGHT), interpolation=cv2.INTER_AREA)
    across, down = (part.astype(np.float32).ravel() for part in cv2.spatialGradient(pixels))
    return bool(2 * across @ down > _LEANING * (across @ across + down @ down))


def _as_nastaliq(line: LineInk) -> LineInk:
    """Its baseline is straight, since a traced one would climb the slope of each word."""
    width = line.ink.shape[1]
    left, top, right, bottom, _, area, *_ = measure_pieces(line.ink, SOLID, np.zeros(width + 1)).T
    bodies = area >= 0.6 * area.mean()
    height = float(np.exp(np.log(bottom - top)[bodies].mean()))
    middles = (left + right)[bodies] / 2 - width / 2
    slope = _slope(middles, bottom[bodies], width, height)
    profile, rows = _profile(line.ink, slope)
    mean = profile @ rows
    scatter = float(profile @ np.abs(rows - mean))
    # Three measures of the row on which words end; each errs with the words in its own way.
    feet = np.mean(
        [
            mean + 0.85 * scatter,
            np.interp(0.77, np.cumsum(profile), rows + 0.5),
            np.percentile(bottom[bodies] - slope * middles, 25),
        ]
    )
    unit = max((scatter / _SCATTER) ** 0.6 * (height / _BODY_HEIGHT) ** 0.4, 0.15)
    ends = np.array([0.0, width])
    baseline = feet - FEET * unit + slope * (ends - width / 2)
    return replace(line, knots=ends, baseline=baseline, unit=unit, stands=False, sloping=True)


def _slope(xs: Array, feet: Array, width: int, height: float) -> float:
    """Of the words' feet, or 0 if they fall no more than they might by chance."""
    first, second = np.nonzero(xs[:, None] - xs > width / 3)
    if len(xs) < 8 or not len(first):
        return 0.0
    slope = float(np.median((feet[first] - feet[second]) / (xs[first] - xs[second])))
    return slope if abs(slope) * width > 0.35 * height else 0.0


def _profile(ink: Grey, slope: float) -> tuple[Array, Array]:
    """The share of the ink in each row along the slope, and those rows at the line's middle."""
    height, width = ink.shape
    pad = int(abs(slope) * width / 2) + 1
    if slope:
        shear = np.array([[1, 0, 0], [-slope, 1, pad + slope * width / 2]])
        ink = cv2.warpAffine(ink, shear, (width, height + 2 * pad))
    profile = ink.sum(axis=1, dtype=np.int64) + 1e-9
    return profile / profile.sum(), np.arange(len(ink)) + 0.5 - (pad if slope else 0)
