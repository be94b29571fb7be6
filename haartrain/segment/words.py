"""Which gaps between sub-words are spaces."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from detect.arrays import Array
from haartrain.segment.result import Baseline, Blob

_FIRST_GUESS = (0.3, 0.36)  # heights of alef
_SETTLED = (0.22, 0.6)
_WIDEST = 1.0  # a gap counts for no more, so that one tab cannot move the threshold


def space_by_pen(gaps: Array, pen: float) -> float:
    return pen


def space_by_median(gaps: Array, pen: float) -> float:
    return 3.5 * float(np.median(gaps))


def find_spaces(
    bodies: Sequence[Blob], baseline: Baseline, rule: Callable[[Array, float], float]
) -> list[int]:
    """The index of each body that has a space before it.

    A paper's rule is only the first guess, since it suits few fonts. The threshold then moves
    until it lies midway between the line's narrow gaps and its wide ones.
    """
    if len(bodies) < 2:
        return []
    gaps = np.array([_gap(a, b, baseline) for a, b in itertools.pairwise(bodies)])
    gaps = np.clip(gaps / baseline.ascent, 0, _WIDEST)
    threshold = np.clip(rule(gaps, baseline.pen / baseline.ascent), *_FIRST_GUESS)
    for _ in range(5):
        wide = gaps > threshold
        if wide.any() and not wide.all():
            threshold = np.clip((gaps[wide].mean() + gaps[~wide].mean()) / 2, *_SETTLED)
    return (np.flatnonzero(gaps > threshold) + 1).tolist()


def _gap(before: Blob, after: Blob, baseline: Baseline) -> float:
    """The tail of reh and the arm of kaf reach into a gap, and count for half."""
    rows = baseline.top - 0.5 * baseline.ascent, baseline.bottom + 0.1 * baseline.ascent
    left, _ = before.span(*rows) or (before.box.x, 0)
    _, right = after.span(*rows) or (0, after.box.right)
    return (left - right + before.box.x - after.box.right) / 2
