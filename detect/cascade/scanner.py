"""Run many cascades over every window of a strip."""

from collections.abc import Sequence

import numpy as np

from detect.arrays import Array
from detect.cascade.cascade import NODES, REJECTED, UNIT, Cascade
from detect.cascade.lanes import LANES, NARROW, TREE_WORDS, run_narrow, run_wide
from detect.cascade.pool import OFFSETS, STRIDE, TILE, Channels
from detect.kernels import kernel


class Scanner:
    """Cascades packed for the scan. `slack` lowers every stage's threshold, in log-odds."""

    def __init__(self, cascades: Sequence[Cascade], slack: float = 0.0) -> None:
        self._trees = np.empty((sum(map(len, cascades)), TREE_WORDS), np.uint32)
        self._biases = np.array([cascade.bias for cascade in cascades], np.int16)
        stages, first_stages, start = [], [0], 0
        for cascade in cascades:
            packed = self._trees[start : start + len(cascade)]
            channel, offset = np.divmod(cascade.features.astype(np.uint32), OFFSETS)
            packed[:, :NODES] = channel * STRIDE + offset
            packed[:, NODES : 2 * NODES] = cascade.thresholds * np.uint32(0x01010101)
            packed[:, 2 * NODES : -2] = cascade.leaves.view(np.uint8) * np.uint32(0x01010101)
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
    for cascade in range(len(scores)):
        row, asked = scores[cascade], judged[min(cascade, len(judged) - 1)]
        bias, rejected = biases[cascade], np.int16(REJECTED)
        for x in range(width):
            row[x] = bias if asked[x] else rejected
    for tile in range(len(tiles)):
        tile_bins = np.int64(tiles[tile].ctypes.data) - tile * TILE
        for cascade in range(len(scores)):
            address = np.int64(scores.ctypes.data) + 2 * cascade * width
            for x in range(tile * TILE, min(width, (tile + 1) * TILE), LANES):
                start, end = run_wide(tile_bins + x, packed, 0, 0, REJECTED, address + 2 * x)
                for stage in range(first_stages[cascade], first_stages[cascade + 1]):
                    if end <= start:
                        break
                    first, last, least = stages[stage, 0], stages[stage, 1], stages[stage, 2]
                    if end - start > NARROW:
                        start, end = run_wide(
                            tile_bins + x, packed, first, last, least, address + 2 * x
                        )
                    else:
                        lane = min(start, LANES - NARROW)
                        at = x + lane
                        start, end = run_narrow(
                            tile_bins + at, packed, first, last, least, address + 2 * at
                        )
                        start, end = start + lane, end + lane
                    trees_run += last - first
    return trees_run
