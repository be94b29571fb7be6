"""Small copies of a page, on which it is judged, and the operations that all judges share."""

import functools
from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from detect.arrays import Array, Grey

Window = tuple[slice, slice]  # rows and columns
_UNIFORM = 2.5  # levels of standard deviation


def step_for(shape: tuple[int, ...], pixels: int) -> int:
    """The least whole factor that reduces a picture to so many pixels, but leaves it a few."""
    return max(min(int(np.ceil((shape[0] * shape[1] / pixels) ** 0.5)), min(shape[:2]) // 16), 1)


def sampled(pixels: Array, step: int) -> Array:
    """Every `step`-th pixel. It is quicker than averaging, and keeps narrow gaps and inks pure."""
    if step == 1:
        return pixels
    height, width = len(pixels) // step, pixels.shape[1] // step
    return cv2.resize(pixels[: height * step, : width * step], (width, height))


def averaged(pixels: Array, step: int) -> Array:
    height, width = max(len(pixels) // step, 1), max(pixels.shape[1] // step, 1)
    whole = pixels[: height * step, : width * step]
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)


def enlarged(small: Array, step: int, shape: tuple[int, ...], smooth: bool = False) -> Array:
    """Undo a reduction. The last row and column also cover what the reduction left over."""
    if step == 1:
        return small
    if small.ndim == 2 and small.min() == small.max():
        return np.full(shape[:2], small[0, 0])
    padded = cv2.copyMakeBorder(small, 0, 1, 0, 1, cv2.BORDER_REPLICATE)
    if smooth:
        return cv2.resize(padded, None, fx=step, fy=step)[: shape[0], : shape[1]]
    wide = cv2.resize(padded, None, fx=step, fy=1, interpolation=cv2.INTER_NEAREST)
    return np.repeat(wide[:, : shape[1]], step, 0)[: shape[0]]


def window_around(box: tuple[int, ...], margin: int, shape: tuple[int, ...]) -> Window:
    x, y, width, height = box
    return (
        slice(max(y - margin, 0), min(y + height + margin, shape[0])),
        slice(max(x - margin, 0), min(x + width + margin, shape[1])),
    )


def at_edge(window: Window, shape: tuple[int, ...]) -> bool:
    return any(
        part.start == 0 or part.stop == side for part, side in zip(window, shape, strict=False)
    )


def within(outer: Window, inner: Window) -> Window:
    """A window of a window, in the pixels of the whole."""
    rows, columns = (
        slice(whole.start + part.start, whole.start + part.stop)
        for whole, part in zip(outer, inner, strict=True)
    )
    return rows, columns


def full_window(window: Window, step: int, shape: tuple[int, ...]) -> Window:
    """The part of the page that a window of its reduced copy shows."""
    rows, columns = (
        slice(part.start * step, side if part.stop == side // step else part.stop * step)
        for part, side in zip(window, shape, strict=False)
    )
    return rows, columns


def side_of(pixels: Array) -> float:
    """The side of a square of the same area, against which sizes on a page are measured."""
    return (pixels.shape[0] * pixels.shape[1]) ** 0.5


@functools.cache
def square(side: float) -> Array:
    """A kernel with an odd side, so that opening and closing shift nothing."""
    return np.ones((int(side) | 1,) * 2, np.uint8)


def grey_of(pixels: Array) -> Grey:
    return pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)


def strongest(pixels: Array) -> Grey:
    """The greatest of each pixel's channels."""
    return pixels if pixels.ndim == 2 else functools.reduce(cv2.max, _channels(pixels))


def weakest(pixels: Array) -> Grey:
    return pixels if pixels.ndim == 2 else functools.reduce(cv2.min, _channels(pixels))


def _channels(pixels: Array) -> Iterator[Grey]:
    return (cv2.extractChannel(pixels, channel) for channel in range(3))


def above(pixels: Grey, level: float) -> Grey:
    """A mask: 255 where the pixels exceed the level, and 0 elsewhere."""
    return cv2.threshold(pixels, level, 255, cv2.THRESH_BINARY)[1]


def differs(first: Array, second: Array, level: float) -> Grey:
    """A mask of the pixels that differ by more than the level, in any channel."""
    mask = above(cv2.absdiff(first, second), level)
    return mask if mask.ndim == 2 else above(grey_of(mask), 0)


def level_at(pixels: Grey, share: float, mask: Grey | None = None) -> int:
    """The level that this share of the pixels does not exceed."""
    counts = cv2.calcHist([pixels], [0], mask, [256], [0, 256]).cumsum()
    return int(counts.searchsorted(share * counts[-1]))


def outlines_of(mask: Grey) -> Sequence[Array]:
    return cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]


def solidity(outline: Array) -> float:
    """The share of its convex hull that a shape fills."""
    return cv2.contourArea(outline) / max(cv2.contourArea(cv2.convexHull(outline)), 1)


def without_holes(mask: Grey) -> Grey:
    outside = cv2.copyMakeBorder(mask, 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    cv2.floodFill(outside, None, (0, 0), 255)
    return mask | ~outside[1:-1, 1:-1]


def filled_in(pixels: Array, known: Grey, cell: int) -> Array:
    """A smooth picture that follows the known pixels, and bridges the others from around them."""
    whole, skip = known.shape[::-1], max(cell // 4, 1)
    if skip > 1 and min(whole) > 4 * cell:
        fewer = whole[0] // skip, whole[1] // skip
        pixels, known = (
            cv2.resize(each, fewer, interpolation=cv2.INTER_NEAREST) for each in (pixels, known)
        )
        cell //= skip
    mean, deviation = cv2.meanStdDev(pixels, mask=known)
    if deviation.max() < _UNIFORM:
        row = np.tile(mean.T.round().astype(np.uint8), (whole[0], 1))
        return np.repeat(row.reshape(1, whole[0], *pixels.shape[2:]), whole[1], 0)
    size = max(known.shape[1] // cell, 1), max(len(known) // cell, 1)
    sums = cv2.resize(
        cv2.copyTo(pixels, known).astype(np.float32), size, interpolation=cv2.INTER_AREA
    )
    weights = cv2.resize(known.astype(np.float32), size, interpolation=cv2.INTER_AREA) / 255
    means = _bridged(sums.reshape(*weights.shape, -1), weights[..., None])
    return cv2.resize(cv2.convertScaleAbs(means), whole)


def _bridged(sums: Array, weights: Array) -> Array:
    """Cells that know too little borrow from a copy of half the size, and so on down."""
    height, width = weights.shape[:2]
    if weights.min() > 0.02 or height * width == 1:
        return sums / np.maximum(weights, 1e-9)
    size = (width + 1) // 2, (height + 1) // 2
    halves = [cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in (sums, weights)]
    coarse = _bridged(*(np.atleast_3d(half) for half in halves))
    borrowed = np.atleast_3d(cv2.resize(coarse, (width, height)))
    return (sums + 0.005 * borrowed) / (weights + 0.005)
