"""The boxes of the chosen glyphs. A hit gives a centre; the ink around it gives the rest."""

import numpy as np

from detect.arrays import Array, Grey
from detect.kernels import kernel
from detect.reading.result import Box
from detect.strips.strip import BASELINE, HEIGHT, Strip

_INK = 150
_GROWTH = 6


def glyph_boxes(strip: Strip, xs: Array, widths: Array, size: tuple[int, ...]) -> list[Box]:
    """For glyphs from right to left, in the line's image, whose shape is `size`."""
    left, top, right, bottom = _extents(strip.pixels, xs, widths).T
    across, down = strip.to_image(np.stack([left, right]), np.stack([top, bottom]))
    x = np.clip(np.floor(across[0]), 0, size[1] - 1)
    y = np.clip(np.floor(down[0]), 0, size[0] - 1)
    width = np.maximum(np.minimum(np.ceil(across[1]), size[1]) - x, 1)
    height = np.maximum(np.minimum(np.ceil(down[1]), size[0]) - y, 1)
    return list(map(Box._make, np.column_stack([x, y, width, height]).astype(int).tolist()))


def baseline_points(strip: Strip, xs: Array, size: tuple[int, ...]) -> tuple[tuple[int, int], ...]:
    along = np.linspace(xs[-1] - 4, xs[0] + 4, 2 + int(xs[0] - xs[-1]) // 200)
    x, y = strip.to_image(along, np.full(len(along), BASELINE + 1.0))
    points = np.clip(np.column_stack([x, y]), 0, [size[1] - 1, size[0] - 1])
    return tuple((x, y) for x, y in points.round().astype(int).tolist())


@kernel
def _extents(pixels: Grey, xs: Array, widths: Array) -> Array:
    columns = pixels.shape[1]
    tops, bottoms = np.full(columns, HEIGHT), np.zeros(columns, np.int64)
    for y in range(HEIGHT):
        for x in range(columns):
            if pixels[y, x] < _INK:
                tops[x], bottoms[x] = min(tops[x], y), y + 1
    extents = np.empty((len(xs), 4))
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
        extents[i, 0], extents[i, 1], extents[i, 2], extents[i, 3] = left, top, right, bottom
    return extents
