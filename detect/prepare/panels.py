"""Find what text stands on: the paper, and each band, cell or banner of another colour.

All of these are zones of even colour, and so is the inside of a large letter. A zone is a ground
if its holes are shaped like lettering, or if it is a rectangle too large for a stroke.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import Window, above, grey_of, square, strongest, window_around

RIM = 3  # pixels round a zone in which it may still be fading into its neighbour
_EVEN = 9  # levels between neighbouring pixels
_GRAIN = 28
_OTHER_COLOUR = 10
_LEAST_SIDE = 7
_MOST_ZONES = 4000
_MOST_SHADOWS = 6
_RECTANGULAR = 0.92  # of the smallest rectangle round it
_SOLID = 0.9  # of its convex hull


@dataclass(frozen=True)
class Panel:
    window: Window
    zone: Grey  # within the window: where the ground itself shows
    area: Grey  # the same, with the lettering on it
    colour: Array
    side: float  # the shorter one
    lettered: bool
    rectangular: bool


class Zones:
    """The zones of even colour of a reduced page. The largest is taken for the paper."""

    def __init__(self, small: Array) -> None:
        self.small = small
        self.even = _evenness(small)
        _, self.labels, self.boxes, _ = cv2.connectedComponentsWithStats(self.even, connectivity=4)
        self.boxes[0] = 0
        self.largest = int(self.boxes[:, cv2.CC_STAT_AREA].argmax())
        self.paper = self.mask(self.largest, np.s_[:, :])

    def mask(self, label: int, window: Window) -> Grey:
        return (self.labels[window] == label).view(np.uint8) * np.uint8(255)

    def add_shadows(self) -> None:
        """A zone that is the paper in another light counts as paper.

        It has the paper's hue and no light marks, and runs off the page with a slanting edge.
        """
        height, width = self.paper.shape
        colour = np.array(cv2.mean(self.small, self.paper)[: self.small.ndim * 2 - 3]) + 1
        for label in self.sizeable()[:_MOST_SHADOWS]:
            x, y, across, down, area = self.boxes[label]
            if area < 0.01 * self.paper.size or (
                min(x, y) > RIM and x + across < width - RIM and y + down < height - RIM
            ):
                continue
            window = window_around((x, y, across, down), 0, self.paper.shape)
            zone, view = self.mask(label, window), self.small[window]
            light = cv2.mean(view, zone)[: len(colour)] / colour
            outline = max(
                cv2.findContours(zone, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], key=len
            )
            upright = cv2.contourArea(cv2.convexHull(outline)) > 0.96 * across * down
            if upright or not 0.3 < light.mean() < 3 or light.max() > 1.25 * light.min():
                continue
            area = cv2.drawContours(np.zeros_like(zone), [outline], 0, 255, cv2.FILLED)
            relief = cv2.morphologyEx(grey_of(view), cv2.MORPH_TOPHAT, square(7))
            lighter = above(grey_of(view), 1.5 * light.mean() * colour.mean()) & above(relief, 40)
            if cv2.countNonZero(lighter & area) < 50:
                self.paper[window] |= zone
                self.boxes[label] = 0

    def sizeable(self) -> list[int]:
        sides, areas = self.boxes[:, 2:4].min(1), self.boxes[:, cv2.CC_STAT_AREA]
        chosen = (sides >= _LEAST_SIDE) & (areas >= 3 * _LEAST_SIDE**2)
        chosen &= areas > 0.02 * self.boxes[:, 2] * self.boxes[:, 3]
        chosen[self.largest] = False
        labels = chosen.nonzero()[0]
        return labels[np.argsort(-areas[labels])][:_MOST_ZONES].tolist()


def _evenness(small: Array) -> Grey:
    """A mask of the pixels that are like their neighbours, but for grain and a JPEG's ripples."""
    pair = np.ones((2, 2), np.uint8)
    uneven = above(strongest(cv2.morphologyEx(small, cv2.MORPH_GRADIENT, pair)), _EVEN)
    smooth = cv2.medianBlur(small, 5)
    edges = above(strongest(cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, pair)), _EVEN)
    marks = above(strongest(cv2.absdiff(small, smooth)), _GRAIN)
    return ~(edges | (uneven & cv2.dilate(marks, pair)))


