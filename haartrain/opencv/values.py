"""Feature values for all samples of a stage at once: exact, in bins, or as LBP codes."""

from typing import NamedTuple

import numpy as np

from detect.arrays import Array
from detect.kernels import kernel
from detect.opencv.cascade import LBP_CODES
from detect.opencv.scan import LBP_CENTRE, LBP_RING, Integrals
from haartrain.boosting.trees import BINS, BLOCK

_RANGE_SAMPLES = 48


class Table(NamedTuple):
    """Integrals by cell and then by sample, so that one feature's loop over samples vectorises."""

    sums: Array
    norms: Array

    @classmethod
    def of(cls, windows: Array, tilted: bool) -> "Table":
        count, height, width = windows.shape
        sums = np.empty(((1 + tilted) * (height + 1) * (width + 1), count), np.int32)
        norms = np.empty(count, np.float32)
        for first in range(0, count, 64):
            # Side by side, every window's integrals differ from its own by terms that cancel.
            part = windows[first : first + 64]
            image = Integrals(np.hstack(list(part)), tilted)
            lefts = np.arange(len(part), dtype=np.uint32) * np.uint32(width)
            columns = np.arange(width + 1)[:, None] + lefts
            sums[:, first : first + 64] = image.sums[:, :, columns].reshape(-1, len(part))
            norms[first : first + 64] = image.norms(lefts, width, height)
        return cls(sums, norms)

    def take(self, samples: Array) -> "Table":
        return Table(self.sums.take(samples, 1), self.norms[samples])

    def haar_values(self, cells: Array, weights: Array) -> Array:
        """One feature's values, exactly as the detector computes them."""
        values = np.empty_like(self.norms)
        _haar(self.sums, self.norms, cells, weights, values)
        return values

    def haar_bins(self, cells: Array, weights: Array) -> Array:
        """Whole blocks of features, as the tree learner takes them."""
        return _bins(self.sums, self.norms, cells, weights)

    def lbp_codes(self, cells: Array) -> Array:
        codes = np.empty(len(self.norms), np.uint32)
        _lbp(self.sums, cells, codes)
        return codes

    def best_lbp(self, cells: Array, gradient: Array, weight: Array) -> tuple[float, int]:
        """The least-squares gain and index of the feature whose codes part the samples best."""
        return _best_lbp(self.sums, cells, gradient, weight)


@kernel
def _haar(sums: Array, norms: Array, cells: Array, weights: Array, values: Array) -> None:
    values[:] = 0
    for rect in range(3 if weights[2] else 2):
        a, b = sums[cells[4 * rect]], sums[cells[4 * rect + 1]]
        c, d = sums[cells[4 * rect + 2]], sums[cells[4 * rect + 3]]
        weight = weights[rect]
        for i in range(len(values)):
            values[i] += weight * np.float32(np.int32(a[i] - b[i] - c[i] + d[i]))
    for i in range(len(values)):
        values[i] *= norms[i]


@kernel
def _bins(sums: Array, norms: Array, cells: Array, weights: Array) -> Array:
    count = len(norms)
    values = np.empty(count, np.float32)
    # Four features make a word, which quarters the work of turning rows into columns.
    words = np.empty(count, np.uint32)
    bins = np.empty((len(cells) // BLOCK, count, BLOCK // 4), np.uint32)
    for feature in range(len(cells)):
        _haar(sums, norms, cells[feature], weights[feature], values)
        low = high = values[0]
        for i in range(0, count, 1 + count // _RANGE_SAMPLES):
            low, high = min(low, values[i]), max(high, values[i])
        scale = np.float32((BINS - 2) / max(high - low, 1e-9))
        for i in range(count):
            level = (values[i] - low) * scale + np.float32(1)
            level = level if level > 0 else np.float32(0)
            level = level if level < BINS - 1 else np.float32(BINS - 1)
            words[i] = words[i] >> 8 | np.uint32(np.int32(level)) << 24
        if feature % 4 == 3:
            block, column = bins[feature // BLOCK], feature % BLOCK // 4
            for i in range(count):
                block[i, column] = words[i]
    return bins.view(np.uint8)


@kernel
def _lbp(sums: Array, cells: Array, codes: Array) -> None:
    a, b = sums[cells[LBP_CENTRE]], sums[cells[LBP_CENTRE + 1]]
    centre = a - b - sums[cells[LBP_CENTRE + 4]] + sums[cells[LBP_CENTRE + 5]]
    codes[:] = 0
    for corner in LBP_RING:
        a, b = sums[cells[corner]], sums[cells[corner + 1]]
        c, d = sums[cells[corner + 4]], sums[cells[corner + 5]]
        for i in range(len(codes)):
            codes[i] = 2 * codes[i] + (np.int32(a[i] - b[i] - c[i] + d[i]) >= centre[i])


@kernel
def _best_lbp(sums: Array, cells: Array, gradient: Array, weight: Array) -> tuple[float, int]:
    codes = np.empty(len(weight), np.uint32)
    by_code = np.empty((LBP_CODES, 2))
    total_gradient, total_weight = gradient.sum(), weight.sum()
    best, best_feature = 0.0, 0
    for feature in range(len(cells)):
        _lbp(sums, cells[feature], codes)
        by_code[:] = 0
        for i in range(len(codes)):
            by_code[codes[i], 0] += gradient[i]
            by_code[codes[i], 1] += weight[i]
        # The best subset holds the codes whose mean lies below the midpoint of the two leaves.
        # A few rounds of that rule find it without sorting.
        cut = total_gradient / total_weight
        for _ in range(3):
            left_gradient = left_weight = 0.0
            for code in range(LBP_CODES):
                goes_left = by_code[code, 0] < cut * by_code[code, 1]
                left_gradient += goes_left * by_code[code, 0]
                left_weight += goes_left * by_code[code, 1]
            left = left_gradient / (left_weight + 1e-12)
            right = (total_gradient - left_gradient) / (total_weight - left_weight + 1e-12)
            cut = (left + right) / 2
        gain = left_weight * (total_weight - left_weight) / total_weight * (left - right) ** 2
        if gain > best:
            best, best_feature = gain, feature
    return best, best_feature
