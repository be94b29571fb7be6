"""The two methods, from an image to its cut lines."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from detect.arrays import Array, Grey
from haartrain.segment import projection, words
from haartrain.segment.contour import cut_at_valleys
from haartrain.segment.labels import cut_at_labels
from haartrain.segment.letters import mend
from haartrain.segment.levelling import ink_threshold, straighten
from haartrain.segment.marks import find_subwords
from haartrain.segment.result import Baseline, Blob, CutLine


class Method(NamedTuple):
    baselines: Callable[[projection.Components], list[int]]
    space: Callable[[Array, float], float]
    cut: Callable[[Blob, Baseline], list[Blob]]


METHODS = {
    "contour": Method(projection.baselines_by_peaks, words.space_by_pen, cut_at_valleys),
    "labels": Method(projection.baselines_by_bands, words.space_by_median, cut_at_labels),
}


def segment_page(pixels: Grey, method: str) -> list[CutLine]:
    """The lines of one column of dark text on light paper, from the top."""
    threshold = ink_threshold(pixels)
    if not threshold:
        return []
    images = projection.line_images(pixels, threshold, METHODS[method].baselines)
    cut = (_cut_line(*image, pixels, threshold, METHODS[method]) for image in images)
    return [line for line in cut if line]


def segment_line(pixels: Grey, method: str) -> CutLine | None:
    """An image of one line; None if it is blank."""
    threshold = ink_threshold(pixels)
    return _cut_line(pixels, 0, 0, pixels, threshold, METHODS[method]) if threshold else None


def _cut_line(
    crop: Grey, x: int, y: int, page: Grey, threshold: float, method: Method
) -> CutLine | None:
    ink, to_crop = straighten(crop, threshold)
    if not ink.any():
        return None
    uncut, baseline = find_subwords(ink)
    if not uncut:
        return None
    subwords = [mend(method.cut(s.body, baseline), s.marks, baseline) for s in uncut]
    spaces = words.find_spaces([subword.body for subword in uncut], baseline, method.space)
    edges = [0, *spaces, len(subwords)]
    return CutLine(
        tuple(tuple(subwords[a:b]) for a, b in itertools.pairwise(edges)),
        baseline,
        to_crop + [[0, 0, x], [0, 0, y]],
        (page.shape[1], page.shape[0]),
    )
