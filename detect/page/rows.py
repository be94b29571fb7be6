"""Group segments sideways into rows, and downwards into strips."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from detect.arrays import Array
from detect.page.segments import Segment


@dataclass(frozen=True)
class Row:
    """The segments that are read as one line, such as halves of a verse or cells of a table."""

    segments: list[Segment]  # the longest first

    @property
    def y(self) -> float:
        return self.segments[0].y

    @property
    def size(self) -> float:
        return self.segments[0].size

    @cached_property
    def bodies(self) -> Array:
        return np.concatenate([segment.bodies for segment in self.segments])

    @cached_property
    def path(self) -> tuple[Array, Array]:
        """The x and y of points along the ridge."""
        trusted: list[Segment] = []
        for segment in self.segments:
            # A short segment's ridge follows the shapes of its letters.
            long = segment.width > 3 * segment.size
            if not trusted or long and all(_overlap(segment, s) <= 0 for s in trusted):
                trusted.append(segment)
        x, y = np.hstack([segment.path for segment in trusted])
        order = np.argsort(x)
        return x[order], y[order]


def rows_of(segments: list[Segment]) -> list[Row]:
    """From top to bottom. Long segments found rows, and the others join the nearest."""
    rows: list[list[Segment]] = []
    founders = np.empty((5, len(segments)))
    for new in sorted(segments, key=lambda s: -s.width):
        left, right, y, slope, size = founders[:, : len(rows)]
        # Lines may still slope a little, so they are compared where they come closest.
        there = np.minimum(np.maximum(new.centre, left), right)
        here = np.minimum(np.maximum(there, new.left), new.right)
        offsets = np.abs(
            y + slope * (there - (left + right) / 2) - new.y - new.slope * (here - new.centre)
        )
        larger = np.maximum(size, new.size)
        gaps = np.maximum(new.left - right, left - new.right) / larger
        alike = (larger < np.where(gaps > 8, 1.5, 2) * np.minimum(size, new.size)) | (gaps < 0.5)
        near = np.flatnonzero((offsets < np.where(gaps > -1, 0.9, 0.7) * larger) & alike)
        for index in near[np.argsort(offsets[near])]:
            if not any(_are_stacked(new, other) for other in rows[index][1:]):
                rows[index].append(new)
                break
        else:
            founders[:, len(rows)] = new.left, new.right, new.y, new.slope, new.size
            rows.append([new])
    return sorted(map(Row, rows), key=lambda row: row.y)


def strips_of(segments: list[Segment], gap: float) -> list[list[Segment]]:
    """The segments between gaps that run from top to bottom, from right to left."""
    strips: list[list[Segment]] = []
    edge = np.inf
    for segment in sorted(segments, key=lambda s: -s.right):
        if segment.right <= edge - gap:
            strips.append([])
        strips[-1].append(segment)
        edge = min(edge, segment.left)
    return strips


def joined(parts: list[list[Segment]]) -> list[Segment]:
    return [segment for part in parts for segment in part]


def span_of(segments: list[Segment]) -> tuple[float, float]:
    return min(s.left for s in segments), max(s.right for s in segments)


def width_of(segments: list[Segment]) -> float:
    left, right = span_of(segments)
    return right - left


def offsets_from(rows: list[Row], others: list[Row]) -> Array:
    """How far each row is from being level with one of the others."""
    return np.abs(np.subtract.outer([row.y for row in rows], [row.y for row in others])).min(1)


def _overlap(one: Segment, other: Segment) -> float:
    return min(one.right, other.right) - max(one.left, other.left)


def _are_stacked(one: Segment, other: Segment) -> bool:
    size = max(one.size, other.size)
    return _overlap(one, other) > size and abs(one.y - other.y) > 0.9 * size
