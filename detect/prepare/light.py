"""Even out the light on a sheet that was cut from a photograph."""

from collections.abc import Sequence

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import (
    above,
    enlarged,
    filled_in,
    grey_of,
    level_at,
    sampled,
    side_of,
    square,
    strongest,
    weakest,
)
from detect.result import Box

_THICKEST_STROKE = 0.03  # of the sheet's side
_DEEPEST_SHADOW = 0.25  # of the lit paper
_SLIGHT_SHADOW = 0.85
_BROADEST_BAND = 0.12  # of the sheet's side
_MARGIN = 0.025  # of the sheet's side; a curled edge shows so much of the ground
_LONGEST_FINGER = 0.35  # of a side
_PAPER = 240


def without_shadows(pixels: Array, step: int) -> Array:
    """Lift what is broader than any band and has the paper's hue, so that bands can be told."""
    small = cv2.medianBlur(sampled(pixels, step), 3)
    lightest = cv2.morphologyEx(small, cv2.MORPH_CLOSE, square(_BROADEST_BAND * side_of(small)))
    light = grey_of(lightest)
    lit = level_at(light, 0.9)
    paper = cv2.mean(lightest, above(light, lit - 10))[: 1 if small.ndim == 2 else 3]
    ratios = cv2.transform(lightest, np.diag(200 / (np.array(paper) + 1)))
    known = cv2.compare(cv2.multiply(strongest(ratios), 0.75), weakest(ratios), cv2.CMP_LT)
    known &= above(light, _DEEPEST_SHADOW * lit)
    if not known.any() or level_at(light, 0.03, known) > _SLIGHT_SHADOW * lit:
        return pixels
    light = cv2.copyTo(light, known, filled_in(light, known, 8))
    light = enlarged(light, step, pixels.shape, smooth=True)
    light = light if pixels.ndim == 2 else cv2.cvtColor(light, cv2.COLOR_GRAY2RGB)
    return cv2.divide(pixels, light, light, scale=min(lit, _PAPER - 15))


def evenly_lit(grey: Grey, step: int) -> Grey:
    """Shadows and fingers are thicker than any stroke, so they go when each is made paper."""
    small = cv2.medianBlur(sampled(grey, step), 3)
    side = small.size**0.5
    light = cv2.morphologyEx(small, cv2.MORPH_CLOSE, square(_THICKEST_STROKE * side))
    light = cv2.max(light, _DEEPEST_SHADOW * level_at(light, 0.9) + 1)
    pixels = cv2.divide(grey, enlarged(light, step, grey.shape, smooth=True), scale=_PAPER + 8)
    pixels = cv2.min(pixels, _PAPER)
    slivers = _slivers(above(cv2.subtract(light, small), 20), max(round(_MARGIN * side), 1))
    return cv2.max(pixels, enlarged(slivers * np.uint8(_PAPER), step, grey.shape), pixels)


def without_fingers(pixels: Grey, small: Array, fills: Sequence[Box], step: int) -> Grey:
    """Paint over what has the colour of skin and reaches in from the edge, nails and all."""
    paper = np.percentile(small[::8, ::8].reshape(-1, 3), 70, axis=0) + 1
    red, green, blue = cv2.split(cv2.transform(small, np.diag(_PAPER / paper)))
    skin = cv2.compare(cv2.multiply(red, 0.87), green, cv2.CMP_GT) & above(red, 50)
    skin &= cv2.compare(cv2.multiply(green, 1.1), blue, cv2.CMP_GT)
    skin = cv2.morphologyEx(skin, cv2.MORPH_OPEN, square(0.015 * skin.size**0.5))
    height, width = skin.shape
    for outline in cv2.findContours(skin, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y, across, down = cv2.boundingRect(outline)
        at_edge = min(x, y, width - x - across, height - y - down) < 3
        if at_edge and max(across / width, down / height) < _LONGEST_FINGER:
            hull = cv2.convexHull(outline)
            middle_x, middle_y = (x + across / 2) * step, (y + down / 2) * step
            if not any(f.x < middle_x < f.right and f.y < middle_y < f.bottom for f in fills):
                cv2.fillConvexPoly(pixels, hull * step, _PAPER)
                cv2.polylines(pixels, [hull * step], True, _PAPER, 6 * step)
    return pixels


def _slivers(dark: Grey, margin: int) -> Grey:
    """What is dark, long and on the edge. A letter that the frame has cut is short."""
    dark[margin:-margin, margin:-margin] = 0
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(dark, square(3)))
    x, y, width, height = boxes[:, :4].T
    along_side = ((x == 0) | (x + width == dark.shape[1])) & (height > 2 * margin)
    along_end = ((y == 0) | (y + height == len(dark))) & (width > 2 * margin)
    chosen = along_side | along_end
    chosen[0] = False
    return cv2.dilate(chosen[labels].view(np.uint8), square(3))
