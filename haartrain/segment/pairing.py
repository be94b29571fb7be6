"""First glyph boxes with no model: pair the pieces of a line with its transcription."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from detect.arrays import Array
from detect.result import Box
from detect.script.glyphset import OTHER, SPACE, GlyphSet, split_form
from detect.script.joining import UNKNOWN, Sign, spell
from haartrain.annotation import AnnotatedLine, GlyphBox
from haartrain.segment.page import segment_line
from haartrain.segment.result import Baseline, CutLine, Piece, Subword, ink_of
from haartrain.truth.truth_line import TruthLine

# Equal counts can be chance, so a piece must also be as tall and as deep as its letter.
_TALL = {"alef", "lam", "lamalef", "kaf", "keheh", "tah"}
_LOW = {"beh", "hah", "reh", "seen", "sad", "meem", "noon", "waw", "hamza"}
_DEEP_AT_END = {"hah", "reh", "seen", "sad", "ain", "qaf", "noon", "waw", "yeh"}
_LEAST_AGREEING = 0.45  # of a line's sub-words; with fewer, the text is probably another line's


class _Spelt(NamedTuple):
    """One sub-word of the transcription."""

    signs: list[Sign]
    word: int  # counted from the right


_Run = list[tuple[_Spelt, Subword]]


def pair_pieces(line: TruthLine, glyphset: GlyphSet, method: str) -> list[AnnotatedLine]:
    """Each run of consecutive words whose pieces agree with their letters, in the crop's pixels."""
    cut = segment_line(line.pixels, method)
    spelt = list(_spelt_subwords(spell(line.text, glyphset)))
    if cut is None or not spelt:
        return []
    runs: list[_Run] = []
    for word, follows in _agreeing_words(spelt, cut):
        if follows:
            runs[-1] += word
        else:
            runs.append(word)
    annotated = (_annotate(run, line, cut, glyphset) for run in runs)
    return [run for run in annotated if run]


def _spelt_subwords(signs: list[Sign]) -> Iterator[_Spelt]:
    word, joined = 0, []
    for sign in signs:
        if sign.form == SPACE:
            word += 1
            continue
        joined.append(sign)
        if split_form(sign.form)[1] not in ("start", "middle"):
            yield _Spelt(joined, word)
            joined = []


def _agreeing_words(spelt: list[_Spelt], cut: CutLine) -> Iterator[tuple[_Run, bool]]:
    """Each word, and whether it follows the one before with no text and no ink between.

    Sub-words are aligned, not words, because spaces in print and in text often differ.
    """
    found = list(cut.subwords)
    edges = {0, *itertools.accumulate(map(len, cut.words))}
    starts = [i == 0 or spelt[i - 1].word != s.word for i, s in enumerate(spelt)]
    misfits = np.array([[_misfit(s.signs, f, cut.baseline) for f in found] for s in spelt])
    spaces_differ = np.not_equal.outer(starts, [j in edges for j in range(len(found))])
    pairs = {i: j for i, j in _align(misfits + 0.5 * spaces_differ) if misfits[i, j] == 0}
    if len(pairs) < _LEAST_AGREEING * max(len(spelt), len(found)):
        return
    reached = None
    for _, group in itertools.groupby(range(len(spelt)), key=lambda i: spelt[i].word):
        own = list(group)
        first = pairs.get(own[0], -1)
        end = first + len(own)
        whole = [pairs.get(i) for i in own] == list(range(first, end))
        opens = first in edges or pairs.get(own[0] - 1) == first - 1
        closes = end in edges or pairs.get(own[-1] + 1) == end
        if whole and opens and closes:
            yield [(spelt[i], found[pairs[i]]) for i in own], reached == (own[0], first)
            reached = own[-1] + 1, end


def _misfit(signs: list[Sign], pieces: Subword, baseline: Baseline) -> float:
    """0 if the pieces can be these signs, and at most 1.5."""
    if signs[0].form == UNKNOWN:
        return 0.5
    if split_form(signs[0].form)[1] == OTHER:  # the rules are for letters, and may cut a digit
        width = pieces[0].body.box.right - pieces[-1].body.box.x
        return 0 if width < 1.1 * baseline.ascent and len(pieces) <= 3 else 1.5
    if len(signs) != len(pieces):
        return min(0.4 + 1.5 * abs(len(signs) - len(pieces)) / max(len(signs), len(pieces)), 1.5)
    wrong = sum(not _can_be(s, piece, baseline) for s, piece in zip(signs, pieces, strict=True))
    return 0.4 + wrong / len(signs) if wrong else 0


def _can_be(sign: Sign, piece: Piece, baseline: Baseline) -> bool:
    shape, position = split_form(sign.form)
    rise, drop = baseline.rise(piece.body), baseline.drop(piece.body)
    if (shape in _TALL and rise < 0.65) or (shape in _LOW and rise > 0.8):
        return False
    if "below" in sign.mark and all(m.box.bottom <= baseline.bottom for m in piece.marks):
        return False
    if "above" in sign.mark and all(m.box.y >= baseline.top for m in piece.marks):
        return False
    if position in ("start", "middle"):
        return drop < 0.3 or shape == "heh"
    return drop > 0.08 or shape not in _DEEP_AT_END


def _align(costs: Array) -> Iterator[tuple[int, int]]:
    """The cheapest pairing of rows with columns in order, where leaving one out costs 1."""
    rows, columns = costs.shape
    total = np.add.outer(np.arange(rows + 1.0), np.arange(columns + 1.0))
    for i, j in itertools.product(range(rows), range(columns)):
        total[i + 1, j + 1] = min(
            total[i, j] + costs[i, j], total[i, j + 1] + 1, total[i + 1, j] + 1
        )
    i, j = rows, columns
    while i and j:
        if total[i, j] == total[i - 1, j - 1] + costs[i - 1, j - 1]:
            i, j = i - 1, j - 1
            yield i, j
        elif total[i, j] == total[i - 1, j] + 1:
            i -= 1
        else:
            j -= 1


def _annotate(run: _Run, line: TruthLine, cut: CutLine, glyphset: GlyphSet) -> AnnotatedLine | None:
    glyphs = []
    for (signs, _), pieces in run:
        if split_form(signs[0].form)[1] == OTHER:
            boxes = [cut.box(ink_of(pieces))]
        else:
            boxes = [cut.box([piece.body]) for piece in pieces]
        glyphs += [
            GlyphBox(sign.form, line.text[sign.start : sign.end], box)
            for sign, box in zip(signs, boxes, strict=True)
        ]
    every = [sign for spelt, _ in run for sign in spelt.signs]
    text = line.text[min(sign.start for sign in every) : max(sign.end for sign in every)]
    # Out of its line, a run with both directions in it may be set in another order.
    if [s.form for s in spell(text, glyphset) if s.form != SPACE] != [g.form for g in glyphs]:
        return None
    ink = cut.box(ink_of(piece for _, pieces in run for piece in pieces))
    return AnnotatedLine(Box(ink.x, 0, ink.width, len(line.pixels)), text, tuple(glyphs))
