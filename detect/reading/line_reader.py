"""Read the images of text lines: cut a strip, scan it, count the dots and merge."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.cascade import UNIT, Cascade
from detect.cascade.model import Model
from detect.cascade.pool import Channels
from detect.cascade.scanner import Scanner
from detect.reading.assembly import Draft, assemble
from detect.reading.boxes import baseline_points, glyph_boxes
from detect.reading.confidence import confidence, glyph_cues
from detect.reading.hits import (
    Candidates,
    count_dots,
    find_hits,
    marks_wanted,
    together,
    unclaimed,
)
from detect.reading.ink_profile import weigh_ink
from detect.reading.inventory import JOINS_AFTER, SPACING, Inventory
from detect.reading.merge import WORD_SPACE, BestPath, merge
from detect.reading.vowels import VowelReader
from detect.result import Line
from detect.script.glyphset import SPACE
from detect.strips.geometry import LineInk, measure_line
from detect.strips.guesses import alike, first_guess, is_short, other_guesses, page_unit
from detect.strips.strip import STRETCHES, Strip, cut_strip

# Mean confidences. Short lines are cheap to try again; on a page, the scale is seldom at fault.
_SURE_WHEN_SHORT, _SURE, _SURE_ON_A_PAGE, _LOST = 0.93, 0.975, 0.8, 0.6
_CERTAIN = 0.98
_WORTH_READING = 0.7
_STRETCH_TOLERANCE = 0.08
_FEWEST_JOINS = 8


class Scan(NamedTuple):
    """What the cascades found in a strip, before the merge."""

    channels: Channels
    candidates: Candidates
    spaces: Array
    ink: Array


class Attempt(NamedTuple):
    """One reading of a line, at one guess of its size and baseline."""

    strip: Strip
    scan: Scan
    path: BestPath
    confidences: Array
    fitting_stretch: float | None  # None if too few letters join to tell

    @property
    def sureness(self) -> float:
        """The mean confidence, in which ink that was passed over counts as wrong."""
        return float(self.confidences.sum() / (len(self.confidences) + self.path.skipped + 0.05))

    @property
    def merit(self) -> float:
        return float((self.confidences - _WORTH_READING).sum() - _WORTH_READING * self.path.skipped)


def _better(one: Attempt, other: Attempt) -> Attempt:
    return other if other.merit > one.merit else one


class LineReader:
    def __init__(self, model: Model, lang: str = "ara", vowels: bool = False) -> None:
        self.model = model
        self.lang = lang
        self.vowels = vowels
        self.inventory = inventory = Inventory(model, lang)
        self.glyphset = inventory.glyphset
        letters = [model.cascades[form] for form in inventory.forms[: inventory.letter_forms]]
        symbols = [model.cascades[form] for form in inventory.forms[len(letters) :]]
        space = model.cascades.get(SPACE, Cascade(bias=-8 * UNIT))
        self.letter_scanner = Scanner([*letters, space])
        self.symbol_scanner = Scanner(symbols)
        self.mark_scanner = Scanner([model.cascades[m] for m in inventory.marks])
        self._vowel_reader = VowelReader(model, lang) if vowels else None

    def __reduce__(self) -> tuple:
        return LineReader, (self.model, self.lang, self.vowels)

    def read(self, images: Sequence[Grey], one_page: bool = False) -> list[Line | None]:
        """Boxes are in each image's pixels. `one_page` lets the lines share their scale."""
        return [draft and self.write(draft) for draft in self.draft(images, one_page)]

    def write(self, draft: Draft, right_to_left: bool | None = None) -> Line:
        return assemble(draft, self.glyphset, self.model.calibration, right_to_left)

    def suited_to(self, images: Sequence[Grey]) -> "tuple[LineReader, str | None]":
        """The reader for a page of these lines, and a language that would suit it far better."""
        return self, None

    def unit_of(self, images: Sequence[Grey]) -> float | None:
        """The size of these lines' type, for `draft`. None if they are too few or short to tell."""
        return page_unit([ink for ink in map(measure_line, images) if ink])

    def draft(
        self, images: Sequence[Grey], one_page: bool = False, unit: float | None = None
    ) -> list[Draft | None]:
        """`unit` is the likely size of the type, for lines too short to show their own."""
        inks = [measure_line(image) for image in images]
        usual = unit or (page_unit([ink for ink in inks if ink]) if one_page else None)
        lines: list[Draft | None] = []
        stretches: list[float] = []
        for ink, image in zip(inks, images, strict=True):
            if ink is None:
                lines.append(None)
                continue
            best = self.best_attempt(ink, usual, stretches[-7:])
            if one_page and best.fitting_stretch and best.sureness > _LOST:
                stretches.append(best.fitting_stretch)
            lines.append(self.to_draft(best, image.shape))
        return lines

    def best_attempt(
        self, ink: LineInk, usual: float | None = None, stretches: Sequence[float] = ()
    ) -> Attempt:
        """A doubtful line is tried at other widths, sizes and baselines.

        `usual` is its page's unit, and `stretches` are what fitted the lines before it.
        """
        tried, stretch = [first_guess(ink, usual)], statistics.median(stretches or [1.0])
        best = self.attempt(tried[0], stretch)
        fitting = best.fitting_stretch or stretch
        tolerance = _STRETCH_TOLERANCE * min(1 + len(stretches), 3)
        if abs(math.log(fitting / stretch)) > tolerance and best.sureness < _CERTAIN:
            best, stretch = _better(best, self.attempt(tried[0], fitting)), fitting
        sure = (_SURE_WHEN_SHORT if is_short(ink) else _SURE_ON_A_PAGE) if usual else _SURE
        for guess in other_guesses(ink, usual, best.sureness < _LOST):
            if best.sureness >= sure:
                break
            if not any(alike(guess, other) for other in tried):
                tried.append(guess)
                best = _better(best, self.attempt(guess, stretch))
        return best

    def scan(self, pixels: Grey) -> Scan:
        channels = self.model.pool.compute(pixels)
        scores = self.letter_scanner.scan(channels)
        hits = find_hits(scores[:-1])
        symbols = self.symbol_scanner.scan(
            channels, unclaimed(hits, self.inventory, scores.shape[1])
        )
        hits = together(hits, find_hits(symbols), self.inventory.letter_forms)
        marks = self.mark_scanner.scan(
            channels, marks_wanted(hits, self.inventory, scores.shape[1])
        )
        candidates = count_dots(hits, marks, self.inventory)
        return Scan(channels, candidates, *weigh_ink(scores[-1], pixels))

    def attempt(self, ink: LineInk, stretch: float = 1.0) -> Attempt:
        strip = cut_strip(ink, stretch)
        scan = self.scan(strip.pixels)
        path = merge(scan.candidates, scan.spaces, self.inventory, scan.ink)
        if not len(path.candidate):
            return Attempt(strip, scan, path, np.zeros(0), None)
        cues = glyph_cues(scan.candidates, path)
        chances = confidence(cues, self.model.calibration, "glyph")
        return Attempt(strip, scan, path, chances, self._fitting_stretch(scan, path, stretch))

    def _fitting_stretch(self, scan: Scan, path: BestPath, stretch: float) -> float | None:
        """What would set the joined letters as far apart as the model is used to."""
        rows = self.inventory.table[scan.candidates.reading[path.candidate]]
        joins = np.flatnonzero(rows[:-1, JOINS_AFTER])
        if len(joins) < _FEWEST_JOINS:
            return None
        xs = scan.candidates.x[path.candidate]
        usual = self.model.spacing.costs[rows[joins, SPACING], rows[joins + 1, SPACING]].argmin(1)
        ratios = np.sort(np.log((usual + 1) / (xs[joins] - xs[joins + 1] + 1)))
        # Kashidas only ever widen, so more of the wide gaps are left out.
        ratio = math.exp(ratios[len(ratios) * 3 // 10 : len(ratios) * 17 // 20].mean())
        return min(max(stretch * ratio, STRETCHES[0]), STRETCHES[1])

    def to_draft(self, attempt: Attempt, size: tuple[int, ...]) -> Draft | None:
        strip, scan, path, confidences, _ = attempt
        if not len(path.candidate):
            return None
        xs, numbers = scan.candidates.x[path.candidate], scan.candidates.reading[path.candidate]
        readings = [self.inventory.readings[number] for number in numbers.tolist()]
        vowels = []
        if self._vowel_reader:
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
