"""Read a page: stand it upright, read its lines, and put the results back on the page."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from detect.arrays import Grey
from detect.loading.pages import PageImage
from detect.page.ink import is_light_on_dark
from detect.page.layout import lines_of
from detect.page.line_image import LineImage
from detect.page.survey import Survey, survey_page
from detect.reading.lines import LineReader
from detect.reading.result import Block, Glyph, Line, Page, Word, enclosing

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
    return list(filter(None, reader.read([~pixels if is_light_on_dark(pixels) else pixels])))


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
    return turn, _kept_on_page(found[turn], readings)


def _kept_on_page(blocks: list[list[LineImage]], readings: list[Line | None]) -> list[list[Line]]:
    heights = [line.box.height for line in readings if line]
    oversize, merit = 2 * np.median(heights or 0), _merit(readings)

    def is_kept(line: Line, image: LineImage) -> bool:
        # Large type reads as well as the rest, so what is large and doubtful is a drawing.
        repeats = len(line.text) > 3 and len(set(line.text) - {" "}) == 1
        drawing = line.box.height > oversize and (repeats or line.confidence < 0.75 * merit)
        return not drawing and _is_text(line.words) and _covers(line, image.pixels)

    remaining = iter(readings)
    return [
        [
            _without_specks(_on_page(line, image))
            for image, line in zip(block, remaining, strict=False)
            if line and is_kept(line, image)
        ]
        for block in blocks
    ]


def _read_all(blocks: list[list[LineImage]], reader: LineReader) -> list[Line | None]:
    images = [image.pixels for block in blocks for image in block]
    if len(images) > _MANY_LINES:
        sample = filter(None, reader.read(_probes(blocks, 2 * _PROBE_LINES), one_page=True))
        if not any(_is_text(line.words) for line in sample):
            return [None] * len(images)
    return reader.read(images, one_page=True)


def _best_turn(found: dict[int, list[list[LineImage]]], reader: LineReader) -> int:
    merits = {}
    for turn, blocks in found.items():
        probes = _probes(blocks, _PROBE_LINES)
        upended = [probe[::-1, ::-1].copy() for probe in probes]
        merits[turn] = _merit(reader.read(probes, one_page=True))
        merits[turn + 180] = _merit(reader.read(upended, one_page=True))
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


def _merit(lines: list[Line | None]) -> float:
    """A few lucky glyphs must not turn a page, so three worthless ones are counted in."""
    confidences = [glyph.confidence for line in lines if line for glyph in line.glyphs]
    return sum(confidences) / (len(confidences) + 3)


def _is_text(words: Sequence[Word]) -> bool:
    """Stains, ornaments and scraps of pictures are read too, but without conviction."""
    glyphs = [glyph for word in words for glyph in word.glyphs]
    letters = Counter(glyph.text for glyph in glyphs if glyph.text.isalpha())
    if letters.total() >= 8 and max(letters.values()) > 0.7 * len(glyphs):
        return False  # a patterned border or a coarse screen
    confidences = [glyph.confidence for glyph in glyphs]
    least = np.interp(len(confidences), [3, 15], [_LEGIBLE_WHEN_SHORT, _LEGIBLE])
    return bool(np.mean(confidences) >= least) and any(glyph.text[:1].isalnum() for glyph in glyphs)


def _covers(line: Line, pixels: Grey) -> bool:
    """A drawing may hold a good letter or two, but they leave most of its ink unexplained."""
    if len(line.words) > 3:
        return True
    ink = pixels < 128
    total = np.count_nonzero(ink)
    for x, y, width, height in (word.box for word in line.words):
        ink[y : y + height, x : x + width] = False
    return bool(np.count_nonzero(ink) <= 0.4 * total)


def _without_specks(line: Line) -> Line:
    """Drop a doubtful scrap that lies far from the rest of its line."""
    words = list(line.words)
    far = _FAR * np.median([word.box.height for word in words])
    for end, inner in ((0, 1), (-1, -2)):
        if len(words) > 2:
            scrap, beside = words[end].box, words[inner].box
            apart = max(scrap.x - beside.right, beside.x - scrap.right) > far
            if apart and len(words[end].glyphs) <= 3 and not _is_text([words[end]]):
                del words[end]
    return replace(line, words=tuple(words), box=enclosing(word.box for word in words))


def _on_page(line: Line, image: LineImage) -> Line:
    boxes = iter(image.boxes_on_page([glyph.box for glyph in line.glyphs]))
    words = []
    for word in line.words:
        glyphs = tuple(
            Glyph(g.text, g.form, g.position, next(boxes), g.confidence) for g in word.glyphs
        )
        words.append(Word(glyphs, enclosing(glyph.box for glyph in glyphs), word.confidence))
    baseline = tuple((x, y) for x, y in image.points_on_page(np.array(line.baseline)).tolist())
    return replace(line, words=tuple(words), box=enclosing(w.box for w in words), baseline=baseline)
