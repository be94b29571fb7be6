"""Tell the bodies of a line from its dots and vowel marks, and give each mark to a body."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from detect.arrays import Array
from detect.result import enclosing
from haartrain.segment.levelling import baseline_top, pen_size
from haartrain.segment.result import Baseline, Blob, Piece, components, united

_SPECK = 0.15  # square pens
_LEAST_ASCENT = 2.5  # pens


def find_subwords(ink: Array) -> tuple[list[Piece], Baseline]:
    """The uncut sub-words of a straightened line, from right to left."""
    pen = pen_size(ink)
    top = baseline_top(ink.sum(axis=1), pen)
    blobs = [blob for blob in components(ink) if blob.area >= _SPECK * pen**2]
    rises = [top - b.box.y for b in blobs if b.box.y < top + pen and b.box.bottom > top]
    baseline = Baseline(top, pen, pen + _ascent(rises, pen), _dot_size(blobs, pen))
    bodies: list[Blob] = []
    marks: list[Blob] = []
    for blob in sorted(blobs, key=lambda blob: (not _on_line(blob, baseline), -blob.area)):
        if _is_mark(blob, bodies, baseline):
            if _within(blob, baseline, 2.0, 1.2) and blob.box.width < 3 * baseline.ascent:
                marks.append(blob)
        elif _within(blob, baseline, 0.9, 0.33):
            bodies.append(blob)
    bodies.sort(key=lambda body: -_right_end(body, baseline))
    return with_marks(bodies, _gather_dots(marks, baseline), baseline), baseline


def _ascent(rises: list[int], pen: int) -> float:
    tall = [rise for rise in rises if rise >= 0.7 * np.percentile(rises, 90)]
    return max(float(np.median(tall)) if tall else 0, _LEAST_ASCENT * pen)


def _dot_size(blobs: list[Blob], pen: int) -> float:
    small = (blob for blob in blobs if max(blob.box[2:]) < 4 * pen)
    discs = [blob.thickness for blob in small if _is_disc(blob)]
    return float(np.median(discs)) if discs else pen


def _on_line(blob: Blob, baseline: Baseline) -> bool:
    return blob.box.y < baseline.bottom and blob.box.bottom > baseline.top


def _within(blob: Blob, baseline: Baseline, above: float, below: float) -> bool:
    """Beyond so many heights of alef from the band lie dirt, rules and other lines."""
    return (
        baseline.top - blob.box.bottom < above * baseline.ascent
        and blob.box.y - baseline.bottom < below * baseline.ascent
    )


def _is_mark(blob: Blob, bodies: list[Blob], baseline: Baseline) -> bool:
    """A dot in a bowl can lie on the baseline, and a comma can lie off it."""
    overlap = max((blob.overlap(body) for body in bodies), default=-np.inf)
    if not _on_line(blob, baseline):
        return overlap > -0.25 * baseline.ascent
    if blob.box.height > 0.5 * baseline.ascent:
        return False
    return any(_shelters(body, blob, baseline) for body in bodies)


def _shelters(body: Blob, blob: Blob, baseline: Baseline) -> bool:
    if body.overlap(blob) < 0.8 * blob.box.width:
        return False
    xs, ys = body.outline.T
    beside = xs[ys < baseline.bottom + baseline.pen]
    return bool(len(beside)) and beside.min() < blob.centre


def _right_end(body: Blob, baseline: Baseline) -> int:
    """Near the baseline, as a tail or the arm of kaf can reach past the sub-word before."""
    xs, ys = body.outline.T
    near = xs[abs(ys - baseline.top) < 0.5 * baseline.ascent]
    return int(near.max() if len(near) else xs.max())


def with_marks(bodies: Sequence[Blob], marks: Sequence[Blob], baseline: Baseline) -> list[Piece]:
    """Each mark goes to the body that covers most of its columns, unless another is as good."""
    if not bodies:
        return []
    lefts, rights = np.array([(body.box.x, body.box.right) for body in bodies]).T
    owned: list[list[Blob]] = [[] for _ in bodies]
    for mark in marks:
        overlaps = np.minimum(rights, mark.box.right) - np.maximum(lefts, mark.box.x)
        rivals = np.flatnonzero(overlaps >= overlaps.max() - mark.box.width / 3).tolist()
        if len(rivals) > 1:
            rivals.sort(key=lambda i: (_way_to(bodies[i], mark, baseline), -overlaps[i]))
        owned[rivals[0]].append(mark)
    return [Piece(body, tuple(own)) for body, own in zip(bodies, owned, strict=True)]


def _way_to(body: Blob, mark: Blob, baseline: Baseline) -> float:
    """The rows from a mark to a body, going towards the baseline: not to a tail below a dot."""
    xs, ys = body.outline.T
    towards = 1 if mark.box.y < baseline.top else -1
    ways = towards * (ys[xs == int(mark.centre)] - mark.box.y)
    return float(ways[ways > 0].min()) if (ways > 0).any() else math.inf


def _is_disc(blob: Blob) -> bool:
    return blob.area < 1.4 * blob.thickness**2 and not blob.hole_area


def count_dots(mark: Blob, baseline: Baseline) -> int:
    """How many dots a mark is made of. Vowel marks and hamza, being thinner, have none."""
    if mark.thickness < 0.65 * baseline.dot or mark.hole_area > 0.05 * mark.area:
        return 0
    if _is_disc(mark):
        return 1
    discs = mark.area / mark.thickness**2
    moments = cv2.moments(mark.mask)
    level = abs(moments["mu11"]) < 0.22 * moments["mu20"]
    if discs < 2.7 and level and moments["mu20"] > 2.5 * moments["mu02"]:
        return 2
    return 3 if discs < 3.7 and mark.thickness >= 0.88 * baseline.dot else 0


def _gather_dots(marks: list[Blob], baseline: Baseline) -> list[Blob]:
    """Join the dots of one letter, so that they cannot go to two."""
    groups = {mark: [mark] for mark in marks}
    dots = sorted((m for m in marks if count_dots(m, baseline) in (1, 2)), key=lambda m: m.box.x)
    pairs = [(a, b) for i, a in enumerate(dots) for b in dots[i + 1 : i + 4]]
    for a, b in sorted(pairs, key=lambda pair: _spacing(*pair)):
        both = [*groups[a], *groups[b]]
        if _spacing(a, b) > 2.1 * baseline.dot or groups[a] is groups[b]:
            continue
        whole = enclosing(dot.box for dot in both)
        if sum(count_dots(d, baseline) for d in both) <= 3 and whole.width < 3.3 * baseline.dot:
            groups.update(dict.fromkeys(both, both))
    return [united(group) for mark, group in groups.items() if mark is group[0]]


def _spacing(a: Blob, b: Blob) -> float:
    return math.hypot(a.centre - b.centre, a.box.y - b.box.y)
