"""Read a page: stand it upright, read its lines, and put the results back on the page."""

from dataclasses import replace

import numpy as np

from detect.arrays import Grey
from detect.page.ink import is_light_on_dark
from detect.page.layout import lines_of
from detect.page.line_image import LineImage
from detect.page.loading import PageImage
from detect.page.survey import Survey, survey_page
from detect.reading.lines import LineReader
from detect.reading.result import Block, Glyph, Line, Page, Word, enclosing

Found = list[list[LineImage]]

_PROBE_LINES = 3
_PROBE_LENGTH = 12  # times a line's height
_SURELY_UPRIGHT = 0.8  # mean confidence of the glyphs, like all figures here
_WORTH_TURNING = 0.08
_PLAIN_DIRECTION = 6  # lines show this much more strongly one way than the other
_LEGIBLE = 0.3
_LEGIBLE_WHEN_SHORT = 0.55


def read_page(image: PageImage, reader: LineReader, line: bool = False) -> Page:
    """With `line`, the image is taken to be one upright text line."""
    pixels, rotation = image.pixels, 0
    height, width = pixels.shape
    found: Found = []
    if line:
        pixels = ~pixels if is_light_on_dark(pixels) else pixels
        found = [[LineImage.cropped(pixels, 0, 0, (width, height))]]
    elif survey := survey_page(pixels):
        rotation, found = _upright(survey, reader)
    readings = iter(reader.read([i.pixels for block in found for i in block], one_page=not line))
    blocks = []
    for images in found:
        lines = tuple(
            _on_page(reading, place)
            for place, reading in zip(images, readings, strict=False)
            if reading and (line or _is_text(reading))
        )
        if lines:
            blocks.append(Block(lines, enclosing(each.box for each in lines)))
    if not blocks:
        rotation = 0
    if rotation % 180:
        width, height = height, width
    return Page(tuple(blocks), width, height, reader.lang, image.number, image.dpi, rotation)


def _upright(survey: Survey, reader: LineReader) -> tuple[int, Found]:
    """The turn under which a few lines read best, and all the lines as they then lie."""
    axes = [0, 90] if 2 * survey.across > 1 else [90, 0]
    if max(survey.across, 1 / survey.across) > _PLAIN_DIRECTION:
        axes.pop()
    merits: dict[int, float] = {}
    found: dict[int, Found] = {}
    for turn in axes:
        found[turn] = lines_of(survey.turned(turn))
        probes = _probes(found[turn])
        merits[turn] = _merit(probes, reader)
        if merits[turn] < _SURELY_UPRIGHT:
            merits[turn + 180] = _merit([np.rot90(p, 2).copy() for p in probes], reader)
        if max(merits.values()) >= _SURELY_UPRIGHT:
            break
    best = max(merits, key=lambda turn: merits[turn] - _WORTH_TURNING * (turn != 0))
    return best, found[best] if best in found else lines_of(survey.turned(best))


def _probes(found: Found) -> list[Grey]:
    """The starts of some long lines, from different parts of the page."""
    images = [image.pixels for block in found for image in block]
    longest = max((image.shape[1] for image in images), default=0)
    long = [image for image in images if image.shape[1] > 0.5 * longest]
    step = max(len(long) // _PROBE_LINES, 1)
    chosen = long[step // 2 :: step][:_PROBE_LINES]
    return [image[:, -_PROBE_LENGTH * len(image) :].copy() for image in chosen]


def _merit(images: list[Grey], reader: LineReader) -> float:
    """A few lucky glyphs must not turn a page, so three worthless ones are counted in."""
    lines = filter(None, reader.read(images, one_page=True))
    confidences = [glyph.confidence for line in lines for glyph in line.glyphs]
    return sum(confidences) / (len(confidences) + 3)


def _is_text(line: Line) -> bool:
    """Stains, ornaments and scraps of pictures are read too, but without conviction."""
    confidences = [glyph.confidence for glyph in line.glyphs]
    least = np.interp(len(confidences), [3, 15], [_LEGIBLE_WHEN_SHORT, _LEGIBLE])
    return bool(np.mean(confidences) >= least) and any(map(str.isalnum, line.text))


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
