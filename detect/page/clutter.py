"""Clear the ink that is neither text nor a rule: underlines, corners, drawings and screens."""

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.components import look_up
from detect.page.binarise import INK, ink_of
from detect.page.pieces import Pieces, box_kernel
from detect.page.rules import Rule
from detect.page.segments import Segment
from detect.result import Box

_THICKEST_RULE = 0.35  # text sizes; the strokes of headings are thicker
_LONGEST_STROKE = 12  # a level run may be a kashida up to here
_LEVEL_RUN = 3.5
_SHORTEST_UNDERLINE = 1.5
_UPRIGHT_RUN = 3
_MURK = 36


def clear_clutter(darkness: Grey, pieces: Pieces, spared: Array, size: float) -> list[Box] | None:
    """Erase drawings, underlines and scraps of frames, but none of the `spared` pieces.

    Returns the boxes of the drawings, or None if nothing at all was erased.
    """
    drawings, found = [], False
    wide, tall = pieces.width > _LEVEL_RUN * size, pieces.height > 2.3 * size
    slim = pieces.height > 7 * pieces.width
    low = (pieces.height < 0.2 * size) & (pieces.width > _SHORTEST_UNDERLINE * size)
    suspects = (wide | low | (tall & slim) | (pieces.height > _UPRIGHT_RUN * size)) & ~spared
    for index in np.flatnonzero(suspects).tolist():
        mask = pieces.mask(index)
        if low[index] and not wide[index]:
            xs = np.arange(pieces.left[index], pieces.right[index])
            clutter = mask * _is_underline(darkness, xs, mask.argmax(0) + pieces.top[index], size)
        elif _is_picture(mask, size):
            clutter = np.zeros_like(mask)
            cv2.fillConvexPoly(clutter, cv2.convexHull(cv2.findNonZero(mask)), 1)
            drawings.append(pieces.box(np.array([index])))
        elif _is_lone_rule(mask, size) or _is_outline(mask, size):
            clutter = mask
        else:
            clutter = _rules_within(mask, darkness, pieces.window(index), size)
        if clutter.any():
            _erase(darkness, clutter, pieces.window(index))
            found = True
    return drawings if found else None


