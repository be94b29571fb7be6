"""Read held-out examples, count the errors, and fit the confidences to them."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from rapidfuzz.distance import Levenshtein

from detect.arrays import Array
from detect.cascade.model import Model
from detect.reading.confidence import confidence, glyph_cues, word_cues
from detect.reading.line_reader import LineReader
from detect.reading.merge import WORD_SPACE, merge
from detect.script.glyphset import NO_MARK, SPACE, GlyphSet
from detect.script.joining import UNKNOWN
from haartrain.samples.examples import Batch, Example

_FEWEST_ERRORS = 30
_BATCHES_PER_JOB = 2


class Judged(NamedTuple):
    """One example, as it was read."""

    characters: int
    errors: int
    cues: Array  # a row for each glyph read
    right: Array
    word_starts: Array


def judge_batches(
    model: Model, language: str, batches: Sequence[Batch], seed: list[int]
) -> list[Judged]:
    single = dataclasses.replace(
        model, languages={language: model.languages[language]}, other_styles={}
    )
    jobs = (
        delayed(_judge_some)(single, language, batches[i : i + _BATCHES_PER_JOB], [*seed, i])
        for i in range(0, len(batches), _BATCHES_PER_JOB)
    )
    return [judged for some in Parallel()(jobs) for judged in some]


def _judge_some(
    model: Model, language: str, batches: Sequence[Batch], seed: list[int]
) -> list[Judged]:
    reader, rng = LineReader(model, language), np.random.default_rng(seed)
    return [
        _judge(example, reader)
        for batch in batches
        for example in batch.examples(rng)
        if all(glyph.form != UNKNOWN for glyph in example.glyphs)
    ]


def truth_of(example: Example, glyphset: GlyphSet) -> list[str]:
    """Each glyph's text and each space, in scan order."""
    texts = {(form, mark): text for form, mark, text in glyphset.readings}
    return [
        " " if glyph.form == SPACE else texts.get((glyph.form, glyph.mark or NO_MARK), "")
        for glyph in example.glyphs
    ]


def _judge(example: Example, reader: LineReader) -> Judged:
    truth, scan = truth_of(example, reader.glyphset), reader.scan(example.pixels)
    path = merge(scan.candidates, scan.spaces, reader.inventory, scan.ink)
    read, owners = [], []
    for glyph, number in enumerate(scan.candidates.reading[path.candidate]):
        spaced = int(path.separator[glyph] == WORD_SPACE)
        read += [" "] * spaced + [reader.inventory.readings[number].text]
        owners += [glyph] * (1 + spaced)
    truth = [truth[i] for i in _scored(truth)]
    read, owners = [read[i] for i in _scored(read)], [owners[i] for i in _scored(read)]
    edits = Levenshtein.editops(read, truth)
    if not read:
        return Judged(len(truth), len(edits), np.zeros(0), np.zeros(0), np.zeros(0))
    right = np.ones(len(path.candidate), bool)
    # A missed glyph is laid to a neighbour in its own word.
    for edit in edits:
        at = edit.src_pos
        before = edit.tag == "insert" and (at == len(read) or read[at] == " ")
        right[owners[at - before]] = False
    starts = np.flatnonzero((path.separator == WORD_SPACE) | (np.arange(len(right)) == 0))
    return Judged(len(truth), len(edits), glyph_cues(scan.candidates, path), right, starts)


def _scored(texts: list[str]) -> list[int]:
    """All but the spaces beside punctuation, which are a matter of convention."""
    inner = range(1, len(texts) - 1)
    return [
        i
        for i, text in enumerate(texts)
        if text != " " or (i in inner and texts[i - 1].isalnum() and texts[i + 1].isalnum())
    ]


def error_rate(judged: Sequence[Judged]) -> float:
    return 100 * sum(j.errors for j in judged) / max(sum(j.characters for j in judged), 1)


def fit_calibration(judged: Sequence[Judged]) -> dict[str, list[float]]:
    """Empty if there are too few errors to learn from."""
    lines = [line for line in judged if len(line.right)]
    if sum((~line.right).sum() for line in lines) < _FEWEST_ERRORS:
        return {}
    cues, right = np.vstack([n.cues for n in lines]), np.concatenate([n.right for n in lines])
    fitted = {"glyph": _logistic(cues, right)}
    words = [word_cues(confidence(n.cues, fitted, "glyph"), n.word_starts) for n in lines]
    whole = [np.logical_and.reduceat(line.right, line.word_starts) for line in lines]
    return fitted | {"word": _logistic(np.vstack(words), np.concatenate(whole))}


def _logistic(cues: Array, right: Array) -> list[float]:
    """Newton's method, with a little ridge."""
    weights, ridge = np.zeros(cues.shape[1]), 3 * np.eye(cues.shape[1])
    for _ in range(25):
        chance = 1 / (1 + np.exp(-np.clip(cues @ weights, -30, 30)))
        curvature = (cues.T * (chance * (1 - chance))) @ cues + ridge
        weights += np.linalg.solve(curvature, cues.T @ (right - chance) - ridge @ weights)
    return weights.round(4).tolist()
