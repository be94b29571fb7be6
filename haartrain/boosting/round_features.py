"""A round's strips, with every channel computed once for the jobs of all cascades."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.pool import REACH, TILE, Pool
from detect.kernels import kernel
from detect.strips.strip import HEIGHT, PAPER, WINDOW
from haartrain.boosting.trees import BLOCK

_latest: dict[str, Array] = {}
_building = threading.Lock()


class RoundFeatures:
    """Only the strips travel to another machine; each process computes the channels once."""

    def __init__(self, name: str, pool: Pool, strips: list[Grey], threads: int = 1) -> None:
        self._name = name
        self._pool = pool
        self._threads = threads
        strips = [*strips, np.full((HEIGHT, WINDOW), PAPER, np.uint8)]  # the last windows reach it
        self._pixels = np.hstack(strips)
        self.starts = np.cumsum([0, *(strip.shape[1] for strip in strips)])

    @property
    def bins(self) -> Array:
        """Of shape (blocks, columns, BLOCK): one offset of 32 channels is half a cache line."""
        with _building:
            if self._name not in _latest:
                forget_features()
                _latest[self._name] = self._compute()
            return _latest[self._name]

    def _compute(self) -> Array:
        bins = np.empty((len(self._pool) // BLOCK, self.starts[-1], BLOCK), np.uint8)

        def fill(start: int, end: int) -> None:
            tiles = self._pool.compute(np.ascontiguousarray(self._pixels[:, start:end])).tiles
            _transpose(tiles, bins, start, end)

        with ThreadPoolExecutor(self._threads) as threads:
            list(threads.map(fill, self.starts[:-1], self.starts[1:]))
        return bins


def forget_features() -> None:
    """Free the channels, which are most of training's memory."""
    _latest.clear()


@kernel
def _transpose(tiles: Array, bins: Array, start: int, end: int) -> None:
    for tile in range(len(tiles)):
        first = start + tile * TILE
        for block in range(len(bins)):
            source = tiles[tile, block * BLOCK : (block + 1) * BLOCK]
            target = bins[block, first : min(first + TILE, end)]
            for x in range(len(target)):
                for column in range(BLOCK):
                    target[x, column] = source[column, REACH + x]