def hollow_frames(pieces: Pieces, size: float) -> Array:
    """Which pieces are ovals, scrolls or ribbons round a heading, with no straight rule to lift."""
    frames = (pieces.width > 5 * size) & (pieces.height > 1.8 * size)
    letters = np.append(False, pieces.bodies(size))
    for index in np.flatnonzero(frames).tolist():
        labels = pieces.labels[pieces.window(index)]
        height, width = labels.shape
        middle = labels[height * 2 // 5 : height * 3 // 5 + 1, width // 5 : width * 4 // 5]
        inside = np.unique(middle[:: max(int(size / 4), 1)])
        frames[index] = index + 1 not in inside and letters[inside].sum() >= 3
    return frames


def erase_pieces(darkness: Grey, pieces: Pieces, chosen: Array) -> None:
    """With their grey edges."""
    if chosen.any():
        x, y, width, height = pieces.box(np.flatnonzero(chosen))
        window = np.s_[y : y + height, x : x + width]
        mask = look_up(np.append(False, chosen).view(np.uint8), pieces.labels, window)
        _erase(darkness, mask, window)


def join_corners(pieces: Pieces, rules: list[Rule], size: float) -> tuple[list[Rule], Array]:
    """Lengthen the rules that meet round a curved corner, and say which pieces those are."""
    rules, corners = list(rules), np.zeros(len(pieces), bool)
    if len(rules) < 2:
        return rules, corners
    ends = np.array(
        [[(r.along[i], r.across[i])[:: -1 if r.upright else 1] for i in (0, -1)] for r in rules]
    )
    upright = np.array([rule.upright for rule in rules])
    reach = np.array([0.8 if r.style == "dashed" else 0.4 for r in rules])[:, None] * size + 2
    bent = np.flatnonzero((pieces.crossings < 1.6) & (np.minimum(pieces.width, pieces.height) > 2))
    holders: dict[int, list[int]] = {}
    for number, (x, y) in enumerate(ends.transpose(0, 2, 1)[..., None]):
        away_x = np.maximum(pieces.left[bent] - x, x - pieces.right[bent])
        away_y = np.maximum(pieces.top[bent] - y, y - pieces.bottom[bent])
        along, across = (away_y, away_x) if upright[number] else (away_x, away_y)
        touching = (along < reach[number]) & (across < 2 + rules[number].thickness / 2)
        for index in bent[touching.any(0)].tolist():
            holders.setdefault(index, []).append(number)
    for index, numbers in holders.items():
        # A corner joins a level rule to an upright one, and an oval's end joins two level ones.
        if len(set(upright[numbers])) == 2 or np.ptp([rules[n].place for n in numbers]) > 2 * size:
            corners[index] = True
            for n in numbers:
                low, high = (
                    (pieces.top, pieces.bottom) if upright[n] else (pieces.left, pieces.right)
                )
                rules[n] = rules[n].reaching(low[index]).reaching(high[index])
    return rules, corners


def clear_halftones(darkness: Grey, size: float) -> list[Box]:
    """Erase and return the areas that have no blank spot, as there is between any lines of text."""
    step = max(round(size / 4), 2)
    cells = ink_of(cv2.dilate(darkness, box_kernel(step, step))[::step, ::step])
    screened = cv2.morphologyEx(cells, cv2.MORPH_OPEN, box_kernel(13, 13), borderValue=0)
    screened = cv2.morphologyEx(screened, cv2.MORPH_CLOSE, box_kernel(17, 17), borderValue=0)
    if not screened.any():
        return []
    areas = Pieces.of(screened)
    # Pictures are oblong, but the box round a screened border would take the page with it.
    oblong = np.flatnonzero(areas.area > 0.55 * areas.width * areas.height)
    for index in oblong.tolist():
        screened[areas.window(index)] = 255
    screened = cv2.dilate(screened, box_kernel(3, 3))
    full = cv2.resize(screened, None, fx=step, fy=step, interpolation=cv2.INTER_NEAREST)
    darkness &= ~full[: len(darkness), : darkness.shape[1]]
    return [Box(*(step * side for side in areas.box(index))) for index in oblong[:, None]]


def without_smudges(segments: list[Segment], darkness: Grey) -> list[Segment]:
    """The dark spots of a photograph or shadow lie in murk, and words on paper, however grainy."""
    sample = np.sort(darkness[::13, ::13], axis=None)
    murk = min(max(_MURK, 2 * int(sample[len(sample) * 6 // 10])), 2 * _MURK)
    return [segment for segment in segments if not _is_smudge(darkness, segment, murk)]


def _is_smudge(darkness: Grey, segment: Segment, murk: int) -> bool:
    if segment.width > 8 * segment.size:
        return False
    top, left = (max(int(edge - segment.size), 0) for edge in (segment.y, segment.left))
    around = darkness[
        top : int(segment.y + segment.size) + 1, left : int(segment.right + segment.size)
    ]
    clear = cv2.dilate(ink_of(around), box_kernel(5, 5)) == 0
    return bool(np.count_nonzero(around[clear] > murk) >= 0.22 * np.count_nonzero(clear))


def _is_picture(mask: Array, size: float) -> bool:
    shorter = min(mask.shape) / size
    if shorter < 4:
        return False
    cover = cv2.countNonZero(mask) / mask.size
    return cover > (0.5 if shorter < 9 else 0.25)


def _is_outline(mask: Array, size: float) -> bool:
    """An oval, an arrow or a curve: far too large for the little ink that it has."""
    height, width = mask.shape
    return min(height, width) > 2.5 * size and cv2.countNonZero(mask) < 0.045 * mask.size


def _is_lone_rule(mask: Array, size: float) -> bool:
    height, width = mask.shape
    if height > width:
        return height > 18 * width or width < 0.16 * size
    ornament = height < 0.7 * size and width > 14 * height
    bar = width > 6 * height and cv2.countNonZero(mask) > 0.8 * mask.size
    return bool(ornament or bar or mask.sum(0).max() < 0.3 * size)


def _rules_within(mask: Array, darkness: Grey, window: tuple[slice, slice], size: float) -> Array:
    """The straight parts of a frame or table, or of an underline that letters touch."""
    rules = np.zeros_like(mask)
    # The upright strokes of a heading are tall as well, but they fill more of their box.
    sparse = cv2.countNonZero(mask) < 0.15 * mask.size
    if len(mask) > (_UPRIGHT_RUN if sparse else 2 * _UPRIGHT_RUN) * size:
        rules |= _thin_runs(np.ascontiguousarray(mask.T), _UPRIGHT_RUN * size, size).T
    framed = bool(rules.any()) and len(mask) > 5 * size
    level = _thin_runs(mask, (2 if framed else _LEVEL_RUN) * size, size)
    if not level.any():
        return rules
    stretches = Pieces.of(level)
    for index in range(len(stretches)):
        rows, columns = stretches.window(index)
        stretch = stretches.mask(index)
        tops = stretch.argmax(0) + rows.start + window[0].start
        xs = np.arange(columns.start, columns.stop) + window[1].start
        if framed or len(xs) > _LONGEST_STROKE * size or _is_underline(darkness, xs, tops, size):
            rules[rows, columns] |= stretch
    # Strokes that cross a rule keep their pixels in it.
    reach = box_kernel(1, 0.25 * size + 2)
    return rules & ~cv2.morphologyEx(mask & ~rules, cv2.MORPH_CLOSE, reach, borderValue=0)


def _thin_runs(mask: Array, length: float, size: float) -> Array:
    """The ink of runs along the rows, which may stray from level by a pixel or two."""
    slack = cv2.dilate(mask, box_kernel(1, 3))
    long = cv2.morphologyEx(slack, cv2.MORPH_OPEN, box_kernel(length, 1), borderValue=0)
    thick = cv2.morphologyEx(
        long, cv2.MORPH_OPEN, box_kernel(1, _THICKEST_RULE * size + 3), borderValue=0
    )
    return long & mask & ~thick


def _is_underline(darkness: Grey, xs: Array, tops: Array, size: float) -> bool:
    """Letters float above an underline, whereas they stand on the stroke that joins them."""
    heights = np.arange(1, max(round(0.55 * size), 3))[:, None]
    above = darkness[np.maximum(tops - heights, 0), xs] > INK
    return bool((above.any(0) & ~above[:2].all(0)).mean() > 0.45)


def _erase(darkness: Grey, clutter: Array, window: tuple[slice, slice]) -> None:
    darkness[window][clutter > 0] = 0
    rows, columns = window
    top, left = min(rows.start, 2), min(columns.start, 2)
    around = darkness[rows.start - top : rows.stop + 2, columns.start - left : columns.stop + 2]
    fringe = cv2.dilate(np.pad(clutter, ((top, 2), (left, 2))), box_kernel(5, 5))
    around[(fringe[: len(around), : around.shape[1]] > 0) & (around <= INK)] = 0
