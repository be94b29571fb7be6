"""Inks that are not black: stamps and watermarks are lifted, and pale lettering is deepened.

Both are pale or coloured. A stamp is told by what lettering never does: it runs through the text.
"""

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import (
    Window,
    above,
    enlarged,
    full_window,
    grey_of,
    level_at,
    outlines_of,
    sampled,
    square,
    strongest,
    weakest,
    window_around,
)

_CHROMA = 32  # levels between channels, with the ground as white
_DARK = 95, 140  # the text's own ink is darker than a level in this range
_BRIGHT = 150  # a coloured ink's strongest channel
_PALE = 125  # ink that is lighter than this is partly lost beside black
_TALL = 1.8  # times the height of the text's pieces
_RULE = 41  # pixels, like the next three
_CLUSTER_GAP = 21
_CONTEXT = 30
_THICKEST_STROKE = 15
_LEAST_CROSSINGS = 4
_DENSE_CROSSINGS = 0.04  # of an overlay's area


def mend_inks(
    grey: Grey, colour: Array | None, small: Array, ground: Array, skipped: Grey, step: int
) -> Grey:
    """`small`, `ground` and the mask `skipped` are reduced by `step`. `grey` is left as it is."""
    if not _may_have_pale_ink(small, ground, skipped):
        return grey
    on_white = cv2.divide(small, ground, scale=255)
    level, top, bottom = grey_of(on_white), strongest(on_white), weakest(on_white)
    dull = ~(above(top, _BRIGHT) | skipped)
    dark = dull & ~above(level, np.clip(level_at(level, 0.3, dull) + 25, *_DARK))
    clear = ~(cv2.dilate(dark, square(3)) | skipped)
    coloured = above(top - bottom, _CHROMA) & above(top, _BRIGHT) & clear
    # The edges of dark letters are grey too, but neither evenly nor broadly so.
    even = ~above(cv2.morphologyEx(level, cv2.MORPH_GRADIENT, square(3)), 16)
    middling = cv2.inRange(level, 120, 228)
    broad = cv2.dilate(cv2.erode(middling & clear, square(5)), square(9)) & middling
    pale = coloured | ((cv2.dilate(middling & even, square(3)) | broad) & clear)
    pale &= cv2.dilate(above(cv2.blur(pale, (5, 5)), 85), square(3))
    if cv2.countNonZero(pale) < 30:
        return grey
    pixels = grey

    def repaint(window: Window, where: Grey, film: Array | None) -> None:
        nonlocal pixels
        pixels = grey.copy() if pixels is grey else pixels
        target = full_window(window, step, grey.shape)
        source = grey[target] if colour is None else colour[target]
        paper = enlarged(ground[window], step, source.shape)
        whitened, tone = cv2.divide(source, paper, scale=255), grey_of(paper)
        if film is None:
            drawn = cv2.multiply(weakest(whitened), tone, scale=1 / 255)
        else:
            drawn = cv2.min(_lifted(grey[target], whitened, film, tone), tone)
        cv2.copyTo(drawn, enlarged(where, step, source.shape), pixels[target])

    for window, own in _clusters(pale):
        if (hull := _overlay(pale[window] & own, dark[window])) is not None:
            film = on_white[window][(pale[window] & hull) > 0]
            repaint(window, hull & ~skipped[window], film)
            coloured[window] &= ~hull
    for window, own in _clusters(_faint_strokes(coloured, level, bottom), margin=3):
        strokes = own & coloured[window]
        crossed = cv2.morphologyEx(strokes, cv2.MORPH_CLOSE, square(9)) & dark[window]
        if cv2.countNonZero(crossed) < _DENSE_CROSSINGS / 4 * cv2.countNonZero(strokes):
            repaint(window, cv2.dilate(strokes, square(7)) & clear[window], None)
    return pixels


def _may_have_pale_ink(small: Array, ground: Array, skipped: Grey) -> bool:
    """A look at a quarter of the pixels, for pale ones that are no edge of a dark letter."""
    small, ground, skipped = (sampled(each, 2) for each in (small, ground, skipped))
    on_white = cv2.divide(small, ground, scale=255)
    top = strongest(on_white)
    broad = cv2.erode(cv2.inRange(grey_of(on_white), 120, 228), square(3))
    coloured = above(top - weakest(on_white), _CHROMA) & cv2.erode(above(top, _BRIGHT), square(3))
    return cv2.countNonZero((coloured | broad) & ~skipped) > 20


