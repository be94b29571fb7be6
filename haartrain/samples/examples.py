"""Training examples: strips with the place of every glyph, and the sources that make them."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from detect.arrays import Grey

NEAR = 2.6  # windows this close to a glyph's centre are never its negatives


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


class Example(NamedTuple):
    pixels: Grey
    glyphs: list[Placed]  # from right to left


class Batch(Protocol):
    """All that one job needs to make some examples, on any machine."""

    def examples(self, rng: np.random.Generator) -> Iterator[Example]: ...


class Source(Protocol):
    def batches(self, lines: int, rng: np.random.Generator) -> list[Batch]:
        """Fresh batches with about this many lines in all."""
        ...
