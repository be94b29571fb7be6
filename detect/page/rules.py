"""Find the solid rules of a flat page, and lift them off it."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.page.binarise import INK, faint_ink_of
from detect.page.pieces import Pieces, box_kernel
from detect.result import Box

# In text sizes. Shorter strokes are rules only if they run from one rule to another.
_SHORTEST = {False: 6.0, True: 3.5}  # level, upright
_SHORTEST_ALONE = {False: 12.0, True: 6.0}  # letters and kashidas are never as long
_THICKEST = 0.8
_SLENDERNESS = 22  # length over thickness


@dataclass(frozen=True, eq=False)
class Rule:
    """A line on the page, which may lean or bend a little."""

    upright: bool
    along: Array  # rising: x on a level rule, y on an upright one
    across: Array  # the other coordinate of those points
    thickness: float = 0.0
    style: str = "solid"  # or "dashed", or "edge" for the side of a band or shaded cell

    @classmethod
    def straight(cls, upright: bool, start: float, end: float, place: float) -> "Rule":
        return cls(upright, np.array([start, end], float), np.array([place, place], float))

    @property
    def start(self) -> float:
        return float(self.along[0])

    @property
    def end(self) -> float:
        return float(self.along[-1])

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def place(self) -> float:
        return float(self.across[len(self.across) // 2])

    def at(self, along: Array | float) -> Array:
        return np.asarray(np.interp(along, self.along, self.across))

    def reaching(self, along: float) -> "Rule":
        """Made long enough to pass that point."""
        points = np.array([min(along, self.start), *self.along, max(along, self.end)])
        return replace(self, along=points, across=self.at(points))


def edges_of(box: Box) -> list[Rule]:
    sides = [Rule.straight(True, box.y, box.bottom, x) for x in (box.x, box.right)]
    ends = [Rule.straight(False, box.x, box.right, y) for y in (box.y, box.bottom)]
    return [replace(rule, style="edge") for rule in sides + ends]


def meetings(level: list[Rule], upright: list[Rule], size: float) -> Array:
    """Whether each level rule crosses or touches each upright one."""
    if not level or not upright:
        return np.zeros((len(level), len(upright)), bool)
    ys = np.array([rule.at(np.array([other.place for other in upright])) for rule in level])
    xs = np.array([rule.at(ys[:, index]) for index, rule in enumerate(upright)]).T
    left, right, height = np.array([(r.start, r.end, r.thickness) for r in level]).T[..., None]
    top, bottom, width = np.array([(r.start, r.end, r.thickness) for r in upright]).T
    slack = 0.55 * size + np.maximum(height, width) / 2
    return (xs > left - slack) & (xs < right + slack) & (ys > top - slack) & (ys < bottom + slack)


def lift_rules(darkness: Grey, size: float) -> list[Rule]:
    """Return the page's rules, and erase those that cannot be part of a letter.

    Rules are sought in fainter ink than text is, since tables are often ruled in a pale colour.
    A long thin stroke is a rule by itself. A short one looks like an alef or a kashida, and is a
    rule only if it joins two others.
    """
    faint = faint_ink_of(darkness)
    strokes = [_Strokes(faint, upright, size) for upright in (False, True)]
    level, upright = (each.take_long() for each in strokes)
    for _ in range(2):
        upright += strokes[1].take_between(level)
        level += strokes[0].take_between(upright)
    met = meetings(level, upright, size)
    joined = np.concatenate([met.any(1), met.any(0)])
    sure = [
        rule
        for rule, is_joined in zip(level + upright, joined, strict=True)
        if is_joined or _stands_alone(darkness, rule, size)
    ]
    _erase(darkness, sure, strokes[0].step)
    return level + [rule for rule in upright if rule in sure]


class _Strokes:
    """The thin runs of ink in one direction, on a picture that is shortened along them."""

    def __init__(self, faint: Grey, upright: bool, size: float) -> None:
        self.upright, self.size, self.step = upright, size, max(round(size / 3), 2)
        way = -1 if upright else 1
        slack = cv2.dilate(faint, np.ones((3, 1)[::way], np.uint8))  # lets a rule lean
        solid = cv2.erode(slack, np.ones((1, self.step)[::way], np.uint8), anchor=(0, 0))
        self.slack = slack.T if upright else slack
        short = cv2.transpose(solid[:: self.step]) if upright else solid[:, :: self.step].copy()
        thick = cv2.morphologyEx(short, cv2.MORPH_OPEN, box_kernel(1, _THICKEST * size + 4))
        long = cv2.morphologyEx(short & ~thick, cv2.MORPH_OPEN, box_kernel(3, 1), borderValue=0)
        self.pieces = pieces = Pieces.of(long)
        self.start, self.end = pieces.left * self.step, pieces.right * self.step
        self.free = np.ones(len(pieces), bool)

    def take_long(self) -> list[Rule]:
        pieces, length = self.pieces, self.end - self.start
        long = length >= _SHORTEST[self.upright] * self.size
        long &= length > _SLENDERNESS * (pieces.area / pieces.width - 2)
        long &= pieces.height < 0.1 * length + self.size / 2
        self.free &= ~long
        return [self._rule(index) for index in np.flatnonzero(long).tolist()]

    def take_between(self, others: list[Rule]) -> list[Rule]:
        """The strokes that run without a break from one of these rules to another."""
        if len(others) < 2:
            return []
        places, reach = self.pieces.y, self.step + 0.3 * self.size
        ends = np.full((2, len(places)), -1.0)
        for other in others:
            beside = (places > other.start - reach) & (places < other.end + reach)
            crossing = other.at(places)
            for found, own in zip(ends, (self.start, self.end), strict=True):
                near = beside & (np.abs(crossing - own) < reach + other.thickness / 2)
                found[near] = crossing[near]
        rules = []
        spanning = self.free & (ends[0] >= 0) & (ends[1] - ends[0] > self.size)
        for index in np.flatnonzero(spanning).tolist():
            rule, along = self._rule(index), np.arange(*ends[:, index].astype(int))
            if np.count_nonzero(self.slack[rule.at(along).astype(int), along] == 0) <= 1:
                self.free[index] = False
                rules.append(rule)
        return rules

    def _rule(self, index: int) -> Rule:
        mask = self.pieces.mask(index)
        heights = mask.sum(0)
        usual = np.sort(heights)[len(heights) // 2]
        plain = np.flatnonzero(heights <= usual + 1)  # elsewhere, letters touch it
        middles = self.pieces.top[index] + (mask.argmax(0) + heights / 2)[plain]
        inner = self.start[index] + (plain + 0.5) * self.step
        along = np.array([self.start[index], *inner, self.end[index]])
        return Rule(self.upright, along, np.interp(along, inner, middles), max(float(usual) - 2, 1))


def _stands_alone(darkness: Grey, rule: Rule, size: float) -> bool:
    """The joined letters of a large heading make a long stroke too, but more ink hangs on it."""
    if rule.length < _SHORTEST_ALONE[rule.upright] * size:
        return False
    if rule.upright or rule.length > 25 * size:
        return True
    rows, columns = _band(darkness.shape, rule, 0)
    above = darkness[np.maximum(rows[0] - 2, 0), columns] > INK
    return bool(above.mean() < 0.08)


def _band(shape: tuple[int, ...], rule: Rule, beyond: int) -> tuple[Array, Array]:
    """Indices of the rule's pixels, and of one more on each side, as if it were level."""
    height, width = shape[::-1] if rule.upright else shape
    columns = np.arange(max(int(rule.start) - beyond, 0), min(int(rule.end) + beyond, width))
    count = int(rule.thickness) + 4
    first = np.rint(rule.at(columns) - count / 2).astype(int)
    return (first + np.arange(count)[:, None]).clip(0, height - 1), columns


def _erase(darkness: Grey, rules: list[Rule], beyond: int) -> None:
    """Strokes that cross a rule keep their pixels in it."""
    lifted = []
    for rule in rules:
        view = darkness.T if rule.upright else darkness
        rows, columns = _band(darkness.shape, rule, beyond)
        lifted.append((view, rows, columns, view[rows[1:-1], columns]))
        view[rows[1:-1], columns] = 0
    for view, rows, columns, pixels in lifted:
        sides = (view[rows[[0, -1]], columns] > INK).view(np.uint8)
        crossed = cv2.dilate(sides, box_kernel(3, 1)).all(0)
        view[rows[1:-1, crossed], columns[crossed]] = pixels[:, crossed]
