"""A page being composed. Pillow sets its text, so that it shares no code with the product."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont

Colour = tuple[int, int, int]
BLACK, WHITE = (0, 0, 0), (255, 255, 255)
DARK = [(20, 60, 110), (120, 20, 30), (20, 90, 60), (60, 60, 60), (90, 40, 120), (0, 110, 130)]
PALE = [(222, 232, 246), (250, 236, 210), (226, 242, 222), (228, 228, 228), (255, 240, 150)]
_INDIC = str.maketrans("0123456789.,%", "٠١٢٣٤٥٦٧٨٩٫٬٪")


class Place(NamedTuple):
    """Of a cell. Column 0 is the one that is read first."""

    table: int
    row: int
    column: int
    row_span: int = 1
    column_span: int = 1


class TrueLine(NamedTuple):
    text: str
    box: tuple[float, float, float, float]  # left, top, right and bottom of its ink
    kind: str
    row: int  # lines with the same number may be read as one, like two fields of a form
    place: Place | None = None


class Pen(NamedTuple):
    font: Path
    em: float  # pixels
    colour: Colour = BLACK
    latin: bool = False

    def width(self, text: str) -> float:
        return _font(self.font, round(self.em)).getlength(text, direction=self.direction)

    @property
    def direction(self) -> str:
        return "ltr" if self.latin else "rtl"

    def scaled(self, factor: float) -> "Pen":
        return self._replace(em=self.em * factor)


@cache
def _font(path: Path, em: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, em, layout_engine=ImageFont.Layout.RAQM)


@dataclass
class Canvas:
    """Parts are written between `left` and `right`, from `y` down, and move `y` past themselves."""

    image: Image.Image
    rng: random.Random
    words: dict[bool, list[str]]  # running text, by whether it is Latin
    body: Pen
    bold: Pen
    other: Pen  # for the page's second script
    leading: float  # ems
    indic: bool  # which digits it has
    left: float
    right: float
    y: float
    lines: list[TrueLine] = field(default_factory=list)

    @property
    def draw(self) -> ImageDraw.ImageDraw:
        return ImageDraw.Draw(self.image)

    @property
    def em(self) -> float:
        return self.body.em

    @property
    def width(self) -> float:
        return self.right - self.left

    def prose(self, pen: Pen) -> Iterator[str]:
        words = self.words[pen.latin]
        start = self.rng.randrange(len(words) - 500)
        return iter(words[start : start + 500])

    def phrase(self, pen: Pen, width: float) -> str:
        """As many words as fit, and at least one."""
        text = ""
        for word in self.prose(pen):
            longer = f"{text} {word}".strip()
            if text and pen.width(longer) > width:
                break
            if text or len(word) > 2 and pen.width(word) < max(width, 2 * pen.em):
                text = longer
        return text

    def digits(self, text: object) -> str:
        return str(text).translate(_INDIC) if self.indic else str(text)

    def write(
        self,
        text: str,
        pen: Pen,
        span: tuple[float, float],
        baseline: float,
        kind: str = "paragraph",
        align: str = "start",
        place: Place | None = None,
        same_row: bool = False,
    ) -> TrueLine:
        """One line between the left and right of `span`, at its "start", "centre" or "end"."""
        share = {"start": 0.0, "centre": 0.5, "end": 1.0}[align]
        x = span[0] + (share if pen.latin else 1 - share) * (span[1] - span[0] - pen.width(text))
        font, at = _font(pen.font, round(pen.em)), (round(x), round(baseline))
        self.draw.text(at, text, pen.colour, font, "ls", direction=pen.direction)
        box = self.draw.textbbox(at, text, font, "ls", direction=pen.direction)
        row = self.lines[-1].row if same_row else len(self.lines)
        self.lines.append(TrueLine(text, box, kind, row, place))
        return self.lines[-1]

    def next_line(
        self, text: str, pen: Pen, kind: str = "paragraph", align: str = "start", indent: float = 0
    ) -> TrueLine:
        span = (self.left + indent, self.right) if pen.latin else (self.left, self.right - indent)
        self.y += self.leading * pen.em
        return self.write(text, pen, span, self.y - 0.32 * self.leading * pen.em, kind, align)

    def rule(self, left: float, top: float, right: float, bottom: float, colour: Colour) -> None:
        self.draw.line((left, top, right, bottom), colour, max(round(self.em / 22), 1))

    def dashes(self, start: float, end: float, at: float, upright: bool, weight: float) -> None:
        for step in range(int((end - start) / (5 * weight)) + 1):
            low = start + 5 * weight * step
            box = low, at - weight / 2, min(low + 3.2 * weight, end), at + weight / 2
            self.draw.rectangle((box[1], box[0], box[3], box[2]) if upright else box, BLACK)
