"""Whether confidence means something: does it point to the errors, and is it calibrated?"""

from collections.abc import Sequence
from typing import NamedTuple

Judged = tuple[float, float]  # a confidence, and the share of the item that is right

_EDGES = (0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99, 1.0)


class Tenth(NamedTuple):
    """The least confident tenth. Both shares are in per cent."""

    size: int
    share_of_errors: float | None  # of all wrong items, those that lie in it
    wrong: float | None  # of its items


class Bin(NamedTuple):
    low: float
    high: float
    size: int
    confidence: float  # the mean
    right: float  # the share, from 0 to 1


def least_confident_tenth(items: Sequence[Judged]) -> Tenth:
    """Items that tie at its edge count by their share, so their order does not matter."""
    size = len(items) // 10
    if not size:
        return Tenth(0, None, None)
    edge = sorted(confidence for confidence, _ in items)[size - 1]
    below = [right == 1 for confidence, right in items if confidence < edge]
    tied = [right == 1 for confidence, right in items if confidence == edge]
    caught = below.count(False) + (size - len(below)) * tied.count(False) / len(tied)
    errors = sum(right < 1 for _, right in items)
    return Tenth(size, 100 * caught / errors if errors else None, 100 * caught / size)


def calibration(items: Sequence[Judged]) -> list[Bin]:
    bins = []
    for low, high in zip(_EDGES, _EDGES[1:], strict=False):
        if own := [item for item in items if low <= item[0] < high or item[0] == high == 1]:
            confidence, right = (sum(column) / len(own) for column in zip(*own, strict=True))
            bins.append(Bin(low, high, len(own), confidence, right))
    return bins
