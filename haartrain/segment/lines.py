"""Find the lines of a page by horizontal projection, and give each its own ink."""

import itertools
from collections.abc import Callable, Iterator

import cv2
import numpy as np

from detect.arrays import Array, Grey
from haartrain.segment.ink import baseline_top, pen_size, runs, skew_of

_TWO_LINES = 1.8  # times the median height
_LEAST_LINE = 0.5  # of the median height; a lower band holds only dots and vowel marks
_LEAST_LETTER = 0.6  # of the height of a typical body
_MARGIN = 2


class Components:
    """The connected pieces of a page's ink, with rows counted as if the page were level."""

    def __init__(self, ink: Array) -> None:
        self.pen = pen_size(ink)
        self.xs, self.ys = cv2.findNonZero(ink).reshape(-1, 2).T
        rows = np.round(self.ys - skew_of(ink, self.pen) * self.xs).astype(int)
        self.rows = rows - rows.min()
        count, labels = cv2.connectedComponents(ink)
        self.labels = labels[self.ys, self.xs] - 1
        self.tops = np.full(count - 1, self.rows.max())
        self.bottoms = np.zeros(count - 1, int)
        np.minimum.at(self.tops, self.labels, self.rows)
        np.maximum.at(self.bottoms, self.labels, self.rows + 1)
        self.heights = self.bottoms - self.tops
        self.profile = np.bincount(self.rows)
        self.body_height = float(np.median(self.heights[self.labels]))

    def crossing(self, row: int) -> Array:
        return (self.tops <= row) & (row < self.bottoms)

    def peak(self, profile: Array) -> int:
        return baseline_top(profile, self.pen) + self.pen // 2


def baselines_by_peaks(page: Components) -> list[int]:
    """The highest peak is a baseline. Take away what touches it, and look again.

    So lines that overlap come apart, and a band of marks never becomes a line.
    """
    left = page.heights >= _LEAST_LETTER * page.body_height
    labels, rows = page.labels, page.rows
    found: list[int] = []
    while left.any():
        remaining = left[labels]
        labels, rows = labels[remaining], rows[remaining]
        row = page.peak(np.bincount(rows))
        left &= (page.tops > row + page.pen) | (page.bottoms <= row - page.pen)
        if all(abs(row - other) > 1.3 * page.body_height for other in found):
            found.append(row)
    return sorted(found)


def baselines_by_bands(page: Components) -> list[int]:
    """Blank rows part the lines, and a band 1.8 times the median height is split evenly."""
    bands = runs(page.profile)
    bands = bands[bands[:, 1] - bands[:, 0] >= _LEAST_LETTER * page.body_height]
    # Where most lines touch, the median band is itself several lines.
    usual = min(float(np.median(bands[:, 1] - bands[:, 0])), 2.4 * page.body_height)
    found = []
    for top, bottom in bands.tolist():
        lines = (bottom - top) / usual
        if lines >= _LEAST_LINE:
            count = round(lines) if lines >= _TWO_LINES else 1
            edges = np.linspace(top, bottom, count + 1).astype(int)
            found += [a + page.peak(page.profile[a:b]) for a, b in itertools.pairwise(edges)]
    return found


def line_images(
    pixels: Grey, threshold: float, find_baselines: Callable[[Components], list[int]]
) -> Iterator[tuple[Grey, int, int]]:
    """From the top: each line without its neighbours' ink, and the x and y of its corner."""
    page = Components((pixels < threshold).view(np.uint8))
    owners = _owners(page, np.array(find_baselines(page)), pixels.shape)
    for line in np.unique(owners):
        xs, ys = page.xs[owners == line], page.ys[owners == line]
        x, y = max(int(xs.min()) - _MARGIN, 0), max(int(ys.min()) - _MARGIN, 0)
        crop = pixels[y : ys.max() + 1 + _MARGIN, x : xs.max() + 1 + _MARGIN]
        foreign = crop < threshold
        foreign[ys - y, xs - x] = False
        yield np.where(foreign, np.uint8(255), crop), x, y


def _owners(page: Components, baselines: Array, shape: tuple[int, ...]) -> Array:
    """The line of each ink pixel."""
    first = np.searchsorted(baselines, page.tops)
    last = np.searchsorted(baselines, page.bottoms) - 1
    # Letters reach further up than down, so the border lies nearer the upper baseline.
    borders = baselines[:-1] + 0.4 * np.diff(baselines)
    by_row = np.searchsorted(borders, page.rows)
    on_line = (first <= last)[page.labels]
    owners = np.clip(by_row, first[page.labels], last[page.labels])
    middles = (page.tops + page.bottoms) / 2
    owners[~on_line] = np.searchsorted(borders, middles)[page.labels[~on_line]]
    # Round the border, a mark goes with the nearest ink whose line is beyond doubt.
    between = np.interp(middles, baselines, np.arange(len(baselines))) % 1
    doubtful = ((between > 0.22) & (between < 0.55))[page.labels] & ~on_line
    if doubtful.any() and not doubtful.all():
        paper = np.ones(shape, np.uint8)
        paper[page.ys[~doubtful], page.xs[~doubtful]] = 0
        distances, nearest = cv2.distanceTransformWithLabels(
            paper, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
        )
        at = page.ys[doubtful], page.xs[doubtful]
        order = np.argsort(distances[at], kind="stable")
        _, closest = np.unique(page.labels[doubtful][order], return_index=True)
        chosen = np.zeros(len(middles), int)
        neighbours = owners[~doubtful][nearest[at] - 1]
        chosen[page.labels[doubtful][order[closest]]] = neighbours[order[closest]]
        owners[doubtful] = chosen[page.labels[doubtful]]
    return owners
