"""Read the images of text lines, with the cascades and the language that suit them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from detect.arrays import Grey
from detect.cascade.model import Model
from detect.reading.assembly import Draft, assemble
from detect.reading.attempts import LOST, Attempt, Attempts, PageHabits, worth
from detect.reading.boxes import baseline_points, glyph_boxes
from detect.reading.drafts import moved_right, side_by_side, with_numbers_spaced
from detect.reading.inventory import Inventory
from detect.reading.languages import AUTO, LanguageEvidence
from detect.reading.merge import WORD_SPACE
from detect.reading.raised_notes import is_note, raised_notes, with_note
from detect.reading.strip_scanner import Scan
from detect.reading.vowels import VowelReader
from detect.result import Line
from detect.strips.geometry import LineInk
from detect.strips.guesses import first_guess, page_unit, wide_gaps
from detect.strips.styles import NASKH, NASTALIQ, may_be_nastaliq, measure_in_style

_STYLE_PROBES, _LANGUAGE_PROBES = 3, 12  # lines, at most
_FEW_LETTERS, _ENOUGH_LETTERS = 25, 70
_NONE_SUITS = 4  # contenders; the skeleton is then misread, as Uyghur's is, and more would mislead
_OUTREAD = 25.0  # nats
_PLAINLY_NASKH = 0.9  # a line's sureness
_SURE_NOTE, _SURE_AS_A_WHOLE = 0.92, 0.98
_MOST_GAPS = 4
_MAY_BE_NASKH = 0.75  # on a page of Nastaliq


class LineReader:
    """Reads in one language and one style of type. `for_page` gives its kin for the others."""

    def __init__(self, model: Model, lang: str = "ara", vowels: bool = False) -> None:
        self.model = model
        self.finds_language = lang == AUTO
        self.lang = _first_language(model) if self.finds_language else lang
        self.vowels = vowels
        self.glyphset = model.glyphset(self.lang)
        self._kin = {(model.style, lang): self}  # by style and language, shared among them
        self._models = {model.style: model}

    def __reduce__(self) -> tuple:
        return LineReader, (self.model, AUTO if self.finds_language else self.lang, self.vowels)

    @cached_property
    def attempts(self) -> Attempts:
        return Attempts(self.model, self.lang)

    @cached_property
    def _vowel_reader(self) -> VowelReader:
        return VowelReader(self.model, self.lang)

    @property
    def inventory(self) -> Inventory:
        return self.attempts.inventory

    def read(self, images: Sequence[Grey], one_page: bool = False) -> list[Line | None]:
        """From images of lines, dark on light, to their words. None for a line without text.

        Each line is cut into a strip of fixed height, the cascades scan the strip, and the merge
        chooses among their hits. Boxes are in each image's pixels. `one_page` lets the lines
        share their scale, style and language.
        """
        lines = []
        for page in [images] if one_page else [[image] for image in images]:
            reader = self.for_page(page)
            lines += [draft and reader.write(draft) for draft in reader.draft(page, one_page)]
        return lines

    def write(self, draft: Draft, right_to_left: bool | None = None) -> Line:
        return assemble(draft, self.glyphset, self.model.calibration, right_to_left)

    def for_page(self, images: Sequence[Grey]) -> "LineReader":
        """The reader for a page of these lines: for its style, and its language if that is open."""
        longest = _longest(images)
        reader = self._for_style(longest[:_STYLE_PROBES])
        return reader._for_language(longest) if self.finds_language else reader

    def likelier_language(
        self, drafts: Iterable[Draft | None], images: Sequence[Grey]
    ) -> str | None:
        """Another of the model's languages, if the lines that were read are plainly in that."""
        if len(self.model.languages) == 1:
            return None
        evidence = LanguageEvidence(self.model, drafts)
        if not evidence.rules_out(self.lang):
            return None
        found = self._for_language(_longest(images)).lang
        return None if found == self.lang else found

    def _relative(self, style: str, lang: str) -> "LineReader":
        if style not in self._models:
            self._models[style] = next(iter(self._models.values())).in_style(style)
        if (style, lang) not in self._kin:
            reader = self._kin[style, lang] = LineReader(self._models[style], lang, self.vowels)
            reader._kin, reader._models = self._kin, self._models
            if self.finds_language and (style, lang) == (self.model.style, self.lang):
                reader.attempts = self.attempts
        return self._kin[style, lang]

    def _for_style(self, images: Sequence[Grey]) -> "LineReader":
        """The strokes' slant raises the question, and reading in both styles settles it."""
        if NASTALIQ not in self.model.other_styles:
            return self
        leaning = list(filter(may_be_nastaliq, images))
        if 2 * len(leaning) <= len(images):
            return self
        own = list(filter(None, map(self._first_attempt, leaning)))
        if all(attempt.sureness > _PLAINLY_NASKH for attempt in own):
            return self
        other = self._relative(NASTALIQ, self.lang)
        others = filter(None, map(other._first_attempt, leaning))
        return other if sum(a.merit for a in others) > sum(a.merit for a in own) + 1 else self

    def _for_language(self, images: Sequence[Grey]) -> "LineReader":
        """The skeleton of a line or two usually decides. If not, the contenders each read them."""
        style, evidence, telling = self.model.style, LanguageEvidence(self.model), []
        for image in images:
            ink = self.measure(image)
            if ink is None or ink.stands:  # Latin and digits tell nothing
                continue
            draft = self._to_draft(self.attempts.at(ink), image.shape)
            if draft and draft.right_to_left:
                telling.append(ink)
                evidence.add([draft])
                if len(evidence.contenders) > _NONE_SUITS and evidence.letters > _FEW_LETTERS:
                    break
            if len(evidence.contenders) == 1 or evidence.letters > _ENOUGH_LETTERS:
                break
        codes = (evidence.contenders or list(self.model.languages)) if telling else [self.lang]
        fits = dict.fromkeys(codes, 0.0)
        for ink in telling:
            if len(fits) > 1:
                fits = {
                    c: fit + self._relative(style, c).attempts.at(ink).fit
                    for c, fit in fits.items()
                }
                fits = {c: fit for c, fit in fits.items() if fit > max(fits.values()) - _OUTREAD}
        return self._relative(style, max(fits, key=fits.__getitem__))

    def measure(self, image: Grey) -> LineInk | None:
        return measure_in_style(image, self.model.style)

    def _first_attempt(self, image: Grey) -> Attempt | None:
        ink = self.measure(image)
        return self.attempts.at(first_guess(ink, None)) if ink else None

    def unit_of(self, images: Sequence[Grey]) -> float | None:
        """The size of these lines' type, for `draft`. None if they are too few or short to tell."""
        return page_unit(list(filter(None, map(self.measure, images))))

    def draft(
        self, images: Sequence[Grey], one_page: bool = False, unit: float | None = None
    ) -> list[Draft | None]:
        """Each line's glyphs from right to left, for `write` once its direction is known.

        `unit` is the likely size of the type, for lines too short to show their own.
        """
        inks = [self.measure(image) for image in images]
        usual = unit or (page_unit([ink for ink in inks if ink]) if one_page else None)
        page = PageHabits(usual)
        return [
            self._draft_line(ink, image, page if one_page else PageHabits(usual)) if ink else None
            for ink, image in zip(inks, images, strict=True)
        ]

    def _draft_line(self, ink: LineInk, image: Grey, page: PageHabits) -> Draft | None:
        best = self.attempts.best(ink, page)
        # Books in Nastaliq quote Arabic in Naskh, whose cascades also know Latin type better.
        if ink.sloping and NASKH in self._models and best.sureness < _MAY_BE_NASKH:
            naskh = self._relative(NASKH, self.lang)
            other = naskh.best_attempt(naskh.measure(image) or ink)
            if other.merit > best.merit:
                return naskh._to_draft(other, image.shape)
        draft = self._to_draft(best, image.shape)
        if best.sureness < _SURE_AS_A_WHOLE and 0 < len(gaps := wide_gaps(ink)) <= _MOST_GAPS:
            parts = self._draft_parts(
                image, gaps, replace(page, unit=best.strip.line.unit * ink.shrink[1], stretches=[])
            )
            if parts and (draft is None or worth(parts.confidences) > worth(draft.confidences)):
                return parts
        if draft and draft.right_to_left and not ink.sloping and best.sureness > LOST:
            for guesses in list(raised_notes(best.strip.line, draft)):
                if note := self._read_note(guesses, best.strip.line, image.shape):
                    draft = with_note(draft, note)
        return draft and with_numbers_spaced(draft)

    def _draft_parts(self, image: Grey, gaps: list[int], page: PageHabits) -> Draft | None:
        """Each part on its own, since it may have its own size and baseline."""
        parts = [np.ascontiguousarray(part) for part in np.hsplit(image, gaps)]
        found = [
            moved_right(draft, x)
            for part, x in zip(parts, [0, *gaps], strict=True)
            if (ink := self.measure(part)) and (draft := self._draft_line(ink, part, page))
        ][::-1]
        return side_by_side(found, [True] * len(found)) if found else None

    def _read_note(
        self, guesses: list[LineInk], line: LineInk, size: tuple[int, ...]
    ) -> Draft | None:
        best, merit = None, -math.inf
        for attempt in map(self.attempts.at, guesses):
            draft = self._to_draft(attempt, size)
            if draft and is_note(draft, line) and attempt.merit > merit:
                best, merit = draft, attempt.merit
                if attempt.sureness > _SURE_NOTE:
                    break
        return best

    def best_attempt(self, ink: LineInk) -> Attempt:
        return self.attempts.best(ink, PageHabits())

    def scan(self, pixels: Grey) -> Scan:
        return self.attempts.scanner.scan(pixels)

    def _to_draft(self, attempt: Attempt, size: tuple[int, ...]) -> Draft | None:
        strip, scan, path, confidences, _ = attempt
        if not len(path.candidate):
            return None
        xs, numbers = scan.candidates.x[path.candidate], scan.candidates.reading[path.candidate]
        readings = [self.inventory.readings[number] for number in numbers.tolist()]
        vowels = []
        if self.vowels:
            texts, spaced = [r.text for r in readings], (path.separator == WORD_SPACE).tolist()
            vowels = self._vowel_reader.read(scan.channels, xs, texts, spaced)
        return Draft(
            readings,
            path.separator.tolist(),
            glyph_boxes(strip, xs, self.inventory.widths[numbers], size),
            confidences,
            baseline_points(strip, xs, size),
            vowels,
        )


def _longest(images: Sequence[Grey]) -> list[Grey]:
    return sorted(images, key=lambda image: -image.shape[1])[:_LANGUAGE_PROBES]


def _first_language(model: Model) -> str:
    """To read in until a page's own is known."""
    code = model.default_language
    return code if code in model.languages else next(iter(model.languages))
