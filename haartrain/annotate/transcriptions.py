"""Take over the transcriptions that a folder already has, so that no reading displaces them."""

import functools
import itertools
from collections import Counter, defaultdict
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from detect.arrays import Grey
from detect.errors import InputError
from detect.result import Box
from detect.script.glyphset import GlyphSet
from haartrain.annotate.book import Book, BookPage, turned
from haartrain.annotate.edits import Editor
from haartrain.annotate.readings import Reader, find_unread
from haartrain.annotation import AnnotatedLine
from haartrain.truth.found_lines import line_at
from haartrain.truth.line_crop import crop_line
from haartrain.truth.lines import cut_lines, is_line_image
from haartrain.truth.pages import TruthPage, find_pages
from haartrain.truth.pairing import pair_lines

_LEAST_LIKENESS = 0.5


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
        upright = turned(pixels, rotation)
        pairs = pair_lines(
            [crop_line(upright, line.box, line.skew).pixels for line in lines],
            [glyphset.without_vowels(line.text) for line in truth.lines],
            [line.text for line in lines] if reader else (),
        )
        texts = {i: truth.lines[k].text for i, k in pairs}
        for i, text in _shares(truth.text, [line.text for line in lines]).items():
            lines[i] = Editor(glyphset).retype(lines[i], text)
    if reader and not any(line.words for line in lines):
        lines = reader.read_again(pixels, lines)
    for i, text in texts.items():
        lines[i] = Editor(glyphset).confirm(lines[i], text)
    return lines, rotation


def _shares(transcription: str, readings: list[str]) -> dict[int, str]:
    """The words that each line probably holds, for a text typed in paragraphs or with gaps."""
    words = transcription.split()
    read = "".join(reading + " " for reading in readings)
    line_of = [i for i, reading in enumerate(readings) for _ in reading + " "]
    word_of = [k for k, word in enumerate(words) for _ in word + " "]
    votes: dict[int, Counter[int]] = defaultdict(Counter)
    for step in Levenshtein.opcodes(read, " ".join(words)):
        if step.tag in ("equal", "replace"):
            for offset in range(step.src_end - step.src_start):
                votes[word_of[step.dest_start + offset]][line_of[step.src_start + offset]] += 1
    shares = {}
    for i, group in itertools.groupby(votes, lambda k: votes[k].most_common(1)[0][0]):
        own = list(group)
        text = " ".join(words[own[0] : own[-1] + 1])
        if Levenshtein.normalized_similarity(text, readings[i]) >= _LEAST_LIKENESS:
            shares[i] = text
    return shares