def find_panels(zones: Zones, paper: Array) -> list[Panel]:
    """The grounds beside the paper, whose colour is given for each pixel. The smallest is first."""
    panels = []
    for label in zones.sizeable():
        window = window_around(zones.boxes[label, :4], RIM + 1, paper.shape)
        zone = zones.mask(label, window)
        colour = np.array(cv2.mean(zones.small[window], zone)[:3])
        if np.abs(colour - cv2.mean(paper[window], zone)[:3]).max() > _OTHER_COLOUR:
            panels += _panels_of(window, zone, colour, zones.small, paper)
    return sorted(_without_strokes(panels, paper), key=lambda panel: cv2.countNonZero(panel.area))


def _panels_of(
    window: Window, zone: Grey, colour: Array, small: Array, paper: Array
) -> list[Panel]:
    """One zone can hold many, where rules of their own colour join them."""
    contours, family = cv2.findContours(zone, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    holes = [each for each, kin in zip(contours, family[0], strict=True) if kin[3] >= 0]
    page_side = (paper.shape[0] * paper.shape[1]) ** 0.5
    area, openings, marks = zone.copy(), np.zeros_like(zone), []
    for hole in holes:
        is_opening = _is_opening(hole, page_side)
        cv2.drawContours(openings if is_opening else area, [hole], 0, 255, cv2.FILLED)
        if not is_opening and max(cv2.boundingRect(hole)[2:]) > 6:
            marks.append(hole)
    # A zone lacks its first row and column, which differ from the pixels before them.
    area = cv2.dilate(area, np.ones((2, 2), np.uint8), anchor=(0, 0))
    body = cv2.morphologyEx(area, cv2.MORPH_OPEN, square(_LEAST_SIDE))
    if _is_lettering(marks):
        body = _with_notches(body, min(0.7 * min(zone.shape), 25))
    body &= ~cv2.erode(openings, square(3))
    panels = []
    for outline in cv2.findContours(body, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        part = window_around(cv2.boundingRect(outline), RIM + 1, zone.shape)
        rows, columns = (
            slice(whole.start + own.start, whole.start + own.stop)
            for whole, own in zip(window, part, strict=True)
        )
        outline = outline - (part[1].start, part[0].start)
        corner = np.array([part[1].start, part[0].start])
        own_area = cv2.drawContours(np.zeros_like(body[part]), [outline], 0, 255, cv2.FILLED)
        own_area &= body[part]
        own_marks = [
            mark
            for mark in marks
            if cv2.pointPolygonTest(outline, (mark[0, 0] - corner).tolist(), False) >= 0
        ]
        own = rows, columns
        lettered = _is_lettering(own_marks)
        if lettered:
            outline = _without_bays(own_area, outline, small[own], paper[own])
        side, rectangular = min(cv2.minAreaRect(outline)[1]), _is_rectangle(outline)
        panel = Panel(own, zone[part] & own_area, own_area, colour, side, lettered, rectangular)
        if _is_shaped_like_a_ground(panel, outline, own_marks, small[own]):
            panels.append(panel)
    return panels


def _is_opening(hole: Array, page_side: float) -> bool:
    """A hole that is no letter, but a cell or a card with a ground of its own."""
    width, height = cv2.boundingRect(hole)[2:]
    if min(width, height) > 0.12 * page_side:
        return solidity(hole) > 0.85
    return min(width, height) > 9 and width > max(22, height / 2) and _is_rectangle(hole)


def _is_lettering(marks: list[Array]) -> bool:
    """The counters of a large letter are few and plump."""
    return len(marks) > 3 or any(solidity(mark) < 0.72 for mark in marks)


def _is_rectangle(outline: Array) -> bool:
    width, height = cv2.minAreaRect(outline)[1]
    return cv2.contourArea(outline) > _RECTANGULAR * width * height


def solidity(outline: Array) -> float:
    """The share of its convex hull that a shape fills."""
    return cv2.contourArea(outline) / max(cv2.contourArea(cv2.convexHull(outline)), 1)


def _is_shaped_like_a_ground(
    panel: Panel, outline: Array, marks: list[Array], small: Array
) -> bool:
    inside, bare = cv2.countNonZero(panel.area), cv2.countNonZero(panel.zone)
    if not panel.lettered:
        return panel.rectangular and bare > 0.5 * cv2.contourArea(outline)  # else a frame
    if panel.rectangular or bare < 0.55 * inside:
        return panel.rectangular and bare > 0.25 * inside
    if solidity(outline) > _SOLID:
        return True
    # A ribbon or a table's heads may have any shape. So may bold words and a picture's sky.
    height = float(np.median([min(cv2.boundingRect(mark)[2:]) for mark in marks]))
    thick = cv2.morphologyEx(panel.area, cv2.MORPH_OPEN, square(height + 2))
    if len(marks) < 6 or cv2.countNonZero(thick) < 0.7 * inside:
        return False
    uniform = cv2.meanStdDev(small, mask=panel.zone)[1].max() < 6
    return bool(uniform or len(cv2.approxPolyDP(outline, 3, True)) <= 12)


def _without_bays(area: Grey, outline: Array, small: Array, paper: Array) -> Array:
    """Words that crowd a band's edge cut a bay into its zone. A true bay would show paper."""
    hull = cv2.convexHull(outline)
    if not 0.7 < solidity(outline) < 0.995 or not _is_rectangle(hull):
        return outline
    bays = cv2.fillConvexPoly(np.zeros_like(area), hull, 255)
    cv2.drawContours(bays, [outline], 0, 0, cv2.FILLED)
    off_paper = above(strongest(cv2.absdiff(small, paper)), 2 * _OTHER_COLOUR)
    if cv2.mean(off_paper, bays)[0] < 128:
        return outline
    area |= bays
    return hull


def _with_notches(area: Grey, width: float) -> Grey:
    """Letters that reach a panel's edge are notches in it, not holes."""
    pad = int(width) + 1
    padded = cv2.copyMakeBorder(area, pad, pad, pad, pad, cv2.BORDER_CONSTANT)
    return cv2.morphologyEx(padded, cv2.MORPH_CLOSE, square(width))[pad:-pad, pad:-pad].copy()


def _without_strokes(panels: list[Panel], paper: Array) -> list[Panel]:
    """A bare rectangle may be a large alef or dot. It is a cell if it is like a lettered one."""
    lettered = [panel for panel in panels if panel.lettered]
    colours = np.array([panel.colour for panel in lettered]).reshape(-1, 3)
    sides = np.array([panel.side for panel in lettered])
    page_side = (paper.shape[0] * paper.shape[1]) ** 0.5

    def is_ground(panel: Panel) -> bool:
        alike = np.abs(colours - panel.colour).max(1) < 2 * _OTHER_COLOUR
        if panel.lettered or (alike & (0.7 * sides < panel.side)).any():
            return True
        height, width = panel.zone.shape
        contrast = np.abs(panel.colour - cv2.mean(paper[panel.window])[:3]).max()
        marked = cv2.countNonZero(cv2.erode(panel.area, square(5)) & ~panel.zone) > 3
        wide = width > 1.5 * height and panel.side > 0.015 * page_side
        return bool(contrast < 70 or (wide and marked) or panel.side > 0.08 * page_side)

    return [panel for panel in panels if is_ground(panel)]
