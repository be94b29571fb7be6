"""Find the lines of a page by horizontal projection, and give each its own ink."""

from collections.abc import Callable, Iterable, Iterator

import cv2
import numpy as np

from detect.arrays import Array, Grey
from haartrain.segment.levelling import baseline_top, pen_size, runs, skew_of

_TWO_LINES = 1.8  # times the median height
_LEAST_LETTER = 0.55  # of the height of a tall body
_TALLEST_TEXT = 6  # bodies; anything taller is a frame, a picture or the edge of the scan
_CLOSEST_LINES = 1.1  # bodies
_MARGIN = 2


class Components:
    """The connected pieces of a page's ink, with rows counted as if the page were level."""

    def __init__(self, ink: Array) -> None:
        self.pen = pen_size(ink)
        points: Array = cv2.findNonZero(ink).reshape(-1, 2)
        self.xs, self.ys = points.T
        rows = np.round(self.ys - skew_of(ink, self.pen) * self.xs).astype(int)
        self.rows = rows - rows.min()
        count, labels = cv2.connectedComponents(ink)
        self.labels: Array = labels[self.ys, self.xs] - 1
        self.tops = np.full(count - 1, self.rows.max())
        self.bottoms = np.zeros(count - 1, int)
        np.minimum.at(self.tops, self.labels, self.rows)
        np.maximum.at(self.bottoms, self.labels, self.rows + 1)
        self.heights = self.bottoms - self.tops
        # Weighted by ink, so that dots count for little; capped, so that a picture does too.
        areas = np.bincount(self.labels)
        weights = np.minimum(areas, np.percentile(areas, 90, method="higher"))
        self.body_height = float(
            np.percentile(self.heights, 75, weights=weights, method="inverted_cdf")
        )
        self.letters = self.heights >= _LEAST_LETTER * self.body_height
        text = (self.heights <= _TALLEST_TEXT * self.body_height)[self.labels]
        self.xs, self.ys = self.xs[text], self.ys[text]
        self.rows, self.labels = self.rows[text], self.labels[text]
        self.profile = np.bincount(self.rows)

    def peak(self, profile: Array) -> int:
        return baseline_top(profile, self.pen) + self.pen // 2

    def apart(self, rows: Iterable[int]) -> list[int]:
        """The rows from the top, without those that lie too close to one given earlier."""
        kept: list[int] = []
        for row in rows:
            if all(abs(row - other) > _CLOSEST_LINES * self.body_height for other in kept):
                kept.append(row)
        return sorted(kept)


def baselines_by_peaks(page: Components) -> list[int]:
    """The highest peak is a baseline. Take away what touches it, and look again.

    So lines that overlap come apart, and a band of marks never becomes a line.
    """
    left = page.letters.copy()
    labels, rows = page.labels, page.rows
    peaks = []
    while (remaining := left[labels]).any():
        labels, rows = labels[remaining], rows[remaining]
        row = page.peak(np.bincount(rows))
        left &= (page.tops > row + page.pen) | (page.bottoms <= row - page.pen)
        peaks.append(row)
    return page.apart(peaks)


def baselines_by_bands(page: Components) -> list[int]:
    """Blank rows part the lines, and a band 1.8 times the median height is split in two."""
    spans = runs(page.profile)
    spans = spans[spans[:, 1] - spans[:, 0] >= _LEAST_LETTER * page.body_height]
    # Where most lines touch, the median band is itself several lines.
    usual = min(float(np.median(spans[:, 1] - spans[:, 0])), 1.2 * page.body_height)
    letters = np.bincount(page.rows[page.letters[page.labels]], minlength=len(page.profile))
    bands, peaks = spans.tolist(), []
    while bands:
        top, bottom = bands.pop()
        third = (bottom - top) // 3
        if third and bottom - top >= _TWO_LINES * usual:
            middle = top + third + int(page.profile[top + third : bottom - third].argmin())
            bands += [(top, middle), (middle, bottom)]
        elif letters[top:bottom].any():
            peaks.append(top + page.peak(letters[top:bottom]))
    return page.apart(sorted(peaks, key=lambda row: -letters[row : row + page.pen].sum()))


def line_images(
    pixels: Grey, threshold: float, find_baselines: Callable[[Components], list[int]]
) -> Iterator[tuple[Grey, int, int]]:
    """From the top: each line without its neighbours' ink, and the x and y of its corner."""
    page = Components((pixels < threshold).view(np.uint8))
    if not (baselines := find_baselines(page)):
        return
    owners = _owners(page, np.array(baselines), pixels.shape)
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
    doubtful = ((between > 0.28) & (between < 0.46))[page.labels] & ~on_line
    for reach in (1.5 * page.pen, 2 * page.pen):
        if doubtful.any() and not doubtful.all():
            _adopt(page, owners, doubtful, reach, shape)
    return owners


def _adopt(
    page: Components, owners: Array, doubtful: Array, reach: float, shape: tuple[int, ...]
) -> None:
    """Settle, in place, each doubtful mark that has settled ink within reach."""
    paper = np.ones(shape, np.uint8)
    paper[page.ys[~doubtful], page.xs[~doubtful]] = 0
    distances, nearest = cv2.distanceTransformWithLabels(
        paper, cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    at = page.ys[doubtful], page.xs[doubtful]
    order = np.argsort(distances[at])
    marks, first = np.unique(page.labels[doubtful][order], return_index=True)
    closest = order[first]
    neighbours = owners[~doubtful][nearest[at][closest] - 1]
    chosen = np.full(len(page.heights), -1)
    chosen[marks] = np.where(distances[at][closest] <= reach, neighbours, -1)
    settled = chosen[page.labels] >= 0
    owners[settled] = chosen[page.labels[settled]]
    doubtful &= ~settled
