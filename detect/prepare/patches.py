"""Thick areas that are neither paper nor an even panel: grainy tints, and pictures."""

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.panels import RIM, Panel, solidity
from detect.prepare.thumbnails import Window, above, filled_in, square, strongest, window_around

_OFF_PAPER = 22  # levels
_THICK = 9  # pixels; strokes are thinner
_ON_TINT = 24  # levels
_LEAST_PICTURE = 0.07  # of the page's side
_MOST_PATCHES = 500


def find_patches(small: Array, paper: Array, taken: Grey) -> tuple[list[Panel], list[Window]]:
    """The tints, as panels, and the pictures. `taken` marks the panels that are known."""
    off_paper = above(strongest(cv2.absdiff(small, paper)), _OFF_PAPER)
    solid = cv2.medianBlur(off_paper, 3) & ~cv2.dilate(taken, square(3))
    if not cv2.erode(solid, square(_THICK)).any():
        return [], []
    solid = cv2.morphologyEx(_without_small_holes(solid), cv2.MORPH_OPEN, square(_THICK))
    outlines = cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    least = _LEAST_PICTURE * taken.size**0.5
    tints, pictures = [], []
    for outline in sorted(outlines, key=cv2.contourArea, reverse=True)[:_MOST_PATCHES]:
        box = cv2.boundingRect(outline)
        if min(box[2:]) < 1.5 * _THICK or max(box[2:]) < 0.5 * least:
            continue
        window = window_around(box, RIM + 1, taken.shape)
        area = np.zeros_like(taken[window])
        cv2.drawContours(area, [outline], 0, 255, -1, offset=(-window[1].start, -window[0].start))
        if cv2.mean(solid[window], area)[0] < 150:
            continue  # a frame
        shown = area & off_paper[window]
        if solidity(outline) > 0.75 and (zone := _tint(small[window], area, shown)) is not None:
            colour = np.array(cv2.mean(small[window], zone)[:3])
            side = min(cv2.minAreaRect(outline)[1])
            tints.append(Panel(window, zone, area, colour, side, True, False))
        elif min(box[2:]) > least and _is_picture(small[window], area, shown):
            pictures.append(window_around(box, 0, taken.shape))
    return tints, pictures


def _without_small_holes(mask: Grey) -> Grey:
    """Light letters are holes in their ground. They are thin, unlike the cells of a grid."""
    outside = cv2.copyMakeBorder(mask, 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    cv2.floodFill(outside, None, (0, 0), 255)
    holes = ~outside[1:-1, 1:-1]
    return mask | (holes & ~cv2.morphologyEx(holes, cv2.MORPH_OPEN, square(_THICK)))


def _tint(small: Array, area: Grey, shown: Grey) -> Grey | None:
    """Where a smooth ground shows, if there is one and all else on it is thin, like lettering."""
    smooth = cv2.blur(small, (3, 3))
    zone = shown
    for tolerance in (2 * _ON_TINT, _ON_TINT):
        departure = strongest(cv2.absdiff(smooth, filled_in(small, zone, 12)))
        zone = shown & ~above(departure, tolerance)
    rest = area & ~zone
    thick = cv2.countNonZero(cv2.morphologyEx(rest, cv2.MORPH_OPEN, square(_THICK + 4)))
    inside = cv2.countNonZero(area)
    strong = cv2.countNonZero(above(departure, 2.5 * _ON_TINT) & cv2.erode(area, square(5)))
    if cv2.countNonZero(zone) < 0.5 * inside or thick > 0.06 * inside or strong < 0.005 * inside:
        return None
    return zone


def _is_picture(small: Array, area: Grey, shown: Grey) -> bool:
    """Large letters and a scan's black border have one tone, and paper shows between bold words."""
    inside = cv2.countNonZero(area)
    if inside < 0.45 * area.size or cv2.countNonZero(shown) < 0.88 * inside:
        return False
    core = cv2.erode(shown, square(5))
    return bool(cv2.meanStdDev(small, mask=core)[1].max() > 16)
