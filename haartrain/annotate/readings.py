"""What a model reads, as annotated lines that nobody has confirmed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.model import MANIFEST, load_model
from detect.files import data_folder, read_bytes
from detect.page.layout import find_lines
from detect.page.line_image import LineImage
from detect.page.loading import PageImage
from detect.reading.lines import LineReader
from detect.reading.pages import read_page
from detect.reading.result import Box, Line
from detect.script.glyphset import OTHER
from haartrain.annotate.book import digest
from haartrain.annotate.boxes import Spelling, right_to_left
from haartrain.samples.annotation import MOST_SKEW, AnnotatedLine, GlyphBox, WordBox
from haartrain.samples.line_crop import axes, crop_line

_MARGIN = 0.1  # of a line's height, for marks that the glyph boxes miss
_LEVEL_ENOUGH = 0.15  # a line may rise by this much of its height and keep an upright box
_LINE_IMAGE_ASPECT = 6
_LINE_IMAGE_HEIGHT = 250


class Reader:
    """A model in one language. Its name changes whenever the model does."""

    def __init__(self, folder: Path | None, language: str) -> None:
        self.model = load_model(folder)
        self.glyphset = self.model.glyphset(language)
        self.name = digest(read_bytes((folder or data_folder("cascades")) / MANIFEST))
        self.lines = LineReader(self.model, language)

    def read_page(self, pixels: Grey) -> tuple[list[AnnotatedLine], int]:
        """The lines, and how far the page was turned to read them."""
        if _is_one_line(pixels):
            return self.read_again(pixels, find_unread(pixels)), 0
        page = read_page(PageImage(pixels), self.lines)
        return [self._filled(_around(line), line) for line in page.lines], page.rotation

    def read_again(self, pixels: Grey, lines: Sequence[AnnotatedLine]) -> list[AnnotatedLine]:
        """Each line with a new reading of what is in its box."""
        crops = [crop_line(pixels, line.box, line.skew) for line in lines]
        readings = self.lines.read([crop.pixels for crop in crops], one_page=True)
        return list(map(self._filled, lines, readings, crops))

    def _filled(
        self, line: AnnotatedLine, reading: Line | None, crop: LineImage | None = None
    ) -> AnnotatedLine:
        line = replace(line, glyphs=(), confirmed=False, reader=self.name)
        if reading is None or not reading.words:
            return replace(line, text="", proposed=(), words=(), confidence=0.0)
        place = crop.boxes_on_page if crop else list
        glyphs = [
            GlyphBox(
                g.form if g.position == OTHER else f"{g.form}.{g.position}",
                g.text,
                _whole(box),
                _rounded(g.confidence),
            )
            for g, box in zip(reading.glyphs, place([g.box for g in reading.glyphs]), strict=True)
        ]
        words = tuple(
            WordBox(word.text, _whole(box), _rounded(word.confidence))
            for word, box in zip(reading.words, place([w.box for w in reading.words]), strict=True)
        )
        proposed = Spelling(reading.text, self.glyphset).fit(right_to_left(glyphs))
        confidence = _rounded(reading.confidence)
        return replace(
            line, text=reading.text, proposed=proposed, words=words, confidence=confidence
        )


def find_unread(pixels: Grey) -> list[AnnotatedLine]:
    """The page's lines, with no text."""
    if _is_one_line(pixels):
        return [AnnotatedLine(Box(0, 0, pixels.shape[1], pixels.shape[0]), "", confirmed=False)]
    return [line_at(image) for block in find_lines(pixels) for image in block]


def line_at(image: LineImage) -> AnnotatedLine:
    """An empty line that covers the image's place on the page."""
    edges = np.vstack([image.top_edge, image.top_edge + image.down * len(image.pixels)])
    return _covering(edges, image.top_edge[-1] - image.top_edge[0], 0)


def _is_one_line(pixels: Grey) -> bool:
    height, width = pixels.shape
    return height <= _LINE_IMAGE_HEIGHT and width >= _LINE_IMAGE_ASPECT * height


def _around(line: Line) -> AnnotatedLine:
    boxes = [glyph.box for glyph in line.glyphs]
    corners = np.array([(x, y) for b in boxes for x in (b.x, b.right) for y in (b.y, b.bottom)])
    return _covering(corners, np.subtract(line.baseline[-1], line.baseline[0]), _MARGIN)


def _covering(points: Array, direction: Array, margin: float) -> AnnotatedLine:
    skew = round(math.degrees(math.atan2(direction[1], direction[0])), 2)
    if abs(direction[1]) < _LEVEL_ENOUGH * np.ptp(points[:, 1]) or abs(skew) > MOST_SKEW:
        skew = 0.0
    frame = np.array(axes(skew))
    levelled = points @ frame.T
    size = np.ptp(levelled, axis=0)
    middle = (levelled.min(0) + size / 2) @ frame
    size = size + 2 * margin * size[1]
    box = _whole(np.rint([*(middle - size / 2), *size]))
    return AnnotatedLine(box, "", confirmed=False, skew=skew)


def _whole(box: Sequence[int] | Array) -> Box:
    x, y, width, height = map(int, box)
    return Box(x, y, max(width, 1), max(height, 1))


def _rounded(confidence: float) -> float:
    return round(float(confidence), 3)
