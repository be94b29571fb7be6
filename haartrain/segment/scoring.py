"""Pages whose true cuts are known, and the rule by which a cut is right.

Each piece that was found goes to the true line, word or character that it fits best. That one is
right if it gets exactly one piece, whose ends are within a fifth of an alef's height of its own.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.result import Box, enclosing
from detect.script.glyphset import SPACE, GlyphSet
from haartrain.render.fonts import Font
from haartrain.render.typeset import SetGlyph, SetLine, Style, set_line
from haartrain.segment.result import Blob, CutLine, ink_of

TOLERANCE = 0.2  # alef heights
_PITCH = 2.5  # alef heights between baselines: close enough for vowelled lines to overlap
_MASTER_EM = 128


class TrueLine(NamedTuple):
    line: SetLine
    from_page: Array  # the affine map from the page to the line as it was set

    def extent(self, found: CutLine, blobs: Sequence[Blob]) -> Box:
        """The box of some found ink, in the pixels of the line as it was set."""
        move = self.from_page @ np.vstack([found.to_page, (0, 0, 1)])
        points = np.concatenate([blob.outline for blob in blobs]) @ move[:, :2].T + move[:, 2]
        return Box(*cv2.boundingRect(points.round().astype(np.int32)))


@dataclass(frozen=True)
class TruePage:
    pixels: Grey
    lines: tuple[TrueLine, ...]
    alef: int  # its height, in the pixels of the lines as they were set


def render_page(
    texts: Sequence[str], fonts: Sequence[Font], glyphset: GlyphSet, em: float, slant: float = 0
) -> TruePage:
    """Lines flush right at `em` pixels, set large and shrunk as a scanner would see them."""
    style = Style(_MASTER_EM)
    alef = set_line("ا", fonts, glyphset, style).glyphs[0].body.height
    lines = [set_line(text, fonts, glyphset, style) for text in texts]
    pitch = round(_PITCH * alef)
    margin = 2 * _MASTER_EM
    width = max(line.pixels.shape[1] for line in lines) + margin
    master = np.full((pitch * (len(lines) - 1) + 2 * margin, width), 255, np.uint8)
    scale = em / _MASTER_EM
    placed = []
    for row, line in enumerate(lines):
        x = width - margin // 2 - line.pixels.shape[1]
        y = margin + row * pitch - line.baseline
        shear = np.array([[1, slant, -x - slant * line.baseline], [0, 1, 0]], float)
        target = master[y : y + line.pixels.shape[0]]
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        slanted = cv2.warpAffine(line.pixels, shear, target.shape[::-1], None, flags, 0, (255,))
        np.minimum(target, slanted, out=target)
        centring = 0.5 / scale - 0.5
        enlarge = np.array([[1 / scale, 0, centring], [0, 1 / scale, centring - y], [0, 0, 1]])
        placed.append(TrueLine(line, shear @ enlarge))
    pixels = cv2.resize(master, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    return TruePage(pixels, tuple(placed), alef)


def match_lines(
    page: TruePage, found: Sequence[CutLine]
) -> Iterator[tuple[TrueLine, list[CutLine]]]:
    """Each true line, with the found lines whose baselines are nearest to its own."""

    def distance(line: CutLine, true: TrueLine) -> float:
        middle = line.to_page @ [next(line.characters).body.centre, line.baseline.bottom, 1]
        return abs(true.from_page[1] @ [*middle, 1] - true.line.baseline)

    nearest = [min(page.lines, key=lambda true: distance(line, true)) for line in found]
    for true in page.lines:
        yield true, [line for line, near in zip(found, nearest, strict=True) if near is true]


def score_page(page: TruePage, found: Sequence[CutLine]) -> tuple[Counter[str], Counter[str]]:
    """How many lines, words and characters are right, and how many there are."""
    right: Counter[str] = Counter()
    total: Counter[str] = Counter()
    tolerance = TOLERANCE * page.alef
    for true, lines in match_lines(page, found):
        glyphs = true.line.glyphs
        whole = enclosing(g.ink for g in glyphs if g.sign.form != SPACE)
        boxes = [true.extent(line, list(ink_of(line.characters))) for line in lines]
        words = [
            true.extent(line, [character.body for subword in word for character in subword])
            for line in lines
            for word in line.words
        ]
        characters = [true.extent(line, [c.body]) for line in lines for c in line.characters]
        verdicts = {
            "line": [len(boxes) == 1 and max(_offsets(whole, boxes[0])) <= tolerance],
            "word": judge(true_words(glyphs), words, tolerance),
            "character": judge(true_characters(glyphs), characters, tolerance),
        }
        for level, verdict in verdicts.items():
            right[level] += sum(verdict)
            total[level] += len(verdict)
    return right, total


def true_words(glyphs: Sequence[SetGlyph]) -> list[Box]:
    groups = itertools.groupby(glyphs, key=lambda glyph: glyph.sign.form == SPACE)
    return [enclosing(glyph.body for glyph in word) for space, word in groups if not space]


def true_characters(glyphs: Sequence[SetGlyph]) -> list[Box]:
    """As in the papers, a ligature is one character."""
    groups = itertools.groupby(
        glyphs, key=lambda g: (g.body.y, g.body.width, g.body.height) if g.ligated else g.sign
    )
    characters = (list(group) for _, group in groups)
    return [enclosing(g.body for g in c) for c in characters if c[0].sign.form != SPACE]


def judge(truth: Sequence[Box], found: Sequence[Box], tolerance: float) -> list[bool]:
    pieces: list[list[Box]] = [[] for _ in truth]
    ends = np.array([(box.x, box.right) for box in truth])
    for box in found:
        pieces[np.abs(ends - (box.x, box.right)).sum(axis=1).argmin()].append(box)
    return [
        len(own) == 1 and max(_offsets(true, own[0])[:2]) <= tolerance
        for true, own in zip(truth, pieces, strict=True)
    ]


def _offsets(a: Box, b: Box) -> tuple[int, ...]:
    """Between the left, right, top and bottom edges."""
    return abs(a.x - b.x), abs(a.right - b.right), abs(a.y - b.y), abs(a.bottom - b.bottom)
