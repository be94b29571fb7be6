"""The invisible text of a PDF page.

Poppler breaks up a line that slopes, or whose words touch or stand far apart. So the glyphs'
origins lie on a level line at tame distances, while their outlines lie where the words are.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from detect.output.pdf.font import EM, Font, Shape, make_font
from detect.output.pdf.order import Arrangement, Sign, arrange
from detect.output.pdf.rows import Row, rows_of, spans
from detect.result import Box, Page, enclosing

# In thousandths of the font size.
_LEAST_ADVANCE = 120
_LEAST_GAP, _MOST_GAP = 180, 580  # at a gap of 600, pdf.js cuts the line in two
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


def text_layer(
    page: Page,
    points_per_pixel: float,
    *,
    other_text_follows: bool = False,
    whole_numbers: bool = True,
) -> TextLayer:
    """The page's words as invisible text, with the fonts that it needs.

    With `whole_numbers` each number is one glyph, which pypdf cannot reverse.
    The scale goes into the font size: PDFium misjudges line ends under a scaling matrix.
    """
    rows = rows_of(page)
    lines: list[tuple[Row, _Strings]] = []
    for row, span, following in itertools.zip_longest(rows, spans(rows), rows[1:]):
        arranged = arrange(row.line.text, row.line.direction == "rtl", row.shares_rtl_level)
        placed = _place(arranged.signs, row, span)
        strings = _strings(arranged, placed, whole_numbers)
        if following and (following.continues or _are_entangled(row, following)):
            strings.append([_space(placed[-1].x + placed[-1].shape.advance)])
        if row.continues:
            lines[-1][1].extend(strings)
        else:
            lines.append((row, strings))
    if lines and other_text_follows:
        # PDFium shuffles what follows on the same level into our last line. So end in a corner.
        lines.append((rows[-1]._replace(size=4, level=page.height), [[_space(0)]]))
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


def _by_font(lines: list[tuple[Row, _Strings]]) -> Iterator[list[tuple[Row, _Strings]]]:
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


def _place(signs: list[Sign], row: Row, span: tuple[float, float]) -> list[_Set]:
    line, size, level = row.line, row.size, row.level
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


def _strings(arranged: Arrangement, placed: list[_Set], whole_numbers: bool) -> _Strings:
    """What only Poppler is to see gets a string of its own, which PDFium then skips."""
    strings = []
    for string in arranged.strings:
        glyphs: list[_Set] = []
        for group in string.groups:
            signs = [placed[index] for index in group]
            glyphs += [_as_one(signs, signs[0].x)] if whole_numbers and signs[1:] else signs
        if string.moved_before:
            index, distance = string.moved_before
            glyphs[0] = _as_one(glyphs[:1], placed[index].x - distance)
        runs = itertools.groupby(glyphs, lambda glyph: glyph.sign.poppler_only)
        strings += [list(run) for _, run in runs]
    return strings


def _are_entangled(a: Row, b: Row) -> bool:
    """PDFium joins two lines if one's level runs through the other, as on a skewed page.

    It does not if the first ends in a string of one sign, so that gets a space of its own.
    """
    through = (x.line.box.y <= y.level <= x.line.box.bottom for x, y in ((a, b), (b, a)))
    return any(through)


def _space(x: int) -> _Set:
    return _Set(Sign(" "), x, Shape(_LEAST_GAP, (0, 0, _LEAST_GAP, EM // 2)))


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
