"""The invisible text of a PDF page.

Poppler breaks up a line that slopes, or whose words touch or stand far apart. So the glyphs'
origins lie on a level line at tame distances, while their outlines lie where the words are.
"""

import itertools
import statistics
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from detect.output.pdf.font import EM, Font, Shape, make_font
from detect.output.pdf.order import Arrangement, Sign, arrange
from detect.result import Block, Box, Cell, Line, Page, enclosing

# In thousandths of the font size.
_LEAST_ADVANCE = 120
_LEAST_GAP, _MOST_GAP = 180, 580  # at a gap of 600, pdf.js cuts the line in two
_LEAST_GUTTER = 1700
_FARTHEST = 16_000  # TrueType holds differences of coordinates in 16 bits
_GRID = 10  # few distinct advances keep the table of widths short
_MOST_CODES = 65_000


class TextLayer(NamedTuple):
    """`content` is in points from the bottom left corner, and calls the fonts /F1, /F2 and on."""

    content: bytes
    fonts: list[Font]


class _Set(NamedTuple):
    """A sign with its origin, in thousandths of the font size from the page's left edge."""

    sign: Sign
    x: int
    shape: Shape


_Strings = list[list[_Set]]  # those of a line, in the order of writing


class _Row(NamedTuple):
    """A line with its font size and the height of its origins, in pixels."""

    line: Line
    size: int
    level: int


def text_layer(
    page: Page, points_per_pixel: float, *, other_text_follows: bool = False, turned: bool = False
) -> TextLayer:
    """The page's words as invisible text, with the fonts that it needs.

    `turned` says that the content will be turned to match a page that does not stand upright.
    The scale goes into the font size: PDFium misjudges line ends under a scaling matrix.
    """
    regions = [region for block in page.blocks for region in block.cells or (block,)]
    rows = [row for region in regions if region.lines for row in _set_level(region)]
    lines = []
    for row, span in zip(rows, _spans(rows), strict=True):
        arranged = arrange(row.line.text, row.line.direction == "rtl")
        strings = _strings(arranged, _place(arranged.signs, row, span))
        lines.append((row, strings if turned else _ending_in_a_lone_sign(strings)))
    if lines and other_text_follows:
        # PDFium shuffles what follows on the same level into our last line. So end in a corner.
        space = _Set(Sign(" "), 0, Shape(EM, (0, 0, EM, EM)))
        lines.append((rows[-1]._replace(size=4, level=page.height), [[space]]))
    fonts: list[Font] = []
    content = []
    for share in _by_font(lines):
        used = (s for _, strings in share for string in strings for s in string)
        glyphs = sorted(
            dict.fromkeys((s.sign.character, s.shape) for s in used),
            key=lambda glyph: glyph[1].advance,
        )
        codes = {glyph: code for code, glyph in enumerate(glyphs, 1)}
        for row, strings in share:
            size, y = row.size * points_per_pixel, (page.height - row.level) * points_per_pixel
            content += [
                f"BT 3 Tr /F{len(fonts) + 1} {size:.5f} Tf",
                *_show(strings, codes, size, y),
                "ET",
            ]
        fonts.append(make_font(glyphs))
    return TextLayer("\n".join(content).encode(), fonts)


def _by_font(lines: list[tuple[_Row, _Strings]]) -> Iterator[list[tuple[_Row, _Strings]]]:
    """Runs of lines that one font has enough codes for. Nearly always that is the whole page."""
    start = codes = 0
    for index, (_, strings) in enumerate(lines):
        more = sum(map(len, strings))
        if codes and codes + more > _MOST_CODES:
            yield lines[start:index]
            start, codes = index, 0
        codes += more
    if lines:
        yield lines[start:]


