"""What the strip's ink itself tells the merge: where it is blank, and what a path passes over."""

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.cascade import UNIT
from detect.kernels import kernel
from detect.strips.strip import BASELINE, PAPER

_SURE_SPACE = 20  # this many blank columns are a space, whatever its cascade says
_LEEWAY = 1.5  # a glyph may be this much wider than usual, on each side
_SMALL_GLYPH = 14 * PAPER  # the ink of a full stop, or of half a thin alef
_MOST_SKIPPED = 3.0


def space_evidence(scores: Array, pixels: Grey) -> Array:
    """For each column, the log-odds of a word space."""
    evidence = np.clip(scores / UNIT, -9, 6)
    darkest = pixels[BASELINE - 16 : BASELINE + 6].min(axis=0, keepdims=True)
    blank = cv2.erode(darkest, np.ones((1, _SURE_SPACE), np.uint8))[0] > 200
    evidence[: len(blank)][blank] = 6
    return evidence


def ink_profile(pixels: Grey) -> Array:
    """Running sums of the ink near the baseline: all of it, and all but a kashida's rows."""
    sums = cv2.integral(cv2.bitwise_not(pixels))
    whole = sums[BASELINE + 4] - sums[BASELINE - 14]
    return np.stack([whole, whole - (sums[BASELINE + 4] - sums[BASELINE - 3])]) / _SMALL_GLYPH


@kernel
def skipped_ink(profile: Array, left: float, right: float) -> float:
    """The ink between two glyphs' edges, in small glyphs."""
    first = min(max(int(left + _LEEWAY + 0.5), 0), len(profile) - 1)
    last = min(max(int(right - _LEEWAY + 0.5), first), len(profile) - 1)
    return min(profile[last] - profile[first], _MOST_SKIPPED)
