"""From the merge's path, in scan order, to a line of words in logical order."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from detect.arrays import Array
from detect.reading import merge
from detect.reading.confidence import confidence, word_cues
from detect.result import Box, Glyph, Line, Word, enclosing
from detect.script.bidi import logical_order
from detect.script.characters import EASTERN_DIGITS
from detect.script.glyphset import HALF_SPACE, GlyphSet, Reading, split_form
from detect.script.joining import position_of

_ANY_EASTERN = frozenset("".join(EASTERN_DIGITS))
# In scan order, so the fraction comes first. Only a group of three digits can be of thousands.
_DECIMAL_COMMA = re.compile("(?<![0,])(?!000,)0+,(?=0+(?![0,]))")


class Draft(NamedTuple):
    """A line as the merge chose it: at least one glyph, from right to left."""

    readings: Sequence[Reading]
    separators: Sequence[int]
    boxes: Array  # rows of x, y, width and height
    confidences: Array
    baseline: Array  # rows of x and y
    vowels: Sequence[tuple[str, ...]] = ()

    @property
    def texts(self) -> list[str]:
        return [reading.text for reading in self.readings]

    @property
    def right_to_left(self) -> bool | None:
        """By the script of most of its letters. None if it has no letter, as with a number."""
        kinds = Counter(unicodedata.bidirectional(text[0]) for text in self.texts if text.isalpha())
        return 2 * (kinds["AL"] + kinds["R"]) >= kinds["L"] if kinds else None

    @property
    def height(self) -> int:
        return int((self.boxes[:, 1] + self.boxes[:, 3]).max() - self.boxes[:, 1].min())


def assemble(
    draft: Draft,
    glyphset: GlyphSet,
    calibration: dict[str, list[float]],
    right_to_left: bool | None = None,
) -> Line:
    """Without `right_to_left`, the line's letters give its direction, or else the language does."""
    if right_to_left is None:
        right_to_left = draft.right_to_left
    if right_to_left is None:
        right_to_left = glyphset.right_to_left
    readings, separators, _, confidences, _, vowels = draft
    boxes = list(map(Box._make, draft.boxes.tolist()))
    texts = _settle_digits(draft.texts, separators, glyphset)
    texts = _settle_commas(texts, separators, glyphset)
    scanned, owners = [], []
    for index, text in enumerate(texts):
        if separators[index] == merge.WORD_SPACE:
            scanned.append(" ")
            owners.append(-1)
        scanned.append(text[0])
        owners.append(index)
    forms = _forms_as_spelled(readings, separators, glyphset)
    glyphs: list[Glyph] = []
    starts = [0]
    chances = confidences.tolist()
    for place, character in logical_order("".join(scanned), right_to_left):
        index = owners[place]
        if index < 0:
            starts.append(len(glyphs))
            continue
        text = character + texts[index][1:]
        if vowels and vowels[index]:
            text = "".join(itertools.chain(*zip(text, vowels[index], strict=True)))
        if index + 1 < len(texts) and separators[index + 1] == merge.HALF_SPACE:
            text += HALF_SPACE
        glyphs.append(Glyph(text, *split_form(forms[index]), boxes[index], chances[index]))
    starts = sorted(set(starts) - {len(glyphs)})
    cues = word_cues(np.array([glyph.confidence for glyph in glyphs]), np.array(starts))
    words = tuple(
        Word(tuple(glyphs[start:end]), enclosing(g.box for g in glyphs[start:end]), chance)
        for (start, end), chance in zip(
            itertools.pairwise([*starts, len(glyphs)]),
            confidence(cues, calibration, "word").tolist(),
            strict=True,
        )
    )
    baseline = tuple((x, y) for x, y in draft.baseline.tolist())
    box, direction = enclosing(word.box for word in words), "rtl" if right_to_left else "ltr"
    return Line(words, box, baseline, float(confidences.mean()), direction)


def _forms_as_spelled(
    readings: Sequence[Reading], separators: Sequence[int], glyphset: GlyphSet
) -> list[str]:
    """The merge may keep a hit whose position its neighbours contradict; the text decides."""
    letters = [glyphset.letters.get(reading.text) for reading in readings]
    joins = [
        bool(right and left and right.joins_after and left.joins_before and not separator)
        for right, left, separator in zip(
            [None, *letters], [*letters, None], [*separators, 0], strict=True
        )
    ]
    forms = []
    for reading, letter, before, after in zip(readings, letters, joins, joins[1:], strict=False):
        position = position_of(before, after)
        agrees = reading.form.endswith(position)
        forms.append(reading.form if agrees or not letter else letter.look(position)[0])
    return forms


def _settle_digits(texts: list[str], separators: Sequence[int], glyphset: GlyphSet) -> list[str]:
    """Arabic-Indic and Persian digits differ in print only in 4, 5 and 6.

    Those decide for their number, else for the line; without any, the language does.
    """
    if _ANY_EASTERN.isdisjoint(texts) or not _ANY_EASTERN.issubset(glyphset.symbols):
        return texts

    def family(digits: list[str], otherwise: str) -> str:
        arabic, persian = (sum(d in family[4:7] for d in digits) for family in EASTERN_DIGITS)
        return otherwise if arabic == persian else EASTERN_DIGITS[persian > arabic]

    of_line = family(texts, glyphset.digits or EASTERN_DIGITS[0])
    starts = [i for i, separator in enumerate(separators) if separator or not i]
    settled = []
    for start, end in itertools.pairwise([*starts, len(texts)]):
        own = family(texts[start:end], of_line)
        settled += [own[int(text)] if text in _ANY_EASTERN else text for text in texts[start:end]]
    return settled


def _settle_commas(texts: list[str], separators: Sequence[int], glyphset: GlyphSet) -> list[str]:
    """Many fonts draw the decimal sign of Arabic-Indic numbers just like a Latin comma."""
    if "٫" not in glyphset.symbols or {",", "٬"}.isdisjoint(texts):
        return texts
    kinds = "".join(
        (" " if separator else "") + ("0" if text in _ANY_EASTERN else "," if text in ",٬" else "x")
        for text, separator in zip(texts, separators, strict=True)
    )
    settled = list(texts)
    for found in _DECIMAL_COMMA.finditer(kinds):
        settled[found.end() - 1 - kinds.count(" ", 0, found.end())] = "٫"
    return settled
