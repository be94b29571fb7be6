"""Lengthen joins with the kashida, the stroke that justifies Arabic print."""

import numpy as np

from detect.script.glyphset import HALF_SPACE, KASHIDA, GlyphSet, split_form
from detect.script.joining import spell


def add_kashidas(text: str, glyphset: GlyphSet, rng: np.random.Generator, rate: float) -> str:
    """Stretch that share of the joins, as justified print does."""
    joins = [s.end for s in spell(text, glyphset) if split_form(s.form)[1] in ("start", "middle")]
    for end in sorted(joins, reverse=True):
        if rng.random() < rate and text[end - 1] != HALF_SPACE:
            text = text[:end] + KASHIDA * int(rng.geometric(0.4)) + text[end:]
    return text
