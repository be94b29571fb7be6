"""The four edges of a photographed sheet.

Straight edges are found on a thumbnail without its text. Every four of them that could make a
sheet are scored by how much of their way round has even paper inside and something else outside.
So a finger, a shadow or a corner beyond the frame costs a little, and loses nothing.
"""

from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import above, differs, square, strongest, weakest

_MOST_EDGES = 16
_ASIDE = 3  # pixels from an edge at which its two sides are compared
_ROUGH = 14  # levels within three pixels; paper has fewer
_STEP = 7  # levels by which an edge begins to show
_FRAME_SUPPORT = 0.15  # paper at the picture's frame is weak evidence of a side
_GAP_COST = 0.8
_CUT_COST = 3
_ALIKE = 8  # pixels between the corners of two outlines
_LEAST_AREA = 0.03  # of the picture


class Outline(NamedTuple):
    corners: Array  # clockwise; side `i` runs from corner `i` to the next
    seen: Array  # for each side: False if the sheet runs out of the frame there


def find_outlines(thumbnail: Array, words: Grey, count: int) -> list[Outline]:
    """The likeliest outlines that differ, best first. `words` is a mask of the print."""
    blank = cv2.medianBlur(cv2.morphologyEx(thumbnail, cv2.MORPH_CLOSE, square(5)), 5)
    # Wiping out the print also lightens a finely grained ground, perhaps to the paper's tone.
    near_print = cv2.dilate(words, square(7))
    grainy = above(cv2.blur(differs(blank, thumbnail, _ROUGH) & ~near_print, (9, 9)), 128)
    cv2.copyTo(cv2.blur(thumbnail, (5, 5)), grainy, blank)
    height, width = blank.shape[:2]
    edges = _straight_edges(blank)
    if not len(edges):
        return []
    frame = np.array([[0, 1, 0], [-1, 0, width - 1], [0, -1, height - 1], [1, 0, 0]], float)
    # A line is its unit normal, which points into the sheet, and its offset.
    lines = np.concatenate([frame, edges, -edges])
    support = _support(thumbnail, blank, words, lines)
    support[:4] = np.minimum(support[:4], _FRAME_SUPPORT)
    sides, corners, scores = _quadrilaterals(lines, support, width * height)
    outlines: list[Outline] = []
    while len(outlines) < count and (scores > 0).any():
        best = scores.argmax()
        outlines.append(Outline(corners[best], sides[best] >= 4))
        apart = np.abs(corners[:, :, None] - corners[best]).max(3).min(2).max(1)
        scores[apart < _ALIKE] = 0
    return outlines


def _straight_edges(blank: Array) -> Array:
    """Each edge pixel votes for the lines through it that lie across its gradient."""
    across, down = (cv2.Sobel(blank, cv2.CV_16S, dx, 1 - dx) for dx in (1, 0))
    ys, xs = cv2.Canny(across, down, 2 * _STEP, 4 * _STEP, L2gradient=True).nonzero()
    if len(xs) < 30:
        return np.zeros((0, 3))
    across, down = (np.atleast_3d(cv2.blur(each, (3, 3)))[ys, xs] for each in (across, down))
    channel = np.arange(len(xs)), (np.abs(across) + np.abs(down)).argmax(1)
    degrees = np.degrees(np.arctan2(down[channel], across[channel]))
    angles = (degrees.round().astype(int)[:, None] + np.arange(-7, 8)) % 180
    cosines, sines = np.cos(np.radians(np.arange(180))), np.sin(np.radians(np.arange(180)))
    reach = sum(blank.shape[:2])
    offsets = (xs[:, None] * cosines[angles] + ys[:, None] * sines[angles] + reach + 0.5).astype(
        int
    )
    cells = angles * 2 * reach + offsets
    votes = np.bincount(cells.ravel(), minlength=360 * reach).reshape(180, -1).astype(np.float32)
    votes = cv2.blur(votes, (3, 1))
    peaks = (votes >= cv2.dilate(votes, square(5))) & (votes > 0.025 * min(blank.shape[:2]))
    points, free = np.stack([xs, ys, np.ones_like(xs)], 1).astype(float), np.ones(len(xs), bool)
    lines: list[list[float]] = []
    for peak in np.flatnonzero(peaks)[np.argsort(-votes[peaks])][: 3 * _MOST_EDGES]:
        angle, offset = divmod(peak, 2 * reach)
        near = free & (np.abs(points @ [cosines[angle], sines[angle], reach - offset]) < 2.2)
        near &= np.abs((degrees - angle + 90) % 180 - 90) < 20
        if near.sum() > 0.075 * min(blank.shape[:2]) and len(lines) < _MOST_EDGES:
            free &= ~near
            lines.append(_fitted(points[near, :2]))
    return np.array(lines).reshape(-1, 3)


