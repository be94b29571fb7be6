"""Read the images of text lines: cut a strip, scan it, count the dots and merge."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.cascade import UNIT, Cascade, vowel_cascade
from detect.cascade.model import Model
from detect.cascade.pool import Channels
from detect.cascade.scanner import Scanner
from detect.page.strip import Strip, cut_strip
from detect.page.strip_geometry import LineInk, measure_line
from detect.reading.assembly import assemble
from detect.reading.boxes import baseline_points, glyph_boxes
from detect.reading.confidence import confidence, glyph_cues
from detect.reading.hits import Candidates, Hits, count_dots, find_hits, marks_wanted
from detect.reading.ink import ink_profile, space_evidence
from detect.reading.lexicon import Lexicon
from detect.reading.merge import BestPath, merge
from detect.reading.result import Line
from detect.reading.vowels import read_vowels
from detect.script.glyphset import SPACE


class Scan(NamedTuple):
    """What the cascades found in a strip, before the merge."""

    channels: Channels
    hits: Hits
    candidates: Candidates
    spaces: Array
    ink: Array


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
        return Scan(
            channels, hits, candidates, space_evidence(scores[-1], pixels), ink_profile(pixels)
        )

    def attempt(self, strip: Strip) -> Attempt:
        scan = self.scan(strip.pixels)
        path = merge(scan.candidates, scan.spaces, self.lexicon, scan.ink)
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
            letters = [len(r.text) * (r.text in self.glyphset.letters) for r in readings]
            vowels = read_vowels(
                self._vowel_scanner, self._vowels, scan.channels, xs, np.array(letters)
            )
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
