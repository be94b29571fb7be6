"""Result trees made from text, and ways to get text back out of a PDF."""

import io
import math
import re
import subprocess

import pypdfium2 as pdfium
from PIL import Image

from detect.loading.page_file import NamedBytes, open_pages
from detect.output.formats import load_format
from detect.output.sheet import Sheet
from detect.result import Block, Box, Glyph, Line, Page, Word, enclosing
from detect.script.bidi import scan_order

WIDTH, HEIGHT = 1600, 1000
MARKS = re.compile("[\u200b\u200e\u200f\u202a-\u202e]")


def line_of(text, right, y, skew=0.0, gap=14):
    """Characters of 18 by 40 px, set from `right` leftwards on a baseline through (right, y)."""
    slope = math.tan(math.radians(skew))
    boxes, x = {}, right
    for index, _ in scan_order(text, True):
        x -= gap if text[index] == " " else 18
        boxes[index] = Box(x, round(y + slope * (x - right)) - 30, 18, 40)
    words = []
    for match in re.finditer("[^ ]+", text):
        glyphs = tuple(Glyph(text[i], "beh", "start", boxes[i], 0.9) for i in range(*match.span()))
        words.append(Word(glyphs, enclosing(glyph.box for glyph in glyphs), 0.8))
    baseline = (x, round(y + slope * (x - right))), (right, y)
    return Line(tuple(words), enclosing(word.box for word in words), baseline, 0.7)


def block_of(texts, right=WIDTH - 100, top=300, **style):
    lines = tuple(line_of(text, right, top + 60 * n, **style) for n, text in enumerate(texts))
    return Block(lines, enclosing(line.box for line in lines))


def page_of(*blocks, **fields):
    return Page(
        **{"blocks": blocks, "width": WIDTH, "height": HEIGHT, "language": "ara", "dpi": 200.0}
        | fields
    )


def encoded(image, format="PNG", **options):
    file = io.BytesIO()
    image.save(file, format, **options)
    return file.getvalue()


def saved(pdf, **options):
    file = io.BytesIO()
    pdf.save(file, **options)
    return file.getvalue()


def written(format, pages, data=None, name="scan.png"):
    """The file that `detect` would write if it had read these pages in `data`."""
    source = NamedBytes(name, data or encoded(Image.new("1", (WIDTH, HEIGHT), 1)))
    module, file = load_format(format), io.BytesIO()
    with open_pages(source) as opened:
        sheets = (Sheet(p, opened.load(min(p.number, opened.count)), opened, True) for p in pages)
        module.write(map(module.render, sheets), file, source)
    return file.getvalue()


def poppler_lines(pdf):
    done = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True)
    assert done.stderr == b""
    return _lines(done.stdout.decode())


def pdfium_lines(pdf):
    return _lines("\n".join(p.get_textpage().get_text_range() for p in pdfium.PdfDocument(pdf)))


def _lines(text):
    return [line for line in MARKS.sub("", text).splitlines() if line]
