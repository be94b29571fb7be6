"""Thick areas that are neither paper nor an even panel: grainy or fading tints, and pictures."""

from collections.abc import Iterator

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.panels import Panel, is_joined
from detect.prepare.thumbnails import (
    Window,
    above,
    differs,
    filled_in,
    grey_of,
    outlines_of,
    side_of,
    solidity,
    square,
    window_around,
    within,
    without_holes,
)
from detect.prepare.zones import RIM

_OFF_PAPER = 22  # levels
_THICK = 9  # pixels; strokes are thinner
_ON_TINT = 20  # levels, like the next four
_VARIED = 15
_FAINT_INK = 32
_INK = 45
_STRONG_INK = 70
_LEAST_PICTURE = 0.07  # of the page's side
_MOST_PATCHES = 500
_MANY_MARKS = 8


def find_patches(small: Array, paper: Array, taken: Grey) -> tuple[list[Panel], list[Window]]:
    """The tints, as panels, and the pictures. `taken` marks the panels that are known."""
    tints, pictures = [], []
    free, least = ~cv2.dilate(taken, square(3)), _LEAST_PICTURE * side_of(small)
    # Blurred small print can join a dark band to its table, so what is left is tried again, darker.
    for contrast in _OFF_PAPER, _STRONG_INK:
        off_paper = differs(small, paper, contrast)
        inked, free = cv2.medianBlur(off_paper, 3) & free, np.zeros_like(free)
        for window, outline, area in _thick_areas(inked, 0.4 * least):
            view, shown = small[window], area & off_paper[window]
            box = cv2.boundingRect(outline)
            if tint := _tint(window, view, paper[window], outline, area, shown, inked[window]):
                tints.append(tint)
            elif min(box[2:]) > least and _is_picture(view, paper[window], area, shown):
                pictures.append(window_around(box, 0, taken.shape))
            elif min(box[2:]) > 3 * _THICK:
                free[window] |= area
        if not free.any():
            break
    return tints, pictures


def _thick_areas(inked: Grey, least_length: float) -> Iterator[tuple[Window, Array, Grey]]:
    """Each one's window, its outline on the page, and its mask in the window."""
    cores = cv2.erode(inked, square(_THICK))
    if not cv2.countNonZero(cores):
        return
    # Light letters are holes in their ground. They are thin, unlike the cells of a grid.
    holes = without_holes(inked) & ~inked
    solid = inked | (holes & ~cv2.morphologyEx(holes, cv2.MORPH_OPEN, square(_THICK)))
    solid = cv2.morphologyEx(solid, cv2.MORPH_OPEN, square(_THICK))
    for outline in sorted(outlines_of(solid), key=cv2.contourArea, reverse=True)[:_MOST_PATCHES]:
        box = cv2.boundingRect(outline)
        if min(box[2:]) < _THICK + 2 or max(box[2:]) < least_length:
            continue
        window = window_around(box, RIM + 1, inked.shape)
        area = np.zeros_like(inked[window])
        cv2.drawContours(area, [outline], 0, 255, -1, offset=(-window[1].start, -window[0].start))
        if cv2.mean(solid[window], area)[0] > 150:  # else a frame
            yield window, outline, area


def picture_in(panel: Panel, small: Array) -> Window | None:
    """A soft picture, or one with much sky, passes for a panel, but bears no lettering."""
    view = small[panel.window]
    if panel.side < _LEAST_PICTURE * side_of(small):
        return None
    if cv2.meanStdDev(view[::2, ::2], mask=panel.zone[::2, ::2])[1].max() < 10:
        return None
    grey, inside = grey_of(view), cv2.erode(panel.area, square(5))
    marks = differs(grey, filled_in(grey, panel.zone, 8), _INK) & inside
    thick = cv2.morphologyEx(marks, cv2.MORPH_OPEN, square(_THICK))
    if cv2.countNonZero(marks) > 0.002 * cv2.countNonZero(inside):
        if cv2.countNonZero(thick) < 0.4 * cv2.countNonZero(marks):
            return None
        if cv2.meanStdDev(grey, mask=cv2.erode(thick, square(5)))[1].max() < 12:
            return None  # large letters of one ink
    return within(panel.window, window_around(cv2.boundingRect(panel.area), 0, grey.shape))


