"""Decide whether a picture shows a sheet on a ground, and how to see that sheet square on."""

from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.marks import dark_marks, line_direction, off_axis
from detect.prepare.outline import Outline, find_outlines
from detect.prepare.thumbnails import averaged, grey_of, square

_OUTLINES_TRIED = 6
_THUMBNAIL_SIDE = 330
_SQUARE = 2  # degrees
_LEAST_MARKS = 40  # pixels
_MOST_SKEW = 18  # degrees; layout straightens this much at no loss of sharpness
_PLAIN_LINES = 4  # times the usual strength of a direction
_FOCAL_LENGTH = 0.7  # of the diagonal, as in a phone's main camera
_SHARP_PIXELS = 2_500_000  # a smaller sheet has no sharpness to spare
_LETTERHEAD = 0.3  # of a side
_TRIM = 0.004  # of a side, to lose the edge itself


class View(NamedTuple):
    homography: Array  # from the view's pixels to the picture's
    size: tuple[int, int]

    def of(self, pixels: Array) -> Array:
        """What the view shows of a picture. Beyond the frame lies the paper's colour."""
        width, height = self.size
        flags = cv2.WARP_INVERSE_MAP
        glance = self.homography @ np.diag([width / 32, height / 32, 1])
        sample = cv2.warpPerspective(pixels, glance, (32, 32), None, flags, cv2.BORDER_REFLECT)
        paper = np.percentile(sample.reshape(32 * 32, -1), 70, axis=0).tolist()
        flags |= cv2.INTER_CUBIC if width * height < _SHARP_PIXELS else cv2.INTER_LINEAR
        return cv2.warpPerspective(
            pixels, self.homography, self.size, None, flags, cv2.BORDER_CONSTANT, paper
        )


def find_sheet(small: Array, step: int) -> View | None:
    """`small` is the picture reduced by `step`. None if it shows no sheet worth cutting out."""
    grey = grey_of(small)
    shrink = max(round(max(grey.shape) / _THUMBNAIL_SIDE), 1)
    outlines = [
        Outline((corners + 0.5) * shrink - 0.5, seen)
        for corners, seen in find_outlines(averaged(small, shrink), _OUTLINES_TRIED)
    ]
    if not outlines or _fills_the_frame(outlines[0], grey.shape):
        return None
    marks = dark_marks(grey)
    dark_words, light_words = _in_words(marks), _in_words(dark_marks(~grey))
    words, ground = dark_words | light_words, cv2.dilate(small, square(7))
    for outline in outlines:
        inside = cv2.fillConvexPoly(np.zeros_like(marks), outline.corners.round().astype(int), 255)
        within, outside = marks & cv2.erode(inside, square(9)), ~cv2.dilate(inside, square(7))
        strays = words & outside
        if cv2.countNonZero(within) < _LEAST_MARKS:
            continue
        if _skew(outline).max() < _SQUARE and cv2.countNonZero(strays) > _LEAST_MARKS:
            continue  # a box on a printed or scanned page
        if _on_like_paper(dark_words & outside, within, ground):
            continue  # one page of an open book
        if _fills_the_frame(outline, grey.shape):
            break
        view = _square_on(_completed(outline, grey.shape), grey.shape)
        if _straightens(view, marks):
            return _scaled(_with_letterhead(view, strays), step)
    return None


def _with_letterhead(view: View, strays: Grey) -> View:
    """A band along a sheet's edge looks like ground, so a line of words there widens the view."""
    if cv2.countNonZero(strays) < _LEAST_MARKS:
        return view
    size = np.array(view.size)
    low, high = np.zeros(2), size.astype(float)
    lines = cv2.morphologyEx(strays, cv2.MORPH_CLOSE, square(11))
    for outline in cv2.findContours(lines, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        points = cv2.perspectiveTransform(outline.astype(float), np.linalg.inv(view.homography))
        first, last = points[:, 0].min(0), points[:, 0].max(0)
        thickness, length = np.sort(last - first)
        along = (last - first).argmax()
        beside = first[along] > -thickness and last[along] < size[along] + thickness
        near = (first > -_LETTERHEAD * size).all() and (last < (1 + _LETTERHEAD) * size).all()
        if beside and near and length > max(2.5 * thickness, 0.05 * size[along]):
            low[1 - along] = min(low[1 - along], first[1 - along] - 0.7 * thickness)
            high[1 - along] = max(high[1 - along], last[1 - along] + 0.7 * thickness)
    shift = np.array([[1, 0, low[0]], [0, 1, low[1]], [0, 0, 1]])
    return View(view.homography @ shift, (round(high[0] - low[0]), round(high[1] - low[1])))


def find_turn(grey: Grey, step: int) -> View | None:
    """With no edge in sight, the lines of text alone give the turn. `grey` is reduced by `step`."""
    degrees, strength = line_direction(dark_marks(grey))
    if strength < _PLAIN_LINES or abs(off_axis(degrees)) <= _MOST_SKEW:
        return None
    height, width = grey.shape
    cos, sin = np.cos(np.radians(off_axis(degrees))), np.sin(np.radians(off_axis(degrees)))
    turn = np.array([[cos, -sin], [sin, cos]])
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]]) @ turn
    homography = np.vstack([np.c_[turn, turn @ corners.min(0)], [0, 0, 1]])
    across, down = np.ptp(corners, axis=0)
    return _scaled(View(homography, (round(across), round(down))), step)


