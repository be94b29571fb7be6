"""Count a character model from text."""

import itertools
import random
import re
from collections.abc import Sequence

import numpy as np

from detect.arrays import Array
from detect.cascade.model import Language, pack_language
from detect.script.bidi import as_scanned, mirror
from detect.script.characters import ORDER, STEPS, CharacterModel, alphabet_of, simplify
from detect.script.glyphset import GlyphSet
from detect.script.joining import spell
from detect.script.profiles import BREAK, count_profile, skeleton_code
from haartrain.samples.compose import Composer

_DISCOUNT = 0.9
_MOST_ENTRIES = 600_000
_PROFILE_LINES = 12_000
_TOKEN_EVERY = 3  # lines
_FEWEST_VOWELLED = 300  # lines
_DIGITS = re.compile(r"\d+")
_LENGTHS = (1, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4, 5, 6, 7, 9)
_RUNS_LEFT_TO_RIGHT = re.compile(r"[A-Za-z\d]")


def count_language(glyphset: GlyphSet, lines: Sequence[str], latin: Sequence[str] = ()) -> Language:
    """From normalised lines. Those that are fully vowelled also give a model of vowels.

    `latin` is prose in that script. It shares no context with the rest, so one model holds both.
    """
    alphabet, simpler = alphabet_of(glyphset), simplify(glyphset)
    # Corpora are typed with Western digits far more often than books are printed with them.
    tables = [simpler]
    if "0" in alphabet and "٠" in alphabet:
        tables.append(simpler | dict.fromkeys(map(ord, "0123456789"), "٠"))
    # And they have so few dates, decimals, long numbers and brackets that the model would break
    # those up, or read [٢] as ١٢١.
    composer, pick = Composer(glyphset, np.random.default_rng(0)), random.Random(0)
    enriched = (
        line if i % _TOKEN_EVERY else composer.with_token(line) for i, line in enumerate(lines)
    )
    # It must not know how long a number is, or it would invent a digit to complete 1,23.
    varied = (_DIGITS.sub(lambda run: run[0][0] * pick.choice(_LENGTHS), n) for n in enriched)
    plain = (line.translate(table) for line, table in zip(varied, itertools.cycle(tables)))
    scanned = [_scanned(line, glyphset) for line in plain]
    scanned += [line.translate(simpler)[::-1] for line in latin]
    models = {"plain": _count(" ".join(scanned), alphabet)}
    vowelled = [line for line in lines if len(glyphset.without_vowels(line)) < 0.7 * len(line)]
    if len(vowelled) >= _FEWEST_VOWELLED:
        alphabet = "".join(dict.fromkeys(" " + "".join([*glyphset.letters, *glyphset.vowels])))
        models["vowelled"] = _count(" ".join(vowelled), alphabet[:254], _MOST_ENTRIES // 3)
    return pack_language(glyphset, models, _profile(glyphset, lines))


def _profile(glyphset: GlyphSet, lines: Sequence[str]) -> Array:
    some = lines[:: len(lines) // _PROFILE_LINES + 1]
    words = glyphset.without_vowels(" ".join(some)).split()
    codes = {
        word: [*(skeleton_code(sign.form, sign.mark) for sign in spell(word, glyphset)), BREAK]
        for word in set(words)
    }
    return count_profile(code for word in words for code in codes[word])


def _count(text: str, alphabet: str, most: int = _MOST_ENTRIES) -> CharacterModel:
    """Interpolated absolute discounting. Rare long n-grams are dropped."""
    symbols = np.full(0x110000, 255, np.int64)
    symbols[[ord(character) for character in alphabet]] = np.arange(1, len(alphabet) + 1)
    stream = symbols[np.frombuffer(f" {text} ".encode("utf-32-le"), np.uint32)]
    counted, grams = [], stream
    for order in range(1, ORDER + 1):
        counted.append(np.unique(grams, return_counts=True))
        grams = (grams[:-1] << 8) | stream[order:]
    longer = np.sort(np.concatenate([counts for _, counts in counted[3:]]))[::-1]
    least = max(2, longer[most] + 1 if len(longer) > most else 0)

    keys = np.append(np.arange(1, len(alphabet) + 1), 255)
    counts = np.bincount(stream, None, 256)[keys] + 1 + len(stream) / 20_000
    chances, entries = counts / counts.sum(), []
    for order, (grams, counts) in enumerate(counted[1:], 2):
        context = np.minimum(keys.searchsorted(grams >> 8), max(len(keys) - 1, 0))
        kept = counts >= (least if order > 3 else 1)
        if not kept.any():
            break
        has_context = keys[context] == grams >> 8
        totals = np.bincount(context, counts * has_context, len(keys))
        grams, context = grams[kept], context[kept]
        own = (counts[kept] - _DISCOUNT) / totals[context]
        back_off = 1 - np.bincount(context, own, len(keys))
        shorter = keys.searchsorted(grams & ((1 << 8 * (order - 1)) - 1))
        entries.append(_entries(keys, chances, back_off))
        keys, chances = grams, own + back_off[context] * chances[shorter]
    entries.append(_entries(keys, chances, np.ones(len(keys))))
    return CharacterModel(alphabet, np.concatenate(entries))


def _scanned(line: str, glyphset: GlyphSet) -> str:
    if glyphset.right_to_left and not _RUNS_LEFT_TO_RIGHT.search(line):
        return mirror(line)
    return as_scanned(line, glyphset.right_to_left)


def _entries(keys: Array, chances: Array, back_off: Array) -> Array:
    cost, back = (
        np.clip(np.round(-np.log(p) * STEPS / 2) * 2, 0, 254).astype(np.uint64)
        for p in (chances, back_off)
    )
    return (keys.astype(np.uint64) << np.uint64(16)) | (cost << np.uint64(8)) | back
