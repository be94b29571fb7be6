"""Training examples: strips with the place of every glyph, and the sources that make them."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from detect.arrays import Grey

NEAR = 3.2  # windows this close to a glyph's centre are never its negatives
LEAST_GAP = 3  # stacked letters are labelled this far apart, so that their hits come in order


class Placed(NamedTuple):
    """A glyph in a strip. An UNKNOWN form hides `left` to `right` from every cascade."""

    form: str
    mark: str | None  # None where the truth does not say, and so for `vowels`
    vowels: str | None
    x: float | None  # None for a space that may or may not be there
    left: float  # from here to `right`, no window is a negative of this form
    right: float
    width: float = 0.0  # of the body, where it was measured


def placed_at(form: str, mark: str, vowels: str | None, x: float, width: float) -> Placed:
    """The centre of a wide glyph is less sharply defined than that of a narrow one."""
    reach = max(NEAR, 0.22 * width)
    return Placed(form, mark, vowels, x, x - reach, x + reach, width)


def spread(xs: list[float]) -> list[float]:
    """The nearest places that run from right to left, LEAST_GAP apart: an isotonic regression."""
    runs: list[tuple[float, int]] = []
    for index, x in enumerate(xs):
        total, count = x + index * LEAST_GAP, 1
        while runs and runs[-1][0] / runs[-1][1] < total / count:
            more, members = runs.pop()
            total, count = total + more, count + members
        runs.append((total, count))
    levels = (total / count for total, count in runs for _ in range(count))
    return [level - index * LEAST_GAP for index, level in enumerate(levels)]


class Example(NamedTuple):
    pixels: Grey
    glyphs: list[Placed]  # from right to left
    language: str


class Batch(Protocol):
    """All that one job needs to make some examples, on any machine."""

    def examples(self, rng: np.random.Generator) -> Iterator[Example]: ...


class Source(Protocol):
    def batches(self, lines: int, rng: np.random.Generator) -> list[Batch]:
        """Fresh batches with about this many lines in all."""
        ...
