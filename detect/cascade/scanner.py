"""Run many cascades over every window of a strip.

The scan is bound by loads of bins. So it takes one block of windows at a time through all the
cascades: that block's bins then stay in the core's nearest cache, while the trees stream past.
"""

import copy
from collections.abc import Sequence

import numpy as np

from detect.arrays import Array
from detect.cascade.cascade import NODES, REJECTED, UNIT, Cascade
from detect.cascade.lanes import (
    LANES,
    LEAVES_AT,
    THRESHOLDS_AT,
    TREE_BYTES,
    begin,
    copy_bytes,
    fetch_trees,
    run_stage,
)
from detect.cascade.pool import OFFSETS, STRIDE, TILE, Channels
from detect.errors import ModelError
from detect.kernels import kernel

_ROW = LANES + OFFSETS - 1  # the bins of one channel that a block's windows reach
_FIRST, _LAST, _LEAST, _CASCADE, _GOES_ON = range(5)  # the columns of the table of stages
MOST_CHANNELS = 2**16 // _ROW  # since a node has two bytes for the place of its bins
# With this lead a quarter of the trees are spared, and 200 lines of four books had no more errors.
_LEAD, _NO_LEAD = 9 * UNIT, 2**14


def lowest_bars(channels: Channels) -> Array:
    """For `Scanner.scan`: for each column, the score that a cascade needs to stay in the race."""
    return np.full(len(channels.inked), REJECTED, np.int16)


class Scanner:
    """Cascades packed for the scan. `slack` lowers every stage's threshold, in log-odds."""

    def __init__(self, cascades: Sequence[Cascade], slack: float = 0.0) -> None:
        self._trees = _pack(cascades)
        self._biases = np.array([cascade.bias for cascade in cascades], np.int16)
        stages: list[tuple[int, ...]] = []
        first_stages, start = [], 0
        for number, cascade in enumerate(cascades):
            first_stages.append(len(stages))
            done = 0
            for end, least in cascade.stages:
                stages.append((start + done, start + end, least - round(slack * UNIT), number, 1))
                done = end
            stages.append((start + done, start + len(cascade), REJECTED, number, 0))
            start += len(cascade)
        self._stages = np.array(stages, np.int32).reshape(-1, 5)
        self._stages[:, _LEAST] = np.maximum(self._stages[:, _LEAST], REJECTED + 1)
        self._first_stages = np.array(first_stages, np.int32)
        self.trees_run = 0  # these two are for benchmarks, and only approximate under threads
        self.blocks_run = 0

    def without_rejection(self) -> "Scanner":
        """It shares the packed trees."""
        lenient = copy.copy(self)
        lenient._stages = self._stages.copy()
        lenient._stages[:, _LEAST] = REJECTED + 1
        return lenient

    def scan(
        self, channels: Channels, wanted: Array | None = None, bars: Array | None = None
    ) -> Array:
        """For each cascade and column, the score of the window centred there, or REJECTED.

        `wanted`, of the same shape or of one row for all, limits the windows that are judged.
        Scans that share `bars` let their cascades compete: one drops out of a block of windows as
        soon as another is far ahead at every window that it has left.
        """
        shape = len(self._biases), len(channels.inked)
        judged = channels.inked[None] if wanted is None else wanted & channels.inked
        scores = np.empty(shape, np.int16)
        self.trees_run += _scan(
            channels.tiles,
            judged,
            self._trees,
            self._biases,
            self._stages,
            self._first_stages,
            scores,
            lowest_bars(channels) if bars is None else bars,
            _NO_LEAD if bars is None else _LEAD,
            np.empty(channels.tiles.shape[1] * _ROW, np.uint8),
            np.empty(len(self._stages) + 1, np.uint32),
        )
        self.blocks_run += shape[1] // LANES
        return scores


def _pack(cascades: Sequence[Cascade]) -> Array:
    """A row for each tree, as `lanes` reads it, starting at the edge of a cache line."""
    cascades = [Cascade(), *cascades]
    features = np.concatenate([cascade.features for cascade in cascades])
    if features.max(initial=0) >= MOST_CHANNELS * OFFSETS:
        raise ModelError(
            f"the model has more than the {MOST_CHANNELS} channels that can be scanned"
        )
    memory = np.zeros((len(features) + 1) * TREE_BYTES, np.uint8)
    start = -memory.ctypes.data % TREE_BYTES
    trees = memory[start : start + len(features) * TREE_BYTES].reshape(-1, TREE_BYTES)
    trees.view(np.uint16)[:, 1 : NODES + 1] = features + features // OFFSETS * (_ROW - OFFSETS)
    trees[:, THRESHOLDS_AT + 1 : LEAVES_AT] = np.concatenate([c.thresholds for c in cascades])
    trees[:, LEAVES_AT:] = np.concatenate([cascade.leaves for cascade in cascades]).view(np.uint8)
    return trees


@kernel
def _scan(
    tiles: Array,
    judged: Array,
    trees: Array,
    biases: Array,
    stages: Array,
    first_stages: Array,
    scores: Array,
    bars: Array,
    lead: int,
    block: Array,
    queue: Array,
) -> int:
    """Stages wait in a queue, since a branch on whether a cascade goes on cannot be predicted."""
    width, channels = scores.shape[1], tiles.shape[1]
    packed, bins = np.int64(trees.ctypes.data), np.int64(block.ctypes.data)
    trees_run = 0
    for x in range(0, width, LANES):
        asked, own = np.int64(judged.ctypes.data) + x, np.int64(scores.ctypes.data) + 2 * x
        own_bars, taken, queued = np.int64(bars.ctypes.data) + 2 * x, 0, 0
        for cascade in range(len(biases)):
            queue[queued] = first_stages[cascade]
            flags = asked + min(cascade, len(judged) - 1) * width
            queued += begin(flags, biases[cascade], own + 2 * cascade * width)
        source = np.int64(tiles.ctypes.data) + x // TILE * channels * STRIDE + x % TILE
        for channel in range(channels if queued else 0):
            copy_bytes(bins + channel * _ROW, source + channel * STRIDE, _ROW)
        while taken < queued:
            stage, soon = queue[np.uint64(taken)], queue[np.uint64(min(taken + 2, queued - 1))]
            fetch_trees(packed + stages[soon, _FIRST] * TREE_BYTES)
            first, last = stages[stage, _FIRST], stages[stage, _LAST]
            start, end = packed + first * TREE_BYTES, packed + last * TREE_BYTES
            row = own + 2 * stages[stage, _CASCADE] * width
            alive = run_stage(bins, start, end, stages[stage, _LEAST], row, own_bars, lead)
            queue[np.uint64(queued)] = stage + 1
            taken, queued = taken + 1, queued + alive * stages[stage, _GOES_ON]
            trees_run += last - first
    return trees_run
