"""Read the images that have ground truth, in parallel, and score them."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from detect.arrays import Grey
from detect.cascade.scanner import Scanner
from detect.errors import InputError
from detect.loading.page_file import PageImage
from detect.page.layout import find_lines
from detect.page.page_reader import read_page
from detect.reading.line_reader import LineReader
from detect.result import Line
from detect.workers import job_count, workers
from haartrain.accuracy.cascades import tally_alone
from haartrain.accuracy.forms import Tally
from haartrain.accuracy.scores import Score, score_reading
from haartrain.annotation import GlyphBox
from haartrain.render.glyph_images import png
from haartrain.samples.style_finder import StyleFinder
from haartrain.truth.lines import cut_lines
from haartrain.truth.truth_line import TruthLine
from haartrain.truth.truth_page import Report, TruthPage

Truth = TruthPage | TruthLine

_BATCHES_PER_JOB = 6  # each one carries the model to its worker
_PICTURE_WIDTH = 1100


@dataclass
class Examiner:
    reader: LineReader
    by_line: bool = False  # read each line's own image, so that finding lines is not measured
    alone: bool = False  # also each cascade without the merge
    pictures: bool = False  # of the worst lines

    @cached_property
    def _styles(self) -> StyleFinder:
        return StyleFinder(self.reader.model, self.reader.glyphset)

    @cached_property
    def _scanners(self) -> dict[str, Scanner]:
        """By style. Unlike the reader's, they ask every cascade everywhere."""
        return {}

    def _tally_alone(self, line: TruthLine) -> Tally | None:
        aligner = self._styles.aligner_for(line.pixels)
        model = aligner.model
        if model.style not in self._scanners:
            self._scanners[model.style] = Scanner([model.cascades[form] for form in aligner.forms])
        return tally_alone(line, self._scanners[model.style], aligner)

    def score_all(
        self,
        truths: Sequence[Truth],
        jobs: int | None,
        report: Report,
        progress: Callable[[float], None] | None = None,
    ) -> Score:
        """Images that cannot be used go to `report`, and count neither as right nor as wrong."""
        count = min(job_count(jobs), len(truths))
        size = -(-len(truths) // (count * _BATCHES_PER_JOB))
        batches = [truths[start : start + size] for start in range(0, len(truths), size)]
        total, done = Score(), 0
        bar = tqdm(total=len(truths), disable=True if progress else None, leave=False)
        with workers(count), bar:
            results = Parallel(return_as="generator")(map(delayed(self._score_batch), batches))
            for (score, problems), batch in zip(results, batches, strict=True):
                total.add(score)
                for problem in problems:
                    report(problem)
                bar.update(len(batch))
                done += len(batch)
                if progress:
                    progress(done / len(truths))
        return total

    def _score_batch(self, truths: Sequence[Truth]) -> tuple[Score, list[InputError]]:
        total = Score()
        problems: list[InputError] = []
        for truth in truths:
            try:
                total.add(self._score(truth, problems.append))
            except InputError as problem:
                problems.append(problem)
        return total, problems

    def _is_read_whole(self, page: TruthPage) -> bool:
        """The lines that nobody has transcribed would count as errors."""
        return page.complete and not self.by_line

    def _score(self, truth: Truth, report: Report) -> Score:
        reader, score = self.reader, Score()
        lines: list[TruthLine] = []
        if isinstance(truth, TruthPage) and self._is_read_whole(truth):
            score = self._score_page(truth)
            if self.alone:
                with contextlib.suppress(InputError):
                    lines = cut_lines(truth, reader.glyphset, reader, lambda _: None)
                score.unplaced = len(truth.lines) - len(lines)
        else:
            lines = cut_lines(truth, reader.glyphset, reader, report)
            readings = reader.read([line.pixels for line in lines], one_page=len(lines) > 1)
            for line, reading in zip(lines, readings, strict=True):
                read = [reading] if reading else []
                score.add(self._compare(line.name, line.text, line.glyphs, read, line.pixels))
        for line in lines if self.alone else ():
            if tally := self._tally_alone(line):
                score.alone.add(tally)
            else:
                score.unplaced += 1
        return score

    def _score_page(self, truth: TruthPage) -> Score:
        pixels = truth.load()
        try:
            page = read_page(PageImage(pixels), self.reader)
        except InputError as error:
            raise InputError(f"{truth.name}: {error}") from None
        boxed = not page.rotation and all(line.glyphs for line in truth.lines)
        boxes = [glyph for line in truth.lines for glyph in line.glyphs] if boxed else []
        upright = np.rot90(pixels, page.rotation // 90)
        return self._compare(truth.name, truth.text, boxes, list(page.lines), upright)

    def _compare(
        self, name: str, text: str, boxes: Sequence[GlyphBox], lines: list[Line], pixels: Grey
    ) -> Score:
        score = score_reading(name, text, boxes, lines, self.reader.glyphset, self.reader.vowels)
        if self.pictures:
            score.worst = [
                wrong._replace(
                    picture=_picture(pixels, None if wrong.line is None else lines[wrong.line])
                )
                for wrong in score.worst
            ]
        return score

    def line_images(self, truths: Sequence[Truth]) -> Iterator[Grey]:
        for truth in truths:
            with contextlib.suppress(InputError):  # scoring has reported it
                if isinstance(truth, TruthPage) and self._is_read_whole(truth):
                    yield from (n.pixels for block in find_lines(truth.load()) for n in block)
                else:
                    lines = cut_lines(truth, self.reader.glyphset, self.reader, lambda _: None)
                    yield from (line.pixels for line in lines)


def _picture(pixels: Grey, line: Line | None) -> bytes:
    """The line made level, or the whole image if little more is in it."""
    height = 2 * np.percentile([glyph.box.height for glyph in line.glyphs], 90) if line else 0
    if line and len(pixels) > 2 * height:
        start, end = np.array(line.baseline)[[0, -1]]
        length = np.hypot(*(end - start))
        along = (end - start) / length if length else np.array([1.0, 0.0])
        down = np.array([-along[1], along[0]])
        pixels = cv2.warpAffine(
            np.ascontiguousarray(pixels),
            np.column_stack([along, down, start - along * height - down * 0.65 * height]),
            (round(length + 2 * height), round(height)),
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
            borderValue=(255,),
        )
    shrink = min(_PICTURE_WIDTH / max(pixels.shape), 1)
    size = [max(round(side * shrink), 1) for side in pixels.shape[::-1]]
    return png(cv2.resize(np.ascontiguousarray(pixels), size, interpolation=cv2.INTER_AREA))
