"""Cutting by labels on the upper contour, after Yaseen and Hassani (2018)."""

import itertools

import numpy as np

from detect.arrays import Array
from haartrain.segment.cuts import cut_in, shelf_of, upper_contour
from haartrain.segment.result import Baseline, Blob


def cut_at_labels(body: Blob, baseline: Baseline) -> list[Blob]:
    """Cut in the m of every u-m-u and u-m-d."""
    sequences = label_contour(upper_contour(body, baseline), baseline)
    threes = zip(sequences, sequences[1:], sequences[2:], strict=False)
    areas = (
        points if after == "u" else shelf_of(points, baseline)
        for (before, _), (label, points), (after, _) in threes
        if (before, label) == ("u", "m")
    )
    return cut_in(areas, body, baseline)


def label_contour(contour: Array, baseline: Baseline) -> list[tuple[str, Array]]:
    """Runs of points that are up, in the middle of, or down from the baseline band."""
    slack = max(0.045 * baseline.ascent, 1)
    ys = contour[:, 1]
    labels = np.where(ys < baseline.top - slack, "u", np.where(ys < baseline.bottom, "m", "d"))
    edges = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1), len(labels)]
    return [(str(labels[a]), contour[a:b]) for a, b in itertools.pairwise(edges)]
