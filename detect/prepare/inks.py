"""Inks that are not black: stamps and watermarks are lifted, and pale lettering is deepened.

Both are pale or coloured. A stamp is told by what lettering never does: it is taller than the
text, and runs through it.
"""

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import (
    above,
    enlarged,
    full_window,
    grey_of,
    square,
    strongest,
    weakest,
    window_around,
)

_CHROMA = 40  # levels between channels, with the ground as white
_DARK = 95
_PALE = 125  # ink that is lighter than this is partly lost beside black
_TALL = 1.8  # times the height of the text's pieces
_RULE = 41  # pixels
_LEAST_CROSSINGS = 3


def mend_inks(
    grey: Grey, colour: Array | None, small: Array, ground: Array, skipped: Grey, step: int
) -> Grey:
    """`small`, `ground` and the mask `skipped` are reduced by `step`. `grey` is left as it is."""
    on_white = cv2.divide(small, cv2.max(ground, 1), scale=255)
    level, top = grey_of(on_white), strongest(on_white)
    dark = ~(above(level, _DARK) | above(top, 150) | skipped)
    coloured = above(top - weakest(on_white), _CHROMA) & above(top, 150)
    # The edges of dark letters are grey too, but not evenly so.
    even = ~above(cv2.morphologyEx(level, cv2.MORPH_GRADIENT, square(3)), 16)
    tinted = cv2.dilate(cv2.inRange(level, 120, 228) & even, square(3))
    near_dark = cv2.dilate(dark, square(3))
    pale = (coloured | tinted) & ~near_dark & ~skipped
    if cv2.countNonZero(pale) < 30:
        return grey
    pixels = grey
    for hull in _overlays(pale, dark):
        pixels = grey.copy() if pixels is grey else pixels
        window = window_around(cv2.boundingRect(hull), 0, level.shape)
        target = full_window(window, step, grey.shape)
        source = grey[target] if colour is None else colour[target]
        tone = enlarged(ground[window], step, source.shape)
        ink = on_white[window][(pale & hull)[window] > 0]
        lifted = _lifted(grey[target], cv2.divide(source, tone, scale=255), ink, grey_of(tone))
        where = enlarged((hull & ~skipped)[window], step, source.shape)
        cv2.copyTo(lifted, where, pixels[target])
        coloured &= ~hull
    if colour is None:
        return pixels
    faint = _faint_words(coloured & ~skipped & ~near_dark, level)
    if not faint.any():
        return pixels
    pixels = grey.copy() if pixels is grey else pixels
    window = window_around(cv2.boundingRect(faint), 0, level.shape)
    target = full_window(window, step, grey.shape)
    tone = enlarged(ground[window], step, grey[target].shape)
    deep = weakest(cv2.divide(colour[target], tone, scale=255))
    deep = cv2.multiply(deep, grey_of(tone), scale=1 / 255)
    cv2.copyTo(deep, enlarged(faint[window], step, deep.shape), pixels[target])
    return pixels


def _overlays(pale: Grey, dark: Grey) -> list[Grey]:
    """A mask for each stamp or watermark that crosses the text."""
    if cv2.countNonZero(dark & cv2.dilate(pale, square(7))) < 10:
        return []
    _, letters, letter_boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(dark, square(3)))
    heights, areas = letter_boxes[1:, cv2.CC_STAT_HEIGHT], letter_boxes[1:, cv2.CC_STAT_AREA]
    height = float(np.percentile(heights[areas >= np.median(areas)], 75))
    # Coloured rules touch the text of their cells, and must stay.
    thin = ~cv2.morphologyEx(pale, cv2.MORPH_OPEN, square(5))
    for shape in (1, _RULE), (_RULE, 1):
        rules = cv2.morphologyEx(pale & thin, cv2.MORPH_OPEN, np.ones(shape, np.uint8))
        pale = pale & ~cv2.dilate(rules, square(3))
    # A stroke goes on under the letters that it crosses.
    reach = cv2.dilate(pale, square(5))
    under = cv2.morphologyEx(pale, cv2.MORPH_CLOSE, square(9)) & cv2.dilate(dark, square(5))
    count, strokes, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(pale, square(3)) | under)
    tall = (boxes[:, cv2.CC_STAT_HEIGHT] > _TALL * height) & (boxes[:, cv2.CC_STAT_WIDTH] > height)
    tall[0] = False
    if not tall.any():
        return []
    # The outline or shadow of a coloured heading never leaves it, and text does.
    roams = np.bincount(
        letters[(dark & ~cv2.dilate(reach, square(5))) > 0], minlength=len(heights) + 1
    )
    crossed = ((dark & under) > 0) & tall[strokes] & (roams[letters] > 3)
    large = boxes[:, 2:4].max(1) > height
    large[0] = False
    joined = cv2.dilate(large[strokes].view(np.uint8), square(min(1.5 * height, 61)))
    _, groups = cv2.connectedComponents(joined)
    pairs = np.unique(np.stack([groups[crossed], letters[crossed]]), axis=1)
    hulls = []
    for group in np.flatnonzero(np.bincount(pairs[0]) >= _LEAST_CROSSINGS):
        hull = np.zeros_like(pale)
        outline = cv2.convexHull(cv2.findNonZero((groups == group).view(np.uint8)))
        hulls.append(cv2.fillConvexPoly(hull, outline, 255))
    return hulls


def _lifted(grey: Grey, on_white: Array, ink: Array, tone: Grey) -> Grey:
    """The overlay is a film: each pixel is brightened by as much of it as lies there."""
    ink = ink.reshape(len(ink), -1).astype(np.float32)
    depths = 255 - ink.min(1)
    film = np.median(ink[depths >= np.percentile(depths, 60)], 0)
    if np.ptp(film) < _CHROMA:
        return cv2.min(cv2.convertScaleAbs(grey, alpha=255 / max(film.mean() - 12, 100)), tone)
    hue = film - film.mean()
    share = cv2.transform(on_white, (255 * hue / (hue @ hue))[None])
    share = cv2.dilate(share, square(3))  # a JPEG's colour is blurred
    brightness = float(film @ [0.299, 0.587, 0.114])
    passed = cv2.convertScaleAbs(share, alpha=-min((265 - brightness) / 255, 0.75), beta=255)
    return cv2.min(cv2.divide(grey, passed, scale=255), tone)


def _faint_words(coloured: Grey, level: Grey) -> Grey:
    """A mask round coloured strokes that have nothing dark near, as a highlighted word has."""
    faint = coloured & above(cv2.erode(level, square(9)), _PALE)
    if cv2.countNonZero(faint) < 30:
        return np.zeros_like(faint)
    thick = cv2.morphologyEx(coloured, cv2.MORPH_OPEN, square(15))
    faint &= above(cv2.blur(faint, (5, 5)), 25) & ~cv2.dilate(thick, square(15))
    return cv2.dilate(faint, square(7))