def _fitted(points: Array) -> list[float]:
    dx, dy, x, y = cv2.fitLine(points.astype(np.float32), cv2.DIST_HUBER, 0.7, 0.01, 0.01).ravel()
    return [-dy, dx, dy * x - dx * y]


def _support(thumbnail: Array, blank: Array, words: Grey, lines: Array) -> Array:
    """For each line and each pixel along it: 1 for a sheet's edge, down to a gap's cost."""
    height, width = blank.shape[:2]
    reach = int(np.hypot(width, height))
    along = np.arange(-reach, reach, dtype=np.float32)
    a, b, c = lines.astype(np.float32).T[..., None]
    xs, ys = -a * c + b * along, -b * c - a * along

    def beside(pixels: Array, distance: float) -> Array:
        x, y = xs + a * distance, ys + b * distance
        return cv2.remap(pixels, x, y, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REPLICATE)

    inner, outer = beside(blank, _ASIDE), beside(blank, -_ASIDE)
    roughness = strongest(cv2.morphologyEx(blank, cv2.MORPH_GRADIENT, square(3)))
    smooth = beside(roughness, _ASIDE + 1) < _ROUGH
    whiter = weakest(inner).astype(np.float32) - weakest(outer)
    differs = strongest(cv2.absdiff(inner, outer)).astype(np.float32)
    # A slope of light differs as much further in, and an edge does not.
    differs -= strongest(cv2.absdiff(inner, beside(blank, 2 * _ASIDE + 1)))
    strength = np.clip(differs / _STEP - 0.5, 0, 1) * np.where(whiter > 0, 1, 0.6)
    support = strength * np.where(smooth, 1 + _GAP_COST, _GAP_COST) - _GAP_COST
    # A shadow's edge runs through the print.
    support[(beside(words, _ASIDE) & beside(words, -_ASIDE)) > 0] = -_CUT_COST
    grain = cv2.blur(strongest(cv2.absdiff(blank, thumbnail)), (7, 7))
    support[:4] = np.where(smooth & (beside(grain, _ASIDE) < _ROUGH), 1, -_GAP_COST / 2)[:4]
    support[(xs < -1) | (xs > width) | (ys < -1) | (ys > height)] = -0.1
    return support


def _quadrilaterals(lines: Array, support: Array, area: float) -> tuple[Array, Array, Array]:
    """The lines, corners and score of each that has more edge than gap."""
    a, b, _ = lines.T
    crossings = np.cross(lines[:, None], lines[None])
    turns = crossings[..., 2] > np.sin(np.radians(50))  # the second line may follow the first
    points = crossings[..., :2] / np.where(turns, crossings[..., 2], 1)[..., None]
    reach = support.shape[1] // 2
    ends = points[..., 0] * b[:, None] - points[..., 1] * a[:, None]
    starts = points[..., 0] * b[None] - points[..., 1] * a[None]
    ends, starts = (np.clip(each + reach, 0, 2 * reach - 1).astype(int) for each in (ends, starts))
    sums = support.cumsum(1)

    # Each way to make a side: a line, with the one before it and the one after.
    before, line, after = (turns[:, :, None] & turns[None]).nonzero()
    start, end = starts[before, line], ends[line, after]
    gain = sums[line, end] - sums[line, start]
    opposed = a[before] * a[after] + b[before] * b[after] < -np.cos(np.radians(42))
    likely = opposed & (end - start > 0.1 * area**0.5) & (gain > -0.3 * (end - start))
    gains = np.full((len(lines),) * 3, -np.inf, np.float32)
    gains[before[likely], line[likely], after[likely]] = gain[likely]

    first = likely & (line < before) & (line < after)  # so that each is listed once
    p, q, r = before[first], line[first], after[first]
    scores = gains[p, q, r][:, None] + gains[q, r] + gains[r, :, p] + gains[:, p, q].T
    chosen, s = ((scores > 0.15 * area**0.5) & (np.arange(len(lines)) > q[:, None])).nonzero()
    sides = np.stack([p[chosen], q[chosen], r[chosen], s], 1)
    corners = points[np.roll(sides, 1, 1), sides]
    (ax, ay), (bx, by) = (corners[:, 2] - corners[:, 0]).T, (corners[:, 3] - corners[:, 1]).T
    kept = (ax * by - ay * bx > 2 * _LEAST_AREA * area) & (sides >= 4).any(1)
    return sides[kept], corners[kept], scores[chosen, s][kept]
