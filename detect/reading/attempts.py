"""Read one line at a guess of its size and baseline, and at other guesses if that reads badly."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from detect.arrays import Array
from detect.cascade.model import Model
from detect.reading.confidence import confidence, glyph_cues
from detect.reading.inventory import JOINS_AFTER, SPACING, Inventory
from detect.reading.merge import BestPath, merge
from detect.reading.strip_scanner import Scan, StripScanner
from detect.strips.geometry import LineInk
from detect.strips.guesses import alike, first_guess, is_short, other_guesses
from detect.strips.strip import STRETCHES, Strip, cut_strip

# Mean confidences. Short lines are cheap to try again; on a page, the scale is seldom at fault.
_SURE_WHEN_SHORT, _SURE, _SURE_ON_A_PAGE, LOST = 0.93, 0.975, 0.8, 0.6
_CERTAIN = 0.98
_WORTH_READING = 0.7
_STRETCH_TOLERANCE = 0.08
_FEWEST_JOINS = 8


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


class Attempts:
    """Attempts at lines, with one style's cascades in one language."""

    def __init__(self, model: Model, lang: str) -> None:
        self.model = model
        self.inventory = Inventory(model, lang)
        self.scanner = StripScanner(model, self.inventory)

    def best(
        self, ink: LineInk, usual: float | None = None, stretches: Sequence[float] = ()
    ) -> Attempt:
        """A doubtful line is tried at other widths, sizes and baselines.

        `usual` is its page's unit, and `stretches` are what fitted the lines before it.
        """
        tried, stretch = [first_guess(ink, usual)], statistics.median(stretches or [1.0])
        best = self.at(tried[0], stretch)
        fitting = best.fitting_stretch or stretch
        tolerance = _STRETCH_TOLERANCE * min(1 + len(stretches), 3)
        if abs(math.log(fitting / stretch)) > tolerance and best.sureness < _CERTAIN:
            best, stretch = _better(best, self.at(tried[0], fitting)), fitting
        sure = (_SURE_WHEN_SHORT if is_short(ink) else _SURE_ON_A_PAGE) if usual else _SURE
        for guess in other_guesses(ink, usual, best.sureness < LOST):
            if best.sureness >= sure:
                break
            if not any(alike(guess, other) for other in tried):
                tried.append(guess)
                best = _better(best, self.at(guess, stretch))
        return best

    def at(self, ink: LineInk, stretch: float = 1.0) -> Attempt:
        strip = cut_strip(ink, stretch)
        scan = self.scanner.scan(strip.pixels)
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
