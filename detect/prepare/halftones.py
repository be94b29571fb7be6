"""Find screened and dithered areas, and melt their dots into the tones that they stand for."""

import cv2
import numpy as np

from detect.arrays import Grey
from detect.prepare.thumbnails import Window, above, averaged, enlarged, square, window_around

_TILES = 48  # across the page
_ROWS = 4  # sampled in each tile
_SWING = 70  # levels between a dot and its gap
_COARSE, _FINE = 5, 10  # swings in a tile's average row; a line of text may have the former
_LEAST_TILES = 8
_SMOOTH = 0.07  # of the dots' deviation, which is what may outlast a blur


def descreen(grey: Grey) -> tuple[Grey, list[Window]]:
    """The page, which is copied only if it has a screen, and where the screens were."""
    tile = max(round(min(grey.size**0.5, 1.3 * min(grey.shape)) / _TILES), 32)
    if min(grey.shape) < 2 * tile:
        return grey, []
    swings = _swings(grey, tile)
    dense = cv2.morphologyEx(above(swings, _FINE), cv2.MORPH_OPEN, np.ones((1, 3), np.uint8))
    dense |= cv2.morphologyEx(above(swings, _COARSE), cv2.MORPH_OPEN, square(3))
    if cv2.countNonZero(dense) < _LEAST_TILES:
        return grey, []
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(dense, square(3)))
    screened, periods = np.zeros_like(dense), []
    for label in np.flatnonzero(boxes[1:, cv2.CC_STAT_AREA] >= 2 * _LEAST_TILES) + 1:
        own = (labels == label) & (dense > 0)
        period = max(2 * tile / float(np.percentile(swings[own], 75)), 3)
        if own.sum() >= _LEAST_TILES and _melts(grey, np.argwhere(own) * tile, tile, period):
            screened[own] = 255
            periods.append(period)
    if not periods:
        return grey, []
    # The lightest and darkest parts of a picture have few dots, and part its other tones.
    screened = cv2.morphologyEx(screened, cv2.MORPH_CLOSE, square(3))
    pixels, windows = grey.copy(), []
    for outline in cv2.findContours(screened, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        box = tuple(tile * value for value in cv2.boundingRect(outline))
        window = _fitted(grey, box, tile, max(periods))
        pixels[window] = _melted(grey[window], max(periods))
        windows.append(window)
    return pixels, windows


def _swings(grey: Grey, tile: int) -> Grey:
    """For each tile, how often a row of it goes between dark and light."""
    rows, columns = len(grey) // tile, grey.shape[1] // tile
    # Uneven steps, so that they cannot all fall between the rows of dots.
    offsets = (np.array([0.09, 0.37, 0.58, 0.9]) * tile).astype(int) + np.arange(_ROWS) % 2
    sample = grey[(np.arange(rows)[:, None] * tile + offsets).ravel(), : columns * tile]
    kernel = np.ones((1, tile // 4 | 1), np.uint8)
    low, high = cv2.erode(sample, kernel), cv2.dilate(sample, kernel)
    light = cv2.compare(sample, cv2.addWeighted(low, 0.5, high, 0.5, 0), cv2.CMP_GT)
    changes = (light ^ np.roll(light, 1, 1)) & above(cv2.subtract(high, low), _SWING)
    shares = cv2.resize(changes, (columns, rows), interpolation=cv2.INTER_AREA)
    return cv2.convertScaleAbs(shares, alpha=tile / 255)


def _melts(grey: Grey, corners: np.ndarray, tile: int, period: float) -> bool:
    """Small print swings as often as a screen, but a blur leaves its words and lines."""
    remains = []
    step = max(int(period / 5), 1)
    for y, x in corners[:: max(len(corners) // 9, 1)]:
        dots = averaged(grey[y : y + 2 * tile, x : x + 2 * tile], step).astype(np.float32)
        fine, coarse = (cv2.GaussianBlur(dots, (0, 0), each * period / step) for each in (0.5, 0.8))
        remains.append((fine - coarse).std() / (dots.std() + 1))
    return bool(np.median(remains) < _SMOOTH)


def _fitted(grey: Grey, box: tuple[int, ...], tile: int, period: float) -> Window:
    """Tiles only roughly cover a screen. It ends where bare paper begins."""
    window = window_around(box, 2 * tile, grey.shape)
    step = max(round(period), 1)
    tones = averaged(grey[window], step)
    inked = cv2.blur(tones, (2, 2)) < np.percentile(grey[::16, ::16], 95) - 8
    ends = []
    for part, start, length, shares in zip(
        window, box[1::-1], box[:1:-1], (inked.mean(1), inked.mean(0)), strict=True
    ):
        first, last = (start - part.start) // step, (start + length - part.start) // step
        bare = np.flatnonzero(shares < 0.6)
        before, after = bare[bare < first + tile // step], bare[bare >= last - tile // step]
        low = part.start + before[-1] * step if before.size else part.start
        high = part.start + (after[0] + 1) * step if after.size else part.stop
        ends.append(slice(low, high) if high > low else part)
    return ends[0], ends[1]


def _melted(dots: Grey, period: float) -> Grey:
    step = max(int(period / 3), 1)
    tones = cv2.GaussianBlur(averaged(dots, step), (0, 0), 0.45 * period / step)
    return enlarged(tones, step, dots.shape, smooth=True)
