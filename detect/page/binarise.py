"""Tell ink from paper, whatever the light, the paper's colour and the side that is dark."""

import cv2
import numpy as np

from detect.arrays import Array, Grey, median, percentile
from detect.page.pieces import box_kernel

INK = 102  # of 255, the darkness of the strongest ink nearby
_FAINT, _FAINTEST = 28, 12  # on grainy paper, and on clean
_LEAST_CONTRAST = 20
_DARKEST_PAPER = 0.45  # of the lightest; less would turn the noise of black borders into ink
_FAINTEST_INK = 0.72  # times `INK`: how pale text may be beside the rest; show-through is paler
_TILE = 48


def is_light_on_dark(pixels: Grey) -> bool:
    """Tiles vote by whether their mean is nearer their darkest or their lightest pixel."""
    side = min(max(_TILE, min(pixels.shape) // 16), *pixels.shape)
    rows, columns = pixels.shape[0] // side, pixels.shape[1] // side
    bands = pixels[: rows * side, : columns * side].reshape(rows, side, columns * side)
    low = bands.min(1).reshape(rows, columns, side).min(2).astype(float)
    high = bands.max(1).reshape(rows, columns, side).max(2).astype(float)
    sample = bands[:, ::3].reshape(rows, -1, columns, side).astype(np.int16)
    mean = sample.mean((1, 3))
    # Text has many edges to a tile, and the rim of a dark border has one.
    edges = np.abs(np.diff(sample, axis=3)).sum((1, 3)) * (high - low > _LEAST_CONTRAST)
    lean = (high + low) / 2 - mean
    return bool((edges * lean).sum() > 0.02 * (edges * (high - low)).sum())


def dark_on_light(pixels: Grey) -> Grey:
    return ~pixels if is_light_on_dark(pixels) else pixels


def darkness_of(pixels: Grey, size: float) -> Grey:
    """0 on paper and 255 on full ink, for dark text of about this size. Edges stay grey."""
    step = max(round(size / 4), 2)
    paper = _cells(cv2.blur(pixels, (step, step)), step)
    paper = cv2.morphologyEx(paper, cv2.MORPH_CLOSE, box_kernel(7, 7))
    darkest = max(round(_DARKEST_PAPER * percentile(paper[::4, ::4], 90)), 32)
    # Dark surroundings grow by a cell, or their rim would pass for ink.
    darkness = _below_paper(pixels, cv2.erode(paper, box_kernel(3, 3)), step, darkest)

    peaks = _cells(cv2.dilate(darkness, box_kernel(step, step)), step)
    parting, _ = cv2.threshold(peaks, 0, 255, cv2.THRESH_OTSU)
    inked = peaks[peaks > max(parting, _LEAST_CONTRAST)]
    if not inked.size:
        return np.zeros_like(pixels)
    usual = median(inked)
    grain = percentile(peaks[::2, ::2], 20)
    least = min(max(_FAINTEST_INK * usual, 3.5 * grain, 2 * _LEAST_CONTRAST), 1.1 * usual, 255)
    level = np.maximum(cv2.dilate(peaks, box_kernel(7, 5)), np.uint8(least))
    return cv2.divide(darkness, _spread(cv2.blur(level, (3, 3)), step, pixels.shape), scale=255)


def _below_paper(pixels: Grey, cells: Grey, step: int, darkest: int) -> Grey:
    """How much darker than its paper each pixel is, as a share of that paper's lightness."""
    if cells.min() == 255:
        return cv2.bitwise_not(pixels)
    paper = _spread(cells, step, pixels.shape)
    darkness = cv2.subtract(paper, pixels)
    if cells.min() < darkest:
        paper = cv2.max(paper, np.full_like(paper, darkest))
    return cv2.divide(darkness, paper, darkness, scale=255)


def ink_of(darkness: Grey) -> Array:
    return cv2.threshold(darkness, INK, 255, cv2.THRESH_BINARY)[1]


def faint_ink_of(darkness: Grey) -> Array:
    """With the pale lines that tables are often ruled in."""
    grain = percentile(darkness[::13, ::13], 60)
    return cv2.threshold(darkness, min(_FAINTEST + 2 * grain, _FAINT), 255, cv2.THRESH_BINARY)[1]


def _cells(image: Grey, step: int) -> Grey:
    first_row, first_column = (min(step, side) // 2 for side in image.shape)
    return np.ascontiguousarray(image[first_row::step, first_column::step])


def _spread(cells: Grey, step: int, shape: tuple[int, ...]) -> Grey:
    if cells.min() == cells.max():
        return np.full(shape, cells[0, 0])
    padded = cv2.copyMakeBorder(cells, 0, 1, 0, 1, cv2.BORDER_REPLICATE)
    return cv2.resize(padded, None, fx=step, fy=step)[: shape[0], : shape[1]]
