"""One page of ground truth, whatever format it came from, and the two ways to speak of it."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from detect.arrays import Grey
from detect.errors import InputError
from detect.loading.page_file import PageImage, load_page
from detect.result import Box
from haartrain.annotation import GlyphBox
from haartrain.truth.layout_xml import Outline, Size

_SAME_SHAPE = 1.03  # the most by which two ratios of width to height may differ
_MOST_NOTES = 20

Report = Callable[[InputError], None]  # is told of truth that cannot be used
Tell = Callable[[Sequence[str]], None]  # is told all notes of one kind, which are not failures


def warn(problem: InputError) -> None:
    print(f"haartrain: skipped {problem}", file=sys.stderr)


def print_notes(notes: Sequence[str]) -> None:
    for note in notes[:_MOST_NOTES]:
        print(f"haartrain: {note}", file=sys.stderr)
    if more := len(notes[_MOST_NOTES:]):
        print(f"haartrain: and {more} more like that; `measure --json` lists all", file=sys.stderr)


@dataclass(frozen=True)
class PageLine:
    text: str  # normalised
    box: Box | None = None  # None in a plain transcription
    skew: float = 0.0  # degrees clockwise that `box` is turned about its centre
    glyphs: tuple[GlyphBox, ...] = ()
    outline: Outline = ()  # from XML, instead of a box
    found: bool = False  # the box is the layout's, so it may stand for a curved line


@dataclass(frozen=True)
class TruthPage:
    """One page or line image. Places are in its pixels after turning it by `rotation`."""

    image: Path
    source: Path  # the file that holds the truth
    lines: tuple[PageLine, ...]
    number: int = 1
    rotation: int = 0
    complete: bool = True  # False if some lines are not transcribed, or not confirmed
    size: Size | None = None  # the width and height that the places assume
    unchecked: bool = False  # `detect` wrote it, or may have
    words: tuple[Outline, ...] = ()  # only if the source does not say how the page was turned

    @property
    def name(self) -> str:
        return str(self.image) + (f" page {self.number}" if self.number > 1 else "")

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)

    @property
    def placed(self) -> bool:
        """Whether it says where its lines are."""
        return all(line.box or line.outline for line in self.lines)

    def load(self) -> Grey:
        """The upright pixels. Places may be for a larger or smaller copy, but not another shape."""
        image = load_page(self.image, self.number)
        pixels = np.ascontiguousarray(np.rot90(image.pixels, self.rotation // 90))
        if self.size and not has_shape(image, self.size, self.rotation):
            raise InputError(
                f"{self.source}: its outlines are for a page of {self.size[0]:g} by"
                f" {self.size[1]:g}, and {self.name} has another shape,"
                f" {pixels.shape[1]} by {pixels.shape[0]}; was it cropped or turned since?"
            )
        return pixels


def has_shape(image: PageImage, size: Size, rotation: int) -> bool:
    """A fax has two shapes: as it is stored, and with square pixels."""
    width, height = size[::-1] if rotation % 180 else size
    shapes = filter(None, (image.pixels.shape[::-1], image.stored_size))
    return any(1 / _SAME_SHAPE < width * h / (height * w) < _SAME_SHAPE for w, h in shapes)
