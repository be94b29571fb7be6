"""Decide which line found on a page is which line of its transcription."""

from collections.abc import Sequence

import cv2
import numpy as np
from rapidfuzz.distance import Levenshtein

from detect.arrays import Grey

_LEAST_SIMILARITY = 0.6
_LENGTH_TOLERANCE = 0.3
_LENGTH_SLACK = 4  # characters, which matter in short lines


def pair_lines(
    images: Sequence[Grey], texts: Sequence[str], readings: Sequence[str] = ()
) -> list[tuple[int, int]]:
    """Indices of (image, text), in order. Lines in doubt are left out.

    Lines that read like a text are anchors. The lines between two anchors are paired only if they
    are as many as the texts, and each is as wide as its text is long.
    """
    if not images or not texts:
        return []
    anchors = _anchors(readings, texts)
    widths = [_ink_width(image) for image in images]
    sample = anchors or list(zip(range(len(images)), range(len(texts)), strict=False))
    pitch = max(sum(widths[i] for i, _ in sample), 1) / sum(len(texts[k]) for _, k in sample)
    pairs = list(anchors)
    starts = [(0, 0), *((i + 1, k + 1) for i, k in anchors)]
    for (i, k), (i_end, k_end) in zip(starts, [*anchors, (len(images), len(texts))], strict=True):
        between = [(i + step, k + step) for step in range(i_end - i)]
        if i_end - i == k_end - k and all(
            _as_long(widths[image] / pitch, len(texts[text])) for image, text in between
        ):
            pairs += between
    return sorted(pairs)


def _as_long(characters: float, length: int) -> bool:
    return abs(characters - length) <= _LENGTH_TOLERANCE * length + _LENGTH_SLACK


def _ink_width(image: Grey) -> int:
    _, ink = cv2.threshold(image, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    return cv2.boundingRect(ink)[2]


def _anchors(readings: Sequence[str], texts: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs, in order, whose similarities have the largest sum."""
    best = np.zeros((len(readings) + 1, len(texts) + 1))
    for i, reading in enumerate(readings):
        for k, text in enumerate(texts):
            gain = Levenshtein.normalized_similarity(reading, text, score_cutoff=_LEAST_SIMILARITY)
            best[i + 1, k + 1] = max(best[i, k + 1], best[i + 1, k], best[i, k] + gain)
    pairs = []
    i, k = len(readings), len(texts)
    while i and k:
        if best[i, k] == best[i - 1, k]:
            i -= 1
        elif best[i, k] == best[i, k - 1]:
            k -= 1
        else:
            i, k = i - 1, k - 1
            pairs.append((i, k))
    return pairs[::-1]
