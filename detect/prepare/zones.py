"""The zones of even colour on a reduced page, and the paper, which is the largest of them."""

from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import (
    Window,
    above,
    at_edge,
    differs,
    filled_in,
    grey_of,
    outlines_of,
    side_of,
    square,
    window_around,
)

RIM = 3  # pixels round a zone in which it may still be fading into its neighbour
LEAST_SIDE = 7
_EVEN = 9  # levels between neighbouring pixels
_GRAIN = 28
_MOST_ZONES = 4000
_MOST_SHADOWS = 6
_FADED = 18  # levels below the paper, at which a fading band begins
_WIDEST_FADING_BAND = 0.2  # of the page's side


class Zone(NamedTuple):
    window: Window  # with a margin for its rim
    mask: Grey


class Paper(NamedTuple):
    zone: Grey  # where it is bare
    colours: Array  # for every pixel, as if nothing were printed there


def find_zones(small: Array) -> tuple[Paper, list[Zone]]:
    """The paper, and the other zones that are large enough to bear a letter."""
    even = _evenness(small)
    outlines, family = cv2.findContours(even, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    parents = family[0, :, 3] if outlines else np.zeros(0, int)
    sizes = np.fromiter(map(cv2.contourArea, outlines), float, len(outlines))
    inner = parents >= 0
    areas = np.where(inner, 0, sizes) - np.bincount(parents[inner], sizes[inner], len(sizes))
    zones: list[Zone] = []
    for index in np.argsort(-areas)[: min((areas >= 2 * LEAST_SIDE**2).sum(), _MOST_ZONES)]:
        box = cv2.boundingRect(outlines[index])
        if min(box[2:]) < LEAST_SIDE or areas[index] < 0.02 * box[2] * box[3]:
            continue
        window = window_around(box, RIM + 1, even.shape)
        corner = np.array([window[1].start, window[0].start], np.int32)
        mask = even[window] >> 1
        cv2.floodFill(mask, None, (outlines[index][0, 0] - corner).tolist(), 255, flags=8)
        zones.append(Zone(window, above(mask, 200)))
    bare = np.zeros_like(even)
    if zones:
        largest = zones.pop(0)
        bare[largest.window] = largest.mask
    colour = np.array(cv2.mean(small[::4, ::4], bare[::4, ::4])[: 1 if small.ndim == 2 else 3]) + 1
    for index in reversed(range(min(len(zones), _MOST_SHADOWS))):
        if _is_shadow(zones[index], small, colour):
            shadow = zones.pop(index)
            bare[shadow.window] |= shadow.mask
    return _paper(small, bare), zones


def _evenness(small: Array) -> Grey:
    """A mask of the pixels that are like their neighbours, but for grain and a JPEG's ripples."""
    smooth = cv2.medianBlur(small, 5)
    marks = cv2.dilate(differs(small, smooth, _GRAIN), np.ones((2, 2), np.uint8))
    return ~(_steps(smooth) | (_steps(small) & marks))


def _steps(pixels: Array) -> Grey:
    """Where a pixel and the three before and above it are not all alike."""
    padded = cv2.copyMakeBorder(pixels, 1, 0, 1, 0, cv2.BORDER_REPLICATE)
    across = differs(padded[:, 1:], padded[:, :-1], _EVEN)
    down = differs(padded[1:], padded[:-1], _EVEN)
    return across[1:] | across[:-1] | down[:, 1:] | down[:, :-1]


def _is_shadow(zone: Zone, small: Array, paper: Array) -> bool:
    """It has the paper's hue and no light marks, and runs off the page with a slanting edge."""
    view = small[zone.window]
    if (
        not at_edge(zone.window, small.shape)
        or cv2.countNonZero(zone.mask) < 0.01 * side_of(small) ** 2
    ):
        return False
    light = cv2.mean(view, zone.mask)[: len(paper)] / paper
    (outline,) = outlines_of(zone.mask)
    _, _, width, height = cv2.boundingRect(outline)
    upright = cv2.contourArea(cv2.convexHull(outline)) > 0.96 * (width - 1) * (height - 1)
    if upright or not 0.3 < light.mean() < 3 or light.max() > 1.25 * light.min():
        return False
    area = cv2.drawContours(np.zeros_like(zone.mask), [outline], 0, 255, cv2.FILLED)
    relief = cv2.morphologyEx(grey_of(view), cv2.MORPH_TOPHAT, square(7))
    lighter = above(grey_of(view), 1.5 * light.mean() * paper.mean()) & above(relief, 40)
    return cv2.countNonZero(lighter & area) < 50


def _paper(small: Array, bare: Grey) -> Paper:
    colours = filled_in(small, bare, 8)
    bands = _fading_bands(small, bare, grey_of(colours))
    if bands is None:
        return Paper(bare, colours)
    return Paper(bare & ~bands, filled_in(small, bare & ~bands, 8))


def _fading_bands(small: Array, bare: Grey, tone: Grey) -> Grey | None:
    """A band whose colour fades into the paper's is in its zone. A shadow runs off the page."""
    darkest, lightest, *_ = cv2.minMaxLoc(tone)
    if lightest - darkest < 2 * _FADED:
        return None
    coarse = tone[::8, ::8]
    lid = cv2.morphologyEx(coarse, cv2.MORPH_CLOSE, square(_WIDEST_FADING_BAND * side_of(coarse)))
    depth = cv2.subtract(cv2.resize(lid, tone.shape[::-1]), grey_of(small)) & bare
    dips = cv2.morphologyEx(cv2.medianBlur(above(depth, _FADED), 3), cv2.MORPH_CLOSE, square(7))
    bands = np.zeros_like(bare)
    for outline in outlines_of(dips):
        x, y, width, height = box = cv2.boundingRect(outline)
        inside = min(x, y) > 0 and x + width < bare.shape[1] and y + height < len(bare)
        if inside and width > 2 * height > 2 * LEAST_SIDE:
            deep = above(depth[window_around(box, 0, bare.shape)], 2 * _FADED)
            if cv2.mean(deep)[0] > 25:
                cv2.fillConvexPoly(bands, cv2.convexHull(outline), 255)
    return bands if bands.any() else None
