"""The result tree behind every output format. Text is in logical order and NFC throughout."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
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

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def glyphs(self) -> Iterator[Glyph]:
        return (glyph for word in self.words for glyph in word.glyphs)


@dataclass(frozen=True, slots=True)
class Block:
    """Lines that are read one after another: a column, a heading, the footnotes."""

    lines: tuple[Line, ...]
    box: Box

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)


@dataclass(frozen=True, slots=True)
class Page:
    blocks: tuple[Block, ...]
    width: int
    height: int
    language: str
    number: int = 1  # counted from 1 in its file
    dpi: float | None = None
    rotation: int = 0  # degrees anticlockwise that the loaded image was turned to stand upright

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
