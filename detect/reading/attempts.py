"""Read one line at a guess of its size and baseline, and at other guesses if that reads badly."""

import math
import statistics
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from detect.arrays import Array
from detect.cascade.model import Model
from detect.reading.confidence import confidence, glyph_cues
from detect.reading.inventory import JOINS_AFTER, SPACING, Inventory
from detect.reading.merge import BestPath, merge
from detect.reading.strip_scanner import Scan, StripScanner
from detect.strips.geometry import LineInk
from detect.strips.guesses import (
    FINE_GUESSES,
    alike,
    curled,
    end_of,
    first_guess,
    is_short,
    levelled,
    other_guesses,
)
from detect.strips.strip import MARGIN, STRETCHES, Strip, cut_strip

# Mean confidences. On a page, a long line's scale is seldom at fault.
_SURE_WHEN_SHORT, _SURE, _SURE_ON_A_PAGE, LOST = 0.9, 0.975, 0.78, 0.6
_SURE_GLYPH = 0.85
_JUNK = 0.3
_SMALLEST_TYPE = 0.4  # against the page's
_CERTAIN = 0.97
_WORTH_READING = 0.7
_STRETCH_TOLERANCE = 0.08
_FEWEST_JOINS = 8
_PATIENCE = 3  # a kind of guess may fail this many times on a page for each time that it helps
_CURLS = (-4.0, 4.0, -8.0, 8.0)  # strip rows
_END = 45  # columns at each end of a line, whose reading shows whether it curls
_BRACKETS = {"(": ")", ")": "(", "[": "]", "]": "[", "«": "»", "»": "«"}
_AWAITED = 4.5  # log-odds for a bracket that has a lone partner


@dataclass
class PageHabits:
    """What the lines of a page have shown so far. The lines after them are tried that way first."""

    unit: float | None = None
    stretches: list[float] = field(default_factory=list)
    credit: Counter[str] = field(default_factory=Counter)  # by kind of guess

    def allows(self, kind: str) -> bool:
        return self.credit[kind] > -_PATIENCE

    def record(self, kind: str, helped: bool) -> None:
        self.credit[kind] += _PATIENCE if helped else -1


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
    def has_doubt(self) -> bool:
        return bool(self.path.skipped > 0.5 or self.confidences.min(initial=1) < _SURE_GLYPH)

    @property
    def fit(self) -> float:
        """How well the language suits: its forms and marks are found, and spell likely words."""
        found, path = self.scan.candidates, self.path
        glyphs = np.minimum(found.score[path.candidate], 3) + found.mark[path.candidate] + 1
        return float(glyphs.sum() - path.language_cost.sum() - 2 * path.skipped)

    @property
    def merit(self) -> float:
        return worth(self.confidences) - _WORTH_READING * self.path.skipped


def worth(confidences: Array) -> float:
    """Sure glyphs count for a reading, and doubtful ones against it."""
    return float((confidences - _WORTH_READING).sum())


def _better(one: Attempt, other: Attempt) -> Attempt:
    return other if other.merit > one.merit else one


def _lost_end(attempt: Attempt, at_start: bool) -> bool:
    """Whether there is a word's worth of ink at that end, and hardly a sure glyph in it."""
    xs, width = attempt.scan.candidates.x[attempt.path.candidate], attempt.strip.pixels.shape[1]
    first = max(width - MARGIN - _END, 0) if at_start else MARGIN
    inside = attempt.confidences[(xs >= first) & (xs < first + _END)]
    ink = attempt.scan.ink[0, min(first + _END, width)] - attempt.scan.ink[0, first]
    return bool(ink > 3 and (not len(inside) or inside.mean() < LOST))


