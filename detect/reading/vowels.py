"""Vowel marks: one cascade each, asked at the centres of the letters that the merge chose."""

import numpy as np

from detect.arrays import Array
from detect.cascade.cascade import UNIT
from detect.cascade.pool import Channels
from detect.cascade.scanner import Scanner

_COMBINE = "\u0651\u0670"  # shadda and dagger alef stand with another mark; the rest exclude others
_LEAST = -0.4  # log-odds


def read_vowels(
    scanner: Scanner, vowels: list[str], channels: Channels, xs: Array, letters: Array
) -> list[str]:
    """The marks on each glyph. `vowels` names the scanner's cascades; only `letters` get any."""
    around = xs[:, None] + np.arange(-1, 2)
    wanted = np.zeros((len(vowels), len(channels.inked)), np.bool_)
    wanted[:, around[letters]] = True
    odds = np.maximum(scanner.scan(channels, wanted)[:, around] / UNIT, -8).mean(axis=2)
    combines = np.array([vowel in _COMBINE for vowel in vowels])[:, None]
    strongest = np.where(combines, -np.inf, odds).argmax(axis=0)
    present = (
        (odds > _LEAST) & letters & (combines | (np.arange(len(vowels))[:, None] == strongest))
    )
    return [
        "".join(v for v, on in zip(vowels, row, strict=True) if on) for row in present.T.tolist()
    ]
