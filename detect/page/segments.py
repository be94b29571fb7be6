"""Gather letters into segments: stretches of one text line with no wide gap in them."""

from dataclasses import dataclass

import numpy as np

from detect.arrays import Array
from detect.page.pieces import Pieces, clusters, groups, text_size
from detect.page.ridges import sampling_step, trace_ridges

_ABOVE, _BELOW = 1.15, 0.85  # how far a line's ink reaches from its ridge, in text sizes
_WIDEST_GAP = 2
_LARGE, _LARGEST = 1.8, 14  # the heights of letters in large type
_AMPLE_PITCH = 1.9
_LEAST_PITCH = 1.5  # closer lines touch, which makes their letters seem taller


@dataclass(frozen=True, eq=False)
class Segment:
    bodies: Array  # indices of pieces
    left: float
    right: float
    y: float  # of the ridge, a little above the baseline
    slope: float
    size: float
    path: tuple[Array, Array]  # x and y along the ridge
    is_number: bool  # by its looks; it is then no stray mark, however small
    pitch: float = np.inf  # the usual distance between the lines of its type
    at_edge: bool = False  # of the image, which may have cut it off
    inset: int | None = None  # it has no letters, and keeps the place of this table or frame

    @classmethod
    def standing_in(cls, left: float, right: float, y: float, size: float, inset: int) -> "Segment":
        none = np.empty(0, int)
        return cls(none, left, right, y, 0, size, (none, none), False, inset=inset)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2


def find_segments(pieces: Pieces, size: float, free: Array | bool = True) -> list[Segment]:
    """The stretches of text among the `free` pieces, most of which are of this size.

    Letters are smeared sideways at the scale of their type, so large type, the usual type and
    small print are sought one after another, each among the pieces that are left.
    """
    large, taken = _large_type(pieces, size, free)
    segments = _along_ridges(pieces, pieces.bodies(size) & ~taken, size)
    segments = large + _without_satellites(segments, pieces, size)
    # Print so small that many of its letters passed for dots gets a search of its own.
    doubtful = [s for s in segments if _is_small(pieces, s.bodies, size)]
    segments = [s for s in segments if s not in doubtful]
    spare = _out_of_reach(segments, pieces) & (pieces.height >= 3) & (pieces.height < size)
    spare &= free
    small = text_size(pieces.width[spare], pieces.height[spare])
    letters = spare & pieces.bodies(small)
    if small >= max(7, 0.15 * size) and letters.sum() >= 6:
        found = _without_satellites(_along_ridges(pieces, letters, small), pieces, small)
        # A word or two may be low only for want of tall letters.
        if small > 0.5 * size and all(len(s.bodies) < 8 for s in found):
            return segments + doubtful
        segments += [s for s in found if len(s.bodies) >= 2 and not _are_blobs(pieces, s.bodies)]
        covered = ~_out_of_reach(segments, pieces) & spare
        doubtful = [s for s in doubtful if not covered[s.bodies].any()]
    return segments + doubtful


def large_letters(pieces: Pieces, size: float) -> Array:
    """Which pieces may be of a much larger type. Lines that touch are as tall, but not as heavy."""
    large = (pieces.height > _LARGE * size) & (pieces.height < _LARGEST * size)
    usual = pieces.bodies(size) & (pieces.height < 1.5 * size)
    if not large.any() or not usual.any():
        return large & False
    large &= pieces.stroke > 1.5 * np.median(pieces.stroke[usual])
    large &= (pieces.width < 6 * pieces.height) & (pieces.height < 20 * pieces.width)
    fill = pieces.area / (pieces.width * pieces.height)
    return large & (fill > 0.09) & ((fill < 0.6) | (pieces.width < 0.7 * pieces.height))


