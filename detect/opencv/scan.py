"""Judge windows as OpenCV does, on integral images that many cascades can share."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.haar import Feature
from detect.kernels import kernel
from detect.opencv.cascade import STAGE_SLACK, OpenCVCascade, Tree

FLAT_SIGMA = 10  # OpenCV skips a Haar window whose grey levels vary by no more than this
LBP_RING = (0, 1, 2, 6, 10, 9, 8, 4)  # the outer cells' first corners, from the highest bit down
LBP_CENTRE = 5
_CHUNK = 256


class Integrals:
    """An image's integrals. A window's position is `y * pitch + x` of its top left corner."""

    def __init__(self, pixels: Grey, tilted: bool) -> None:
        self.rows, self.pitch = pixels.shape[0] + 1, pixels.shape[1] + 1
        self.sums = np.empty((1 + tilted, self.rows, self.pitch), np.int32)
        self.squares = np.empty((self.rows, self.pitch))
        if tilted:
            cv2.integral3(pixels, self.sums[0], self.squares, self.sums[1], cv2.CV_32S, cv2.CV_64F)
        else:
            cv2.integral2(pixels, self.sums[0], self.squares, cv2.CV_32S, cv2.CV_64F)

    def grid(self, width: int, height: int, step: int = 1) -> Array:
        """The positions of all windows that fit."""
        rows = np.arange(0, self.rows - height, step, dtype=np.uint32) * np.uint32(self.pitch)
        return (rows[:, None] + np.arange(0, self.pitch - width, step, dtype=np.uint32)).ravel()

    def norms(self, positions: Array, width: int, height: int) -> Array:
        """What OpenCV multiplies each window's Haar features by; 0 if it is all one grey."""
        return _norms(self.sums.ravel(), self.squares.ravel(), self.pitch, positions, width, height)


def has_contrast(norms: Array, width: int, height: int) -> Array:
    inverse_sigma = norms * np.float64((width - 2) * (height - 2))
    return (inverse_sigma > 0) & (inverse_sigma < 1 / FLAT_SIGMA)


def stack(windows: Array, tilted: bool) -> tuple[Integrals, Array]:
    """Windows of one size as one tall image, and the position of each."""
    count, height, width = windows.shape
    positions = np.arange(count, dtype=np.uint32) * np.uint32(height * (width + 1))
    return Integrals(windows.reshape(-1, width), tilted), positions


def corner_table(features: Sequence[Feature], lbp: bool) -> tuple[Array, Array]:
    """Each feature's 16 (plane, y, x) in the integrals, and its three weights."""
    corners = np.zeros((len(features), 16, 3), np.int64)
    weights = np.zeros((len(features), 3), np.float32)
    for i, (rects, tilted) in enumerate(features):
        if lbp:
            x, y, width, height, _ = rects[0]
            points = [(x + a * width, y + b * height) for b in range(4) for a in range(4)]
        else:
            points = [corner for rect in rects for corner in rect.corners(tilted)]
        corners[i, : len(points)] = [(tilted, y, x) for x, y in points]
        weights[i, : len(rects)] = [rect.weight for rect in rects]
    return corners, weights


class Judge:
    """A cascade packed into arrays."""

    def __init__(self, cascade: OpenCVCascade) -> None:
        self.width, self.height, self.lbp = cascade.width, cascade.height, cascade.lbp
        self.tilted = any(feature.tilted for feature in cascade.features)
        self._corners, self._weights = corner_table(cascade.features, cascade.lbp)
        # OpenCV restarts the sum in each stage. Where one repeats the last, we carry it on.
        trees: list[Tree] = []
        before: tuple[Tree, ...] = ()
        spans = []
        for _, own in cascade.stages:
            repeated = len(before) if own[: len(before)] == before else 0
            spans.append((len(trees), len(trees) + len(own) - repeated, repeated))
            trees += own[repeated:]
            before = own
        self._spans = np.array(spans, np.int64).reshape(-1, 3)
        nodes = [node for tree in trees for node in tree.nodes]
        self._roots = np.cumsum([0, *(len(tree.nodes) for tree in trees)])
        self._floors = np.array([s.threshold for s in cascade.stages], np.float32) - STAGE_SLACK
        self._links = np.array([node[:3] for node in nodes], np.int32).reshape(-1, 3)
        self._thresholds = np.array([node.threshold for node in nodes], np.float32)
        self._subsets = np.array([w for node in nodes for w in node.subset], np.int32)
        self._leaves = np.array([leaf for tree in trees for leaf in tree.leaves], np.float32)

    def __call__(self, image: Integrals, positions: Array, norms: Array) -> tuple[Array, Array]:
        """The indices of the windows that pass, and their last stage's sums."""
        strides = np.array([image.rows * image.pitch, image.pitch, 1])
        offsets = (self._corners @ strides).astype(np.uint32)
        features = offsets, self._weights
        nodes = self._links, self._thresholds, self._subsets
        stages = self._roots, self._leaves, self._spans, self._floors
        return _judge(image.sums.ravel(), positions, norms, *features, *nodes, *stages)


