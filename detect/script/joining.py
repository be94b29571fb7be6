"""From text to the glyphs that print shows for it."""

from typing import NamedTuple

from detect.script.bidi import scan_order
from detect.script.glyphset import HALF_SPACE, KASHIDA, NO_MARK, SPACE, GlyphSet

UNKNOWN = ""  # the form of a character that the glyph set lacks


class Sign(NamedTuple):
    """One glyph of a text: `text[start:end]`, which includes its vowel marks."""

    form: str
    mark: str
    vowels: str
    start: int
    end: int


def position_of(joined_before: bool, joined_after: bool) -> str:
    return (("isolated", "start"), ("end", "middle"))[joined_before][joined_after]


def spell(text: str, glyphset: GlyphSet) -> list[Sign]:
    """The glyphs of normalised text, spaces included, from right to left as they are printed."""
    shown = scan_order(text, glyphset.right_to_left)
    shapes = dict(shown)
    units = _units(text, glyphset)
    letters = [glyphset.letters.get(base) for base, _, _ in units]
    reaches_back = [
        base == KASHIDA or bool(letter and letter.joins_before)
        for (base, _, _), letter in zip(units, letters, strict=True)
    ]
    signs: dict[int, Sign] = {}
    joined_before = False
    for i, ((base, start, end), letter) in enumerate(zip(units, letters, strict=True)):
        reaches_on = base == KASHIDA or bool(letter and letter.joins_after)
        joined_after = (
            reaches_on and text[end - 1] != HALF_SPACE and any(reaches_back[i + 1 : i + 2])
        )
        vowels = "".join(c for c in text[start:end] if c in glyphset.vowels)
        if letter:
            position = position_of(joined_before, joined_after)
            signs[start] = Sign(*letter.look(position), vowels, start, end)
        elif base != KASHIDA:
            form = SPACE if base == " " else glyphset.symbols.get(shapes[start], UNKNOWN)
            signs[start] = Sign(form, glyphset.accents.get(base, NO_MARK), vowels, start, end)
        joined_before = joined_after
    return [signs[index] for index, _ in shown if index in signs]


def _units(text: str, glyphset: GlyphSet) -> list[tuple[str, int, int]]:
    """Each letter, ligature or other character, with the span that its marks extend it to."""
    units: list[tuple[str, int, int]] = []
    for i, character in enumerate(text):
        base, start, _ = units[-1] if units else ("", 0, 0)
        if units and (character in glyphset.vowels or character == HALF_SPACE):
            units[-1] = base, start, i + 1
        elif units and base + character in glyphset.letters and text[i - 1] != HALF_SPACE:
            units[-1] = base + character, start, i + 1
        else:
            units.append((character, i, i + 1))
    return units
