"""A database's characters set side by side, as the lines that `train` and `measure` take."""

import itertools
import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from unicodedata import bidirectional

import cv2
import numpy as np

from detect.arrays import Grey
from detect.errors import InputError
from detect.result import Box
from detect.script.glyphset import OTHER, GlyphSet
from haartrain.annotation import GlyphBox
from haartrain.forms.characters import (
    Character,
    alphabet,
    character_for,
    characters_of,
    text_showing,
)
from haartrain.forms.database import read_database
from haartrain.forms.signs import SIDE
from haartrain.truth.truth_line import TruthLine
from haartrain.truth.truth_page import Report, warn

_PER_LINE = 20
_WORD_LENGTHS = (3, 7)
_GAPS = (3, 8)  # pixels
_SPACES = (20, 28)
_MARGIN = 12
_INK = 64


class _Written(NamedTuple):
    character: Character
    sign: Grey


def database_lines(path: Path, glyphset: GlyphSet, report: Report = warn) -> Iterator[TruthLine]:
    """Every character, in a fixed random order. Joining forms are put together into sub-words."""
    chance = random.Random(0)
    written = _written(path, glyphset, report)
    chance.shuffle(written)
    runs = _runs(written, glyphset, chance)
    chance.shuffle(runs)
    # Not every mixture of directions is the look of some text, so Latin gets lines of its own.
    latin = [glyphset.right_to_left and bidirectional(r[0].character.text[0]) == "L" for r in runs]
    numbers = itertools.count(1)
    for wanted in (False, True):
        kind = [run for run, is_latin in zip(runs, latin, strict=True) if is_latin == wanted]
        for first in range(0, len(kind), _PER_LINE):
            name = f"{path} line {next(numbers)}"
            yield _set(name, kind[first : first + _PER_LINE], glyphset, chance)


def _written(path: Path, glyphset: GlyphSet, report: Report) -> list[_Written]:
    signs, labels, dictionary = read_database(path)
    if dictionary is None:
        dictionary = {code: character.prompt for code, character in enumerate(alphabet(glyphset))}
    used = np.unique(labels).tolist()
    if unnamed := [code for code in used if code not in dictionary]:
        raise InputError(f"{path}: no character is known for the code {unnamed[0]}")
    characters = {code: character_for(dictionary[code], glyphset) for code in used}
    written = [
        _Written(character, sign)
        for code, sign, darkest in zip(labels.tolist(), signs, signs.max(axis=(1, 2)), strict=True)
        if (character := characters[code]) and darkest > _INK
    ]
    if not written:
        raise InputError(f"{path}: holds no character of the glyph set {glyphset.language!r}")
    if lacking := " ".join(dictionary[code] for code in used if not characters[code]):
        report(InputError(f"{path}: the glyph set {glyphset.language!r} lacks {lacking}"))
    return written


def _runs(
    written: list[_Written], glyphset: GlyphSet, chance: random.Random
) -> list[list[_Written]]:
    """Single characters, and runs of joined ones. The rarer of starts and ends is used again."""
    starts, middles, ends = (
        [one for one in written if one.character.position == position]
        for position in ("start", "middle", "end")
    )
    if not starts or not ends:
        return [[one] for one in written]
    count = max(len(starts), len(ends))
    runs = [
        [starts[i % len(starts)], *middles[i::count], ends[i % len(ends)]] for i in range(count)
    ]
    for run in runs:
        # Lam and alef would be spelt as their ligature, so another letter comes between them.
        if run[-2].character.text + run[-1].character.text[0] in glyphset.letters:
            others = [one for one in middles if one.character.text != run[-2].character.text]
            run[-1:-1] = chance.sample(others, min(len(others), 1))
    return runs + [[one] for one in written if one.character.position in ("isolated", OTHER)]


def _set(
    name: str, runs: Sequence[list[_Written]], glyphset: GlyphSet, chance: random.Random
) -> TruthLine:
    placed: list[tuple[_Written, Box]] = []  # x runs in the glyph set's direction
    shapes, pen, word_left = "", _MARGIN, chance.randint(*_WORD_LENGTHS)
    for run in runs:
        if placed:
            spaced = word_left <= 0 or _would_merge(placed[-1][0].character, run, glyphset)
            shapes += " " * spaced
            pen += chance.randint(*(_SPACES if spaced else _GAPS))
            word_left = chance.randint(*_WORD_LENGTHS) if spaced else word_left
        for one in run:
            ink = Box(*cv2.boundingRect((one.sign > _INK).astype(np.uint8)))
            placed.append((one, ink._replace(x=pen)))
            shapes += one.character.text
            pen += ink.width
            word_left -= 1
    pixels = np.full((SIDE + 2 * _MARGIN, pen + _MARGIN), 255, np.uint8)
    glyphs = [_paste(pixels, one, box, glyphset.right_to_left) for one, box in placed]
    text = glyphset.normalise(text_showing(shapes, glyphset))
    return TruthLine(name, pixels, text, tuple(sorted(glyphs, key=lambda glyph: -glyph.box.x)))


def _would_merge(last: Character, run: list[_Written], glyphset: GlyphSet) -> bool:
    """Whether, with no space between them, the text would spell other forms than these."""
    following = run[0].character
    if last.position == OTHER and following.position == OTHER:
        return False
    return characters_of(last.prompt + following.prompt, glyphset) != [last, following]


def _paste(pixels: Grey, one: _Written, box: Box, right_to_left: bool) -> GlyphBox:
    ink = (one.sign > _INK).astype(np.uint8)
    left = cv2.boundingRect(ink)[0]
    x = pixels.shape[1] - box.right if right_to_left else box.x
    pixels[_MARGIN:-_MARGIN, x : x + box.width] = 255 - one.sign[:, left : left + box.width]
    body = box._replace(x=left)
    if one.character.position != OTHER:  # a letter's box leaves out its dots
        stats = cv2.connectedComponentsWithStats(ink)[2][1:]
        body = Box(*stats[stats[:, cv2.CC_STAT_AREA].argmax(), :4].tolist())
    return GlyphBox(*one.character, body._replace(x=body.x - left + x, y=body.y + _MARGIN))
