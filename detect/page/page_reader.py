"""Read a page: stand it upright, read its lines, and put the results back on the page."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from detect.arrays import Array, Grey
from detect.loading.page_file import PageImage
from detect.page.binarise import dark_on_light
from detect.page.layout import lines_of
from detect.page.line_image import LineImage
from detect.page.survey import Survey, survey_page
from detect.reading.assembly import Draft
from detect.reading.line_reader import LineReader
from detect.reading.merge import WORD_SPACE
from detect.result import Block, Line, Page, enclosing

_PROBE_LINES = 3
_PROBE_LENGTH = 14  # times a line's height
_MANY_LINES = 80  # so many are read only if a sample of them is text
_PLAIN_DIRECTION = 6  # lines show this much more strongly one way than the other
_FAR = 2  # times the height of a word
# Mean confidences of glyphs.
_SURELY_UPRIGHT = 0.8
_WORTH_TURNING = 0.08
_LEAST_TO_TURN = 0.45
_LEGIBLE = 0.3
_LEGIBLE_WHEN_SHORT = 0.55


def read_page(image: PageImage, reader: LineReader, line: bool = False) -> Page:
    """With `line`, the image is taken to be one upright text line."""
    height, width = image.pixels.shape
    rotation = 0
    blocks: list[list[Line]] = []
    if line:
        blocks = [_read_single_line(image.pixels, reader)]
    elif survey := survey_page(image.pixels):
        rotation, blocks = _read_upright(survey, reader)
    filled = tuple(Block(tuple(b), enclosing(each.box for each in b)) for b in blocks if b)
    rotation = rotation if filled else 0
    if rotation % 180:
        width, height = height, width
    return Page(filled, width, height, reader.lang, image.number, image.dpi, rotation)


def _read_single_line(pixels: Grey, reader: LineReader) -> list[Line]:
    return list(filter(None, reader.read([dark_on_light(pixels)])))


def _read_upright(survey: Survey, reader: LineReader) -> tuple[int, list[list[Line]]]:
    """The page is read as it most likely stands, and other turns are tried only if that fails."""
    first = 0 if 2 * survey.across > 1 else 90
    found = {first: lines_of(survey.turned(first))}
    readings = _read_all(found[first], reader)
    turn = first
    if _merit(readings) < _SURELY_UPRIGHT:
        if first or survey.across < _PLAIN_DIRECTION:
            found[90 - first] = lines_of(survey.turned(90 - first))
        turn = _best_turn(found, reader)
    if turn not in found:
        found[turn] = lines_of(survey.turned(turn))
    if turn != first:
        readings = _read_all(found[turn], reader)
    return turn, _kept_on_page(found[turn], readings, reader)


def _kept_on_page(
    blocks: list[list[LineImage]], readings: list[Draft | None], reader: LineReader
) -> list[list[Line]]:
    heights = [line.height for line in readings if line]
    oversize, merit = 2 * statistics.median(heights or [0]), _merit(readings)

    def is_kept(line: Draft, image: LineImage) -> bool:
        # Large type reads as well as the rest, so what is large and doubtful is a drawing.
        texts = line.texts
        repeats = len(texts) + line.separators.count(WORD_SPACE) > 3 and len(set(texts)) == 1
        drawing = line.height > oversize and (repeats or line.confidences.mean() < 0.75 * merit)
        return not drawing and _is_text(texts, line.confidences) and _covers(line, image.pixels)

    remaining = iter(readings)
    return [
        [
            _without_specks(reader.write(_on_page(line, image)))
            for image, line in zip(block, remaining, strict=False)
            if line and is_kept(line, image)
        ]
        for block in blocks
    ]


def _read_all(blocks: list[list[LineImage]], reader: LineReader) -> list[Draft | None]:
    images = [image.pixels for block in blocks for image in block]
    if len(images) > _MANY_LINES:
        sample = filter(None, reader.draft(_probes(blocks, 2 * _PROBE_LINES), one_page=True))
        if not any(_is_text(line.texts, line.confidences) for line in sample):
            return [None] * len(images)
    return reader.draft(images, one_page=True)


def _best_turn(found: dict[int, list[list[LineImage]]], reader: LineReader) -> int:
    merits = {}
    for turn, blocks in found.items():
        probes = _probes(blocks, _PROBE_LINES)
        upended = [probe[::-1, ::-1].copy() for probe in probes]
        merits[turn] = _merit(reader.draft(probes, one_page=True))
        merits[turn + 180] = _merit(reader.draft(upended, one_page=True))
    merits[0] = max(merits[0] + _WORTH_TURNING, _LEAST_TO_TURN)
    return max(merits, key=merits.__getitem__)


def _probes(blocks: list[list[LineImage]], count: int) -> list[Grey]:
    """The starts of some long lines, from different parts of the page."""
    images = [image.pixels for block in blocks for image in block]
    longest = max((image.shape[1] for image in images), default=0)
    long = [image for image in images if image.shape[1] > 0.5 * longest]
    step = max(len(long) // count, 1)
    chosen = long[step // 2 :: step][:count]
    return [image[:, -_PROBE_LENGTH * len(image) :].copy() for image in chosen]


def _merit(lines: list[Draft | None]) -> float:
    """A few lucky glyphs must not turn a page, so three worthless ones are counted in."""
    confidences = np.concatenate([np.zeros(3), *(line.confidences for line in lines if line)])
    return float(confidences.mean())


def _is_text(texts: Sequence[str], confidences: Array) -> bool:
    """Stains, ornaments and scraps of pictures are read too, but without conviction."""
    letters = Counter(filter(str.isalpha, texts))
    if letters.total() >= 8 and max(letters.values()) > 0.7 * len(texts):
        return False  # a patterned border or a coarse screen
    least = np.interp(len(texts), [3, 15], [_LEGIBLE_WHEN_SHORT, _LEGIBLE])
    return bool(confidences.mean() >= least) and any(text[:1].isalnum() for text in texts)


def _covers(line: Draft, pixels: Grey) -> bool:
    """A drawing may hold a good letter or two, but they leave most of its ink unexplained."""
    starts = [i for i, separator in enumerate(line.separators) if separator == WORD_SPACE]
    if len(starts) > 2:
        return True
    ink = pixels < 128
    total = np.count_nonzero(ink)
    for x, y, width, height in (enclosing(word.tolist()) for word in np.split(line.boxes, starts)):
        ink[y : y + height, x : x + width] = False
    return bool(np.count_nonzero(ink) <= 0.4 * total)


def _without_specks(line: Line) -> Line:
    """Drop a doubtful scrap that lies far from the rest of its line."""
    words = list(line.words)
    far = _FAR * statistics.median(word.box.height for word in words)
    for end, inner in ((0, 1), (-1, -2)):
        if len(words) > 2:
            scrap, beside, glyphs = words[end].box, words[inner].box, words[end].glyphs
            if max(scrap.x - beside.right, beside.x - scrap.right) > far and len(glyphs) <= 3:
                confidences = np.array([glyph.confidence for glyph in glyphs])
                if not _is_text([glyph.text for glyph in glyphs], confidences):
                    del words[end]
    return replace(line, words=tuple(words), box=enclosing(word.box for word in words))


def _on_page(line: Draft, image: LineImage) -> Draft:
    boxes, baseline = image.rows_on_page(line.boxes), image.points_on_page(line.baseline)
    return line._replace(boxes=boxes, baseline=baseline)
