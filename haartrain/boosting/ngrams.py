"""Count a text's character n-grams, keep those that tell most, and smooth them (Kneser-Ney)."""

from typing import NamedTuple

import numpy as np

from detect.arrays import Array
from detect.script.characters import ORDER, STEPS, CharacterModel

_DISCOUNTS = np.array([0.0, 0.75, 1.2, 1.5])  # for counts of 0, 1, 2, and more
_NEVER_DROPPED = 2  # n-grams up to this long


class _Grams(NamedTuple):
    """Those of one length. The last two fields are places among the next shorter ones."""

    keys: Array  # ascending; a byte for each symbol
    counts: Array
    context: Array  # itself without its last symbol
    shorter: Array  # itself without its first


def count_ngrams(text: str, alphabet: str, most: int) -> CharacterModel:
    """With about `most` entries, or fewer."""
    orders = _count(text, alphabet)
    kept = _worth_keeping(orders, most)
    counts = _continuations(orders, kept)
    chances = counts[0] + 1 + counts[0].sum() / 20_000
    chances /= chances.sum()
    entries = []
    for n, grams in enumerate(orders[1:], 1):
        totals = np.bincount(grams.context, counts[n], len(chances))[grams.context]
        own = kept[n] * (counts[n] - _DISCOUNTS[np.minimum(counts[n], 3).astype(int)]) / totals
        back_off = 1 - np.bincount(grams.context, own, len(chances))
        entries.append(_entries(orders[n - 1].keys, chances, back_off)[kept[n - 1]])
        chances = own + back_off[grams.context] * chances[grams.shorter]
    entries.append(_entries(orders[-1].keys, chances, np.ones(len(chances)))[kept[-1]])
    return CharacterModel(alphabet, np.concatenate(entries))


def _count(text: str, alphabet: str) -> list[_Grams]:
    symbols = np.full(0x110000, 255, np.int64)
    symbols[[ord(character) for character in alphabet]] = np.arange(1, len(alphabet) + 1)
    stream = symbols[np.frombuffer(f" {text} ".encode("utf-32-le"), np.uint32)]
    keys = np.append(np.arange(1, len(alphabet) + 1), 255)
    orders, grams = [_Grams(keys, np.bincount(stream, None, 256)[keys], keys, keys)], stream
    for n in range(1, min(ORDER, len(stream))):
        grams = (grams[:-1] << 8) | stream[n:]
        keys, counts = np.unique(grams, return_counts=True)
        place = orders[-1].keys.searchsorted
        orders.append(_Grams(keys, counts, place(keys >> 8), place(keys & ((1 << 8 * n) - 1))))
    return orders


def _worth_keeping(orders: list[_Grams], most: int) -> list[Array]:
    """An n-gram is worth its count times how much likelier it is than the shorter one says."""
    worths = [np.full(len(orders[0].keys), np.inf)]
    chances = orders[0].counts / orders[0].counts.sum()
    for n, grams in enumerate(orders[1:], 1):
        totals = orders[n - 1].counts[grams.context]
        guess = chances[grams.shorter]
        chances = (grams.counts - 0.75 + 2 * guess) / (totals + 1.25)
        worth = (grams.counts - 0.75) * np.abs(np.log(chances / guess))
        worths.append(np.where(n < _NEVER_DROPPED, np.inf, worth * ((grams.counts > 1) | (n < 4))))
    for n in range(len(orders) - 1, 0, -1):  # a look-up passes through these
        for places in (orders[n].context, orders[n].shorter):
            np.maximum.at(worths[n - 1], places, worths[n])
    ranked = np.sort(np.concatenate(worths))[::-1]
    least = ranked[most] if len(ranked) > most else 0.0
    return [worth > least for worth in worths]


def _continuations(orders: list[_Grams], kept: list[Array]) -> list[Array]:
    """A short n-gram is asked only where the longer ones fail, so each that is kept counts once."""
    counts = [orders[-1].counts.astype(float)]
    for n in range(len(orders) - 1, 0, -1):
        passed = np.where(kept[n], np.minimum(counts[0], 1), counts[0])
        counts.insert(0, np.maximum(np.bincount(orders[n].shorter, passed, len(kept[n - 1])), 1))
    return counts


def _entries(keys: Array, chances: Array, back_off: Array) -> Array:
    cost, back = (
        np.clip(np.round(-np.log(p) * STEPS / 2) * 2, 0, 254).astype(np.uint64)
        for p in (chances, back_off)
    )
    return (keys.astype(np.uint64) << np.uint64(16)) | (cost << np.uint64(8)) | back