def _large_type(pieces: Pieces, usual: float, free: Array | bool) -> tuple[list[Segment], Array]:
    """The segments of large headings, and which pieces are now not free."""
    segments, taken = [], ~(np.ones(len(pieces), bool) & free)
    seeds = large_letters(pieces, usual) & free
    while seeds.any():
        alike = seeds & (pieces.height > 0.55 * pieces.height[seeds].max())
        seeds &= ~alike
        size = 0.85 * float(np.median(pieces.height[alike]))
        stroke = float(np.median(pieces.stroke[alike]))
        level = np.abs(pieces.y[:, None] - pieces.y[alike][:200]).min(1) < size
        letters = level & pieces.bodies(size) & (pieces.stroke > 0.5 * stroke) & ~taken
        for found in _without_satellites(_along_ridges(pieces, letters, size), pieces, size):
            if not alike[found.bodies].any() or found.width < 1.5 * size or len(found.bodies) < 2:
                continue
            down = (pieces.y - np.interp(pieces.x, *found.path)) / size
            over = (pieces.x > found.left - 0.2 * size) & (pieces.x < found.right + 0.2 * size)
            within = over & (np.abs(down) < 0.45)
            plain = within & ~letters & pieces.bodies(usual) & (pieces.crossings > 1.2)
            if plain.sum() > max(len(found.bodies), 3):
                continue  # a watermark or drawing, which lies across ordinary lines
            marks = (down > -1.3 * _ABOVE) & (down < _BELOW) & (pieces.stroke > 0.4 * stroke)
            marks &= (pieces.height < 0.5 * size) & (pieces.crossings < 1.5)
            taken |= within | over & marks
            taken[found.bodies] = True
            segments.append(found)
        seeds &= ~taken
    return segments, taken


