"""What a form asks for: every symbol of a glyph set, and every letter in each position."""

from collections.abc import Sequence
from typing import NamedTuple

from detect.script import bidi
from detect.script.glyphset import KASHIDA, NO_MARK, OTHER, SPACE, GlyphSet, split_form
from detect.script.joining import UNKNOWN, spell


class Character(NamedTuple):
    form: str
    text: str  # without kashidas; a bracket is the shape that it has in left-to-right text

    @property
    def position(self) -> str:
        return split_form(self.form)[1]

    @property
    def joins_before(self) -> bool:
        return self.position in ("middle", "end")

    @property
    def joins_after(self) -> bool:
        return self.position in ("start", "middle")

    @property
    def prompt(self) -> str:
        """As it is shown and stored: with a kashida on each side that joins."""
        return KASHIDA * self.joins_before + self.text + KASHIDA * self.joins_after


def alphabet(glyphset: GlyphSet) -> list[Character]:
    """One character for each form and mark, in the glyph set's order. Its index is its code.

    Printed forms and stored databases depend on this list, so it leaves out what is only read:
    another language's variant of a letter, the forms in which a letter seldom stands, accented
    letters, and signs that are only printed.
    """
    looks: dict[tuple[str, str], Character] = {}
    for text, letter in glyphset.letters.items():
        positions = ("isolated", "end") if letter.seldom_joins else letter.positions
        for look in map(letter.look, positions if text == letter.reads else ()):
            looks.setdefault(look, Character(look[0], text))
    texts = {each.form: each.text for each in glyphset.readings if each.mark == NO_MARK}
    symbols = glyphset.symbols.items()
    forms = dict.fromkeys(form for text, form in symbols if text not in glyphset.print_only)
    return [*looks.values(), *(Character(form, texts[form]) for form in forms)]


def character_for(prompt: str, glyphset: GlyphSet) -> Character | None:
    """The inverse of `Character.prompt`. None for what the glyph set lacks."""
    if prompt in glyphset.symbols:
        return Character(glyphset.symbols[prompt], prompt)
    found = characters_of(prompt, glyphset)
    return found[0] if len(found) == 1 and found[0].form != UNKNOWN else None


def characters_of(text: str, glyphset: GlyphSet) -> list[Character]:
    """The glyphs of a text, without spaces, as they lie in the glyph set's direction."""
    shapes = dict(bidi.scan_order(text, glyphset.right_to_left))
    found = []
    for sign in spell(text, glyphset):
        if split_form(sign.form)[1] != OTHER:
            found.append(Character(sign.form, glyphset.without_vowels(text[sign.start : sign.end])))
        elif sign.form != SPACE:
            found.append(Character(sign.form, shapes[sign.start]))
    return found if glyphset.right_to_left else found[::-1]


def text_showing(shapes: str, glyphset: GlyphSet) -> str:
    """The text that, when it is set, shows these shapes in the glyph set's direction."""
    scanned = shapes if glyphset.right_to_left else shapes[::-1]
    return "".join(
        character for _, character in bidi.logical_order(scanned, glyphset.right_to_left)
    )


def field_text(characters: Sequence[Character], glyphset: GlyphSet) -> str:
    return text_showing(" ".join(character.prompt for character in characters), glyphset)
