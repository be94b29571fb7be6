"""Views of a picture in which its print stands square: the geometry of turns and perspective."""

from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.marks import PLAIN_LINES, dark_marks, line_direction, off_axis
from detect.prepare.outline import Outline
from detect.prepare.thumbnails import enlarged, sampled, square

_MOST_SKEW = 18  # degrees; layout straightens this much at no loss of sharpness
_FOCAL_LENGTH = 0.7  # of the diagonal, as in a phone's main camera
_SHARP_PIXELS = 2_500_000  # a smaller sheet has no sharpness to spare
_TRIM = 0.004  # of a side, to lose the edge itself


class View(NamedTuple):
    homography: Array  # from the view's pixels to the picture's
    size: tuple[int, int]

    def of(self, pixels: Array) -> Array:
        """What the view shows of a picture. Its edge goes on beyond the frame, to make no step."""
        width, height = self.size
        flags = cv2.INTER_CUBIC if width * height < _SHARP_PIXELS else cv2.INTER_LINEAR
        flags |= cv2.WARP_INVERSE_MAP
        seen = cv2.warpPerspective(
            pixels, self.homography, self.size, None, flags, cv2.BORDER_REPLICATE
        )
        if (beyond := self.beyond(pixels.shape)) is not None:
            # Letters that the frame has cut would go on as streaks.
            step = max(round(min(self.size) / 150), 1)
            ground = cv2.medianBlur(
                cv2.morphologyEx(sampled(seen, step), cv2.MORPH_CLOSE, square(7)), 5
            )
            cv2.copyTo(enlarged(ground, step, seen.shape), beyond, seen)
        return seen

    def beyond(self, shape: tuple[int, ...]) -> Grey | None:
        """A mask of the part of the view that a picture of this shape does not reach, if any."""
        corners = np.array([[[0, 0], [1, 0], [1, 1], [0, 1]]], float)
        shown = cv2.perspectiveTransform(corners * self.size, self.homography)[0]
        height, width = shape[:2]
        if (shown >= 0).all() and (shown <= (width, height)).all():
            return None
        for edge in np.array([[1, 0, 0], [0, 1, 0], [-1, 0, width], [0, -1, height]]):
            shown = _clipped(shown, edge)
        outline = cv2.perspectiveTransform(shown[None], np.linalg.inv(self.homography))
        return cv2.fillConvexPoly(
            np.full(self.size[::-1], 255, np.uint8), outline.round().astype(int), 0
        )

    def scaled(self, step: int) -> "View":
        """The same view of a picture that is `step` times as large."""
        grow = np.array([[step, 0, (step - 1) / 2], [0, step, (step - 1) / 2], [0, 0, 1]])
        size = self.size[0] * step, self.size[1] * step
        return View(grow @ self.homography @ np.linalg.inv(grow), size)


def find_turn(grey: Grey, step: int) -> View | None:
    """With no edge in sight, the lines of text alone give the turn. `grey` is reduced by `step`."""
    degrees, strength = line_direction(dark_marks(grey))
    if strength < PLAIN_LINES or abs(off_axis(degrees)) <= _MOST_SKEW:
        return None
    height, width = grey.shape
    cos, sin = np.cos(np.radians(off_axis(degrees))), np.sin(np.radians(off_axis(degrees)))
    turn = np.array([[cos, -sin], [sin, cos]])
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]]) @ turn
    homography = np.vstack([np.c_[turn, turn @ corners.min(0)], [0, 0, 1]])
    across, down = np.ptp(corners, axis=0)
    return View(homography, (round(across), round(down))).scaled(step)


def view_of_sheet(outline: Outline, marks: Grey) -> tuple[View, float]:
    """The sheet square on, and by how many degrees the lines of print still slant in that view."""
    view = _square_on(_completed(outline, marks.shape, 0), marks.shape)
    views = [(view, slant := _slant(view, marks))]
    if slant > 1 and not outline.seen.all():  # only the print shows how an unseen side runs
        for tilt in 2 * slant, -2 * slant:
            view = _square_on(
                _completed(outline, marks.shape, min(max(tilt, -12), 12)), marks.shape
            )
            views.append((view, _slant(view, marks)))
    return min(views, key=lambda each: each[1])


def _slant(view: View, marks: Grey) -> float:
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    seen = cv2.warpPerspective(marks, view.homography, view.size, None, flags)
    degrees, strength = line_direction(seen)
    return abs(off_axis(degrees)) if strength > PLAIN_LINES else 0


def _completed(outline: Outline, shape: tuple[int, ...], tilt: float) -> Array:
    """Corners, with each unseen side beyond all that shows, `tilt` degrees off square."""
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
            quarters = int(side - other) % 4
            normal += {1: (-y, x), 2: (-9 * x, -9 * y), 3: (y, -x)}[quarters]
        normal = cv2.getRotationMatrix2D((0, 0), tilt, 1)[:, :2] @ normal / np.hypot(*normal)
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
    return np.array(kept) if kept else polygon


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
