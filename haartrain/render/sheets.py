"""Break text into lines, and stack set lines into an image that knows its own truth."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from detect.arrays import Grey
from detect.files import write_atomic
from detect.result import Box
from detect.script.glyphset import KASHIDA, SPACE, GlyphSet
from haartrain.annotation import (
    TEXT_SUFFIX,
    AnnotatedLine,
    Annotation,
    GlyphBox,
    annotation_path,
    write_annotation,
)
from haartrain.render.fonts import Font
from haartrain.render.glyph_images import png
from haartrain.render.rotation import Rotation
from haartrain.render.typeset import SetLine

_SPACE_EMS = 0.3


@dataclass(frozen=True)
class Sheet:
    """A page, a line or a word."""

    pixels: Grey
    lines: tuple[AnnotatedLine, ...]

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in self.lines)

    @property
    def glyphs(self) -> Iterator[GlyphBox]:
        return (glyph for line in self.lines for glyph in line.glyphs)

    def rotated(self, degrees: float) -> "Sheet":
        """Anticlockwise."""
        turn = Rotation(self.pixels.shape, degrees)
        lines = tuple(
            replace(
                line,
                box=turn.moved(line.box),
                skew=round(line.skew - degrees, 3),
                glyphs=tuple(replace(glyph, box=turn.moved(glyph.box)) for glyph in line.glyphs),
            )
            for line in self.lines
        )
        return Sheet(turn.image(self.pixels), lines)

    def write(self, image: Path, language: str) -> None:
        """The image comes first, so that a kill leaves no truth without one."""
        write_atomic(image, png(self.pixels))
        write_atomic(image.with_suffix(TEXT_SUFFIX), self.text + "\n")
        write_annotation(annotation_path(image), Annotation(image.name, language, self.lines))


def break_lines(words: Iterable[str], font: Font, ems: float) -> Iterator[str]:
    """Lines about `ems` wide at most. It takes one word more than it has yielded."""
    line: list[str] = []
    width = 0.0
    for word in words:
        advance = sum(glyph.advance for glyph in font.shape(word, True)) + _SPACE_EMS
        if line and width + advance > ems:
            yield " ".join(line)
            line, width = [], 0.0
        line.append(word)
        width += advance
    if line:
        yield " ".join(line)


def stack(lines: Sequence[SetLine], glyphset: GlyphSet, pitch: int, margin: int) -> Sheet:
    """Baselines lie `pitch` apart, and lines start at the side where the language starts."""
    tops = [i * pitch - line.baseline for i, line in enumerate(lines)]
    tops = [top - min(tops) + margin for top in tops]
    height = max(top + len(line.pixels) for top, line in zip(tops, lines, strict=True)) + margin
    width = max(line.pixels.shape[1] for line in lines) + 2 * margin
    pixels = np.full((height, width), 255, np.uint8)
    annotated = []
    for top, line in zip(tops, lines, strict=True):
        rows, columns = line.pixels.shape
        left = width - margin - columns if glyphset.right_to_left else margin
        target = pixels[top : top + rows, left : left + columns]
        np.minimum(target, line.pixels, out=target)
        glyphs = tuple(
            GlyphBox(
                sign.form,
                line.text[sign.start : sign.end].replace(KASHIDA, ""),
                body._replace(x=body.x + left, y=body.y + top),
            )
            for sign, body, _, _ in line.glyphs
            if sign.form != SPACE
        )
        box = Box(left, top, columns, rows)
        annotated.append(AnnotatedLine(box, line.text.replace(KASHIDA, ""), glyphs))
    return Sheet(pixels, tuple(annotated))
