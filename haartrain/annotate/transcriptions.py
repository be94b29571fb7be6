"""Take over the transcriptions that a folder already has, so that no reading displaces them."""

import contextlib
import itertools
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from detect.loading.page_file import PageImage
from detect.result import Box
from detect.script.glyphset import GlyphSet
from haartrain.annotate.book import turned
from haartrain.annotate.edits import Editor
from haartrain.annotate.layout import settled, with_lines_read
from haartrain.annotate.readings import Reader, find_unread
from haartrain.annotate.store import adopted
from haartrain.annotation import UNREAD, AnnotatedLine, Annotation
from haartrain.truth.found_lines import line_at
from haartrain.truth.line_crop import crop_line
from haartrain.truth.lines import cut_lines, is_line_image
from haartrain.truth.pages import TruthPage, transcriptions_of
from haartrain.truth.pairing import pair_lines

_LEAST_LIKENESS = 0.5


class Transcriptions:
    """Remembers those of the last file, as one transcription may hold a whole PDF."""

    def __init__(self, glyphset: GlyphSet, allowed: Callable[[Path], bool] = bool) -> None:
        self._glyphset = glyphset
        self._allowed = allowed
        self._last: tuple[object, list[TruthPage]] = None, []

    def find(self, image: Path, number: int) -> TruthPage | None:
        """Only a person's: XML that we wrote is a reading, and a plain NAME.txt may be one."""
        stamp, pages = self._last
        if stamp != _stamp(image, pages):
            pages = transcriptions_of(image, self._glyphset, allowed=self._allowed)
            self._last = _stamp(image, pages), pages
        return next((page for page in pages if page.number == number and not page.unchecked), None)


def _stamp(image: Path, pages: list[TruthPage]) -> object:
    with contextlib.suppress(OSError):
        files = sorted({image.parent, *(page.source for page in pages)})
        return image, [file.stat().st_mtime_ns for file in files]
    return object()


def first_reading(
    file: Path, image: PageImage, truth: TruthPage | None, glyphset: GlyphSet, reader: Reader | None
) -> Annotation:
    """A page that has no annotation. Its lines are confirmed where a transcription surely fits."""
    page = Annotation(file.name, glyphset.language, (), image.number)
    if truth and truth.placed:
        cuts = [(cut.place, cut.text) for cut in cut_lines(truth, glyphset) if cut.place]
        page = replace(page, rotation=truth.rotation)
        lines = [line_at(place) for place, _ in cuts]
        texts = {i: text for i, (_, text) in enumerate(cuts)}
    elif truth and is_line_image(truth, image.pixels):
        lines = [AnnotatedLine(Box(0, 0, *image.pixels.shape[::-1]), "", confirmed=False)]
        texts = {0: truth.text}
    else:
        unread = () if reader else tuple(find_unread(image.pixels))
        page = reader.read_page(image, file) if reader else replace(page, lines=unread)
        if truth is None:
            return adopted(page)
        if reader:
            reader = reader.for_page_in(page.language)
            page, glyphset = _with_all_read(page, image, reader), reader.glyphset
        lines, upright = list(page.lines), turned(image.pixels, page.rotation)
        pairs = pair_lines(
            [crop_line(upright, line.box, line.skew).pixels for line in lines],
            [glyphset.without_vowels(line.text) for line in truth.lines],
            [glyphset.without_vowels(line.text) for line in lines] if reader else (),
        )
        texts = {i: truth.lines[k].text for i, k in pairs}
        for i, text in _shares(truth.text, [line.text for line in lines]).items():
            lines[i] = Editor(glyphset).retype(lines[i], text)
    if reader and lines and not any(line.words for line in lines):
        upright = turned(image.pixels, page.rotation)
        language = reader.language_of([crop_line(upright, n.box, n.skew).pixels for n in lines])
        page, reader = replace(page, language=language), reader.for_page_in(language)
        lines, glyphset = reader.read_again(image, page.rotation, lines), reader.glyphset
    for i, text in texts.items():
        lines[i] = Editor(glyphset).confirm(lines[i], text)
    return adopted(replace(page, lines=tuple(lines), reader=""))


def _with_all_read(page: Annotation, image: PageImage, reader: Reader) -> Annotation:
    """The transcription may well have the lines that the model gave up on."""
    for area in page.regions or ():
        if area.kind == UNREAD:
            found = reader.read_area(image, page.rotation, area.box)
            page = settled(with_lines_read(page, area.id, found))
    return page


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
