"""Find what text stands on: the paper, and each band, cell or banner of another colour.

All of these are zones of even colour, and so is the inside of a large letter. A zone is a ground
if its holes are shaped like lettering, or if it is a rectangle too large for a stroke.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import Window, above, square, strongest, window_around

RIM = 3  # pixels round a zone in which it may still be fading into its neighbour
_EVEN = 9  # levels between neighbouring pixels
_OTHER_COLOUR = 10
_LEAST_SIDE = 7
_MOST_ZONES = 4000
_RECTANGULAR = 0.92  # of the smallest rectangle round it
_SOLID = 0.8  # of its convex hull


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
        self.even = ~above(_unevenness(small), _EVEN)
        _, self.labels, self.boxes, _ = cv2.connectedComponentsWithStats(self.even, connectivity=4)
        self.boxes[0] = 0
        self.largest = int(self.boxes[:, cv2.CC_STAT_AREA].argmax())
        self.paper = self.mask(self.largest, np.s_[:, :])

    def mask(self, label: int, window: Window) -> Grey:
        return (self.labels[window] == label).view(np.uint8) * np.uint8(255)

    def sizeable(self) -> list[int]:
        sides, areas = self.boxes[:, 2:4].min(1), self.boxes[:, cv2.CC_STAT_AREA]
        chosen = (sides >= _LEAST_SIDE) & (areas >= 3 * _LEAST_SIDE**2)
        chosen &= areas > 0.03 * self.boxes[:, 2] * self.boxes[:, 3]
        chosen[self.largest] = False
        labels = chosen.nonzero()[0]
        return labels[np.argsort(-areas[labels])][:_MOST_ZONES].tolist()


def _unevenness(small: Array) -> Grey:
    return strongest(cv2.morphologyEx(small, cv2.MORPH_GRADIENT, np.ones((2, 2), np.uint8)))


def find_panels(zones: Zones, paper: Array) -> list[Panel]:
    """The grounds beside the paper, whose colour is given for each pixel. The smallest is first.

    Those of the paper's own colour are listed only if they lie within another.
    """
    coloured, plain = [], []
    for label in zones.sizeable():
        window = window_around(zones.boxes[label, :4], RIM + 1, paper.shape)
        zone = zones.mask(label, window)
        colour = np.array(cv2.mean(zones.small[window], zone)[:3])
        differs = np.abs(colour - cv2.mean(paper[window], zone)[:3]).max() > _OTHER_COLOUR
        if not differs:
            plain.append((window, zone, colour))
        elif panel := _panel(window, zone, colour):
            coloured.append(panel)
    covered = np.zeros_like(zones.even)
    for panel in coloured:
        covered[panel.window] |= panel.area
    within = (_panel(*each) for each in plain if cv2.mean(covered[each[0]], each[1])[0] > 128)
    panels = _without_strokes(coloured + [panel for panel in within if panel], paper)
    return sorted(panels, key=lambda panel: cv2.countNonZero(panel.area))


def _panel(window: Window, zone: Grey, colour: Array) -> Panel | None:
    contours, family = cv2.findContours(zone, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    outline = contours[int(family[0, :, 3].argmin())]
    marks = [each for each in contours if each is not outline and len(each) > 4]
    marks = [mark for mark in marks if max(cv2.boundingRect(mark)[2:]) > 6]
    sides = cv2.minAreaRect(outline)[1]
    inside = cv2.contourArea(outline)
    solid = _solidity(outline) > _SOLID
    rectangular = inside > _RECTANGULAR * sides[0] * sides[1]
    if not solid and len(marks) < 6:
        return None
    if cv2.countNonZero(zone) < 0.3 * inside and not cv2.erode(zone, square(21)).any():
        return None  # a frame or a grid of rules
    # The counters of a letter are few and plump.
    lettered = len(marks) > 3 or any(_solidity(mark) < 0.72 for mark in marks)
    if not lettered and not rectangular:
        return None
    area = np.zeros_like(zone)
    cv2.drawContours(area, [outline], 0, 255, cv2.FILLED)
    if not solid:
        height = float(np.median([min(cv2.boundingRect(mark)[2:]) for mark in marks]))
        body = cv2.morphologyEx(area, cv2.MORPH_OPEN, square(height + 2))
        if cv2.countNonZero(body) < 0.7 * cv2.countNonZero(area):
            return None  # bold words
    if lettered:
        area = _with_notches(area, min(0.7 * min(sides), 25))
    # A zone lacks its first row and column, which differ from the pixels before them.
    area = cv2.dilate(area, np.ones((2, 2), np.uint8), anchor=(0, 0))
    return Panel(window, zone, area, colour, min(sides), lettered, rectangular)


def _solidity(outline: Array) -> float:
    return cv2.contourArea(outline) / max(cv2.contourArea(cv2.convexHull(outline)), 1)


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
