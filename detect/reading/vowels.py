"""Vowel marks: one cascade each, asked at the centres of the letters that the merge chose."""

import numpy as np

from detect.arrays import Array
from detect.cascade.cascade import UNIT
from detect.cascade.pool import Channels
from detect.cascade.scanner import Scanner

_COMBINE = "\u0651\u0670"  # shadda and dagger alef stand with another mark; the rest exclude others
_LEAST = -0.5  # log-odds
_MOST_EXPECTED = 2.0


def read_vowels(
    scanner: Scanner, vowels: list[str], channels: Channels, xs: Array, letters: Array
) -> list[str]:
    """The marks on each glyph, which holds so many `letters`. `vowels` names the cascades."""
    around = xs[:, None] + np.arange(-1, 2)
    wanted = np.zeros((len(vowels), len(channels.inked)), np.bool_)
    wanted[:, around[letters > 0]] = True
    odds = np.maximum(scanner.scan(channels, wanted)[:, around] / UNIT, -8).mean(axis=2)
    combines = np.array([vowel in _COMBINE for vowel in vowels])[:, None]
    excluding = np.where(combines, -np.inf, odds)
    # Where most letters carry a mark, the next one probably does too.
    density = (excluding.max(axis=0) > 0).sum() / (np.count_nonzero(letters) + 4)
    least = _LEAST - min(max(5 * (density - 0.15), 0), _MOST_EXPECTED)
    ranks = np.argsort(np.argsort(-excluding, axis=0), axis=0)
    present = ((ranks == 0) & (excluding > least)) | (combines & (odds > _LEAST))
    present |= (ranks < letters) & (excluding > _LEAST)
    return [
        "".join(vowel for vowel, on in zip(vowels, row, strict=True) if on)
        for row in present.T.tolist()
    ]
