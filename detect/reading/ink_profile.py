"""What the strip's ink itself tells the merge: where it is blank, and what a path passes over."""

import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.cascade import UNIT
from detect.kernels import kernel
from detect.strips.strip import BASELINE, PAPER

_SURE_SPACE = 20  # this many blank columns are a space, whatever its cascade says
_BLANK = 200
_GAP = 150  # between close glyphs, the paper is blurred to grey
_LEAST_ODDS, _MOST_ODDS = -9.0, 6.0
_LEEWAY = 1.5  # a glyph may be this much wider than usual, on each side
_SMALL_GLYPH = 14 * PAPER  # the ink of a full stop, or of half a thin alef
_MOST_SKIPPED = 3.0


def weigh_ink(space_scores: Array, pixels: Grey) -> tuple[Array, Array]:
    """For each column, the log-odds of a word space, and three running sums.

    Those are of the ink near the baseline, of the same without a kashida's rows, and of blank gaps.
    """
    spaces, profile = np.empty(len(space_scores)), np.zeros((3, pixels.shape[1] + 1))
    _weigh_ink(space_scores, pixels, spaces, profile)
    return spaces, profile


@kernel
def _weigh_ink(scores: Array, pixels: Grey, spaces: Array, profile: Array) -> None:
    width = pixels.shape[1]
    for x in range(len(scores)):
        spaces[x] = min(max(scores[x] / UNIT, _LEAST_ODDS), _MOST_ODDS)
    darkest, sums = np.full(width, PAPER, np.uint8), np.zeros((2, width), np.int32)
    for y in range(BASELINE - 16, BASELINE + 6):
        for x in range(width):
            darkest[x] = min(darkest[x], pixels[y, x])
    for y in range(BASELINE - 14, BASELINE + 4):
        on_join = int(y >= BASELINE - 3)
        for x in range(width):
            sums[on_join, x] += PAPER - pixels[y, x]
    blank, reach = _SURE_SPACE, _SURE_SPACE // 2  # the paper goes on past both ends
    for x in range(width + reach - 1):
        blank = blank + 1 if x >= width or darkest[x] > _BLANK else 0
        if blank >= _SURE_SPACE and x >= reach - 1:
            spaces[x - reach + 1] = _MOST_ODDS
    was_blank = True
    for x in range(width):
        is_blank = darkest[x] > _GAP
        profile[2, x + 1], was_blank = profile[2, x] + (is_blank and not was_blank), is_blank
        profile[0, x + 1] = profile[0, x] + (sums[0, x] + sums[1, x]) / _SMALL_GLYPH
        profile[1, x + 1] = profile[1, x] + sums[0, x] / _SMALL_GLYPH


@kernel
def skipped_ink(profile: Array, left: float, right: float) -> float:
    """The ink between two glyphs' edges, in small glyphs."""
    first = min(max(int(left + _LEEWAY + 0.5), 0), len(profile) - 1)
    last = min(max(int(right - _LEEWAY + 0.5), first), len(profile) - 1)
    return min(profile[last] - profile[first], _MOST_SKIPPED)


@kernel
def gaps_between(profile: Array, left: int, right: int) -> float:
    """How many blank gaps begin between two glyphs' centres. One, if the ink is not known."""
    return profile[right + 1] - profile[left] if right + 1 < len(profile) else 1.0
