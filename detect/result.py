"""The result tree behind every output format. Text is in logical order and NFC throughout."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple


class Box(NamedTuple):
    """Pixels from the top left corner of the upright image."""

    x: int
    y: int
    width: int
    height: int

    @property
    def right(self) -> int:
        return self.x + self.width

    @property
    def bottom(self) -> int:
        return self.y + self.height


def enclosing(boxes: Iterable[Box]) -> Box:
    (left, top, width, height), *others = boxes
    right, bottom = left + width, top + height
    for x, y, width, height in others:  # several times quicker than min() and max()
        left = x if x < left else left
        top = y if y < top else top
        right = x + width if x + width > right else right
        bottom = y + height if y + height > bottom else bottom
    return Box(left, top, right - left, bottom - top)


@dataclass(frozen=True, slots=True)
class Glyph:
    """One hit. `text` is longer than a character for lam-alef, vowel marks and U+200C."""

    text: str
    form: str  # the naked shape, such as "beh" or "digit-7"
    position: str  # "isolated", "start", "middle", "end", or "other" for what never joins
    box: Box
    confidence: float  # the estimated chance of being right, as everywhere in the tree


@dataclass(frozen=True, slots=True)
class Word:
    """The glyphs between two spaces."""

    glyphs: tuple[Glyph, ...]
    box: Box
    confidence: float

    @property
    def text(self) -> str:
        return "".join(glyph.text for glyph in self.glyphs)


@dataclass(frozen=True, slots=True)
class Line:
    words: tuple[Word, ...]
    box: Box
    baseline: tuple[tuple[int, int], ...]  # two or more (x, y) points, from left to right
    confidence: float
    direction: str = "rtl"  # or "ltr"

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def glyphs(self) -> Iterator[Glyph]:
        return (glyph for word in self.words for glyph in word.glyphs)


@dataclass(frozen=True, slots=True)
class Cell:
    """A table's cell, which may be empty. Column 0 is the one that is read first."""

    lines: tuple[Line, ...]
    box: Box
    row: int
    column: int
    row_span: int = 1
    column_span: int = 1

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)


@dataclass(frozen=True, slots=True)
class Block:
    """A region of the page. A table's `lines` are those of its cells, in the cells' order."""

    lines: tuple[Line, ...]
    box: Box
    # Or "heading", "list-item", "table", "footnote", "running-head" or "picture".
    kind: str = "paragraph"
    cells: tuple[Cell, ...] = ()  # row by row; each place of the grid lies in exactly one
    direction: str = "rtl"  # or "ltr"; a table's column 0 is on the side where this starts

    @property
    def text(self) -> str:
        """A table gives a line for each row that has text, with tabs between its cells."""
        if not self.cells:
            return "\n".join(line.text for line in self.lines)
        rows = ("\t".join(c.text for c in row) for _, row in groupby(self.cells, lambda c: c.row))
        return "\n".join(row for row in rows if row.strip())


@dataclass(frozen=True, slots=True)
class Page:
    blocks: tuple[Block, ...]  # in reading order, each with at least one line
    width: int
    height: int
    language: str
    number: int = 1  # counted from 1 in its file
    dpi: float | None = None
    rotation: int = 0  # degrees anticlockwise that the loaded image was turned to stand upright
    pictures: tuple[Block, ...] = ()  # of the kind "picture", without lines
    unread: tuple[Box, ...] = ()  # ink that looks like text but gave none
    likelier_language: str | None = None  # if the page is plainly in another that the model has

    @property
    def text(self) -> str:
        return "\n".join(block.text for block in self.blocks)

    @property
    def lines(self) -> Iterator[Line]:
        return (line for block in self.blocks for line in block.lines)


@dataclass(frozen=True, slots=True)
class Document:
    """What was read from one file. `str()` gives its text."""

    pages: tuple[Page, ...]

    @property
    def text(self) -> str:
        return "\f".join(page.text for page in self.pages)

    def __str__(self) -> str:
        return self.text