def _on_like_paper(strays: Grey, within: Grey, ground: Array) -> bool:
    paper = np.atleast_1d(np.median(ground[within > 0][::8], 0))
    strays = strays & cv2.inRange(ground, 0.8 * paper, 1.2 * paper)
    return cv2.countNonZero(strays) > 0.05 * cv2.countNonZero(within) + _LEAST_MARKS


def _in_words(marks: Grey) -> Grey:
    """Without lone specks, and the hairlines of wood grain and of the edges of other sheets."""
    runs = cv2.morphologyEx(marks, cv2.MORPH_CLOSE, square(5))
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(runs)
    thick = np.bincount(labels[cv2.erode(runs, square(3)) > 0], minlength=len(boxes))
    areas, inked = boxes[:, cv2.CC_STAT_AREA], np.bincount(labels[marks > 0], minlength=len(boxes))
    wordy = (thick > 0.15 * areas) & (inked < 0.88 * areas) & (boxes[:, 2:4].max(1) > 14)
    return marks * wordy[labels]


def _skew(outline: Outline) -> Array:
    dx, dy = (np.roll(outline.corners, -1, 0) - outline.corners).T
    return np.abs((np.degrees(np.arctan2(dy, dx)) + 45) % 90 - 45)


def _fills_the_frame(outline: Outline, shape: tuple[int, ...]) -> bool:
    """As a scan with a dark border does. Layout copes with that, and warping would blur it."""
    share = cv2.contourArea(outline.corners.astype(np.float32)) / (shape[0] * shape[1])
    if outline.seen.sum() < 3 and share > 0.8:
        return True
    return bool(_skew(outline).max() < _SQUARE and (share > 0.7 or not outline.seen.all()))


def _completed(outline: Outline, shape: tuple[int, ...]) -> Array:
    """Corners, with each unseen side set square to the seen ones, beyond all that shows."""
    points = np.c_[outline.corners, np.ones(4)]
    lines = np.cross(points, np.roll(points, -1, 0))
    lines /= np.hypot(lines[:, 0], lines[:, 1])[:, None]
    height, width = shape
    frame = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    shown = frame
    for line in lines[outline.seen]:
        shown = _clipped(shown, line)
    for side in np.flatnonzero(~outline.seen):
        normal = np.zeros(2)
        for other in np.flatnonzero(outline.seen):
            x, y = lines[other, :2]
            quarters = (side - other) % 4
            normal += {1: (-y, x), 2: (-9 * x, -9 * y), 3: (y, -x)}[quarters]
        normal /= np.hypot(*normal)
        lines[side] = *normal, -(shown @ normal).min()
    corners = np.cross(np.roll(lines, 1, 0), lines)
    return corners[:, :2] / corners[:, 2:]


def _clipped(polygon: Array, line: Array) -> Array:
    """The part of a convex polygon on the side to which the line's normal points."""
    depths = polygon @ line[:2] + line[2]
    kept = []
    for i in range(len(polygon)):
        if depths[i - 1] * depths[i] < 0:
            share = depths[i - 1] / (depths[i - 1] - depths[i])
            kept.append(polygon[i - 1] + share * (polygon[i] - polygon[i - 1]))
        if depths[i] >= 0:
            kept.append(polygon[i])
    return np.array(kept)


def _square_on(corners: Array, shape: tuple[int, ...]) -> View:
    """The sheet in its true proportions, as large as its nearest part, and turned the least."""
    sides = np.roll(corners, -1, 0) - corners
    lengths = np.hypot(*sides.T)
    rightwards = sides[:, 0] / lengths
    top = int((rightwards - np.roll(rightwards, 2)).argmax())
    corners, lengths = np.roll(corners, -top, 0), np.roll(lengths, -top)
    low, high = -_TRIM, 1 + _TRIM
    unit = np.array([[low, low], [high, low], [high, high], [low, high]], np.float32)
    homography = cv2.getPerspectiveTransform(unit, corners.astype(np.float32))
    height, width = shape
    rays = homography - np.outer([width / 2, height / 2, 0], homography[2])
    rays[2] *= _FOCAL_LENGTH * np.hypot(width, height)
    aspect = np.linalg.norm(rays[:, 0]) / np.linalg.norm(rays[:, 1])
    tall = min(max(lengths[::2].mean() / aspect, lengths[1::2].mean()), 1.5 * max(shape))
    size = max(round(min(tall * aspect, 1.5 * max(shape))), 1), max(round(tall), 1)
    return View(homography @ np.diag([1 / size[0], 1 / size[1], 1]), size)


def _straightens(view: View, marks: Grey) -> bool:
    """The edge of a shadow or of the desk can pass for a side, but the text then lies askew."""
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    degrees, strength = line_direction(
        cv2.warpPerspective(marks, view.homography, view.size, None, flags)
    )
    return strength < _PLAIN_LINES or abs(off_axis(degrees)) < 8


def _scaled(view: View, step: int) -> View:
    grow = np.array([[step, 0, (step - 1) / 2], [0, step, (step - 1) / 2], [0, 0, 1]])
    size = view.size[0] * step, view.size[1] * step
    return View(grow @ view.homography @ np.linalg.inv(grow), size)
