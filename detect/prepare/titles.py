"""Light lettering that stands on a picture, where there is no even ground to judge it by."""

import cv2
import numpy as np

from detect.arrays import Grey
from detect.prepare.thumbnails import Window, above, enlarged, full_window, square, window_around

_LIGHT = 190
_STANDS_OUT = 45  # levels above what is round the stroke
_THICKEST_STROKE = 17  # reduced pixels, like the next
_LEAST_HEIGHT = 9


def with_titles_redrawn(grey: Grey, small: Grey, pictures: list[Window], step: int) -> Grey:
    """Each title becomes black on a white label. `small` and `pictures` are reduced by `step`."""
    pixels = grey
    for picture in pictures:
        view = small[picture]
        relief = cv2.morphologyEx(view, cv2.MORPH_TOPHAT, square(_THICKEST_STROKE))
        strokes = above(view, _LIGHT) & above(relief, _STANDS_OUT)
        labels = np.zeros_like(view)
        for line in _lines(strokes, view):
            labels[line] = 255
        if not labels.any():
            continue
        pixels = grey.copy() if pixels is grey else pixels
        ink = float(np.percentile(view[(strokes & labels) > 0], 75))
        ground = cv2.dilate(view - relief, square(3))
        floor = cv2.min(cv2.max(cv2.add(ground, 25), ink - 110), ink - 30)
        target = full_window(picture, step, grey.shape)
        floor, labels = (enlarged(each, step, grey[target].shape) for each in (floor, labels))
        cover = cv2.divide(cv2.subtract(grey[target], floor), cv2.subtract(ink, floor), scale=255)
        cv2.copyTo(~cover, labels, pixels[target])
    return pixels


def _lines(strokes: Grey, view: Grey) -> list[Window]:
    """Rows of thin strokes of one brightness. A picture's highlights are of many, and scattered."""
    _, _, pieces, _ = cv2.connectedComponentsWithStats(strokes)
    heights = pieces[1:, cv2.CC_STAT_HEIGHT]
    heights = heights[heights >= _LEAST_HEIGHT]
    if len(heights) < 3:
        return []
    size = int(np.percentile(heights, 70))
    rows = cv2.morphologyEx(strokes, cv2.MORPH_CLOSE, np.ones((size // 5 | 1, size | 1), np.uint8))
    lines = []
    for box in cv2.connectedComponentsWithStats(rows)[2][1:]:
        width, height, area = box[2:]
        if height < _LEAST_HEIGHT or width < max(1.5 * height, 2 * size):
            continue
        window = window_around(box[:4], 0, strokes.shape)
        cores = view[window][strokes[window] > 0]
        middle, high = np.percentile(cores, [55, 90])
        label = window_around(box[:4], size // 2, strokes.shape)
        wordy = area > 0.3 * width * height and 0.08 < cores.size / area < 0.75
        # The gaps between dark letters are thin and light too, but so is all that is round them.
        stands_out = (view[label] > middle - _STANDS_OUT).sum() < 2.5 * cores.size
        if wordy and stands_out and high - middle < 20:
            lines.append(label)
    return lines
