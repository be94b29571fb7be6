"""Tell a text's language from its skeleton: the naked shapes, and the side that their dots are on.

The reader of one language misreads the letters of another, but it gets their skeleton nearly right.
So a page need not be read in each language to learn which it is in.
"""

import zlib
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from detect.arrays import Array
from detect.script.glyphset import NO_MARK, split_form

BUCKETS = 1 << 15  # runs of signs are hashed into this many
RUNS = (2, 3, 4)  # the lengths that are counted
STEPS = 12  # costs are bytes: this many to one nat
BREAK = 0  # the code of a space, and of any run of what is no letter
# A reader that lacks one of these shapes takes it for the other.
_TAKEN_FOR = {"knot": "heh", "goal": "heh", "barree": "yeh", "keheh": "kaf", "swash": "kaf"}
_UNDOTTED = (NO_MARK, "bar", "ring", "tail", "v-below", "hamza-below")  # or easily overlooked
_MIXER = np.uint32(0x9E3779B1)


@cache
def skeleton_code(form: str, mark: str) -> int:
    shape, position = split_form(form)
    if "." not in form:
        return BREAK
    shape = _TAKEN_FOR.get(shape, shape)
    side = "" if mark in _UNDOTTED else "above" if "above" in mark or mark == "madda" else "below"
    if (shape, side) == ("yeh", "below") or shape == "alef" or shape == "lamalef":
        side = ""  # printers differ in these, whatever the language
    return zlib.crc32(f"{shape} {side} {position in ('start', 'middle')}".encode())


def buckets_of(codes: Iterable[int]) -> Array:
    """One for each run of signs in a skeleton."""
    signs = np.array([BREAK, *codes, BREAK], np.uint32)
    signs = signs[np.append(True, (signs[1:] != BREAK) | (signs[:-1] != BREAK))]
    runs, found = signs + np.uint32(1), []
    for length in range(2, max(RUNS) + 1):
        runs = (runs[:-1] ^ (runs[:-1] >> 15)) * _MIXER + signs[length - 1 :]
        found += [(runs * _MIXER) >> 17] * (length in RUNS)
    return np.concatenate(found) % BUCKETS


def count_profile(codes: Iterable[int]) -> Array:
    """Each bucket's cost. A floor keeps a misread sign from counting for much."""
    counts = np.bincount(buckets_of(codes), minlength=BUCKETS)
    chances = 0.85 * counts / max(counts.sum(), 1) + 0.15 / BUCKETS
    return np.round(-np.log(chances) * STEPS).astype(np.uint8)


def costs_of(codes: Iterable[int], profiles: Sequence[Array]) -> Array:
    """How unlikely the skeleton is by each profile, in nats."""
    buckets = buckets_of(codes)
    return np.array([profile[buckets].sum() for profile in profiles]) / STEPS / len(RUNS)
