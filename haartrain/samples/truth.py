"""Ground truth line by line: each line's pixels with its text, from any format that users keep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import cv2
import numpy as np

from detect.arrays import Grey
from detect.errors import InputError
from detect.page.layout import find_lines
from detect.page.line_image import LineImage
from detect.reading.result import Box
from detect.script.glyphset import GlyphSet
from haartrain.samples.annotation import GlyphBox
from haartrain.samples.truth_pages import PageLine, Report, TruthPage, find_pages, warn
from haartrain.samples.truth_pairing import pair_lines

if TYPE_CHECKING:
    from detect.reading.lines import LineReader

_MOST_CHARACTERS_PER_HEIGHT = 20  # in a square of a line image; print has 2 to 6


@dataclass(frozen=True)
class TruthLine:
    name: str  # for messages
    pixels: Grey
    text: str  # normalised
    glyphs: tuple[GlyphBox, ...] = ()  # in `pixels`
    page: TruthPage | None = None  # its image, page number and rotation
    place: LineImage | None = None  # its box on that page, and the way back to page pixels


def load_lines(
    paths: Sequence[Path],
    glyphset: GlyphSet,
    reader: "LineReader | None" = None,
    report: Report = warn,
) -> Iterator[TruthLine]:
    """Every transcribed line under the paths. What cannot be used goes to `report`.

    With a `reader`, a page is usable even if it has other lines than its transcription.
    """
    for page in find_pages(paths, glyphset, report):
        try:
            yield from cut_lines(page, glyphset, reader, report)
        except InputError as problem:
            report(problem)


def cut_lines(
    page: TruthPage, glyphset: GlyphSet, reader: "LineReader | None" = None, report: Report = warn
) -> list[TruthLine]:
    pixels = page.load()
    if not page.placed:
        return _paired(page, pixels, glyphset, reader, report)
    lines = []
    for number, line in enumerate(page.lines, 1):
        if cut := _cut(page, line, pixels, f"{page.name} line {number}"):
            lines.append(cut)
        else:
            report(InputError(f"{page.source}: line {number} lies outside {page.image.name}"))
    return lines


def is_line_image(page: TruthPage, pixels: Grey) -> bool:
    """A page's text may be typed as one paragraph, but then it is too long for one line."""
    height, width = pixels.shape
    room = _MOST_CHARACTERS_PER_HEIGHT * max(width / height, 1)
    return len(page.lines) == 1 and not page.placed and len(page.text) <= room


def _cut(page: TruthPage, line: PageLine, pixels: Grey, name: str) -> TruthLine | None:
    height, width = pixels.shape
    box = line.box
    scale = np.divide((width, height), page.size or (width, height))
    outline = np.rint(np.reshape(line.outline, (-1, 2)) * scale).clip(-1e6, 1e6).astype(np.int32)
    x, y, across, down = box or cv2.boundingRect(outline)
    left, top = max(x, 0), max(y, 0)
    crop = pixels[top : max(y + down, 0), left : max(x + across, 0)].copy()
    if min(crop.shape) < 2:
        return None
    if len(outline) > 2:
        inside = np.zeros_like(crop)
        cv2.fillPoly(inside, [outline - np.int32([left, top])], (1,))
        if not inside.any():
            return None
        crop[inside == 0] = np.percentile(crop[inside == 1], 75)  # the paper's own grey
    glyphs = tuple(
        replace(glyph, box=Box(glyph.box.x - left, glyph.box.y - top, *glyph.box[2:]))
        for glyph in line.glyphs
    )
    place = LineImage.cropped(crop, left, top, (width, height))
    return TruthLine(name, crop, line.text, glyphs, page, place)


def _paired(
    page: TruthPage, pixels: Grey, glyphset: GlyphSet, reader: "LineReader | None", report: Report
) -> list[TruthLine]:
    if is_line_image(page, pixels):
        whole = LineImage.cropped(pixels, 0, 0, (pixels.shape[1], pixels.shape[0]))
        return [TruthLine(page.name, pixels, page.text, (), page, whole)]
    if len(page.lines) == 1:
        raise InputError(
            f"{page.source}: too long for one line; type a line of text for each line of print"
        )
    found = [image for block in find_lines(pixels) for image in block]
    images = [image.pixels for image in found]
    readings = reader.read(images, one_page=True) if reader else []
    pairs = pair_lines(
        images,
        [glyphset.without_vowels(line.text) for line in page.lines],
        [glyphset.without_vowels(line.text) if line else "" for line in readings],
    )
    if unpaired := sorted(set(range(len(page.lines))) - {k for _, k in pairs}):
        which = "line " + ", ".join(str(k + 1) for k in unpaired) if pairs else "all lines"
        report(
            InputError(
                f"{page.source}: {which}: no sure match between the {len(page.lines)} lines of"
                f" text and the {len(found)} found on {page.name}"
            )
        )
    return [
        TruthLine(f"{page.name} line {k + 1}", images[i], page.lines[k].text, (), page, found[i])
        for i, k in pairs
    ]
