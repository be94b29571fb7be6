"""Mine a batch of examples for the windows that each cascade still has to learn from."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from detect.arrays import Array, Grey
from detect.cascade.cascade import REJECTED, UNIT, Cascade, mark_cascade, vowel_cascade
from detect.cascade.pool import Pool
from detect.cascade.scanner import Scanner
from detect.kernels import kernel
from detect.script.glyphset import NO_MARK, GlyphSet
from detect.script.joining import UNKNOWN
from detect.strips.strip import HEIGHT, PAPER
from haartrain.boosting.spacing import Distances, measure_distances
from haartrain.samples.examples import Batch, Placed

NEGATIVE, POSITIVE, IGNORED = 0, 1, 2
_CENTRE = 1.0  # windows this close to a glyph's centre are its positives
_MARK_CENTRE = 1.6  # marks are asked for at hits, which may be a little off


@dataclass(frozen=True)
class Targets:
    """The cascades that some glyph sets need."""

    forms: list[str]
    marks: dict[str, list[str]]  # for each form that has a choice
    vowels: dict[str, str]

    @staticmethod
    def of(glyphsets: list[GlyphSet]) -> "Targets":
        marks: dict[str, set[str]] = defaultdict(set)
        for form, mark, _ in (reading for glyphset in glyphsets for reading in glyphset.readings):
            marks[form].add(mark)
        return Targets(
            list(dict.fromkeys(form for glyphset in glyphsets for form in glyphset.forms)),
            {form: sorted(own - {NO_MARK}) for form, own in marks.items() if len(own) > 1},
            {text: name for glyphset in glyphsets for text, name in glyphset.vowels.items()},
        )

    @property
    def names(self) -> list[str]:
        marks = (mark_cascade(form, mark) for form, own in self.marks.items() for mark in own)
        return [*self.forms, *dict.fromkeys(marks), *map(vowel_cascade, self.vowels.values())]


class Windows(NamedTuple):
    """A sample of one cascade's windows. Each stands for `weight` windows like it."""

    x: Array  # int32, ascending
    positive: Array  # bool
    weight: Array  # float32
    score: Array  # int16


class Mined(NamedTuple):
    pixels: Grey  # the batch's strips, end to end
    windows: dict[str, Windows]
    distances: Distances


def lay_out(batch: Batch, rng: np.random.Generator) -> tuple[Grey, list[list[Placed]], list[int]]:
    """The batch's strips end to end, with each one's glyphs and the column where it starts."""
    examples = list(batch.examples(rng))
    strips = [np.full((HEIGHT, 64), PAPER, np.uint8), *(example.pixels for example in examples)]
    starts = np.cumsum([strip.shape[1] for strip in strips]).tolist()
    strips.append(np.full((HEIGHT, 64 - starts[-1] % 64), PAPER, np.uint8))
    return np.hstack(strips), [example.glyphs for example in examples], starts[:-1]


def mine(
    batch: Batch,
    pool: Pool,
    cascades: dict[str, Cascade],
    targets: Targets,
    quota: float,
    slack: float,
    seed: list[int],
) -> Mined:
    """Keep about `quota` negatives for each cascade, the harder the likelier, and positives too."""
    rng = np.random.default_rng(seed)
    pixels, lines, starts = lay_out(batch, rng)
    names = targets.names
    labels = np.empty((len(names), pixels.shape[1]), np.uint8)
    _paint_labels(labels, dict(zip(names, range(len(names)), strict=True)), lines, starts, targets)
    channels = pool.compute(pixels)
    scanner = Scanner([cascades.get(name, Cascade()) for name in names], slack)
    scores = scanner.scan(channels, labels != IGNORED)
    # Left out, a rejected positive would sink further with every tree.
    lost = (scores == REJECTED) & (labels == POSITIVE)
    np.maximum(scores, scanner.without_rejection().scan(channels, lost), out=scores)
    windows = {}
    for name, row, score in zip(names, labels, scores, strict=True):
        windows[name] = sample_windows(row, score, quota, rng.random())
    return Mined(pixels, windows, measure_distances(lines, targets.forms))


def _paint_labels(
    labels: Array,
    rows: dict[str, int],
    lines: list[list[Placed]],
    starts: list[int],
    targets: Targets,
) -> None:
    labels[: len(targets.forms)] = NEGATIVE
    labels[len(targets.forms) :] = IGNORED
    spans: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
    mark_rows = {f: [(rows[mark_cascade(f, m)], m) for m in ms] for f, ms in targets.marks.items()}
    vowel_rows = [(rows[vowel_cascade(name)], text) for text, name in targets.vowels.items()]
    for glyphs, start in zip(lines, starts, strict=True):
        for form, mark, vowels, x, left, right, _ in glyphs:
            if form == UNKNOWN:
                labels[:, max(int(start + left), 0) : int(start + right) + 1] = IGNORED
                continue
            spans[IGNORED].append((rows[form], start + left, start + right))
            if x is None:
                continue
            spans[POSITIVE].append((rows[form], start + x - _CENTRE, start + x + _CENTRE))
            left, right = start + x - _MARK_CENTRE, start + x + _MARK_CENTRE
            for row, name in mark_rows.get(form, ()) if mark else ():
                spans[name == mark].append((row, left, right))
            for row, text in vowel_rows if vowels is not None and "." in form else ():
                spans[text in vowels].append((row, left, right))  # type: ignore[operator]
    for label in (IGNORED, NEGATIVE, POSITIVE):
        _paint(labels, np.array(spans[label]).reshape(-1, 3), label)


@kernel
def _paint(labels: Array, spans: Array, label: int) -> None:
    for i in range(len(spans)):
        first, last = int(np.ceil(spans[i, 1])), int(spans[i, 2])
        for x in range(max(first, 0), min(last + 1, labels.shape[1])):
            labels[int(spans[i, 0]), x] = label


def _urgencies() -> Array:
    """By label and clipped score. Flatter than the gradient, since the next trees change that."""
    chance = 1 / (1 + np.exp(-np.arange(-1024, 1024) / UNIT))
    return np.stack([chance**0.65, np.sqrt(1.02 - chance)])


_URGENCY = _urgencies()


def sample_windows(labels: Array, scores: Array, quota: float, offset: float) -> Windows:
    """From the windows that no stage rejected. `offset` is a random number below 1."""
    x, weight = _sample_systematically(labels, scores, _URGENCY, quota, offset)
    return Windows(x, labels[x] == POSITIVE, weight, scores[x])


@kernel
def _sample_systematically(
    labels: Array, scores: Array, urgency: Array, quota: float, offset: float
) -> tuple[Array, Array]:
    alive = np.empty(len(labels), np.int32)
    count = 0
    for x in range(len(labels)):
        alive[count] = x
        count += scores[x] != REJECTED
    totals, positives = np.full(2, 1e-30), 0
    needs = np.empty(count)
    for i in range(count):
        needs[i] = urgency[labels[alive[i]], min(max(scores[alive[i]], -1024), 1023) + 1024]
        totals[labels[alive[i]]] += needs[i]
        positives += labels[alive[i]]
    rates = np.array([min(quota, 0.3 * quota + 6 * positives) / totals[0], 0.5 * quota / totals[1]])
    owed = np.full(2, offset)
    weights = np.empty(count, np.float32)
    kept = 0
    for i in range(count):
        label = labels[alive[i]]
        chance = min(needs[i] * rates[label], 1.0)
        owed[label] += chance
        if owed[label] >= 1:
            owed[label] -= 1
            alive[kept], weights[kept] = alive[i], 1 / chance
            kept += 1
    return alive[:kept].copy(), weights[:kept].copy()
