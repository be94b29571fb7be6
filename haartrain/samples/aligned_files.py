"""Aligned lines as files: an image and an annotation each, which `train --lines` reads."""

from pathlib import Path

import numpy as np

from detect.files import write_atomic
from detect.reading.boxes import glyph_boxes
from detect.result import Box
from detect.strips.strip import cut_strip
from haartrain.annotation import (
    AnnotatedLine,
    Annotation,
    GlyphBox,
    annotation_path,
    write_annotation,
)
from haartrain.render.glyph_images import png
from haartrain.samples.alignment import Aligner
from haartrain.samples.printed import align_line, printed_line, signs_of
from haartrain.truth.truth_line import TruthLine


def boxes_by_cascades(line: TruthLine, aligner: Aligner) -> tuple[list[AnnotatedLine], str]:
    """The line with its glyph boxes; or nothing, and why it does not fit."""
    printed = printed_line(line, aligner.glyphset, aligner.model.style)
    text, places, problem = align_line(printed, aligner)
    if places is None:
        return [], problem
    height, width = line.pixels.shape
    whole = Box(0, 0, width, height)
    if places.marked:
        return [AnnotatedLine(whole, line.text, line.glyphs)], ""
    strip = cut_strip(printed.ink)
    xs = strip.from_image(places.x)
    spans = strip.from_image(places.x + places.widths) - xs
    inked = glyph_boxes(
        strip, xs.round().astype(np.int64), spans.astype(np.float32), (height, width)
    )
    # Training takes a box's centre for the glyph's, so each box is even about its hit.
    halves = np.maximum(np.minimum(places.widths / 2, np.minimum(places.x, width - places.x)), 1)
    glyphs = tuple(
        GlyphBox(
            sign.form,
            text[sign.start : sign.end],
            Box(round(x - half), top, round(2 * half), rows),
        )
        for sign, x, half, (_, top, _, rows) in zip(
            signs_of(text, aligner.glyphset),
            places.x.tolist(),
            halves.tolist(),
            inked.tolist(),
            strict=True,
        )
    )
    return [AnnotatedLine(whole, text, glyphs)], ""


class AlignedFolder:
    """Names each line after its image, numbering those that would share a name."""

    def __init__(self, folder: Path, language: str) -> None:
        self._folder = folder
        self._language = language
        self._taken: set[str] = set()

    def write(self, line: TruthLine, runs: list[AnnotatedLine]) -> None:
        name = stem = line.page.image.stem if line.page else "line"
        number = 1
        while name.casefold() in self._taken:
            number += 1
            name = f"{stem}-{number:03}"
        self._taken.add(name.casefold())
        image = self._folder / f"{name}.png"
        write_atomic(image, png(line.pixels))
        write_annotation(
            annotation_path(image), Annotation(image.name, self._language, tuple(runs))
        )
