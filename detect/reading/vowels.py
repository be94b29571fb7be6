"""Vowel marks: one cascade each, asked at the centres of the letters that the merge chose.

Marks are small and wander, so a character model of fully vowelled text helps to choose them. The
search is over each letter's true vowel, which the printer may or may not have shown.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from detect.arrays import Array
from detect.cascade.cascade import UNIT, vowel_cascade
from detect.cascade.model import Model
from detect.cascade.pool import Channels
from detect.cascade.scanner import Scanner
from detect.script.characters import follow

_COMBINE = "\u0651\u0670"  # shadda and dagger alef stand with another mark; the rest exclude others
_FLOOR = -8.0
_PRIOR = 2.6  # what training's mostly unvowelled lines hold against a mark, in log-odds
_LANGUAGE_WEIGHT = 0.7
_UNMODELLED_COST = 1.5  # of a mark, in a language without a model of vowels
_MOST_SHOWN = 0.9
_BEAM = 8
_OPTIONS = 8

Marks = tuple[str, ...]  # for each letter of a glyph


class VowelReader:
    def __init__(self, model: Model, lang: str) -> None:
        self._letters = model.glyphset(lang).letters
        named = {text: vowel_cascade(name) for text, name in model.glyphset(lang).vowels.items()}
        self._vowels = sorted(text for text, name in named.items() if name in model.cascades)
        self._scanner = Scanner([model.cascades[named[text]] for text in self._vowels])
        self._characters = model.languages[lang].vowelled
        alone = ["", *(vowel for vowel in self._vowels if vowel not in _COMBINE)]
        added = ["", *(vowel for vowel in self._vowels if vowel in _COMBINE)]
        self._options = [first + second for first in alone for second in added]
        self._members = np.array([[v in option for v in self._vowels] for option in self._options])

    def read(
        self, channels: Channels, xs: Array, texts: Sequence[str], spaced: Sequence[bool]
    ) -> list[Marks]:
        """The marks on each glyph, from right to left."""
        letters = np.array([text in self._letters for text in texts])
        around = xs[:, None] + np.arange(-1, 2)
        wanted = np.zeros((len(self._vowels), len(channels.inked)), np.bool_)
        wanted[:, around[letters]] = True
        odds = np.maximum(self._scanner.scan(channels, wanted)[:, around] / UNIT, _FLOOR).mean(2).T
        marked = np.count_nonzero(odds.max(axis=1, initial=_FLOOR) > 0) / (letters.sum() + 3)
        shown = min(
            max(2 * marked, 0.1), _MOST_SHOWN
        )  # the share of the true vowels that are printed
        beam: dict[int, tuple[float, list[Marks]]] = {0: (0.0, [])}
        for text, own, space, is_letter in zip(texts, odds + _PRIOR, spaced, letters, strict=True):
            choices = self._choices(text, own, shown) if is_letter else [(0.0, text, ())]
            extended: dict[int, tuple[float, list[Marks]]] = {}
            for context, (score, marks) in beam.items():
                for evidence, spelling, printed in choices:
                    cost, after = self._cost(context, " " * space + spelling)
                    total = score + evidence - cost
                    if after not in extended or total > extended[after][0]:
                        extended[after] = total, [*marks, printed]
            beam = dict(sorted(extended.items(), key=lambda item: -item[1][0])[:_BEAM])
        return next(iter(beam.values()))[1]

    def _choices(self, text: str, odds: Array, shown: float) -> list[tuple[float, str, Marks]]:
        """The likelier ways to vowel a glyph: their evidence and spelling, and what is printed."""
        likely = [0, *(1 + np.argsort(-(self._members[1:] @ odds))[: _OPTIONS - 1])]
        printed, unprinted = odds + math.log(shown), math.log(1 - shown)
        evidence = np.logaddexp(printed, unprinted)
        visible = {
            vowel for vowel, own in zip(self._vowels, printed, strict=True) if own > unprinted
        }
        choices = []
        for picks in itertools.product(likely, repeat=len(text)):
            options = [self._options[pick] for pick in picks]
            choices.append(
                (
                    float(self._members[list(picks)].any(axis=0) @ evidence),
                    "".join(letter + option for letter, option in zip(text, options, strict=True)),
                    tuple("".join(v for v in option if v in visible) for option in options),
                )
            )
        return choices

    def _cost(self, context: int, spelling: str) -> tuple[float, int]:
        if self._characters is None:
            return _UNMODELLED_COST * sum(c in self._vowels for c in spelling), 0
        total = 0.0
        for symbol in self._characters.symbols(spelling):
            cost, context = follow(self._characters.table, context, symbol)
            total += cost
        return _LANGUAGE_WEIGHT * total, context
