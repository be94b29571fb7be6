"""The cascades that some glyph sets need, and what each should say at each column of a strip."""

from collections import defaultdict
from collections.abc import Container, Sequence

import numpy as np

from detect.arrays import Array
from detect.cascade.cascade import GATES, mark_cascade, vowel_cascade
from detect.kernels import kernel
from detect.script.glyphset import NO_MARK, GlyphSet
from detect.script.joining import UNKNOWN
from haartrain.samples.examples import Example

NEGATIVE, POSITIVE, IGNORED = 0, 1, 2
_CENTRE = 1.0  # windows this close to a glyph's centre are its positives
_MARK_CENTRE = 1.6  # marks are asked for at hits, which may be a little off


class Targets:
    """A line teaches only the cascades of its own language.

    Languages can so draw one shape for different forms, as Urdu and Arabic do with heh.
    """

    def __init__(self, glyphsets: Sequence[GlyphSet], only_gates: Container[str] = GATES) -> None:
        self.forms = list(dict.fromkeys(form for own in glyphsets for form in own.forms))
        gates = {
            form: gate
            for gate, family in GATES.items()
            for form in self.forms
            if form.startswith(family) and "." not in form and gate in only_gates
        }
        choices = {own.language: _mark_choices(own) for own in glyphsets}
        marks = [mark_cascade(f, m) for own in choices.values() for f in own for m in own[f]]
        vowels = {text: vowel_cascade(v) for own in glyphsets for text, v in own.vowels.items()}
        self.names = list(dict.fromkeys([*self.forms, *gates.values(), *marks, *vowels.values()]))
        self._rows = rows = {name: row for row, name in enumerate(self.names)}
        self._gates = {form: rows[gate] for form, gate in gates.items()}
        self._vowels = [(rows[name], text) for text, name in vowels.items()]
        self._marks = {
            code: {form: [(rows[mark_cascade(form, m)], m) for m in own[form]] for form in own}
            for code, own in choices.items()
        }
        # A Latin line may stand on a page of any language, so it teaches every form.
        self._scanned = {
            own.language: [rows[name] for name in (own.forms if own.letters else self.forms)]
            + sorted(set(self._gates.values()))
            for own in glyphsets
        }

    def label(self, lines: Sequence[Example], starts: Sequence[int], width: int) -> Array:
        """For each cascade and column, whether it is NEGATIVE, POSITIVE or IGNORED."""
        labels = np.full((len(self.names), width), IGNORED, np.uint8)
        spans: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
        for (pixels, glyphs, language), start in zip(lines, starts, strict=True):
            labels[self._scanned[language], start : start + pixels.shape[1]] = NEGATIVE
            for form, mark, vowels, x, left, right, _ in glyphs:
                if form == UNKNOWN:
                    labels[:, max(int(start + left), 0) : int(start + right) + 1] = IGNORED
                    continue
                for row in (
                    self._rows[form],
                    *([self._gates[form]] if form in self._gates else []),
                ):
                    spans[IGNORED].append((row, start + left, start + right))
                    if x is not None:
                        spans[POSITIVE].append((row, start + x - _CENTRE, start + x + _CENTRE))
                if x is None:
                    continue
                left, right = start + x - _MARK_CENTRE, start + x + _MARK_CENTRE
                for row, name in self._marks[language].get(form, ()) if mark else ():
                    spans[name == mark].append((row, left, right))
                for row, text in self._vowels if vowels is not None and "." in form else ():
                    spans[text in vowels].append((row, left, right))  # type: ignore[operator]
        for label in (IGNORED, NEGATIVE, POSITIVE):
            _paint(labels, np.array(spans[label]).reshape(-1, 3), label)
        return labels


def _mark_choices(glyphset: GlyphSet) -> dict[str, list[str]]:
    """The marks of each form that can be read in more than one way."""
    marks: dict[str, set[str]] = defaultdict(set)
    for form, mark, _ in glyphset.readings:
        marks[form].add(mark)
    return {form: sorted(own - {NO_MARK}) for form, own in marks.items() if len(own) > 1}


@kernel
def _paint(labels: Array, spans: Array, label: int) -> None:
    for i in range(len(spans)):
        first, last = int(np.ceil(spans[i, 1])), int(spans[i, 2])
        for x in range(max(first, 0), min(last + 1, labels.shape[1])):
            labels[int(spans[i, 0]), x] = label
