"""Put segments in reading order: columns from right to left, and everything else row by row."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from detect.arrays import Array
from detect.page.pieces import runs
from detect.page.segments import Segment

_GUTTER = 0.7  # text sizes, like all lengths here
_LEAST_COLUMN_ROWS = 2
_NARROWEST_PROSE = 8
_WIDEST_HALF_VERSE = 15
_MOST_HALF_VERSE_PIECES = 13
_WIDEST_MARGIN = 7


@dataclass(frozen=True)
class Row:
    """The segments that are read as one line: halves of a verse, or cells of a table."""

    segments: list[Segment]

    @cached_property
    def left(self) -> int:
        return min(segment.left for segment in self.segments)

    @cached_property
    def right(self) -> int:
        return max(segment.right for segment in self.segments)

    @cached_property
    def bodies(self) -> Array:
        return np.concatenate([segment.bodies for segment in self.segments])

    @cached_property
    def main(self) -> Segment:
        return max(self.segments, key=lambda segment: segment.right - segment.left)

    @cached_property
    def path(self) -> tuple[Array, Array]:
        """A short segment's ridge follows its letters' shapes, so it is not trusted."""
        long = [s for s in self.segments if s.right - s.left > 3 * s.size] or [self.main]
        x, y = np.hstack([segment.path for segment in long])
        order = np.argsort(x)
        return x[order], y[order]


def arrange(segments: list[Segment], size: float, edges: tuple[float, float]) -> list[list[Row]]:
    """Blocks of rows. `edges` are the x of the image's sides, which may cut the facing page."""
    body, margins = _without_margins(segments, size, edges)
    blocks: list[list[Row]] = []
    waiting = [*margins, body]
    while waiting:
        region = waiting.pop()
        if parts := _parted_at_columns(region, size):
            waiting += reversed(parts)
        elif region:
            blocks += _blocks(_rows(region))
    return blocks


def _rows(segments: list[Segment]) -> list[Row]:
    """Long segments found rows, and the others join the nearest in which they have room."""
    rows: list[list[Segment]] = []
    levels, sizes = np.empty((2, len(segments)))
    for segment in sorted(segments, key=lambda s: s.left - s.right):
        offsets = np.abs(levels[: len(rows)] - segment.y)
        near = np.flatnonzero(offsets < 0.65 * np.maximum(sizes[: len(rows)], segment.size))
        for index in near[np.argsort(offsets[near])]:
            overlap = max(
                min(s.right, segment.right) - max(s.left, segment.left) for s in rows[index]
            )
            if overlap < 2 * sizes[index] or offsets[index] < 0.4 * sizes[index]:
                rows[index].append(segment)
                break
        else:
            levels[len(rows)], sizes[len(rows)] = segment.y, segment.size
            rows.append([segment])
    return [Row(rows[index]) for index in np.argsort(levels[: len(rows)])]


def _blocks(rows: list[Row]) -> list[list[Row]]:
    steps = np.diff([row.main.y for row in rows])
    usual = np.percentile(steps, 40) if len(steps) else 0
    blocks = [[rows[0]]]
    for above, row, step in zip(rows, rows[1:], steps, strict=False):
        smaller, larger = sorted([above.main.size, row.main.size])
        if step > min(1.55 * usual, 5 * larger) or larger > 1.7 * smaller:
            blocks.append([])
        blocks[-1].append(row)
    return blocks


def _strips(segments: list[Segment], gap: float) -> list[list[Segment]]:
    """The segments between gaps that run from top to bottom, from right to left."""
    strips: list[list[Segment]] = []
    edge = np.inf
    for segment in sorted(segments, key=lambda s: -s.right):
        if segment.right <= edge - gap:
            strips.append([])
        strips[-1].append(segment)
        edge = min(edge, segment.left)
    return strips


def _width(segments: list[Segment]) -> int:
    return max(s.right for s in segments) - min(s.left for s in segments)


def _without_margins(
    segments: list[Segment], size: float, edges: tuple[float, float]
) -> tuple[list[Segment], list[list[Segment]]]:
    """Line numbers and notes beside the text are read after it."""
    strips = _strips(segments, size)
    if len(strips) < 2:
        return segments, []
    main = max(strips, key=_width)
    main_rows = _rows(main)
    margins = []
    for side in (-1, 0):
        while strips[side] is not main and _width(main) > 2 * _WIDEST_MARGIN * size:
            strip = strips[side]
            if _width(strip) > _WIDEST_MARGIN * size:
                break
            rows = _rows(strip)
            cut = [
                row.left < edges[0] + 0.3 * size or row.right > edges[1] - 0.3 * size
                for row in rows
            ]
            aligned = _share_aligned(rows, main_rows, size) > 0.8
            if aligned and len(rows) > 0.8 * len(main_rows):
                break
            if np.mean(cut) < 0.4:
                if aligned and len(rows) > 0.3 * len(main_rows):
                    break
                margins.append(strip)
            strips.pop(side)
    return [segment for strip in strips for segment in strip], margins


def _parted_at_columns(segments: list[Segment], size: float) -> list[list[Segment]]:
    """What is above the tallest set of columns, each column, and what is below; or nothing."""
    if len(segments) < 2 * _LEAST_COLUMN_ROWS:
        return []
    bands = _bands(segments)
    for start, end in _gutter_spans(bands, size):
        start, end = _without_head_and_foot(bands, start, end, size)
        above, within, below = (
            [segment for band in part for segment in band]
            for part in (bands[:start], bands[start:end], bands[end:])
        )
        columns = _columns(_strips(within, _GUTTER * size), size)
        if len(columns) > 1:
            return [above, *columns, below]
    return []


