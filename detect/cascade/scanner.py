"""Run many cascades over every window of a strip."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np

from detect.arrays import Array
from detect.cascade.cascade import NODES, REJECTED, UNIT, Cascade
from detect.cascade.lanes import (
    HALF,
    LANES,
    LEAVES_AT,
    QUARTER,
    THRESHOLDS_AT,
    TREE_BYTES,
    begin,
    first_lane,
    run_all,
    run_half,
    run_quarter,
)
from detect.cascade.pool import OFFSETS, STRIDE, TILE, Channels
from detect.kernels import kernel

_ONE = np.uint64(1)


class Scanner:
    """Cascades packed for the scan. `slack` lowers every stage's threshold, in log-odds."""

    def __init__(self, cascades: Sequence[Cascade], slack: float = 0.0) -> None:
        self._trees = np.zeros((sum(map(len, cascades)), TREE_BYTES), np.uint8)
        self._biases = np.array([cascade.bias for cascade in cascades], np.int16)
        stages, first_stages, start = [], [0], 0
        for cascade in cascades:
            packed = self._trees[start : start + len(cascade)]
            channel, offset = np.divmod(cascade.features.astype(np.uint32), OFFSETS)
            packed.view(np.uint32)[:, :NODES] = channel * STRIDE + offset
            packed[:, THRESHOLDS_AT : THRESHOLDS_AT + NODES] = cascade.thresholds
            packed[:, LEAVES_AT:] = cascade.leaves.view(np.uint8)
            tests = [(end, least - round(slack * UNIT)) for end, least in cascade.stages]
            done = 0
            for end, least in [*tests, (len(cascade), REJECTED)]:
                stages.append((start + done, start + end, max(least, REJECTED + 1)))
                done = end
            first_stages.append(len(stages))
            start += len(cascade)
        self._stages = np.array(stages, np.int64).reshape(-1, 3)
        self._first_stages = np.array(first_stages)
        self.trees_run = 0  # these two are for benchmarks, and only approximate under threads
        self.blocks_run = 0

    def without_rejection(self) -> "Scanner":
        """It shares the packed trees."""
        lenient = copy.copy(self)
        lenient._stages = self._stages.copy()
        lenient._stages[:, 2] = REJECTED + 1
        return lenient

    def scan(self, channels: Channels, wanted: Array | None = None) -> Array:
        """For each cascade and column, the score of the window centred there, or REJECTED.

        `wanted`, of the same shape, limits the windows that are judged.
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
        )
        self.blocks_run += shape[1] // LANES
        return scores


@kernel
def _scan(
    tiles: Array,
    judged: Array,
    trees: Array,
    biases: Array,
    stages: Array,
    first_stages: Array,
    scores: Array,
) -> int:
    trees_run = 0
    width, packed = scores.shape[1], np.int64(trees.ctypes.data)
    live = np.empty(TILE // LANES, np.uint64)
    for tile in range(len(tiles)):
        bins, start = np.int64(tiles[tile].ctypes.data), tile * TILE
        blocks = min(width - start, TILE) // LANES
        for cascade in range(len(scores)):
            row = np.int64(scores.ctypes.data) + 2 * (cascade * width + start)
            asked = np.int64(judged.ctypes.data) + min(cascade, len(judged) - 1) * width + start
            for block in range(blocks):
                live[block] = begin(asked + block * LANES, biases[cascade], row + 2 * block * LANES)
            # Stage by stage, so that a stage's trees stay in the nearest cache for all blocks.
            for stage in range(first_stages[cascade], first_stages[cascade + 1]):
                test = stages[stage, 0], stages[stage, 1], stages[stage, 2]
                before = trees_run
                for block in range(blocks):
                    if live[block]:
                        x = block * LANES
                        live[block] = _run_stage(bins + x, packed, test, row + 2 * x, live[block])
                        trees_run += test[1] - test[0]
                if trees_run == before:
                    break
    return trees_run


@kernel
def _run_stage(bins: Any, trees: Any, test: tuple, scores: Any, live: Any) -> Any:
    """The block's lanes that go on to the next stage."""
    first, last, least = test
    lane = min(first_lane(live), LANES - QUARTER)
    if live >> np.uint64(lane) < _ONE << np.uint64(QUARTER):
        at, own = scores + 2 * lane, live >> np.uint64(lane)
        alive = run_quarter(bins + lane, trees, first, last, least, at, own)
    elif live >> np.uint64(lane) < _ONE << np.uint64(HALF):
        lane = min(lane, LANES - HALF)
        at, own = scores + 2 * lane, live >> np.uint64(lane)
        alive = run_half(bins + lane, trees, first, last, least, at, own)
    else:
        lane = 0
        alive = run_all(bins, trees, first, last, least, scores, live)
    return alive << np.uint64(lane)
