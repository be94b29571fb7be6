"""Read a page: find its lines, read them, and put the results back on the page."""

from dataclasses import replace

import numpy as np

from detect.page.layout import find_lines
from detect.page.line_image import LineImage
from detect.page.loading import PageImage
from detect.reading.lines import LineReader
from detect.reading.result import Block, Line, Page, enclosing


def read_page(image: PageImage, reader: LineReader, line: bool = False) -> Page:
    """With `line`, the image is taken to be one text line."""
    height, width = image.pixels.shape
    if line:
        found = [[LineImage.cropped(image.pixels, 0, 0, (width, height))]]
    else:
        found = find_lines(image.pixels)
    readings = iter(reader.read([i.pixels for block in found for i in block], one_page=not line))
    blocks = []
    for images in found:
        lines = tuple(_on_page(r, i) for i, r in zip(images, readings, strict=False) if r)
        if lines:
            blocks.append(Block(lines, enclosing(each.box for each in lines)))
    return Page(tuple(blocks), width, height, reader.lang, image.number, image.dpi)


def _on_page(line: Line, image: LineImage) -> Line:
    boxes = iter(image.boxes_on_page([glyph.box for glyph in line.glyphs]))
    words = []
    for word in line.words:
        glyphs = tuple(replace(glyph, box=next(boxes)) for glyph in word.glyphs)
        words.append(replace(word, glyphs=glyphs, box=enclosing(g.box for g in glyphs)))
    baseline = tuple((x, y) for x, y in image.points_on_page(np.array(line.baseline)).tolist())
    return Line(tuple(words), enclosing(w.box for w in words), baseline, line.confidence)