class Attempts:
    """Attempts at lines, with one style's cascades in one language."""

    def __init__(self, model: Model, lang: str) -> None:
        self.model = model
        self.inventory = Inventory(model, lang)
        self.scanner = StripScanner(model, self.inventory)

    def best(self, ink: LineInk, page: PageHabits) -> Attempt:
        """A doubtful line is tried at other widths, sizes and baselines."""
        stretch = statistics.median(page.stretches[-7:] or [1.0])
        best = self.at(first_guess(ink, page.unit), stretch)
        fitting = best.fitting_stretch or stretch
        tolerance = _STRETCH_TOLERANCE * min(1 + len(page.stretches), 3)
        if abs(math.log(fitting / stretch)) > tolerance and best.sureness < _CERTAIN:
            best, stretch = _better(best, self.at(best.strip.line, fitting)), fitting
        if best.has_doubt and page.allows("level") and (level := levelled(best.strip.line)):
            attempt = self.at(level, stretch)
            page.record("level", attempt.merit > best.merit + 0.2)
            best = _better(best, attempt)
        best = self._at_other_guesses(ink, best, stretch, page)
        if best.fitting_stretch and best.sureness > LOST:
            page.stretches.append(best.fitting_stretch)
        if best.sureness > _JUNK:
            best = self._with_brackets(self._uncurled(best, page))
        return best

    def _at_other_guesses(
        self, ink: LineInk, best: Attempt, stretch: float, page: PageHabits
    ) -> Attempt:
        sure = _SURE_WHEN_SHORT if is_short(ink) else _SURE_ON_A_PAGE if page.unit else _SURE
        if best.sureness >= sure:
            return best
        tried = [best.strip.line]
        for kind, guess in other_guesses(ink, page.unit, best.sureness < LOST):
            if kind in FINE_GUESSES and best.sureness < _JUNK:
                continue
            if page.unit and guess.unit * guess.shrink[1] < _SMALLEST_TYPE * page.unit:
                continue
            # A line that is lost gets a few tries whatever the page's habits.
            needed = best.sureness < LOST and len(tried) < 4
            if (needed or page.allows(kind)) and not any(alike(guess, other) for other in tried):
                tried.append(guess)
                attempt = self.at(guess, stretch)
                page.record(kind, attempt.sureness > max(best.sureness + 0.08, LOST))
                best = _better(best, attempt)
                if best.sureness >= sure:
                    break
        return best

    def _uncurled(self, best: Attempt, page: PageHabits) -> Attempt:
        """If the first or last word is lost, the baseline is bent there to where it reads."""
        for at_start in (True, False):
            line, strip = best.strip.line, best.strip
            if is_short(line) or not page.allows("curl") or not _lost_end(best, at_start):
                continue
            stretch = line.unit / line.aspect / strip.x_unit
            lines = [line, *(curled(line, at_start, rows) for rows in _CURLS)]
            merits = [self.at(end_of(own, at_start), stretch).merit for own in lines]
            helps = max(merits) > merits[0] + 1
            page.record("curl", helps)
            if helps:
                best = _better(best, self.at(lines[int(np.argmax(merits))], stretch))
        return best

    def _with_brackets(self, best: Attempt) -> Attempt:
        """Small brackets pass for digits and letters, but a lone one tells of another."""
        candidates, readings = best.scan.candidates, self.inventory.readings

        def texts_on(path: BestPath) -> list[str]:
            return [readings[n].text for n in candidates.reading[path.candidate].tolist()]

        texts = texts_on(best.path)
        lacking = {
            _BRACKETS[t]
            for t in _BRACKETS.keys() & texts
            if texts.count(t) > texts.count(_BRACKETS[t])
        }
        if not lacking:
            return best
        awaited = np.array([readings[n].text in lacking for n in candidates.reading.tolist()])
        if not awaited.any():
            return best
        favoured = candidates._replace(score=candidates.score + _AWAITED * awaited)
        again = self._merged(best.strip, best.scan._replace(candidates=favoured))
        read = texts_on(again.path)
        return (
            again if all(read.count(t) == read.count(_BRACKETS[t]) > 0 for t in lacking) else best
        )

    def at(self, ink: LineInk, stretch: float = 1.0) -> Attempt:
        strip = cut_strip(ink, stretch)
        attempt = self._merged(strip, self.scanner.scan(strip.pixels))
        return attempt._replace(
            fitting_stretch=self._fitting_stretch(attempt.scan, attempt.path, stretch)
        )

    def _merged(self, strip: Strip, scan: Scan) -> Attempt:
        path = merge(scan.candidates, scan.spaces, self.inventory, scan.ink)
        if not len(path.candidate):
            return Attempt(strip, scan, path, np.zeros(0), None)
        chances = confidence(glyph_cues(scan.candidates, path), self.model.calibration, "glyph")
        return Attempt(strip, scan, path, chances, None)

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
