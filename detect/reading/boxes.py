"""The boxes of the chosen glyphs. A hit gives a centre; the ink around it gives the rest."""

import numpy as np

from detect.arrays import Array, Grey
from detect.kernels import kernel
from detect.strips.strip import BASELINE, HEIGHT, Strip
from detect.strips.styles import FEET

_INK = 150
_GROWTH = 6


def glyph_boxes(strip: Strip, xs: Array, widths: Array, size: tuple[int, ...]) -> Array:
    """Rows of x, y, width and height in the line's image, whose shape is `size`.

    The glyphs run from right to left.
    """
    extents = _extents(strip.pixels, xs, widths)
    corners = np.array(strip.to_image(extents[::2], extents[1::2]))
    limits = np.array([[size[1]], [size[0]]])
    low = np.minimum(np.maximum(np.floor(corners[:, 0]), 0), limits - 1)
    sides = np.maximum(np.minimum(np.ceil(corners[:, 1]), limits) - low, 1)
    return np.concatenate([low, sides]).T.astype(int)


def baseline_points(strip: Strip, xs: Array, size: tuple[int, ...]) -> Array:
    left, right = int(xs[-1]) - 4, int(xs[0]) + 4
    steps = 1 + (right - left - 8) // 200
    along = left + (right - left) / steps * np.arange(steps + 1)
    below = FEET if strip.line.sloping else 1.0
    points = np.array(strip.to_image(along, np.full(steps + 1, BASELINE + below))).T
    return np.minimum(np.maximum(np.rint(points), 0), (size[1] - 1, size[0] - 1)).astype(int)


@kernel
def _extents(pixels: Grey, xs: Array, widths: Array) -> Array:
    columns = pixels.shape[1]
    tops, bottoms = np.full(columns, HEIGHT), np.zeros(columns, np.int64)
    for y in range(HEIGHT):
        for x in range(columns):
            if pixels[y, x] < _INK:
                tops[x], bottoms[x] = min(tops[x], y), y + 1
    extents = np.empty((4, len(xs)))
    for i in range(len(xs)):
        # Up to its neighbours' usual edges, a glyph takes the ink that adjoins its usual width.
        centre = min(xs[i], columns - 1)
        left, right = max(int(centre + 1 - widths[i] / 2), 0), int(centre + 1 + widths[i] / 2)
        right = min(right, columns)
        least = max(left - _GROWTH, xs[i + 1] + widths[i + 1] / 2 if i + 1 < len(xs) else 0)
        most = min(right + _GROWTH, xs[i - 1] - widths[i - 1] / 2 if i else columns)
        while left > max(least, 0) and bottoms[left - 1] and bottoms[left]:
            left -= 1
        while right < min(most, columns) and bottoms[right] and bottoms[right - 1]:
            right += 1
        while left < centre and not bottoms[left]:
            left += 1
        while right > centre + 1 and not bottoms[right - 1]:
            right -= 1
        top, bottom = HEIGHT, 0
        for x in range(left, right):
            top, bottom = min(top, tops[x]), max(bottom, bottoms[x])
        if not bottom:
            top, bottom = BASELINE - 2, BASELINE + 2
        extents[0, i], extents[1, i], extents[2, i], extents[3, i] = left, top, right, bottom
    return extents