def _is_small(pieces: Pieces, bodies: Array, usual: float) -> bool:
    heights = np.sort(pieces.height[bodies])
    return bool(heights[len(heights) * 9 // 10] < 0.8 * usual)


def _along_ridges(pieces: Pieces, letters: Array, size: float) -> list[Segment]:
    if not letters.any():
        return []
    step = sampling_step(size)
    picture = pieces.drawn(letters, step)
    ridges = trace_ridges(picture, step, size)
    if ridges.pitch < 0.95 * _LEAST_PITCH * size:
        size = ridges.pitch / _LEAST_PITCH
        ridges = trace_ridges(picture, step, size)
    pitch = ridges.pitch
    weight = _stroke(pieces, np.flatnonzero(letters)) / size
    bodies = np.flatnonzero(letters)
    points = ridges.nearest(pieces.x[bodies], pieces.y[bodies])
    bodies, points = bodies[points >= 0], points[points >= 0]
    crossed = np.abs(ridges.y[points] - (pieces.top + pieces.height / 2)[bodies])
    on_ridge = crossed < pieces.height[bodies] / 2 + 0.2 * size
    bodies, points = bodies[on_ridge], points[on_ridge]
    paths = {ridges.ridge[path[0]]: path for path in groups(ridges.ridge)}
    segments = []
    lefts, rights = pieces.left, pieces.right
    # Ridges are set far apart along x, so that one search for gaps serves them all.
    shift = ridges.ridge[points] * (pieces.labels.shape[1] + 4.0 * size)
    for group in groups(
        clusters(lefts[bodies] + shift, rights[bodies] + shift, _WIDEST_GAP * size)
    ):
        own, path = bodies[group], paths[ridges.ridge[points[group[0]]]]
        left, right = int(lefts[own].min()), int(rights[own].max())
        x, y = pieces.x[own] - (left + right) / 2, ridges.y[points[group]]
        level, slope = _straight_fit(x, y, pieces.area[own], size)
        path = path[np.abs(ridges.x[path] - (left + right) / 2) <= (right - left) / 2 + size]
        course = ridges.x[path], ridges.y[path]
        own_size, number = _size_of(pieces, own, size, weight), _is_number(pieces, own)
        segments.append(Segment(own, left, right, level, slope, own_size, course, number, pitch))
    return segments


def _straight_fit(x: Array, y: Array, weights: Array, size: float) -> tuple[float, float]:
    """The y where x is zero, and a slope that is held near level when the points are close."""
    weights = weights / weights.sum()
    mean_x, mean_y = weights @ x, weights @ y
    slope = weights @ ((x - mean_x) * (y - mean_y)) / (weights @ (x - mean_x) ** 2 + 4 * size**2)
    return float(mean_y - slope * mean_x), float(slope)


def _stroke(pieces: Pieces, bodies: Array) -> float:
    return float(np.median(pieces.stroke[bodies]))


def _size_of(pieces: Pieces, bodies: Array, usual: float, weight: float) -> float:
    """Few letters say little about their size, and those that touch the next line mislead."""
    heights = pieces.height[bodies]
    own = text_size(pieces.width[bodies], heights)
    own = max(own, min(0.8 * float(heights.max()), usual))
    if own > 1.15 * usual:  # large type has thick strokes too
        own = min(own, max(usual, 1.15 * _stroke(pieces, bodies) / weight))
    return own if len(bodies) >= 8 or own > usual else (own + 3 * usual) / 4


def _is_number(pieces: Pieces, bodies: Array) -> bool:
    """A few upright shapes of one height, side by side."""
    if not 2 <= len(bodies) <= 4:
        return False
    height = pieces.height[bodies].max()
    level = max(np.ptp(pieces.top[bodies]), np.ptp(pieces.bottom[bodies])) < 0.3 * height
    close = np.ptp(pieces.x[bodies]) < 1.1 * height * (len(bodies) - 1)
    return bool(level and close and pieces.width[bodies].max() < 1.05 * height)


def _room(segment: Segment) -> float:
    """Its size, or less where lines are so tight that a short one would pass for marks."""
    return min(segment.size, segment.pitch / _AMPLE_PITCH)


def _without_satellites(segments: list[Segment], pieces: Pieces, size: float) -> list[Segment]:
    """Rows of vowel marks, raised numbers and the dots of headings make ridges too."""
    segments = sorted(segments, key=lambda s: -pieces.area[s.bodies].sum())
    table = np.array([(s.left, s.right, s.y, s.slope, _room(s)) for s in segments])
    left, right, y, slope, sizes = table.reshape(-1, 5).T
    kept = np.zeros(len(segments), bool)
    for index, segment in enumerate(segments):
        height = (y + slope * (segment.centre - (left + right) / 2) - segment.y) / sizes
        over = (segment.left > left - 0.6 * sizes) & (segment.right < right + 0.6 * sizes)
        beside = (segment.left < right + sizes) & (segment.right > left - 1.3 * sizes)
        tallest = pieces.height[segment.bodies].max()
        sparse = pieces.width[segment.bodies].sum() < 0.5 * segment.width
        slight = (tallest < 0.8 * sizes) & (
            sparse | (segment.width < 2.2 * sizes) | (len(segment.bodies) < 3)
        )
        close = (height < 0.85) & (height > -0.7)
        near = (height < _ABOVE + 0.15) & (height > -_BELOW - 0.1)
        if segment.is_number:
            near &= (height > -0.7) & ((height < 1) | (segment.right < left))
            slight |= segment.right < left  # a footnote's number after the last word
        short = segment.width < 2.5 * sizes
        hosts = (over | beside & short & (np.abs(height) > 0.4)) & (close | near & slight)
        kept[index] = not (hosts & kept).any()
    return [segment for segment, keep in zip(segments, kept, strict=True) if keep]


def _out_of_reach(segments: list[Segment], pieces: Pieces) -> Array:
    cell = 4
    reached = np.zeros([side // cell + 1 for side in pieces.labels.shape], bool)
    for s in segments:
        edges = (
            s.y - 1.2 * _ABOVE * s.size,
            s.y + 1.2 * _BELOW * s.size,
            s.left - s.size,
            s.right + s.size,
        )
        top, bottom, left, right = (max(int(edge / cell), 0) for edge in edges)
        reached[top : bottom + 1, left : right + 1] = True
    return ~reached[(pieces.y / cell).astype(int), (pieces.x / cell).astype(int)]


def _are_blobs(pieces: Pieces, chosen: Array) -> bool:
    return bool(np.median(pieces.area[chosen] / (pieces.width * pieces.height)[chosen]) > 0.62)
