"""Decide whether a picture shows a sheet on a ground. No print may be lost by cutting it out."""

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.marks import dark_marks, in_words, lines_among, off_axis
from detect.prepare.outline import Outline, find_outlines
from detect.prepare.thumbnails import above, averaged, grey_of, square, strongest, weakest
from detect.prepare.views import View, view_of_sheet

_OUTLINES_TRIED = 8
_THUMBNAIL_SIDE = 330
_SQUARE = 2  # degrees, like the next
_MOST_SLANT = 8.0
_LEAST_MARKS = 40  # pixels
_COARSE_PIXELS = 700_000  # the print of a smaller sheet blurs if it is turned at its own size
_LETTERHEAD = 0.3  # of a side


def find_sheet(small: Array, step: int) -> View | None:
    """`small` is the picture reduced by `step`. None if it shows no sheet worth cutting out."""
    grey = grey_of(small)
    shrink = max(round(max(grey.shape) / _THUMBNAIL_SIDE), 1)
    marks = dark_marks(grey)
    dark_words = in_words(marks)
    print_mask = averaged(cv2.morphologyEx(dark_words, cv2.MORPH_CLOSE, square(15)), shrink)
    outlines = [
        Outline((corners + 0.5) * shrink - 0.5, seen)
        for corners, seen in find_outlines(
            averaged(small, shrink), above(print_mask, 64), _OUTLINES_TRIED
        )
    ]
    if not outlines or _fills_the_frame(outlines[0], grey.shape):
        return None
    words, ground = dark_words | in_words(dark_marks(~grey)), cv2.dilate(small, square(7))
    best, least_slant = None, _MOST_SLANT
    for outline in outlines:
        inside = cv2.fillConvexPoly(np.zeros_like(marks), outline.corners.round().astype(int), 255)
        within, outside = marks & cv2.erode(inside, square(9)), ~cv2.dilate(inside, square(7))
        if cv2.countNonZero(within) < _LEAST_MARKS or not _is_paper(small, inside):
            continue
        lines = lines_among(words & outside, grey, marks)
        if _skew(outline).max() < _SQUARE and (lines or _outweigh(words & outside, words & inside)):
            continue  # a box on a printed or scanned page
        if _leaves_out_print(lines, dark_words & outside, within, ground):
            continue  # one page of an open book, or a shaded table on a skewed scan
        if _fills_the_frame(outline, grey.shape):
            break
        # The edge of a shadow or of the desk can pass for a side, but the print then lies askew.
        view, slant = view_of_sheet(outline, marks)
        if slant < least_slant:
            best, least_slant = _with_letterhead(view, lines).scaled(step), slant - _SQUARE
        if slant <= _SQUARE:
            break
    if best and best.size[0] * best.size[1] < _COARSE_PIXELS:
        return View(best.homography @ np.diag([0.5, 0.5, 1]), (2 * best.size[0], 2 * best.size[1]))
    return best


def _is_paper(small: Array, inside: Grey) -> bool:
    """A band or a picture has straight edges too, but much of it is vivid or black."""
    sample, inside = small[::4, ::4].copy(), inside[::4, ::4].copy()
    top = strongest(sample)
    pale = cv2.compare(cv2.multiply(weakest(sample), 2.5), top, cv2.CMP_GT) & above(top, 40)
    return cv2.mean(pale, inside)[0] > 0.55 * 255


def _outweigh(strays: Grey, kept: Grey) -> bool:
    return cv2.countNonZero(strays) > 0.5 * cv2.countNonZero(kept) + _LEAST_MARKS


def _with_letterhead(view: View, lines: list[Array]) -> View:
    """A band along a sheet's edge looks like ground, so a line of words there widens the view."""
    size = np.array(view.size)
    low, high = np.zeros(2), size.astype(float)
    for outline in lines:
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


def _leaves_out_print(lines: list[Array], strays: Grey, within: Grey, ground: Array) -> bool:
    """Whether lines of dark words lie outside: many, or a few on paper like the sheet's."""
    if not lines:
        return False
    strays = strays & cv2.drawContours(np.zeros_like(strays), lines, -1, 255, cv2.FILLED)
    lost, kept = np.atleast_3d(ground)[strays > 0] + 1.0, cv2.countNonZero(within)
    light = lost / (np.array(cv2.mean(ground, within)[: lost.shape[1]]) + 1)
    alike = (light.max(1) < 1.25 * light.min(1)) & (light.mean(1) > 0.3) | (light.min(1) > 0.9)
    return bool(alike.sum() > 0.03 * kept + _LEAST_MARKS or len(lost) > 0.3 * kept + _LEAST_MARKS)


def _skew(outline: Outline) -> Array:
    dx, dy = (np.roll(outline.corners, -1, 0) - outline.corners).T
    return np.abs([off_axis(each) for each in np.degrees(np.arctan2(dy, dx))])


def _fills_the_frame(outline: Outline, shape: tuple[int, ...]) -> bool:
    """As a scan with a dark border does. Layout copes with that, and warping would blur it."""
    share = cv2.contourArea(outline.corners.astype(np.float32)) / (shape[0] * shape[1])
    if outline.seen.sum() < 3 and share > 0.8:
        return True
    return bool(_skew(outline).max() < _SQUARE and (share > 0.7 or not outline.seen.all()))
