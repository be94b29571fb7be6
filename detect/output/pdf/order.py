"""How to set a line so that both Poppler and PDFium extract it in logical order.

Neither runs the bidi algorithm backwards. Poppler sorts characters by position and walks from the
right; from a digit, a Latin letter or a comma up to the next Arabic letter it copies left to right.
PDFium takes them as written, cuts them into runs of one class, reverses the order of the runs, and
mirrors brackets. So we choose the positions for one and the order of writing for the other, and
add invisible direction marks where a rule would still go wrong.

pdf.js does run it backwards, but on each stretch that is written from left to right without a
jump. So a line is written that way wherever PDFium can be served by other means.
"""

import itertools
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from detect.script.bidi import levels, scan_order

RLM, LRM, _NOTHING = "\u200f", "\u200e", "\u200b"
_LONGEST_NUMBER = 16  # signs in a group, so that it can be one glyph
_CLASSES = {"L": "left", "R": "right", "AL": "right"} | dict.fromkeys(
    ("AN", "EN", "NSM", "CS", "ES", "ET", "BN"), "weak"
)


class Sign(NamedTuple):
    character: str
    source: int | None = None  # its index in the text; None for a mark that we add
    poppler_only: bool = False


class String(NamedTuple):
    """What one operator shows."""

    groups: list[list[int]]  # the indices of its signs; those of a number stand together
    # If it begins with a space that is to be set elsewhere: before which sign, and how far.
    moved_before: tuple[int, int] | None = None


class Arrangement(NamedTuple):
    signs: list[Sign]  # from left to right
    strings: list[String]  # in the order of writing


Unit = list[Sign]  # what keeps its inner order: one character, a number or a Latin phrase


def arrange(text: str, right_to_left: bool, amid_right_to_left: bool = False) -> Arrangement:
    """PDFium gives one direction to all that stands on a level, so Latin there is a mere phrase."""
    classes = set(map(_class, text))
    if amid_right_to_left and (right_to_left or "right" not in classes):
        return _from_the_right(text, right_to_left)
    if "right" not in classes and ("left" in classes or not right_to_left):
        signs = [Sign(character, index) for index, character in enumerate(text)]
        if _class(text[-1]) == "neutral":
            signs.append(Sign(LRM, poppler_only=True))
        return _as_they_stand(signs)
    if not right_to_left:
        signs = [Sign(shape, index) for index, shape in reversed(scan_order(text, False))]
        return _as_they_stand(signs)
    return _from_the_right(text, True)


def _from_the_right(text: str, right_to_left: bool) -> Arrangement:
    line = Arrangement([], [String([])])
    for unit in reversed(_mostly_right(_fenced(_units(text, right_to_left)))):
        start = len(line.signs)
        line.signs.extend(unit)
        indices = range(start, len(line.signs))
        if spaces := [index for index in indices[1:] if line.signs[index].character == " "]:
            line.strings.extend([*_strings_of_phrase(line.signs, indices, spaces), String([])])
        else:
            line.strings[-1].groups.extend(_groups(line.signs, indices))
    return line


def _as_they_stand(signs: list[Sign]) -> Arrangement:
    return Arrangement(signs, [String([[index] for index in range(len(signs))])])


def _class(character: str) -> str:
    return _CLASSES.get(unicodedata.bidirectional(character), "neutral")


def _mirrors(character: str) -> bool:
    """PDFium mirrors curly quotes too, as Unicode 5.0 did."""
    return bool(unicodedata.mirrored(character)) or character in "‘’“”"


def _units(text: str, right_to_left: bool) -> list[Unit]:
    depth = levels(text, True) if right_to_left else [0] * len(text)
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


def _strings_of_phrase(signs: list[Sign], phrase: range, spaces: list[int]) -> Iterator[String]:
    """PDFium would turn "New York" into "York New", so it must meet the last word first.

    It sorts a line's strings by where they begin, and the others ignore where a space is. So each
    later word is a string that begins with its space, which is set before the whole phrase.
    """
    yield String(_groups(signs, range(phrase.start, spaces[0])))
    yield String([[spaces[0]]], (phrase.start, 1))  # PDFium meets it just before the first word
    for distance, (space, end) in enumerate(itertools.pairwise([*spaces, phrase.stop]), 2):
        yield String([[space], *_groups(signs, range(space + 1, end))], (phrase.start, distance))


def _groups(signs: list[Sign], word: range) -> list[list[int]]:
    """The last run comes first, as PDFium reverses the order of the runs."""
    if signs[word.start + 1 : word.stop] == [Sign(LRM)]:  # a bracket: the mark must be met first
        return [[index] for index in word]
    runs = itertools.groupby(word, lambda index: _class(signs[index].character))
    groups = []
    for kind, run in reversed([(kind, list(run)) for kind, run in runs]):
        size = _LONGEST_NUMBER if kind == "weak" else 1
        groups += [run[start : start + size] for start in range(0, len(run), size)]
    return groups