def _bands(segments: list[Segment]) -> list[list[Segment]]:
    bands: list[list[Segment]] = []
    bottom = -np.inf
    for segment in sorted(segments, key=lambda s: s.y - 0.3 * s.size):
        if segment.y - 0.3 * segment.size > bottom:
            bands.append([])
        bands[-1].append(segment)
        bottom = max(bottom, segment.y + 0.3 * segment.size)
    return bands


def _gutter_spans(bands: list[list[Segment]], size: float) -> Iterator[tuple[int, int]]:
    """Runs of bands through which a gap passes with text on both sides, the fullest first."""
    cell = size / 4
    cells = int(max(segment.right for band in bands for segment in band) / cell) + 2
    covered = np.zeros((len(bands), cells), bool)
    starts = np.zeros((len(bands) + 1, cells), int)
    for index, band in enumerate(bands):
        for segment in band:
            covered[index, int(segment.left / cell) : int(segment.right / cell) + 2] = True
            starts[index + 1, int(segment.left / cell)] += segment.right - segment.left
    to_left = starts.cumsum(0).cumsum(1)
    spans: dict[tuple[int, int], int] = {}
    for x in np.flatnonzero(starts.any(0)[1:]):
        for start, end in runs(~covered[:, x]).tolist():
            left = to_left[end, x] - to_left[start, x]
            lesser = min(left, to_left[end, -1] - to_left[start, -1] - left)
            if lesser > _NARROWEST_PROSE * size:
                spans[start, end] = max(lesser, spans.get((start, end), 0))
    return iter(sorted(spans, key=spans.__getitem__, reverse=True))


def _without_head_and_foot(
    bands: list[list[Segment]], start: int, end: int, size: float
) -> tuple[int, int]:
    """A running head or page number stands apart, though the gutter may pass through it."""
    gaps = [
        min(s.y for s in lower) - max(s.y for s in upper)
        for upper, lower in zip(bands[start:end], bands[start + 1 : end], strict=False)
    ]
    if len(gaps) < 3:
        return start, end
    wide = max(1.5 * float(np.median(gaps)), 3 * size)
    head = gaps[0] > wide and start == 0 and _is_slight(bands[start], size)
    foot = gaps[-1] > wide and _is_slight(bands[end - 1], size)
    return start + head, end - foot


def _is_slight(band: list[Segment], size: float) -> bool:
    return len(_rows(band)) == 1 and min(map(_width, _strips(band, 2 * size))) < 5 * size


def _columns(strips: list[list[Segment]], size: float) -> list[list[Segment]]:
    """Join the strips whose rows carry on across the gap between them."""
    rows = [_rows(strip) for strip in strips]
    wide = [index for index, strip in enumerate(strips) if _width(strip) > 5 * size]
    prose = [index for index in wide if _is_prose(rows[index], size)]
    cuts = []
    for right, left in zip(wide, wide[1:], strict=False):
        fewer, more = sorted([rows[right], rows[left]], key=len)
        if len(fewer) < _LEAST_COLUMN_ROWS:
            continue
        if _share_aligned(fewer, more, size) < 0.7:
            apart = len(more) >= 3 and (right in prose or left in prose)
        else:
            apart = (
                right in prose and left in prose and not _is_verse(fewer, more, len(prose), size)
            )
        if apart:
            cuts.append(max(range(right, left), key=lambda i: _gap(strips[i], strips[i + 1])) + 1)
    bounds = [0, *cuts, len(strips)]
    return [
        [segment for strip in strips[start:end] for segment in strip]
        for start, end in zip(bounds, bounds[1:], strict=False)
    ]


def _gap(right: list[Segment], left: list[Segment]) -> int:
    return min(s.left for s in right) - max(s.right for s in left)


def _share_aligned(rows: list[Row], others: list[Row], size: float) -> float:
    offsets = np.subtract.outer([row.main.y for row in rows], [row.main.y for row in others])
    return float((np.abs(offsets).min(1) < 0.35 * size).mean())


def _is_prose(rows: list[Row], size: float) -> bool:
    """Most lines of prose fill their column, and table cells do not."""
    filled = np.percentile([sum(s.right - s.left for s in row.segments) for row in rows], 60)
    width = np.percentile([row.right - row.left for row in rows], 90)
    return bool(filled > _NARROWEST_PROSE * size and filled > min(0.72 * width, 16 * size))


def _is_verse(fewer: list[Row], more: list[Row], prose_strips: int, size: float) -> bool:
    """Halves of verses come in pairs, and hold a few words each however far they are stretched."""
    if len(fewer) < 3:
        return len(more) < 5
    if prose_strips > 2 or len(more) > 1.3 * len(fewer) + 1:
        return False
    widths = np.array([row.right - row.left for row in fewer + more])
    if np.mean(widths < 0.5 * np.median(widths)) > 0.05:
        return False  # paragraphs end here
    pieces = np.median([len(row.bodies) for row in fewer + more])
    return bool(np.median(widths) < _WIDEST_HALF_VERSE * size or pieces <= _MOST_HALF_VERSE_PIECES)
