"""Where things lie on a sheet, in millimetres, and which characters each sheet asks for.

Printed forms outlive the program that made them: a change here needs a new VERSION.
"""

import hashlib
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

from detect.result import Box
from detect.script.glyphset import GlyphSet
from haartrain.forms.characters import Character, alphabet

VERSION = 1
WIDTH, HEIGHT = 210.0, 297.0
HEADER = 0.185 * HEIGHT
RULE = 0.35  # the thickness of a field's frame
PER_FIELD = 8
PITCH = 10.5  # from one character to the next
INCH = 25.4

_ROWS = 10
_REPEATS = 3


class Area(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def grown(self, margin: float) -> "Area":
        return Area(
            self.left - margin, self.top - margin, self.right + margin, self.bottom + margin
        )

    def box(self, mm: float) -> Box:
        """In pixels, at `mm` pixels a millimetre."""
        left, top, right, bottom = (round(edge * mm) for edge in self)
        return Box(left, top, right - left, bottom - top)


# From left to right in each row. The edges are the middles of the rules.
FIELDS = tuple(
    Area(left, 64 + 22 * row, left + 87, 77 + 22 * row)
    for row in range(_ROWS)
    for left in (15, 108)
)
FRAME = Area(FIELDS[0].left, FIELDS[0].top, FIELDS[-1].right, FIELDS[-1].bottom)
BARS = tuple(Area(60.8 + 2.8 * i, 46, 62.2 + 2.8 * i, 51) for i in range(32))


def window(box: Box) -> tuple[slice, slice]:
    """The index of a box in an image, without what lies outside."""
    return (
        slice(max(box.y, 0), max(box.bottom, 0)),
        slice(max(box.x, 0), max(box.right, 0)),
    )


def field_name(box: Box, mm: float) -> str:
    """How a user finds the field that a box lies in."""
    x, y = (box.x + box.right) / 2 / mm, (box.y + box.bottom) / 2 / mm
    row = min(range(_ROWS), key=lambda r: abs(FIELDS[2 * r].top + FIELDS[2 * r].bottom - 2 * y))
    return f"row {row + 1}, {'left' if x < WIDTH / 2 else 'right'} field"


@dataclass(frozen=True)
class Field:
    area: Area
    characters: tuple[Character, ...]  # in the glyph set's direction
    right_to_left: bool

    @property
    def centres(self) -> list[float]:
        """Of the characters, from the sheet's left edge."""
        middle = (self.area.left + self.area.right) / 2
        step = -PITCH if self.right_to_left else PITCH
        return [middle + step * (i - (PER_FIELD - 1) / 2) for i in range(PER_FIELD)]


@dataclass(frozen=True)
class Sheet:
    number: int  # from 1
    fields: tuple[Field, ...]

    @property
    def code(self) -> tuple[bool, ...]:
        """Which bars are printed: a checksum of what is asked where, so no label can be stale."""
        asked = [
            f"{field.right_to_left:d}{character.prompt}"
            for field in self.fields
            for character in field.characters
        ]
        digest = hashlib.sha256(f"{VERSION} {self.number} {' '.join(asked)}".encode()).digest()
        return tuple(bool(byte & 1) for byte in digest[: len(BARS)])


def plan_sheets(glyphset: GlyphSet) -> list[Sheet]:
    """Enough full sheets to ask for every character three times."""
    characters = alphabet(glyphset)
    count = math.ceil(_REPEATS * len(characters) / (len(FIELDS) * PER_FIELD))
    supply = itertools.cycle(characters)
    backwards = glyphset.right_to_left
    areas = sorted(FIELDS, key=lambda area: (area.top, -area.left if backwards else area.left))

    def field(area: Area) -> Field:
        return Field(area, tuple(itertools.islice(supply, PER_FIELD)), backwards)

    return [Sheet(number, tuple(map(field, areas))) for number in range(1, count + 1)]