def _clusters(mask: Grey, margin: int = _CONTEXT) -> list[tuple[Window, Grey]]:
    """Windows round the groups of marks that lie close, each with a mask of its own group."""
    clusters = []
    for outline in outlines_of(cv2.dilate(mask, square(_CLUSTER_GAP))):
        window = window_around(cv2.boundingRect(outline), margin, mask.shape)
        corner = -window[1].start, -window[0].start
        own = cv2.drawContours(np.zeros_like(mask[window]), [outline], 0, 255, -1, offset=corner)
        if cv2.countNonZero(own & mask[window]) >= 30:
            clusters.append((window, own))
    return clusters


def _overlay(pale: Grey, dark: Grey) -> Grey | None:
    """A mask round these pale marks, if they are a stamp or watermark that crosses the text."""
    # Coloured rules touch the text of their cells, and must stay.
    thin = pale & ~cv2.morphologyEx(pale, cv2.MORPH_OPEN, square(5))
    for shape in (1, _RULE), (_RULE, 1):
        rules = cv2.morphologyEx(thin, cv2.MORPH_OPEN, np.ones(shape, np.uint8))
        pale = pale & ~cv2.dilate(rules, square(3))
    # A stroke goes on under the letters that it crosses.
    under = cv2.morphologyEx(pale, cv2.MORPH_CLOSE, square(9)) & cv2.dilate(dark, square(5))
    if cv2.countNonZero(under & dark) < 10:
        return None
    _, letters, letter_boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(dark, square(3)))
    heights, areas = letter_boxes[1:, cv2.CC_STAT_HEIGHT], letter_boxes[1:, cv2.CC_STAT_AREA]
    height = float(np.percentile(heights[areas >= np.median(areas)], 75))
    _, strokes, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(pale, square(3)) | under)
    boxes[0] = 0
    # The outline or shadow of a coloured heading never leaves it, and text does.
    apart = letters[(dark & ~cv2.dilate(pale, square(9))) > 0]
    roams = np.bincount(apart, minlength=len(letter_boxes)) > 3
    crossings = ((dark & under) > 0).nonzero()
    stroke, letter = strokes[crossings], letters[crossings]
    tallness = boxes[stroke, cv2.CC_STAT_HEIGHT] / height
    crossed = roams[letter] & (boxes[stroke, cv2.CC_STAT_WIDTH] > height)
    dense = (crossed & (tallness > 1)).sum() > _DENSE_CROSSINGS * cv2.countNonZero(pale)
    crossed &= tallness > (1 if dense else _TALL)
    places = set(zip(letter[crossed], crossings[1][crossed] // height, strict=True))
    if len(places) < _LEAST_CROSSINGS or len(set(letter[crossed])) < 2:
        return None
    large = (boxes[:, 2:4].max(1) > 0.8 * height)[strokes].view(np.uint8)
    hull = cv2.fillConvexPoly(np.zeros_like(pale), cv2.convexHull(cv2.findNonZero(large)), 255)
    return cv2.dilate(hull, square(5))


def _lifted(grey: Grey, on_white: Array, samples: Array, tone: Grey) -> Grey:
    """The overlay is a film: each pixel is brightened by as much of it as lies there."""
    samples = samples.reshape(len(samples), -1).astype(np.float32)
    depths = 255 - samples.min(1)
    film = np.median(samples[depths >= np.percentile(depths, 60)], 0)
    hues, hue = samples - samples.mean(1, keepdims=True), film - film.mean()
    strong = hues[np.ptp(hues, axis=1) > _CHROMA]
    alike = strong @ hue > 0.7 * np.linalg.norm(strong, axis=1) * np.linalg.norm(hue)
    if len(strong) > len(samples) / 2 and alike.mean() < 0.85:  # of several colours
        brightest = np.percentile(samples.max(1), 15)
        return cv2.multiply(strongest(on_white), tone, scale=1 / max(brightest - 12, 100))
    if np.ptp(film) < _CHROMA:
        return cv2.convertScaleAbs(grey, alpha=255 / max(film.mean() - 12, 100))
    share = cv2.transform(on_white, (255 * hue / (hue @ hue))[None])
    share = cv2.dilate(share, square(3))  # a JPEG's colour is blurred
    brightness = float(film @ [0.299, 0.587, 0.114])
    passed = cv2.convertScaleAbs(share, alpha=-min((265 - brightness) / 255, 0.75), beta=255)
    return cv2.divide(grey, passed, scale=255)


def _faint_strokes(coloured: Grey, level: Grey, bottom: Grey) -> Grey:
    """Coloured marks that are thin and have nothing dark near, unlike a tint or a highlight."""
    faint = coloured & above(cv2.erode(level, square(9)), _PALE)
    if cv2.countNonZero(faint) < 30:
        return faint
    return faint & above(cv2.morphologyEx(bottom, cv2.MORPH_BLACKHAT, square(_THICKEST_STROKE)), 60)
