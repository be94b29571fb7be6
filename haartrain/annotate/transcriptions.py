"""Take over the transcriptions that a folder already has, so that no reading displaces them."""

import functools
from dataclasses import replace
from pathlib import Path

from detect.arrays import Grey
from detect.errors import InputError
from detect.reading.result import Box
from detect.script.glyphset import GlyphSet
from haartrain.annotate.book import Book, BookPage
from haartrain.annotate.edits import Editor
from haartrain.annotate.readings import Reader, find_unread, line_at
from haartrain.samples.annotation import AnnotatedLine
from haartrain.samples.line_crop import crop_line
from haartrain.samples.truth import cut_lines, is_line_image
from haartrain.samples.truth_pages import TruthPage, find_pages
from haartrain.samples.truth_pairing import pair_lines


def find_transcription(book: Book, page: BookPage, glyphset: GlyphSet) -> TruthPage | None:
    for file in book.transcriptions(page):
        for truth in _pages_in(file, glyphset, file.exists() and file.stat().st_mtime_ns):
            if (truth.image, truth.number) == (page.image, page.number):
                return truth
    return None


@functools.lru_cache(4)  # one file may hold the text of a whole PDF
def _pages_in(file: Path, glyphset: GlyphSet, _changed: int) -> list[TruthPage]:
    try:
        return find_pages([file], glyphset)
    except InputError:
        return []


def transcribed_lines(
    truth: TruthPage, pixels: Grey, glyphset: GlyphSet, reader: Reader | None
) -> tuple[list[AnnotatedLine], int]:
    """The page's lines, confirmed where the transcription surely fits, and the page's rotation."""
    rotation = 0
    if truth.placed:
        cuts = cut_lines(truth, glyphset)
        lines = [line_at(cut.place) for cut in cuts if cut.place]
        texts = {i: cut.text for i, cut in enumerate(cuts)}
    elif is_line_image(truth, pixels):
        lines = [AnnotatedLine(Box(0, 0, pixels.shape[1], pixels.shape[0]), "", confirmed=False)]
        texts = {0: truth.text}
    else:
        lines, rotation = reader.read_page(pixels) if reader else (find_unread(pixels), 0)
        upright = replace(truth, rotation=rotation).load() if rotation else pixels
        pairs = pair_lines(
            [crop_line(upright, line.box, line.skew).pixels for line in lines],
            [glyphset.without_vowels(line.text) for line in truth.lines],
            [line.text for line in lines] if reader else (),
        )
        texts = {i: truth.lines[k].text for i, k in pairs}
    if reader and not any(line.reader for line in lines):
        lines = reader.read_again(pixels, lines)
    for i, text in texts.items():
        lines[i] = Editor(glyphset).confirm(lines[i], text)
    return lines, rotation
