"""Mend the letters that a cut at every low stroke takes apart.

The papers count teeth from the right, and one misread dot spoils the count. Here each rule has a
cost, and the cheapest way to group a sub-word's parts wins. Lengths are in heights of alef.
"""

import itertools
import math
from collections.abc import Sequence

from haartrain.segment.marks import count_dots, with_marks
from haartrain.segment.result import Baseline, Blob, Piece, Subword, components, united

_LONGEST_LETTER = 3  # parts
_SLIVER = 0.11  # of the area of a bare alef


class _Part:
    """What the rules ask about the ink between two cuts."""

    def __init__(self, piece: Piece, baseline: Baseline) -> None:
        body = self.body = piece.body
        self.baseline = baseline
        self.rise, self.drop = baseline.rise(body), baseline.drop(body)
        self.width = body.box.width / baseline.ascent
        self.holes = components(body.filled - body.mask) if body.hole_area else []
        over = [mark for mark in piece.marks if mark.box.y < baseline.top]
        self.above = sum(count_dots(mark, baseline) for mark in over)
        self.below = sum(count_dots(mark, baseline) for mark in piece.marks) - self.above
        self.maybe_hamza = any(mark.box.width < 1.4 * mark.box.height for mark in over)

    def _span(self, top: float, bottom: float) -> tuple[float, float]:
        """The ink between two heights, measured from the part's left edge."""
        ascent, edge = self.baseline.ascent, self.body.box.x
        rows = (self.baseline.top + height * ascent for height in (top, bottom))
        left, right = self.body.span(*rows) or (edge, edge)
        return (left - edge) / ascent, (right - edge) / ascent

    @property
    def dots(self) -> int:
        return self.above + self.below

    @property
    def is_stroke(self) -> bool:
        """Low, open and no thicker than the pen."""
        slim = self.body.thickness < 1.75 * self.baseline.pen
        return self.rise < 0.72 and not self.holes and slim

    @property
    def is_tooth(self) -> bool:
        return self.is_stroke and self.drop < 0.17 and self.width < 0.72

    @property
    def is_bowl(self) -> bool:
        """It hangs under the line and, unlike reh, comes up again."""
        xs, ys = self.body.outline.T
        tip = ys[xs < self.body.box.x + self.body.box.width / 4].min()
        climbs = self.body.box.bottom - tip > 0.35 * self.baseline.ascent
        return self.is_stroke and self.drop >= 0.17 and self.width > 0.55 and climbs

    @property
    def is_long_loop(self) -> bool:
        """That of sad and tah; those of meem, feh and heh are round."""
        least = 0.32 * self.baseline.ascent
        long = any(hole.box.width > max(least, 1.25 * hole.box.height) for hole in self.holes)
        sole = sum(hole.area > self.baseline.pen for hole in self.holes) == 1
        return long and sole and self.rise < 0.7 and self.drop < 0.2

    @property
    def is_stem(self) -> bool:
        left, right = self._span(-2, -0.45)
        return self.rise > 0.8 and self.drop < 0.17 and right - left < 0.35 and not self.holes

    @property
    def is_upturn(self) -> bool:
        """The end of beh, dal, feh, kaf or tah. Final alef is taller, and final heh has a loop."""
        _, right = self._span(-2, -0.1)
        return self.is_stroke and self.drop < 0.17 and right < 0.36 and self.width < 1

    @property
    def is_tail(self) -> bool:
        """That of meem, which falls straight where reh sweeps to the left."""
        return self.is_stroke and self.drop > 0.17 and self.width < 0.42


def mend(parts: list[Blob], marks: Sequence[Blob], baseline: Baseline) -> Subword:
    """The characters that the parts of one sub-word make, each with its marks."""
    parts = _without_slivers(parts, baseline)
    if len(parts) == 1:
        return (Piece(parts[0], tuple(marks)),)
    described = [_Part(piece, baseline) for piece in with_marks(parts, marks, baseline)]
    best: list[tuple[float, tuple[int, ...]]] = [(0, (0,))]
    for end in range(1, len(parts) + 1):
        final = end == len(parts)
        options = (
            (best[start][0] + _cost(described[start:end], final), (*best[start][1], end))
            for start in range(max(end - _LONGEST_LETTER, 0), end)
        )
        best.append(min(options))
    bodies = [united(parts[a:b]) for a, b in itertools.pairwise(best[-1][1])]
    return tuple(with_marks(bodies, marks, baseline))


def _without_slivers(parts: list[Blob], baseline: Baseline) -> list[Blob]:
    kept = parts[:1]
    for part in parts[1:]:
        if min(part.area, kept[-1].area) < _SLIVER * baseline.ascent * baseline.pen:
            kept[-1] = united([kept[-1], part])
        else:
            kept.append(part)
    return kept


def _cost(parts: list[_Part], final: bool) -> float:
    """How unlikely it is that the parts are one letter."""
    if len(parts) == 1:
        return _cost_alone(parts[0], final)
    if len(parts) == 2:
        return _cost_of_pair(parts[0], parts[1], final)
    return _cost_of_three(parts[0], parts[1], parts[2], final)


def _cost_alone(part: _Part, final: bool) -> float:
    if final:
        return 5 if part.is_upturn or part.is_tail else 0
    if part.is_tooth and not part.dots:
        return 1 if part.maybe_hamza else 2
    return 1.2 if part.is_long_loop else 0


def _cost_of_pair(first: _Part, last: _Part, final: bool) -> float:
    if first.is_long_loop and last.is_stem:  # tah
        return 0
    if final and (last.is_upturn or last.is_tail):
        return 0
    if final and first.is_stem and last.rise > 0.65 and last.drop < 0.2:  # lam-alef
        return -1 if last.width < 0.8 and not last.holes else math.inf
    covered = first.body.overlap(last.body) > 0.35 * first.body.box.width
    if first.is_tooth and not first.dots and covered and first.rise < last.rise < 0.8:
        return 1  # the lower lip of ain
    if not (last.is_bowl if final else last.is_tooth):
        return math.inf
    if first.is_long_loop:  # sad
        return 2 * last.below + (1.5 if last.above and first.above + last.above > 1 else 0)
    if first.holes and first.width > 0.7 and not final and not last.dots:  # a fat sad
        return 1.5
    if first.is_tooth and not first.dots + last.dots:  # seen with a tooth worn away
        return 1.5 if final else 3.5
    return math.inf


def _cost_of_three(first: _Part, middle: _Part, last: _Part, final: bool) -> float:
    if final and first.is_long_loop and middle.is_stem and last.is_upturn:  # tah
        return -1
    if final and first.is_stem and middle.is_stem and last.is_upturn and last.rise < 0.12:
        return -1  # lam-alef with a foot
    if not (first.is_tooth and middle.is_tooth and (last.is_bowl if final else last.is_tooth)):
        return math.inf
    above = first.above + middle.above + last.above
    cost = 2.0 * (first.below + middle.below + last.below)
    if above:  # sheen has three dots, over its middle
        cost += 0.5 + 0.8 * abs(above - 3) + (0 if middle.above else 1.7)
    return cost