def _set_level(block: Block | Cell) -> Iterator[_Row]:
    """Levels are taken at one x for the block, so short lines keep their turn on a skewed page."""
    heights = [max(word.box.height for word in line.words) for line in block.lines]
    usual = statistics.median_low(heights)
    pitches = [b.baseline[-1][1] - a.baseline[-1][1] for a, b in itertools.pairwise(block.lines)]
    if pitches:  # lines 1.5 sizes apart are no paragraph to Poppler, and columns of them a table
        usual = min(max(usual, round(0.75 * statistics.median(pitches))), 2 * usual)
    (x0, y0), *_, (x1, y1) = max(block.lines, key=lambda line: line.box.width).baseline
    slope = (y1 - y0) / max(x1 - x0, 1)
    for line, height in zip(block.lines, heights, strict=True):
        x, y = map(statistics.fmean, zip(*line.baseline, strict=True))
        level = round(y + slope * (block.box.x + block.box.width / 2 - x))
        size = usual if height < 1.5 * usual else height  # Poppler groups lines of one size
        size = max(size, 4, line.box.width // (8 * len(line.text)))
        yield _Row(line, size, min(max(level, block.box.y), block.box.bottom))


def _spans(rows: list[_Row]) -> Iterator[tuple[float, float]]:
    """The left and right ends of each row's origins, drawn back from a narrow gutter."""
    table = [(row.line.box.x, row.line.box.right, row.size, row.level) for row in rows]
    lefts, rights, sizes, levels = np.array(table).reshape(-1, 4).T
    for left, right, size, level in table:
        near = np.abs(levels - level) < 3 * size
        gutters = np.maximum(sizes, size) * _LEAST_GUTTER / EM
        before = (gutters - (left - rights))[near & (rights < left + size) & (lefts < left - size)]
        after = (gutters - (lefts - right))[near & (lefts > right - size) & (rights > right + size)]
        most = (right - left) / 4
        yield (
            left + min(before.max(initial=0) / 2, most),
            right - min(after.max(initial=0) / 2, most),
        )


def _place(signs: list[Sign], row: _Row, span: tuple[float, float]) -> list[_Set]:
    line, size, level = row
    boxes: list[Box | None] = []  # of each character of the text
    for each in line.words:
        boxes += [*(glyph.box for glyph in each.glyphs for _ in glyph.text), None]
    groups = [list(group) for _, group in itertools.groupby(signs, lambda s: s.character == " ")]
    words, spaces = groups[::2], groups[1::2]
    covers = [
        enclosing(box for s in word if s.source is not None and (box := boxes[s.source]))
        for word in words
    ]

    def shape(x: int, advance: int, left: float, right: float, rows: Box) -> Shape:
        extent = (
            left * EM / size - x,
            (level - rows.bottom) * EM / size,
            right * EM / size - x,
            (level - rows.y) * EM / size,
        )
        a, b, c, d = map(_in_reach, extent)
        return Shape(min(advance, _FARTHEST), (a, b, c, d))

    placed: list[_Set] = []
    x = 0
    edges = np.array(sorted((cover.x, cover.right) for cover in covers))
    edges = np.interp(edges, (line.box.x, line.box.right), span) * EM / size
    starts, ends = edges.astype(int).T.tolist()
    slots = _slots(starts, ends, list(map(len, words)))
    for index, (word, cover, (start, end)) in enumerate(zip(words, covers, slots, strict=True)):
        origins = [
            (start + (end - start) * k // len(word)) // _GRID * _GRID for k in range(len(word) + 1)
        ]
        if index:
            before = covers[index - 1]
            left, right = sorted((before.right, cover.x))
            gap = shape(x, origins[0] - x, left, right, enclosing([before, cover]))
            placed += [_Set(sign, x, gap) for sign in spaces[index - 1]]
        step, left_edge = cover.width / sum(not s.poppler_only for s in word), float(cover.x)
        for sign, (x, following) in zip(word, itertools.pairwise(origins), strict=True):
            advance = min(following - x, _FARTHEST)
            if sign.poppler_only:  # PDFium skips a piece of text that has no width
                placed.append(_Set(sign, x, Shape(advance, None)))
            else:
                placed.append(_Set(sign, x, shape(x, advance, left_edge, left_edge + step, cover)))
                left_edge += step
        x = origins[-1]
    return placed


def _slots(starts: list[int], ends: list[int], lengths: list[int]) -> list[tuple[int, int]]:
    """Where each word's origins start and end: at its box, as far as the gaps allow."""
    right = ends[-1]
    for index in range(len(starts) - 1):
        gap = starts[index + 1] - ends[index]
        tame = min(max(gap, _LEAST_GAP), _MOST_GAP)
        least_end = starts[index] + lengths[index] * _LEAST_ADVANCE
        ends[index] = max(ends[index] + (gap - tame) // 2, least_end)
        starts[index + 1] = ends[index] + tame
    ends[-1] = max(ends[-1], starts[-1] + lengths[-1] * _LEAST_ADVANCE)
    overrun = min(ends[-1] - right, starts[0])  # stay on the page
    return [(start - overrun, end - overrun) for start, end in zip(starts, ends, strict=True)]


def _strings(arranged: Arrangement, placed: list[_Set]) -> _Strings:
    for space, start in arranged.phrase_starts.items():
        placed[space] = _as_one([placed[space]], placed[start].x - (space - start))
    strings = []
    for string in arranged.strings:
        glyphs = (
            _as_one([placed[i] for i in signs], placed[signs[0]].x)
            if signs[1:]
            else placed[signs[0]]
            for signs in string
        )
        strings += [
            list(run) for _, run in itertools.groupby(glyphs, lambda s: s.sign.poppler_only)
        ]
    return strings


def _ending_in_a_lone_sign(strings: _Strings) -> _Strings:
    """Else PDFium joins two lines that overlap in height. It takes any lone sign to be upright."""
    last = max((s for s in strings if not s[0].sign.poppler_only), key=lambda s: s[0].x)
    if last[-1].x > last[0].x:
        strings.insert(strings.index(last) + 1, [last.pop()])
    return strings


def _as_one(signs: list[_Set], origin: int) -> _Set:
    """One glyph that begins at `origin`, and whose outline stays where those of the signs are."""
    first, last = signs[0], signs[-1]
    assert first.shape.extent and last.shape.extent
    left, bottom, _, top = first.shape.extent
    left, right = first.x + left - origin, last.x + last.shape.extent[2] - origin
    advance = sum(each.shape.advance for each in signs)
    shape = Shape(min(advance, _FARTHEST), (_in_reach(left), bottom, _in_reach(right), top))
    return _Set(Sign("".join(each.sign.character for each in signs)), origin, shape)


def _in_reach(distance: float) -> int:
    return min(max(round(distance), -_FARTHEST), _FARTHEST)


def _show(
    strings: _Strings, codes: dict[tuple[str, Shape], int], size: float, y: float
) -> Iterator[str]:
    """Each move is relative: pdf.js gives marks no width, and would take a new start for a gap."""
    pen = strings[0][0].x
    yield f"1 0 0 1 {pen * size / EM:.3f} {y:.3f} Tm"
    for string in strings:
        operators = ["[<"]
        for sign, x, shape in string:
            if x != pen:
                operators.append(f">{pen - x}<")
            operators.append(f"{codes[sign.character, shape]:04x}")
            pen = x + shape.advance
        yield "".join(operators).replace("<>", "") + ">] TJ"
