"""The tree learner: histograms of gradients over binned feature values, and their best splits."""

from typing import Any, NamedTuple

import numpy as np

from detect.arrays import Array
from detect.kernels import kernel

BINS = 32
BLOCK = 32  # features whose values lie together for each sample
_FIXED_POINT = 2.0**30


class Splits(NamedTuple):
    """A full binary tree, breadth first. A sample goes right if its bin exceeds the threshold."""

    features: Array  # block * BLOCK + column
    thresholds: Array  # BINS - 1 where no split helps, which sends all samples left
    gains: Array


def grow_tree(
    bins: Array, gradient: Array, hessian: Array, depth: int, damping: float = 1.0
) -> Splits:
    """Choose the splits that most raise the sum of G² / (H + damping) over the leaves.

    `bins` is uint8 of shape (blocks, samples, BLOCK), each below BINS. With gradient w·y and
    hessian w this is weighted least squares.
    """
    packed, gradient_unit, hessian_unit = _pack(gradient, hessian)
    nodes = 2**depth - 1
    splits = Splits(np.zeros(nodes, np.int64), np.full(nodes, BINS - 1), np.zeros(nodes))
    _grow(bins, packed, np.float32(damping / hessian_unit), *splits)
    splits.gains[:] *= gradient_unit**2 / hessian_unit
    return splits


def _pack(gradient: Array, hessian: Array) -> tuple[Array, float, float]:
    """Both in one integer: one addition fills a histogram, and subtracting histograms is exact."""
    gradient_unit = max(float(np.abs(gradient).sum()), 1e-30) / _FIXED_POINT
    hessian_unit = max(float(hessian.sum()), 1e-30) / _FIXED_POINT
    high = (gradient / gradient_unit).astype(np.int64) << 32
    return high + (hessian / hessian_unit).astype(np.int64), gradient_unit, hessian_unit


@kernel
def _grow(
    bins: Array, packed: Array, damping: Any, features: Array, thresholds: Array, gains: Array
) -> None:
    blocks, count, _ = bins.shape
    nodes = len(features)
    rows = np.arange(count).astype(np.uint32)
    spare = np.empty_like(rows)
    first, last = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    last[0] = count
    # A node's larger child takes over its histograms, less those of the smaller child.
    histograms = np.empty(((nodes + 1) // 2, blocks, BINS * BLOCK), np.int64)
    slots = np.zeros(nodes, np.int64)
    for block in range(blocks):
        _fill(histograms[0, block], bins[block], packed, rows)
    for node in range(nodes):
        own = histograms[slots[node]]
        for block in range(blocks if last[node] - first[node] > 1 else 0):
            gain, column, threshold = _best_split(own[block], damping)
            if gain > gains[node]:
                gains[node], thresholds[node] = gain, threshold
                features[node] = block * BLOCK + column
        left, right = 2 * node + 1, 2 * node + 2
        if right >= nodes:
            continue
        values = bins[features[node] // BLOCK, :, features[node] % BLOCK]
        middle, moved = first[node], 0
        for i in range(first[node], last[node]):
            row = rows[i]
            goes_right = values[row] > thresholds[node]
            rows[middle] = spare[moved] = row
            moved += goes_right
            middle += 1 - goes_right
        for i in range(moved):
            rows[middle + i] = spare[i]
        first[left], last[left], first[right], last[right] = first[node], middle, middle, last[node]
        small, large = (left, right) if middle - first[node] < moved else (right, left)
        slots[small], slots[large] = node + 1, slots[node]
        for block in range(blocks):
            part, whole = histograms[node + 1, block], own[block]
            _fill(part, bins[block], packed, rows[first[small] : last[small]])
            for i in range(BINS * BLOCK):
                whole[i] -= part[i]


@kernel
def _fill(histogram: Array, bins: Array, packed: Array, rows: Array) -> None:
    histogram[:] = 0
    for row in rows:
        value = packed[row]
        for column in range(BLOCK):
            histogram[np.uint64(bins[row, column]) * np.uint64(BLOCK) + np.uint64(column)] += value


@kernel
def _best_split(histogram: Array, damping: Any) -> tuple[float, int, int]:
    total = 0
    for threshold in range(BINS):
        total += histogram[threshold * BLOCK]
    gradient, hessian = np.float32(total >> 32), np.float32(total & 0xFFFFFFFF)
    damping += np.float32(1)
    unsplit = gradient * gradient / (hessian + damping)
    for i in range(BLOCK, BINS * BLOCK):
        histogram[i] += histogram[i - BLOCK]
    scores = np.empty(BINS * BLOCK, np.float32)
    for i in range(BINS * BLOCK):
        rest = total - histogram[i]
        left, right = np.float32(np.int32(histogram[i] >> 32)), np.float32(np.int32(rest >> 32))
        scores[i] = left * left / (np.float32(np.int32(histogram[i])) + damping) + right * right / (
            np.float32(np.int32(rest)) + damping
        )
    for i in range(BINS * BLOCK - 1, BLOCK - 1, -1):
        histogram[i] -= histogram[i - BLOCK]
    # Positive floats order as their bits do, and an integer maximum vectorises.
    bits = scores.view(np.int32)
    best: Any = 0
    for i in range(BINS * BLOCK):
        best = max(best, (np.int64(bits[i]) << 16) | (BINS * BLOCK - 1 - i))
    at = BINS * BLOCK - 1 - (best & 0xFFFF)
    return scores[at] - unsplit * np.float32(1.00001), at % BLOCK, at // BLOCK
