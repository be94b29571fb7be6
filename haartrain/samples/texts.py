"""Text to set: from the user's corpus, or sampled from a model's character statistics."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from detect.cascade.model import Language, load_model
from detect.errors import InputError
from detect.files import read_text
from detect.script.bidi import logical_order
from detect.script.characters import ORDER, STEPS
from detect.script.glyphset import GlyphSet

_SAMPLED_LINES = 1500
_LINE_LENGTH = 70


def read_corpus(paths: Sequence[Path], glyphset: GlyphSet) -> list[str]:
    """The normalised lines of text files."""
    lines = []
    known = set("".join(glyphset.letters) or glyphset.symbols)
    for path in paths:
        own = [line for line in map(glyphset.normalise, read_text(path).split("\n")) if line]
        if not any(known.intersection(line) for line in own):
            raise InputError(f"{path}: holds no {glyphset.name} text")
        lines += own
    return lines


def training_text(paths: Sequence[Path], glyphset: GlyphSet, seed: int = 0) -> list[str]:
    """The corpus; without one, text sampled from the shipped model, or else random words."""
    if paths:
        return read_corpus(paths, glyphset)
    rng = np.random.default_rng(seed)
    shipped = load_model().languages
    if glyphset.language in shipped:
        return sample_text(shipped[glyphset.language], _SAMPLED_LINES, rng)
    return [" ".join(random_word(glyphset, rng) for _ in range(12)) for _ in range(_SAMPLED_LINES)]


def random_word(glyphset: GlyphSet, rng: np.random.Generator) -> str:
    """Every letter is equally likely, so rare forms and marks turn up."""
    letters = [t for t, v in glyphset.letters.items() if t == v.reads] or list(glyphset.symbols)
    *first, last = (letters[i] for i in rng.integers(len(letters), size=rng.integers(1, 5)))
    final = {text for text, letter in glyphset.letters.items() if letter.seldom_joins}
    return "".join(letter for letter in first if letter not in final) + last


def sample_text(language: Language, count: int, rng: np.random.Generator) -> list[str]:
    characters, glyphset = language.characters, language.glyphset
    grams = (characters.entries >> np.uint64(16)).astype(np.int64)
    costs = (characters.entries >> np.uint64(8)) & np.uint64(255)
    chances = np.append(0, np.cumsum(np.exp(costs / -STEPS)))
    # The model takes these for one another, so its text would never show most of them.
    alike = {"0": "0123456789", "٠": glyphset.digits or "٠١٢٣٤٥٦٧٨٩"}
    for text, letter in glyphset.letters.items():
        if letter.like != text:
            alike[letter.like] = alike.get(letter.like, letter.like * 12) + text
    lines = []
    for _ in range(count):
        scanned, context = "", characters.symbols(" ")[0]
        for draw, pick in rng.random((3 * _LINE_LENGTH, 2)).tolist():
            for length in range(ORDER - 1, -1, -1):
                key = (context & ((1 << 8 * length) - 1)) << 8
                first, last = grams.searchsorted((key + 1, key + 255)).tolist()
                if chances[last] - chances[first] > (draw if length else 0):
                    break
            share = chances[first] + pick * (chances[last] - chances[first])
            context = int(grams[np.clip(chances.searchsorted(share) - 1, first, last - 1)])
            character = characters.alphabet[(context & 255) - 1]
            if character == " " and len(scanned) >= _LINE_LENGTH:
                break
            if character == " " and glyphset.letters and scanned[-2:].isascii():
                context &= 255  # or one Latin word would lead into a whole line of them
            options = alike.get(character, character)
            scanned += options[int(draw * 1e6) % len(options)]
        line = "".join(c for _, c in logical_order(scanned, glyphset.right_to_left))
        lines.append(glyphset.normalise(line))
    return lines
