"""Pages, lines and words as they might be printed and scanned, each with its truth."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from detect.errors import InputError
from detect.script.glyphset import KASHIDA, GlyphSet
from haartrain.annotation import MOST_SKEW
from haartrain.render.fonts import Font
from haartrain.render.kashidas import add_kashidas
from haartrain.render.rotation import box_muller
from haartrain.render.sheets import Sheet, break_lines, stack
from haartrain.render.typeset import Style, font_for, set_line, settable_words
from haartrain.render.wear import press, scan

PAGE_LINES = 20
_COLUMN_EMS = 28
_LONGEST_WORD = 80  # characters; a longer one would run off any page
_WEAR = 0.7


@dataclass(frozen=True)
class Variation:
    sizes: tuple[int, int]  # the least and most pixels per em
    sigma: float  # of the angle, in degrees
    mu: float = 0.0
    clean: bool = False  # vary only the size and the angle


class Copy(NamedTuple):
    """What one image is to show."""

    font: Font
    em: int
    lines: list[str]


class Renderer:
    """Works through the paragraphs in order, and starts again at their end."""

    def __init__(
        self, paragraphs: Sequence[str], glyphset: GlyphSet, variation: Variation, seed: int
    ) -> None:
        self._skipped: dict[Font, list[str]] = {}
        self._paragraphs = paragraphs
        self._glyphset = glyphset
        self._variation = variation
        self._rng = np.random.default_rng(seed)
        self._next = 0
        self._waiting: list[str] = []  # the rest of a paragraph that an image had no room for

    def copies(self, fonts: Sequence[Font], lines: int) -> Iterator[Copy]:
        """Without end, in the fonts by turns, with up to `lines` lines each."""
        least, most = self._variation.sizes
        for font in itertools.cycle(fonts):
            texts = self._take(font, lines) or self._take(font, lines)  # again from the start
            if not texts:
                raise InputError(f"{font.name}: can set no word of the text")
            yield Copy(font, int(self._rng.integers(least, most + 1)), texts)

    def _take(self, font: Font, count: int) -> list[str]:
        """Fewer at the end of the text, which also ends a page."""
        lines: list[str] = []
        while len(lines) < count:
            if not self._waiting:
                if self._next == len(self._paragraphs):
                    self._next = 0
                    break
                self._waiting = self._paragraphs[self._next].split()[::-1]
                self._next += 1
            taken: list[str] = []
            line = next(break_lines(self._words(font, taken), font, _COLUMN_EMS), "")
            self._waiting += taken[len(line.split()) :]
            lines += [line] * bool(line)
        return lines

    def _words(self, font: Font, taken: list[str]) -> Iterator[str]:
        while self._waiting:
            word = self._waiting.pop()
            settable = settable_words(word, [font], self._glyphset)
            if self._glyphset.without_vowels(settable) and len(word) <= _LONGEST_WORD:
                taken.append(word)
                yield settable
            else:
                self._skipped.setdefault(font, []).append(word)

    def omissions(self) -> Iterator[str]:
        """A message for each font that could not set some of the words."""
        for font, words in self._skipped.items():
            lacking = [
                c for c in sorted(set("".join(words))) if not font_for(c, [font], self._glyphset)
            ]
            causes = " ".join(filter(str.isprintable, lacking)) or "too long, or without letters"
            yield f"{font.name}: left out {len(words)} word(s) that it cannot set: {causes}"

    def sheet(self, copy: Copy, margin: int, rng: np.random.Generator) -> Sheet:
        font, em, texts = copy
        variation, glyphset = self._variation, self._glyphset
        style, leading = Style(em=em), 1.8
        if not variation.clean:
            style = Style(em, word_space=rng.uniform(0.8, 1.5), tracking=rng.uniform(-0.01, 0.03))
            leading = rng.uniform(1.6, 2.1)
            if rng.random() < 0.3 and font.can_set(KASHIDA, glyphset):
                rate = rng.uniform(0.03, 0.2)
                texts = [add_kashidas(text, glyphset, rng, rate) for text in texts]
        lines = [set_line(text, [font], glyphset, style) for text in texts]
        angle = np.clip(box_muller(rng, variation.sigma, variation.mu), -MOST_SKEW, MOST_SKEW)
        sheet = stack(lines, glyphset, round(leading * em), margin).rotated(float(angle))
        if variation.clean:
            return sheet
        ink = 255 - sheet.pixels
        if rng.random() < 0.7:
            ink = press(ink, em, rng, _WEAR)
        return replace(sheet, pixels=255 - scan(ink, em, rng, _WEAR))
