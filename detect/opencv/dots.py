"""Count the dots around each hit of a naked glyph, by the small pieces of ink off the baseline."""

from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array
from detect.reading.hits import Candidates, Hits
from detect.reading.inventory import Inventory
from detect.script.glyphset import NO_MARK
from detect.strips.strip import Strip

# Distances are in pixels of a strip, which has about 34 to the em.
_LARGEST = 15, 12  # the width and height of a piece that can be a mark
_ABOVE, _BELOW = (-30, -3), (2, 19)  # where a mark's centre lies from the baseline
_SPECK = 3  # area
_APART = 2.2  # between the dots of one letter
_USUAL_DOT = 15.0  # area
_DOTS = {"one": 1, "two": 2, "three": 3}
_UNLIKELY = -7.0


class Cluster(NamedTuple):
    """Pieces that lie together."""

    x: float
    above: bool
    areas: Array
    width: float
    height: float
    fill: float  # how much of their convex outlines the pieces fill


def find_clusters(strip: Strip) -> list[Cluster]:
    """They are measured in the line's own pixels, which are finer than the strip's."""
    line = strip.line
    solid = (line.ink > 128).astype(np.uint8)
    _, labels, stats, centres = cv2.connectedComponentsWithStats(solid)
    left, top, width, height = stats[:, :4].T / line.unit
    areas = stats[:, 4] / line.unit**2
    offset = (centres[:, 1] - line.baseline_at(centres[:, 0])) / line.unit
    above = (offset > _ABOVE[0]) & (offset < _ABOVE[1])
    below = (offset > _BELOW[0]) & (offset < _BELOW[1])
    crosses = np.abs(offset) < height / 2 + 0.5
    small = (width < _LARGEST[0]) & (height < _LARGEST[1]) & (areas > _SPECK)
    pieces = np.flatnonzero(small & (above | below) & ~crosses)
    groups: list[list[int]] = []
    for side in (above, below):
        groups.append([])
        for piece in sorted(pieces[side[pieces] & (pieces > 0)], key=left.__getitem__):
            near = any(
                left[piece] - left[other] - width[other] < _APART
                and abs(offset[piece] - offset[other])
                < (height[piece] + height[other]) / 2 + _APART
                for other in groups[-1]
            )
            if not near or len(groups[-1]) == 3:
                groups.append([])
            groups[-1].append(piece)

    def hull_area(piece: int) -> float:
        x, y, w, h, _ = stats[piece]
        outline = cv2.convexHull(
            cv2.findNonZero((labels[y : y + h, x : x + w] == piece).view("u1"))
        )
        return cv2.contourArea(outline) + cv2.arcLength(outline, True) / 2 + 1

    return [
        Cluster(
            float(strip.from_image(np.average(centres[g, 0], weights=areas[g]) + line.origin[0])),
            bool(above[g[0]]),
            areas[g],
            float((left + width)[g].max() - left[g].min()),
            float((top + height)[g].max() - top[g].min()),
            float(stats[g, 4].sum() / sum(map(hull_area, g))),
        )
        for g in groups
        if g
    ]


def dot_area(clusters: list[Cluster]) -> float:
    """Most round pieces are single dots."""
    round_ones = [
        float(area)
        for c in clusters
        for area in c.areas
        if c.fill > 0.88 and (len(c.areas) > 1 or c.width < 1.3 * c.height)
    ]
    return float(np.median([*round_ones, _USUAL_DOT]))


def _fit(cluster: Cluster, mark: str, dot: float) -> float:
    """The logarithm of how much the cluster looks like the mark; 0 at best."""
    kind, _, side = mark.partition("-")
    if (side == "below") == cluster.above:
        return _UNLIKELY
    size, aspect = cluster.areas.sum() / dot, cluster.width / cluster.height
    if kind in _DOTS:
        dots = _DOTS[kind]
        misfit = (np.log(size / dots) / 0.25) ** 2 + (
            np.log(aspect / (1, 1.9, 1.15)[dots - 1]) / 0.25
        ) ** 2
        misfit += 6 * (len(cluster.areas) > dots) + 4 * (dots == 1 and cluster.fill < 0.85)
    elif kind == "hamza":
        misfit = (np.log(size / 1.5) / 0.4) ** 2 + (max(cluster.fill - 0.75, 0) / 0.07) ** 2
        misfit += (np.log(aspect / 1.1) / 0.3) ** 2 + 6 * (len(cluster.areas) > 1)
    elif kind == "madda":
        misfit = (min(np.log(aspect / 2.5), 0) / 0.25) ** 2
    else:
        return _UNLIKELY
    return -min(float(misfit) / 2, 4)


def count_dots(hits: Hits, clusters: list[Cluster], dot: float, inventory: Inventory) -> Candidates:
    """Each hit once for each mark that it may carry, with the log-probability of that mark."""
    places = np.array([cluster.x for cluster in clusters])
    marks = {reading.mark for reading in inventory.readings} - {NO_MARK}
    fits = {mark: np.array([_fit(c, mark, dot) for c in clusters]) for mark in marks}
    rows = []
    for x, form, score in zip(*hits, strict=True):
        first, last = inventory.first_readings[form : form + 2]
        # Dots lie over the middle of a narrow glyph, and anywhere over a wide one.
        slack = inventory.widths[first] / 4 + 1
        nearness = -np.square(np.maximum(np.abs(places - x) - slack, 0) / 2.5) / 2
        for reading in range(first, last):
            mark = inventory.readings[reading].mark
            if mark == NO_MARK:
                odds = -3 * np.exp(nearness.max(initial=_UNLIKELY))
            else:
                odds = (fits[mark] + nearness).max(initial=_UNLIKELY)
            rows.append((x, reading, score, odds))
    xs, readings, scores, chances = np.array(rows, float).reshape(-1, 4).T
    return Candidates(xs.astype(np.int64), readings.astype(np.int64), scores.copy(), chances.copy())
