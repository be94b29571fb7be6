"""A language's readings as arrays: what each form can be, with which mark, and how it joins."""

import numpy as np

from detect.arrays import Array
from detect.cascade.cascade import UNIT, Cascade, mark_cascade
from detect.cascade.model import Model
from detect.script.characters import simplify
from detect.script.glyphset import HALF_SPACE, NO_MARK, SPACE, Reading, split_form

# The columns of `Inventory.table`.
FORM, SPACING, MARK, TEXT, FIRST_SYMBOL, SECOND_SYMBOL, JOINS_BEFORE, JOINS_AFTER = range(8)
WOULD_JOIN_BEFORE, WOULD_JOIN_AFTER, KIND = 8, 9, 10
UNMARKED, UNTRAINED = -1, -2  # in the column MARK, in place of a cascade
SIGN, LETTER, LATIN, WESTERN_DIGIT, EASTERN_DIGIT = range(5)  # in the column KIND


def _rarity(model: Model, reading: Reading) -> tuple[float, float]:
    """How much less often than is usual training saw its form, and its mark, in nats."""
    form, mark = (
        -model.cascades.get(name, Cascade()).bias / UNIT
        for name in (reading.form, mark_cascade(reading.form, reading.mark))
    )
    return min(max(form - 6, 0), 5), min(max(mark, 0), 4)


def _kind_of_symbol(text: str) -> int:
    if text.isdecimal():
        return WESTERN_DIGIT if text.isascii() else EASTERN_DIGIT
    return LATIN if text.isascii() and text.isalpha() else SIGN


class Inventory:
    """`forms` defaults to those of the language that the model has cascades for."""

    def __init__(self, model: Model, language: str, forms: list[str] | None = None) -> None:
        self.glyphset = glyphset = model.glyphset(language)
        self.characters = model.languages[language].characters
        self.spacing = model.spacing
        self.weights = model.weights
        known = model.cascades if forms is None else forms
        self.forms = [form for form in glyphset.forms if form in known and form != SPACE]
        self.letter_forms = sum("." in form for form in self.forms)  # they come first
        marks = dict.fromkeys(mark_cascade(form, mark) for form, mark, _ in glyphset.readings)
        self.marks = [name for name in marks if name in model.cascades]
        place = {form: index for index, form in enumerate(self.forms)}
        self.readings: list[Reading] = sorted(
            (reading for reading in glyphset.readings if reading.form in place),
            key=lambda reading: place[reading.form],
        )
        self.table = self._tabulate(place)
        self.first_readings = np.searchsorted(self.table[:, FORM], np.arange(len(place) + 1))
        self.most_readings = int(np.diff(self.first_readings).max(initial=0))  # of one form
        self.widths = model.spacing.widths[self.table[:, SPACING]]
        self.rarity = np.array([_rarity(model, r) for r in self.readings]).reshape(-1, 2)
        space, half_space = self.characters.symbols(" " + HALF_SPACE)
        self.separators = np.array([0, space, half_space * glyphset.half_space])

    def _tabulate(self, place: dict[str, int]) -> Array:
        simpler = simplify(self.glyphset)
        texts = {reading.text: index for index, reading in enumerate(self.readings)}
        spacing = self.spacing.indices([reading.form for reading in self.readings])
        marks = {name: index for index, name in enumerate(self.marks)}
        rows = []
        for (form, mark, text), spaced in zip(self.readings, spacing.tolist(), strict=True):
            position = split_form(form)[1]
            letter = self.glyphset.letters.get(text)
            rows.append(
                [
                    place[form],
                    spaced,
                    marks.get(mark_cascade(form, mark), UNMARKED if mark == NO_MARK else UNTRAINED),
                    texts[text],
                    *[*self.characters.symbols(text.translate(simpler)), 0][:2],
                    position in ("middle", "end"),
                    position in ("start", "middle"),
                    bool(letter and letter.joins_before),
                    bool(letter and letter.joins_after),
                    LETTER if letter else _kind_of_symbol(text),
                ]
            )
        return np.array(rows, np.int64).reshape(-1, KIND + 1)
