"""Read the images of text lines: cut a strip, scan it, count the dots and merge."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.cascade import UNIT, Cascade, vowel_cascade
from detect.cascade.model import Model
from detect.cascade.pool import Channels
from detect.cascade.scanner import Scanner
from detect.page.strip import BASELINE, Strip, cut_strip
from detect.page.strip_geometry import LineInk, measure_line
from detect.reading.assembly import assemble
from detect.reading.boxes import baseline_points, glyph_boxes
from detect.reading.confidence import confidence, glyph_cues
from detect.reading.hits import Candidates, Hits, count_dots, find_hits, marks_wanted
from detect.reading.lexicon import Lexicon
from detect.reading.merge import BestPath, merge
from detect.reading.result import Line
from detect.reading.vowels import read_vowels
from detect.script.glyphset import SPACE

_SURE_SPACE = 20  # this many blank columns are a space, whatever its cascade says


class Scan(NamedTuple):
    """What the cascades found in a strip, before the merge."""

    channels: Channels
    hits: Hits
    candidates: Candidates
    spaces: Array


class Attempt(NamedTuple):
    """One reading of a line, at one guess of its size and baseline."""

    strip: Strip
    scan: Scan
    path: BestPath
    cues: Array
    confidences: Array


class LineReader:
    def __init__(self, model: Model, lang: str = "ara", vowels: bool = False) -> None:
        self.model = model
        self.lang = lang
        self.vowels = vowels
        self.lexicon = lexicon = Lexicon(model, lang)
        self.glyphset = lexicon.glyphset
        forms = [model.cascades[form] for form in lexicon.forms]
        self.form_scanner = Scanner([*forms, model.cascades.get(SPACE, Cascade(bias=-8 * UNIT))])
        self.mark_scanner = Scanner([model.cascades[name] for name in lexicon.marks])
        named = {text: vowel_cascade(name) for text, name in self.glyphset.vowels.items() if vowels}
        self._vowels = [text for text, name in named.items() if name in model.cascades]
        self._vowel_scanner = Scanner([model.cascades[named[text]] for text in self._vowels])

    def __reduce__(self) -> tuple:
        return LineReader, (self.model, self.lang, self.vowels)

    def read(self, images: Sequence[Grey], one_page: bool = False) -> list[Line | None]:
        """Boxes are in each image's pixels. `one_page` lets the lines share their scale."""
        inks = [measure_line(image) for image in images]
        return [
            ink and self.to_line(self.best_attempt(ink), image.shape)
            for ink, image in zip(inks, images, strict=True)
        ]

    def best_attempt(self, ink: LineInk) -> Attempt:
        return self.attempt(cut_strip(ink))

    def scan(self, pixels: Grey) -> Scan:
        channels = self.model.pool.compute(pixels)
        scores = self.form_scanner.scan(channels)
        hits = find_hits(scores[:-1])
        marks = self.mark_scanner.scan(channels, marks_wanted(hits, self.lexicon, scores.shape[1]))
        candidates = count_dots(hits, marks, self.lexicon)
        return Scan(channels, hits, candidates, _space_evidence(scores[-1], pixels))

    def attempt(self, strip: Strip) -> Attempt:
        scan = self.scan(strip.pixels)
        path = merge(scan.candidates, scan.spaces, self.lexicon)
        if not len(path.candidate):
            return Attempt(strip, scan, path, np.zeros((0, 0)), np.zeros(0))
        cues = glyph_cues(scan.candidates, path)
        return Attempt(strip, scan, path, cues, confidence(cues, self.model.calibration, "glyph"))

    def to_line(self, attempt: Attempt, size: tuple[int, ...]) -> Line | None:
        strip, scan, path, _, confidences = attempt
        if not len(path.candidate):
            return None
        xs, numbers = scan.candidates.x[path.candidate], scan.candidates.reading[path.candidate]
        readings = [self.lexicon.readings[number] for number in numbers.tolist()]
        vowels: list[str] = []
        if self._vowels:
            letters = np.array([reading.text in self.glyphset.letters for reading in readings])
            vowels = read_vowels(self._vowel_scanner, self._vowels, scan.channels, xs, letters)
        return assemble(
            readings,
            path.separator.tolist(),
            glyph_boxes(strip, xs, self.lexicon.widths[numbers], size),
            confidences,
            baseline_points(strip, xs, size),
            self.glyphset,
            self.model.calibration,
            vowels,
        )


def _space_evidence(scores: Array, pixels: Grey) -> Array:
    evidence = np.clip(scores / UNIT, -9, 6)
    darkest = pixels[BASELINE - 16 : BASELINE + 6].min(axis=0, keepdims=True)
    blank = cv2.erode(darkest, np.ones((1, _SURE_SPACE), np.uint8))[0] > 200
    evidence[: len(blank)][blank] = 6
    return evidence
