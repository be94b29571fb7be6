"""Learn how wide forms are, and how far apart each two of them stand."""

from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array
from detect.cascade.model import GAP_STEPS, GAPS, Spacing
from detect.script.glyphset import SPACE
from haartrain.samples.examples import Placed

_USUAL_WIDTH = 10.0
_PRIOR = 25  # a pair's own distances outweigh the estimate from its two forms beyond this many
_MOST = 13.0  # nats


class Distances(NamedTuple):
    """Forms are indices into a list that the user of this knows."""

    pairs: Array  # rows of right form, left form and distance, where no space may lie between
    widths: Array  # rows of form and width


def measure_distances(lines: list[list[Placed]], forms: list[str]) -> Distances:
    index = {form: i for i, form in enumerate(forms)}
    pairs, widths = [], []
    for glyphs in lines:
        before = None
        for glyph in glyphs:
            if glyph.form == SPACE or glyph.x is None:
                before = None
                continue
            if before:
                pairs.append((before[0], index[glyph.form], before[1] - glyph.x))
            if glyph.width:
                widths.append((index[glyph.form], glyph.width))
            before = index[glyph.form], glyph.x
    return Distances(
        np.array(pairs, np.float32).reshape(-1, 3), np.array(widths, np.float32).reshape(-1, 2)
    )


def fit_spacing(forms: list[str], found: list[Distances], earlier: Spacing | None) -> Spacing:
    """`earlier` is what was known before; it stands wherever little was found."""
    size = len(forms) + 1
    pairs = np.concatenate([distances.pairs for distances in found])
    measured = np.concatenate([distances.widths for distances in found])
    right, left = pairs[:, :2].astype(int).T
    gaps = np.clip(pairs[:, 2].round().astype(int), 0, GAPS - 1)
    known = earlier.indices([*forms, ""]) if earlier else None
    widths = earlier.widths[known] if earlier else np.full(size, _USUAL_WIDTH)
    own = measured[:, 0].astype(int)
    widths = (np.bincount(own, measured[:, 1], size) + widths) / (np.bincount(own, None, size) + 1)
    prior = _from_widths(widths, right, left, gaps)
    if earlier and known is not None:
        seen = known < len(earlier.forms)
        old = np.exp(earlier.costs[known[seen]][:, known[seen]] / -GAP_STEPS)
        prior[np.ix_(seen, seen)] += 2 * old / old.sum(axis=2, keepdims=True)
    prior /= prior.sum(axis=2, keepdims=True)
    counts = np.bincount((right * size + left) * GAPS + gaps, None, size * size * GAPS)
    smooth = cv2.GaussianBlur(counts.reshape(-1, GAPS).astype(np.float32), (0, 1), 1.1)
    density = smooth.reshape(size, size, GAPS) + _PRIOR * prior
    costs = np.minimum(np.log(density.max(axis=2, keepdims=True) / density), _MOST)
    return Spacing(
        tuple(forms), widths.astype(np.float32), (costs * GAP_STEPS).round().astype(np.uint8)
    )


def _from_widths(widths: Array, right: Array, left: Array, gaps: Array) -> Array:
    """Each form reaches so far to either side; distances scatter about the sum by a ratio."""
    size = len(widths)
    leftward, rightward = widths / 2 + 1, widths / 2 + 1
    for _ in range(4):
        for reach, own in ((leftward, right), (rightward, left)):
            errors = np.clip(gaps - leftward[right] - rightward[left], -4, 4)
            reach += np.bincount(own, errors, size) / (np.bincount(own, None, size) + 3)
    usual = np.maximum(leftward[:, None] + rightward, 3)[..., None].astype(np.float32)
    ratio = np.log((np.arange(GAPS, dtype=np.float32) + 2) / (usual + 2))
    tail = np.where(
        ratio > 0,
        0.05 * np.exp(-np.square(ratio / 0.9) / 2),
        0.01 * np.exp(3 * np.minimum(ratio, 0)),
    )
    density = np.exp(-np.square(ratio / 0.2) / 2) + tail
    return density / density.sum(axis=2, keepdims=True)
