"""Cutting at the valleys of the upper contour, after Mohammad and others (2019)."""

from collections.abc import Iterator

from detect.arrays import Array
from haartrain.segment.cuts import cut_in, shelf_of, upper_contour
from haartrain.segment.result import Baseline, Blob


def cut_at_valleys(body: Blob, baseline: Baseline) -> list[Blob]:
    return cut_in(_splitting_areas(upper_contour(body, baseline), baseline), body, baseline)


def _splitting_areas(contour: Array, baseline: Baseline) -> Iterator[Array]:
    """Valleys at the baseline. One above it is inside tah, and one below it is inside a bowl."""
    ys = contour[:, 1]
    step = max(0.045 * baseline.ascent, 2)
    for peak, floor, end in _valleys(ys.tolist(), step):
        if ys[floor] < baseline.top - 0.3 * baseline.ascent:
            continue
        if ys[floor] <= baseline.top + 0.7 * baseline.pen:
            slope = contour[peak:end]
            yield slope[slope[:, 1] >= ys[floor] - baseline.pen / 4]
        elif ys[peak] < baseline.top - step:
            yield shelf_of(contour[peak:floor], baseline)


def _valleys(ys: list[int], step: float) -> Iterator[tuple[int, int, int]]:
    """The indices of the peak before each valley, its floor, and where it has risen by `step`."""
    peak, floor = 0, None
    for i, y in enumerate(ys):
        if floor is None:
            if y <= ys[peak]:
                peak = i
            elif y >= ys[peak] + step:
                floor = i
        elif y >= ys[floor]:
            floor = i
        elif y <= ys[floor] - step:
            yield peak, floor, i
            peak, floor = i, None
    if floor is not None:
        yield peak, floor, len(ys)