@kernel
def _norms(
    sums: Array, squares: Array, pitch: int, positions: Array, width: int, height: int
) -> Array:
    norms = np.empty(len(positions), np.float32)
    across, down = np.uint64(width - 2), np.uint64((height - 2) * pitch)
    for i in range(len(positions)):
        a = np.uint64(positions[i] + pitch + 1)
        b, c, d = a + across, a + down, a + across + down
        total = np.float64(np.int32(sums[a] - sums[b] - sums[c] + sums[d]))
        square = squares[a] - squares[b] - squares[c] + squares[d]
        spread = (width - 2) * (height - 2) * square - total * total
        norms[i] = 1 / np.sqrt(spread) if spread > 0 else 0
    return norms


@kernel
def _judge(
    sums: Array,
    positions: Array,
    norms: Array,
    offsets: Array,
    weights: Array,
    links: Array,
    thresholds: Array,
    subsets: Array,
    roots: Array,
    leaves: Array,
    spans: Array,
    floors: Array,
) -> tuple[Array, Array]:
    def area(at: int, feature: Any, a: int, b: int, c: int, d: int) -> Any:
        plus = sums[at + offsets[feature, a]] + sums[at + offsets[feature, d]]
        return np.int32(plus - sums[at + offsets[feature, b]] - sums[at + offsets[feature, c]])

    def goes_right(node: Any, at: int, norm: float) -> Any:
        feature = np.uint32(links[node, 2])
        if len(subsets):
            centre = area(at, feature, LBP_CENTRE, LBP_CENTRE + 1, LBP_CENTRE + 4, LBP_CENTRE + 5)
            code = 0
            for c in LBP_RING:
                code = 2 * code + (area(at, feature, c, c + 1, c + 4, c + 5) >= centre)
            return 1 - (subsets[8 * np.int64(node) + (code >> 5)] >> (code & 31) & 1)
        value = weights[feature, 0] * np.float32(area(at, feature, 0, 1, 2, 3))
        value += weights[feature, 1] * np.float32(area(at, feature, 4, 5, 6, 7))
        if weights[feature, 2]:
            value += weights[feature, 2] * np.float32(area(at, feature, 8, 9, 10, 11))
        return np.int64(value * norm >= thresholds[node])

    def step(node: Any, at: int, norm: float) -> Any:
        node = np.uint64(node)
        left, right = links[node, 0], links[node, 1]
        return left + (right - left) * goes_right(node, at, norm)

    passed, scores = np.empty(len(positions), np.uint32), np.empty(len(positions))
    alive, totals = np.empty(_CHUNK, np.uint32), np.zeros(_CHUNK)
    reached = np.empty(_CHUNK, np.int32)
    found = 0
    # Level by level over many windows, so that none waits for the one before it.
    for first in range(0, len(positions), _CHUNK):
        count = min(_CHUNK, len(positions) - first)
        for i in range(count):
            alive[i] = first + i
        for stage in range(len(spans)):
            if not spans[stage, 2]:
                totals[:count] = 0
            for tree in range(spans[stage, 0], spans[stage, 1]):
                root = roots[tree]
                deepest = 0
                for i in range(count):
                    reached[i] = step(root, positions[alive[i]], norms[alive[i]])
                    deepest = max(deepest, reached[i])
                while deepest:
                    deepest = 0
                    for i in range(count):
                        if reached[i] > 0:
                            reached[i] = step(
                                root + reached[i], positions[alive[i]], norms[alive[i]]
                            )
                            deepest = max(deepest, reached[i])
                for i in range(count):
                    totals[i] += leaves[np.uint64(root + tree - reached[i])]
            kept = 0
            for i in range(count):
                alive[kept], totals[kept] = alive[i], totals[i]
                kept += totals[i] >= floors[stage]
            count = kept
            if not count:
                break
        for i in range(count):
            passed[found + i], scores[found + i] = alive[i], totals[i]
        found += count
    return passed[:found], scores[:found]
