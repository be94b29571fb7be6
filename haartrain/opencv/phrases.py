"""The paper's document images, as far as we can make them: short phrases in many fonts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from detect.arrays import Grey
from detect.errors import InputError
from detect.script.glyphset import GlyphSet, split_form
from detect.script.joining import spell
from haartrain.render.fonts import Font
from haartrain.render.typeset import SetGlyph, Style, set_line, settable_words
from haartrain.render.wear import press, scan

_SHAPES = frozenset(
    ("alef", "beh", "hah", "dal", "reh", "seen", "sad", "tah", "ain", "feh")
    + ("qaf", "kaf", "lam", "meem", "noon", "heh", "waw", "yeh", "hamza", "lamalef")
)
_WORDS = 2
_PRESS_STRENGTH = 0.6
_EMS = (36, 48)
_ATTEMPTS = 4  # times the images wanted, for a form that the fonts mostly set as a ligature
_NEIGHBOURS = {"isolated": "{0}", "start": "{0}{1}", "middle": "{1}{0}{1}", "end": "{1}{0}"}


class Phrase(NamedTuple):
    pixels: Grey
    em: int
    glyphs: tuple[SetGlyph, ...]

    def of(self, form: str) -> list[SetGlyph]:
        return [glyph for glyph in self.glyphs if glyph.sign.form == form]


def letter_forms(glyphset: GlyphSet) -> dict[str, str]:
    """The paper's 61 forms, or all forms of another alphabet, each with a text that shows it."""
    joiner = next((text for text, letter in glyphset.letters.items() if letter.joins_after), "")
    forms = {
        letter.look(position)[0]: _NEIGHBOURS[position].format(text, joiner)
        for text, letter in reversed(glyphset.letters.items())
        for position in letter.positions
        if joiner or position == "isolated"
    }
    shapes = {form: split_form(form)[0] for form in glyphset.forms if form in forms}
    wanted = _SHAPES if _SHAPES.issubset(shapes.values()) else set(shapes.values())
    return {form: forms[form] for form, shape in shapes.items() if shape in wanted}


def set_phrases(
    fonts: Sequence[Font],
    glyphset: GlyphSet,
    texts: Sequence[str],
    each: int,
    random: np.random.Generator,
) -> list[Phrase]:
    """Phrases of words with the rarest forms, until every form is in `each` of them."""
    words = _words_by_form(glyphset, texts)
    shown, tried = Counter[str](), Counter[str]()
    phrases: list[Phrase] = []
    while needy := [f for f in words if shown[f] < each and tried[f] < _ATTEMPTS * each]:
        forms = random.permutation(np.resize(sorted(needy, key=shown.__getitem__), _WORDS)).tolist()
        tried.update(set(forms))
        font = fonts[int(random.integers(len(fonts)))]
        text = " ".join(words[form][random.integers(len(words[form]))] for form in forms)
        if not (text := settable_words(text, [font], glyphset)):
            continue
        em = int(random.integers(*_EMS))
        line = set_line(text, [font], glyphset, Style(em=em))
        if any(glyph.ligated for glyph in line.glyphs):
            continue  # its boxes are guesses
        paper = np.pad(line.pixels, em // 8, constant_values=255)
        glyphs = tuple(_shifted(glyph, em // 8) for glyph in line.glyphs)
        phrases.append(Phrase(_wear(paper, em, len(phrases) % 3, random), em, glyphs))
        shown.update({glyph.sign.form for glyph in glyphs})
    if lacking := [form for form in words if shown[form] < min(each, 4)]:
        raise InputError(f"the fonts cannot set {', '.join(lacking)}; add a font that can")
    return phrases


def _words_by_form(glyphset: GlyphSet, texts: Sequence[str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for word in sorted({w for text in texts for w in glyphset.without_vowels(text).split()}):
        if all(character in glyphset.letters for character in word):
            for form in {sign.form for sign in spell(word, glyphset)}:
                found[form].append(word)
    return {form: found[form] or [example] for form, example in letter_forms(glyphset).items()}


def _shifted(glyph: SetGlyph, by: int) -> SetGlyph:
    body, ink = (box._replace(x=box.x + by, y=box.y + by) for box in (glyph.body, glyph.ink))
    return glyph._replace(body=body, ink=ink)


def _wear(pixels: Grey, em: int, kind: int, random: np.random.Generator) -> Grey:
    """The paper's three kinds of data: computer made, with noise added, and scanned print."""
    if kind == 0:
        return pixels
    ink = press(255 - pixels, em, random, _PRESS_STRENGTH) if kind == 2 else 255 - pixels
    return 255 - scan(ink, em, random)
