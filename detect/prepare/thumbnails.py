"""Small copies of a page, on which it is judged, and the operations that all judges share."""

import cv2
import numpy as np

from detect.arrays import Array, Grey

Window = tuple[slice, slice]  # rows and columns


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
    padded = cv2.copyMakeBorder(small, 0, 1, 0, 1, cv2.BORDER_REPLICATE)
    method = cv2.INTER_LINEAR if smooth else cv2.INTER_NEAREST
    return cv2.resize(padded, None, fx=step, fy=step, interpolation=method)[: shape[0], : shape[1]]


def window_around(box: tuple[int, ...], margin: int, shape: tuple[int, ...]) -> Window:
    x, y, width, height = box
    return (
        slice(max(y - margin, 0), min(y + height + margin, shape[0])),
        slice(max(x - margin, 0), min(x + width + margin, shape[1])),
    )


def full_window(window: Window, step: int, shape: tuple[int, ...]) -> Window:
    """The part of the page that a window of its reduced copy shows."""
    rows, columns = (
        slice(part.start * step, side if part.stop == side // step else part.stop * step)
        for part, side in zip(window, shape, strict=False)
    )
    return rows, columns


def square(side: float) -> Array:
    """A kernel with an odd side, so that opening and closing shift nothing."""
    return np.ones((int(side) | 1,) * 2, np.uint8)


def grey_of(pixels: Array) -> Grey:
    return pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)


def strongest(pixels: Array) -> Grey:
    """The greatest of each pixel's channels."""
    if pixels.ndim == 2:
        return pixels
    red, green, blue = cv2.split(pixels)
    return cv2.max(cv2.max(red, green), blue)


def weakest(pixels: Array) -> Grey:
    if pixels.ndim == 2:
        return pixels
    red, green, blue = cv2.split(pixels)
    return cv2.min(cv2.min(red, green), blue)


def above(pixels: Grey, level: float) -> Grey:
    """A mask: 255 where the pixels exceed the level, and 0 elsewhere."""
    return cv2.threshold(pixels, level, 255, cv2.THRESH_BINARY)[1]


def filled_in(pixels: Array, known: Grey, cell: int) -> Array:
    """A smooth picture that follows the known pixels, and bridges the others from around them."""
    size = max(known.shape[1] // cell, 1), max(len(known) // cell, 1)
    sums = cv2.resize(
        cv2.copyTo(pixels, known).astype(np.float32), size, interpolation=cv2.INTER_AREA
    )
    weights = cv2.resize(known.astype(np.float32), size, interpolation=cv2.INTER_AREA) / 255
    means = _bridged(sums.reshape(*weights.shape, -1), weights[..., None])
    return cv2.resize(cv2.convertScaleAbs(means), known.shape[::-1])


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
