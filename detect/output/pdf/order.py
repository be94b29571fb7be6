"""How to set a line so that both Poppler and PDFium extract it in logical order.

Neither runs the bidi algorithm backwards. Poppler sorts characters by position and walks from the
right; from a digit, a Latin letter or a comma up to the next Arabic letter it copies left to right.
PDFium takes them as written, cuts them into runs of one class, reverses the order of the runs, and
mirrors brackets. So we choose the positions for one and the order of writing for the other, and
add invisible direction marks where a rule would still go wrong.
"""

import itertools
import unicodedata
from typing import NamedTuple

from detect.script.bidi import levels, scan_order

RLM, LRM, _NOTHING = "\u200f", "\u200e", "\u200b"
_CLASSES = {"L": "left", "R": "right", "AL": "right"} | dict.fromkeys(
    ("AN", "EN", "NSM", "CS", "ES", "ET", "BN"), "weak"
)


class Sign(NamedTuple):
    character: str
    source: int | None = None  # its index in the text; None for a mark that we add
    poppler_only: bool = False


class Arrangement(NamedTuple):
    signs: list[Sign]  # from left to right
    written: list[int]  # the indices of `signs` in the order of writing


Unit = list[Sign]  # what keeps its inner order: one character, a number or a Latin phrase


def arrange(text: str, right_to_left: bool) -> Arrangement:
    classes = set(map(_class, text))
    if "right" not in classes and ("left" in classes or not right_to_left):
        signs = [Sign(character, index) for index, character in enumerate(text)]
        if _class(text[-1]) == "neutral":
            signs.append(Sign(LRM, poppler_only=True))
        return Arrangement(signs, list(range(len(signs))))
    if not right_to_left:
        signs = [Sign(shape, index) for index, shape in reversed(scan_order(text, False))]
        return Arrangement(signs, list(range(len(signs))))
    signs, written = [], []
    for unit in reversed(_mostly_right(_fenced(_units(text)))):
        written += [len(signs) + index for index in _writing_order(unit)]
        signs += unit
    return Arrangement(signs, written)


def _class(character: str) -> str:
    return _CLASSES.get(unicodedata.bidirectional(character), "neutral")


def _mirrors(character: str) -> bool:
    """PDFium mirrors curly quotes too, as Unicode 5.0 did."""
    return bool(unicodedata.mirrored(character)) or character in "‘’“”"


def _units(text: str) -> list[Unit]:
    depth = levels(text, True)
    # Both take a dash at the right edge for a hyphen, drop it and join the next line on.
    units: list[Unit] = [[Sign(RLM)]] if text.startswith("-") else []
    for level, group in itertools.groupby(range(len(text)), depth.__getitem__):
        signs = [Sign(text[index], index) for index in group]
        if level % 2:
            # After a left-to-right mark PDFium mirrors nothing, and Poppler never does.
            units += [[s, Sign(LRM)] if _mirrors(s.character) else [s] for s in signs]
        elif _class(signs[-1].character) == "neutral":
            units.append([*signs, Sign(LRM)])
        else:
            units.append(signs)
    return units


def _fenced(units: list[Unit]) -> list[Unit]:
    """Put a right-to-left mark after each unit that would run on into the next."""
    fenced = []
    for index, unit in enumerate(units):
        fenced.append(unit)
        ahead = [following[0].character for following in units[index + 1 : index + 3]]
        if not ahead or _class(ahead[0]) == "right" or not _runs_on(unit, ahead[0]):
            continue
        has_latin = any(_class(sign.character) == "left" for sign in unit)
        neutrals_meet = "neutral" in map(_class, [unit[0].character, *ahead[1:]])
        poppler_only = ahead[0] == " " and not (has_latin and neutrals_meet)
        fenced.append([Sign(RLM, poppler_only=poppler_only)])
    return fenced


def _runs_on(unit: Unit, following: str) -> bool:
    kinds = {unicodedata.bidirectional(sign.character) for sign in unit}
    if kinds <= {"NSM", "BN"}:  # two vowel marks mean the same in either order
        return _class(following) == "weak" and not unicodedata.combining(following)
    return any(_CLASSES.get(kind) in ("left", "weak") for kind in kinds)


def _mostly_right(units: list[Unit]) -> list[Unit]:
    """PDFium reverses a line only if most of its runs of letters go from right to left."""
    seen = (sign.character for unit in units for sign in unit if not sign.poppler_only)
    runs = [kind for kind, _ in itertools.groupby(seen, _class)]
    lacking = runs.count("left") + 1 - runs.count("right")
    if lacking <= 0:
        return units
    return units + [[Sign(mark)] for mark in RLM + (_NOTHING + RLM) * lacking]


def _writing_order(unit: Unit) -> list[int]:
    if unit[1:] == [Sign(LRM)]:  # a bracket: here the mark must be met first
        return [0, 1]
    runs = itertools.groupby(range(len(unit)), lambda index: _class(unit[index].character))
    return [index for run in reversed([list(run) for _, run in runs]) for index in run]
