"""What a model reads, as annotated lines that nobody has confirmed."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from detect.arrays import Grey
from detect.cascade.model import MANIFEST, load_model
from detect.files import data_folder, read_bytes
from detect.loading.page_file import PageImage
from detect.page.binarise import dark_on_light
from detect.page.layout import find_lines
from detect.page.line_image import LineImage
from detect.page.page_reader import read_page
from detect.reading.line_reader import LineReader
from detect.result import Box, Line
from detect.script.glyphset import OTHER
from haartrain.annotate.book import digest, turned
from haartrain.annotate.boxes import Spelling, right_to_left
from haartrain.annotation import AnnotatedLine, GlyphBox, WordBox
from haartrain.truth.found_lines import found_lines, is_one_line, line_at, whole_box
from haartrain.truth.line_crop import crop_line

_SURELY_UPRIGHT = 0.8  # the mean confidence of a page's glyphs
_SCRAP, _SCRAP_ASPECT = 0.5, 6  # what is less sure than this, and shorter, is a stain


class Reader:
    """A model in one language. Its name changes whenever the model does."""

    def __init__(self, folder: Path | None, language: str) -> None:
        self.model = load_model(folder)
        self.glyphset = self.model.glyphset(language)
        self.name = digest(read_bytes((folder or data_folder("cascades")) / MANIFEST))
        self.lines = LineReader(self.model, language)

    def read_page(self, pixels: Grey) -> tuple[list[AnnotatedLine], int]:
        """The lines, and how far the page was turned to read them."""
        if is_one_line(pixels):
            return self.read_again(pixels, find_unread(pixels)), 0
        lines = self._read_upright(pixels)
        confidences = [glyph.confidence or 0 for line in lines for glyph in line.proposed]
        if confidences and np.mean(confidences) >= _SURELY_UPRIGHT:
            return lines, 0
        rotation = read_page(PageImage(pixels), self.lines).rotation
        return self._read_upright(turned(pixels, rotation)) if rotation else lines, rotation

    def read_again(self, pixels: Grey, lines: Sequence[AnnotatedLine]) -> list[AnnotatedLine]:
        """Each line with a new reading of what is in its box."""
        return self._read(lines, line_images(pixels, lines))

    def _read_upright(self, pixels: Grey) -> list[AnnotatedLine]:
        """Unlike `detect`, keep the lines that the model cannot read: they have most to teach."""
        images = list(chain(*find_lines(pixels)))
        return [
            line
            for line in self._read(list(map(line_at, images)), images)
            if line.box.width > _SCRAP_ASPECT * line.box.height or (line.confidence or 0) > _SCRAP
        ]

    def _read(self, lines: Sequence[AnnotatedLine], images: list[LineImage]) -> list[AnnotatedLine]:
        readings = self.lines.read([dark_on_light(image.pixels) for image in images], one_page=True)
        return list(map(self._filled, lines, readings, images))

    def _filled(self, line: AnnotatedLine, reading: Line | None, image: LineImage) -> AnnotatedLine:
        line = replace(line, glyphs=(), confirmed=False, reader=self.name)
        if reading is None or not reading.words:
            return replace(line, text="", proposed=(), words=(), confidence=0.0)
        place = image.boxes_on_page
        glyphs = [
            GlyphBox(
                g.form if g.position == OTHER else f"{g.form}.{g.position}",
                g.text,
                whole_box(box),
                _rounded(g.confidence),
            )
            for g, box in zip(reading.glyphs, place([g.box for g in reading.glyphs]), strict=True)
        ]
        words = tuple(
            WordBox(word.text, whole_box(box), _rounded(word.confidence))
            for word, box in zip(reading.words, place([w.box for w in reading.words]), strict=True)
        )
        proposed = Spelling(reading.text, self.glyphset).fit(right_to_left(glyphs))
        confidence = _rounded(reading.confidence)
        return replace(
            line, text=reading.text, proposed=proposed, words=words, confidence=confidence
        )


def find_unread(pixels: Grey) -> list[AnnotatedLine]:
    """The page's lines, with no text."""
    if is_one_line(pixels):
        return [AnnotatedLine(Box(0, 0, pixels.shape[1], pixels.shape[0]), "", confirmed=False)]
    return list(map(line_at, chain(*find_lines(pixels))))


def line_images(pixels: Grey, lines: Sequence[AnnotatedLine]) -> list[LineImage]:
    found = found_lines(pixels) if any(line.is_as_found for line in lines) else {}
    return [
        (line.is_as_found and found.get((line.box, line.skew)))
        or crop_line(pixels, line.box, line.skew)
        for line in lines
    ]


def _rounded(confidence: float) -> float:
    return round(float(confidence), 3)
