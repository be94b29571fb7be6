"""Confidence: logistic models, fitted on held-out lines, of whether a glyph or a word is right."""

import numpy as np

from detect.arrays import Array
from detect.reading.hits import Candidates
from detect.reading.merge import BestPath

GLYPH_CUES = 14
WORD_CUES = 3
_SCORE, _SKIPPED = 4, 13  # among the glyph cues
_STRONG_HIT, _MUCH_INK = 2.0, 2.5
# Until a model is calibrated, the lattice's posteriors and the hit's own score are trusted.
_UNCALIBRATED = {"glyph": [0.0, 0.4, 0.2, 0.2, 0.2] + [0.0] * 8 + [-0.5], "word": [0.0, 1.0, 0.0]}


def logit(chance: Array) -> Array:
    held = np.clip(chance, 1e-4, 1 - 1e-4)
    return np.log(held / (1 - held))


def glyph_cues(candidates: Candidates, path: BestPath) -> Array:
    """One row for each glyph of the path."""
    score = candidates.score[path.candidate]
    weak = np.minimum(score, 1)
    link = logit(path.link_posterior)
    cues = np.empty((len(score), GLYPH_CUES))
    cues[:, 0] = 1
    cues[:, 1] = logit(path.glyph_posterior)
    cues[:, 2] = link
    cues[:, 3] = np.append(link[1:], link[-1])
    cues[:, _SCORE] = score
    cues[:, 5] = candidates.mark[path.candidate]
    cues[:, 6] = path.language_cost
    cues[:, 7] = np.append(path.language_cost[1:], 2.0)
    cues[:, 8] = path.gap_cost
    cues[:, 9] = np.append(path.gap_cost[1:], 0.0)
    cues[:, 10] = np.convolve(weak, np.full(5, 0.2))[2:-2]
    cues[:, 11] = weak.mean()
    cues[:, 12] = np.minimum(score, 0)
    after = np.append(path.skipped_before[1:], path.skipped - path.skipped_before.sum())
    cues[:, _SKIPPED] = path.skipped_before + after
    return cues


def word_cues(glyph_confidence: Array, starts: Array) -> Array:
    """One row for each word, given where each word starts among the glyphs."""
    product = np.multiply.reduceat(glyph_confidence, starts)
    lengths = np.diff(starts, append=len(glyph_confidence))
    return np.column_stack([np.ones(len(starts)), logit(product), np.log(lengths)])


def confidence(cues: Array, calibration: dict[str, list[float]], level: str) -> Array:
    weights = calibration.get(level, ())
    odds = cues @ (weights if len(weights) == cues.shape[1] else _UNCALIBRATED[level])
    if level == "glyph":
        # A weak hit amid unread ink has no rivals, so the lattice is sure of it, and calibration
        # sees too few such hits to learn better.
        adrift = (cues[:, _SCORE] < _STRONG_HIT) & (cues[:, _SKIPPED] >= _MUCH_INK)
        odds[adrift] = np.minimum(odds[adrift], 0)
    return 1 / (1 + np.exp(-odds))
