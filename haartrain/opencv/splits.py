"""Find a node's split without trying every feature on every sample.

Thousands of random features are screened on a draw of the samples. The winners then climb,
on all samples, to their best neighbours in place and size, and the last one gets an exact cut.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from detect.arrays import Array
from detect.opencv.cascade import LBP_CODES, Node
from haartrain.boosting.trees import grow_tree
from haartrain.opencv.catalogue import Catalogue
from haartrain.opencv.values import Table

Mapper = Callable[..., Iterable[Any]]  # `map`, or a thread pool's

_POOL = 65536
_GROUPS = 12
_HAAR_GROUP = 512
_LBP_GROUP = 128
_DRAW = 384
_MAX_CLIMB = 8
_LEAST_GAP = 2 * float(np.finfo(np.float32).eps)


class SplitSearch:
    def __init__(
        self, catalogue: Catalogue, table: Table, random: np.random.Generator, mapper: Mapper
    ) -> None:
        self._catalogue, self._table, self._random, self._map = catalogue, table, random, mapper
        self._pool = catalogue.sample(_POOL, random)
        self._cells, self._weights = catalogue.cells(self._pool)
        self._screened = 0

    def split(self, target: Array, weight: Array, count_errors: bool) -> tuple[Node, Array] | None:
        """A node without its children, and which samples it sends left.

        It fits the samples of weight above 0 by least squares, which for targets of ±1 is also
        the Gini criterion. With `count_errors` the cut minimises the weighted error instead.
        """
        row = self._climb(self._screen(target, weight), target * weight, weight)
        cells, weights = self._catalogue.cells(row[None])
        node = Node(0, 0, self._catalogue.number(row))
        if self._catalogue.lbp:
            codes = self._table.lbp_codes(cells[0])
            by_code = np.bincount(codes, weight, LBP_CODES)
            means = np.bincount(codes, target * weight, LBP_CODES) / np.maximum(by_code, 1e-300)
            cut = best_cut(means, means, by_code, count_errors)
            if cut is None:
                return None
            subset = np.packbits(means < cut, bitorder="little").view("<i4")
            return node._replace(subset=tuple(subset.tolist())), (means < cut)[codes]
        values = self._table.haar_values(cells[0], weights[0])
        cut = best_cut(values, target, weight, count_errors)
        return None if cut is None else (node._replace(threshold=cut), values < cut)

    def _screen(self, target: Array, weight: Array) -> Array:
        """The best row of each group of the pool's next features."""
        samples, shares = np.flatnonzero(weight), weight[weight > 0]
        # With 256 codes to choose from, any LBP feature would fit a small draw.
        if len(samples) > _DRAW and not self._catalogue.lbp:
            marks = (np.arange(_DRAW) + self._random.random()) / _DRAW * shares.sum()
            drawn = np.searchsorted(np.cumsum(shares)[:-1], marks)
            samples, shares = np.unique(samples[drawn], return_counts=True)
        table, shares = self._table.take(samples), shares / shares.sum()
        gradient = target[samples] * shares
        size = _LBP_GROUP if self._catalogue.lbp else _HAAR_GROUP

        def winner(group: int) -> int:
            first = group * size % _POOL
            part = slice(first, first + size)
            features = self._cells[part], self._weights[part]
            return first + self._best(table, features, gradient, shares)[1]

        self._screened += _GROUPS
        return self._pool[list(self._map(winner, range(self._screened - _GROUPS, self._screened)))]

    def _climb(self, rows: Array, gradient: Array, weight: Array) -> Array:
        best = -np.inf
        for _ in range(_MAX_CLIMB):
            near = self._catalogue.around(rows)
            gain, index = self._best(self._table, self._catalogue.cells(near), gradient, weight)
            if gain <= best:
                break
            best, rows = gain, near[index : index + 1]
        return rows[0]

    def _best(
        self, table: Table, features: tuple[Array, Array], gradient: Array, weight: Array
    ) -> tuple[float, int]:
        if self._catalogue.lbp:
            return table.best_lbp(features[0], gradient, weight)
        stump = grow_tree(table.haar_bins(*features), gradient, weight, 1, 1e-5 * weight.sum())
        return float(stump.gains[0]), int(stump.features[0])


def best_cut(values: Array, target: Array, weight: Array, count_errors: bool) -> float | None:
    """The best threshold midway between two values, or None if they are all alike."""
    order = np.flatnonzero(weight)
    order = order[np.argsort(values[order], kind="stable")]
    values, weight = values[order].astype(np.float64), weight[order]
    cuts = ((values[:-1] + values[1:]) / 2).astype(np.float32)
    usable = (np.diff(values) > _LEAST_GAP) & (cuts > values[:-1])
    if not usable.any():
        return None
    gradient = target[order] * weight
    left, right = np.cumsum(gradient)[:-1], np.cumsum(gradient[::-1])[-2::-1]
    quality = left**2 / np.cumsum(weight)[:-1] + right**2 / np.cumsum(weight[::-1])[-2::-1]
    if count_errors:
        quality = np.abs(left) + np.abs(right) + 1e-6 * quality
    return float(cuts[np.where(usable, quality, -1).argmax()])