def _tint(
    window: Window, small: Array, paper: Array, outline: Array, area: Grey, shown: Grey, inked: Grey
) -> Panel | None:
    """A panel, if its thin marks are like lettering, and it is smooth without them."""
    side = min(cv2.minAreaRect(outline)[1])
    if solidity(outline) < 0.6 or (side < 3 * _THICK and _is_ragged(outline, area, inked)):
        return None
    grey, stroke = grey_of(small), square(np.clip(side / 3, _THICK, 2 * _THICK))
    inside = cv2.erode(area, square(5))
    # The gaps between dark letters are thin and light. But the edge shows which is the ground.
    edge = filled_in(grey, shown & cv2.erode(area, square(3)) & ~cv2.erode(area, square(9)), 12)
    darker = cv2.min(cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, stroke), cv2.subtract(edge, grey))
    lighter = cv2.min(cv2.morphologyEx(grey, cv2.MORPH_TOPHAT, stroke), cv2.subtract(grey, edge))
    light, dark = (cv2.norm(each, cv2.NORM_L2, inside) + 1 for each in (lighter, darker))
    is_light = np.log(light / dark) + _skewness(grey, cv2.erode(area, square(9))) > 0.2
    marks = above(lighter if is_light else darker, _FAINT_INK) & inside
    pieces = [each for each in outlines_of(marks) if max(cv2.boundingRect(each)[2:]) > 3]
    if len(pieces) < _MANY_MARKS:  # the counters of a bold word are few and plump
        lettered = len(pieces) > 3 or any(solidity(each) < 0.72 for each in pieces)
        if not lettered or (is_light and (solidity(outline) < 0.9 or is_joined(area, inked))):
            return None
    operation = cv2.MORPH_OPEN if is_light else cv2.MORPH_CLOSE
    ground = cv2.morphologyEx(cv2.medianBlur(small, 3), operation, stroke)
    tone = grey_of(ground)
    rough = above(cv2.morphologyEx(tone, cv2.MORPH_GRADIENT, square(5)), _ON_TINT)
    zone = shown & ~differs(cv2.blur(grey, (2, 2)), tone, 1.5 * _ON_TINT)
    if cv2.mean(rough, inside)[0] > 0.25 * 255 or cv2.mean(zone, area)[0] < 0.3 * 255:
        return None
    # Dense print is no tint: the paper shows between its strokes, and little of it is one dark.
    plain = ~differs(grey, tone, _ON_TINT) if is_light else differs(ground, paper, _OFF_PAPER)
    if cv2.mean(plain, inside)[0] < 0.45 * 255:
        return None
    varied = cv2.meanStdDev(ground, mask=inside)[1].max() > _VARIED
    strong = above(lighter if is_light else darker, _STRONG_INK) & inside
    if (
        varied
        and 3 * _THICK < side > max(area.shape) / 5
        and cv2.countNonZero(strong) < 0.3 * cv2.countNonZero(marks)
    ):
        return None  # the details of a picture
    # Sharpening leaves a fringe where two tints meet.
    ground = cv2.dilate(ground, square(3)) if is_light else cv2.erode(ground, square(3))
    return Panel(window, zone, area, np.array(cv2.mean(small, zone)[:3]), side, True, False, ground)


def _is_ragged(outline: Array, area: Grey, inked: Grey) -> bool:
    """A line of heavy letters is thick too, but its dots and tall strokes stick out."""
    ring = cv2.dilate(area, square(7)) & ~cv2.dilate(area, square(3))
    return solidity(outline) < 0.92 or cv2.mean(inked, ring)[0] > 0.07 * 255


def _skewness(grey: Grey, mask: Grey) -> float:
    """Ink covers less than its ground, so this is positive for light ink and negative for dark."""
    levels = grey.astype(np.float32)
    weights = cv2.blur(mask.astype(np.float32) / 255, (21, 21))
    means = cv2.blur(cv2.copyTo(levels, mask), (21, 21)) / (weights + 1e-6)
    squares = (levels - means) ** 2
    third, second = (cv2.mean(each, mask)[0] for each in (squares * (levels - means), squares))
    return third / (second + 1) ** 1.5


def _is_picture(small: Array, paper: Array, area: Grey, shown: Grey) -> bool:
    """Large letters and a scan's black border have one tone, and paper shows between bold words."""
    inside = cv2.countNonZero(area)
    if inside < 0.45 * area.size or cv2.countNonZero(shown) < 0.88 * inside:
        return False
    lightest = cv2.morphologyEx(grey_of(small), cv2.MORPH_CLOSE, square(_THICK))
    if cv2.mean(differs(lightest, grey_of(paper), _OFF_PAPER), area)[0] < 0.6 * 255:
        return False
    core = cv2.erode(shown, square(5))
    return bool(cv2.meanStdDev(small, mask=core)[1].max() > 16)
