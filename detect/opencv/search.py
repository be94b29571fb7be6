"""Search a grey image at all scales with many cascades, and group the raw hits."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.opencv.scan import Integrals, Judge, has_contrast

_BAND_PIXELS = 1 << 18  # their integrals stay in the cache while every cascade runs
_SMALL_IMAGE = 1 << 20  # pixels; below it the image is enlarged too, for small type
_SMALLEST_SCALE = 0.6
_CELL = 1.5  # pixels of the window


class Groups(NamedTuple):
    """One entry for each group of raw hits."""

    cascade: Array
    x: Array  # the centre
    y: Array
    scale: Array  # pixels of the image to one of the window
    members: Array

    def take(self, chosen: Array) -> "Groups":
        return Groups(*(column[chosen] for column in self))


def search(
    pixels: Grey, judges: Sequence[Judge], scale_factor: float, min_neighbours: int
) -> Groups:
    """As in OpenCV, a group needs more than `min_neighbours` members."""
    raw: list[list[Array]] = [[np.empty((0, 3), np.float32)] for _ in judges]
    tilted = any(judge.tilted for judge in judges)
    tallest = max(judge.height for judge in judges)
    margin = max(tallest, *(judge.width for judge in judges)) // 2
    for scale, level in _levels(pixels, scale_factor, margin):
        advance = max(_BAND_PIXELS // level.shape[1] // 2 * 2, 2 * tallest)
        for top in range(0, len(level) - margin, advance):
            image = Integrals(level[top : top + advance + tallest], tilted)
            for judge, own in zip(judges, raw, strict=True):
                y, x = np.divmod(_accepted(image, judge, advance), image.pitch)
                centres = x + judge.width / 2 - margin, y + judge.height / 2 + top - margin
                own.append(np.column_stack([*centres, np.ones(len(x))]).astype("f4") * scale)
    grouped = [_group(np.concatenate(own)) for own in raw]
    cascade = np.repeat(np.arange(len(judges)), [len(own) for own in grouped])
    groups = Groups(cascade, *np.concatenate(grouped).T)
    return groups.take(groups.members > min_neighbours)


def _levels(pixels: Grey, factor: float, margin: int) -> Iterator[tuple[float, Grey]]:
    """Each with a margin of paper, so that a glyph at the edge can be centred in a window."""
    paper = int(np.percentile(pixels[::4, ::4], 75))
    smallest = min(max(math.sqrt(pixels.size / _SMALL_IMAGE), _SMALLEST_SCALE), 1)
    for step in itertools.count(math.ceil(math.log(smallest, factor))):
        scale = factor**step
        if min(pixels.shape) / scale < max(margin, 2):
            return
        method = cv2.INTER_AREA if scale > 1 else cv2.INTER_LINEAR
        level = cv2.resize(pixels, None, None, 1 / scale, 1 / scale, method)
        yield scale, np.pad(level, margin, constant_values=paper)


def _accepted(image: Integrals, judge: Judge, rows: int) -> Array:
    """Every second window of every second row is tried, and then the neighbours of each hit."""

    def passing(positions: Array) -> Array:
        norms = image.norms(positions, judge.width, judge.height)
        lively = has_contrast(norms, judge.width, judge.height)
        return positions[lively][judge(image, positions[lively], norms[lively])[0]]

    coarse = image.grid(judge.width, judge.height, 2)
    found = passing(coarse[: np.searchsorted(coarse, rows * image.pitch)])
    if not len(found):
        return found
    steps = np.add.outer([-image.pitch, 0, image.pitch], [-1, 0, 1]).ravel()
    near = np.unique(found[:, None] + steps)
    y, x = np.divmod(near, image.pitch)
    inside = (y >= 0) & (y < min(rows, image.rows - judge.height)) & (x < image.pitch - judge.width)
    return passing(near[inside].astype(np.uint32))


def _group(hits: Array) -> Array:
    """Rows of x, y, scale and members, one for each peak of the hits' density.

    OpenCV's grouping would chain neighbouring teeth together, and takes quadratic time.
    """
    if not len(hits):
        return np.empty((0, 4))
    cells = (hits[:, :2] - hits[:, :2].min(0)) // (_CELL * np.median(hits[:, 2])) + 2
    columns, rows = cells.astype(np.int64).T
    shape = rows.max() + 3, columns.max() + 3
    votes = np.bincount(rows * shape[1] + columns, minlength=shape[0] * shape[1]).reshape(shape)
    density = cv2.GaussianBlur(votes.astype(np.float32), (5, 5), 1.2)
    peaks = (density >= cv2.dilate(density, np.ones((5, 5), np.uint8))) & (density > 0)
    # Peaks that tie are one peak, and each owns the cells around it.
    _, owners = cv2.connectedComponents(peaks.astype(np.uint8))
    owner = cv2.dilate(owners.astype(np.float32), np.ones((5, 5), np.uint8))[rows, columns]
    _, group, members = np.unique(owner[owner > 0], return_inverse=True, return_counts=True)
    means = [np.bincount(group, column) / members for column in hits[owner > 0].T]
    return np.column_stack([*means, members])
