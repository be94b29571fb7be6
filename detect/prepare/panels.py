"""Find the bands, cells and banners of even colour that text stands on.

Each is a zone, and so is the inside of a large letter. A zone is a ground if its holes are shaped
like lettering, or if it is a rectangle that cannot be a stroke.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import (
    Window,
    at_edge,
    differs,
    outlines_of,
    side_of,
    solidity,
    square,
    window_around,
    within,
    without_holes,
)
from detect.prepare.zones import LEAST_SIDE, RIM, Paper, Zone

_OTHER_COLOUR = 10  # levels, like the next
_PALE = 70
_RECTANGULAR, _NEARLY_RECTANGULAR = 0.92, 0.84  # of the smallest rectangle round it
_SOLID = 0.9  # of its convex hull
_MANY_MARKS = 6  # more than the counters in one bold word
_WIDEST_STROKE = 0.08  # of the page's side


@dataclass(frozen=True)
class Panel:
    window: Window
    zone: Grey  # within the window: where the ground itself shows
    area: Grey  # the same, with the lettering on it
    colour: Array
    side: float  # the shorter one
    lettered: bool
    rectangular: bool
    ground: Array | None = None  # its colours, if the zone is too grainy to give them

    @property
    def marked(self) -> bool:
        """With anything on it, if only a figure too small to have a shape."""
        return self.lettered or cv2.countNonZero(cv2.erode(self.area, square(5)) & ~self.zone) > 3


def find_panels(small: Array, zones: list[Zone], paper: Paper) -> list[Panel]:
    """The grounds beside the paper, the smallest first."""
    panels = []
    # Under uneven light, the paper's colour within a table is a rough guess.
    least = min(_OTHER_COLOUR + 0.6 * cv2.meanStdDev(paper.colours[::16, ::16])[1].min(), 25)
    for zone in zones:
        colour = np.array(cv2.mean(small[zone.window], zone.mask)[:3])
        apart = colour - cv2.mean(paper.colours[zone.window], zone.mask)[:3]
        if np.abs(apart).max() > least or (small.ndim == 3 and np.ptp(apart) > 1.5 * _OTHER_COLOUR):
            panels += _panels_of(zone, colour, small, paper)
    return sorted(_without_strokes(panels, small), key=lambda panel: cv2.countNonZero(panel.area))


def is_joined(area: Grey, strokes: Grey) -> bool:
    """Whether strokes leave an area, as they leave the loop of a bold letter. Rules are thinner."""
    ring = cv2.dilate(area, square(2 * RIM + 1)) & ~cv2.dilate(area, square(3))
    thick = cv2.morphologyEx(strokes, cv2.MORPH_OPEN, square(3))
    return cv2.countNonZero(ring & thick) > 0.04 * cv2.countNonZero(ring)


def _panels_of(zone: Zone, colour: Array, small: Array, paper: Paper) -> list[Panel]:
    """One zone can hold many, where rules of their own colour join them."""
    if not cv2.countNonZero(cv2.erode(without_holes(zone.mask), square(LEAST_SIDE - 2))):
        return []
    body, marks = _body_and_marks(zone, paper.zone[zone.window], side_of(small))
    anchors = np.array([mark[0, 0] for mark in marks], int).reshape(-1, 2)
    panels = []
    for outline in outlines_of(body):
        part = window_around(cv2.boundingRect(outline), RIM + 1, body.shape)
        window, corner = within(zone.window, part), np.array([part[1].start, part[0].start])
        outline = outline - corner
        area = cv2.drawContours(np.zeros_like(body[part]), [outline], 0, 255, cv2.FILLED)
        area &= body[part]
        near = ((anchors >= corner) & (anchors - corner < area.shape[::-1])).all(1).nonzero()[0]
        own = [marks[n] for n in near if area[*(anchors[n] - corner)[::-1]]]
        like_a_cell = _is_rectangle(outline) and min(area.shape) > 2 * LEAST_SIDE + 2 * RIM
        if len(own) < _MANY_MARKS and not like_a_cell and is_joined(area, zone.mask[part]):
            continue
        if lettered := _is_lettering(own):
            outline = _without_bays(area, outline, small[window], paper.colours[window])
        side = min(cv2.minAreaRect(outline)[1])
        # A photographed cell is bent. So is a finger with its nail, but that is at the edge.
        bent = own and not lettered and side > 3 * LEAST_SIDE and not at_edge(window, small.shape)
        rectangular = _is_rectangle(outline, _NEARLY_RECTANGULAR if bent else _RECTANGULAR)
        panel = Panel(window, zone.mask[part] & area, area, colour, side, lettered, rectangular)
        if _is_shaped_like_a_ground(panel, outline, own, small[window]):
            panels.append(panel)
    return panels


def _body_and_marks(zone: Zone, bare_paper: Grey, page_side: float) -> tuple[Grey, list[Array]]:
    """The zone's thick parts with their letters filled in, and the outlines of those letters."""
    area, openings, marks = zone.mask.copy(), np.zeros_like(zone.mask), []
    outlines, family = cv2.findContours(zone.mask, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for hole in (outlines[n] for n in np.flatnonzero(family[0, :, 3] >= 0)):
        is_opening = _is_opening(hole, page_side)
        cv2.drawContours(openings if is_opening else area, [hole], 0, 255, cv2.FILLED)
        if not is_opening and max(cv2.boundingRect(hole)[2:]) > 6:
            marks.append(hole)
    # A zone lacks its first row and column, which differ from the pixels before them.
    area = cv2.dilate(area, np.ones((2, 2), np.uint8), anchor=(0, 0))
    body = cv2.morphologyEx(area, cv2.MORPH_OPEN, square(LEAST_SIDE))
    if _is_lettering(marks):
        open_paper = cv2.morphologyEx(bare_paper, cv2.MORPH_OPEN, square(LEAST_SIDE))
        body |= _with_notches(body, min(0.7 * min(area.shape), 25)) & ~open_paper
    return body & ~cv2.erode(openings, square(3)), marks


def _is_opening(hole: Array, page_side: float) -> bool:
    """A hole that is no letter, but a cell or a card with a ground of its own."""
    width, height = cv2.boundingRect(hole)[2:]
    if min(width, height) > 0.12 * page_side:
        return solidity(hole) > 0.85
    return min(width, height) > 9 and width > max(22, height / 2) and _is_rectangle(hole)


def _is_lettering(marks: list[Array]) -> bool:
    """The counters of a large letter are few and plump."""
    return len(marks) > 3 or any(solidity(mark) < 0.72 for mark in marks)


def _is_rectangle(outline: Array, share: float = _RECTANGULAR) -> bool:
    width, height = cv2.minAreaRect(outline)[1]
    return cv2.contourArea(outline) > share * width * height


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
    if len(marks) < _MANY_MARKS or cv2.countNonZero(thick) < 0.7 * inside:
        return False
    uniform = cv2.meanStdDev(small, mask=panel.zone)[1].max() < 6
    return bool(uniform or len(cv2.approxPolyDP(outline, 3, True)) <= 12)


def _without_bays(area: Grey, outline: Array, small: Array, paper: Array) -> Array:
    """Words that crowd a band's edge cut a bay into its zone. A true bay shows paper."""
    hull = cv2.convexHull(outline)
    if not 0.7 < solidity(outline) < 0.995 or not _is_rectangle(hull):
        return outline
    bays = cv2.fillConvexPoly(np.zeros_like(area), hull, 255)
    cv2.drawContours(bays, [outline], 0, 0, cv2.FILLED)
    on_paper = ~differs(small, paper, 2 * _OTHER_COLOUR)
    if cv2.mean(on_paper, bays)[0] > 128:
        return outline
    area |= bays & ~cv2.morphologyEx(on_paper, cv2.MORPH_OPEN, square(LEAST_SIDE))
    return hull


def _with_notches(area: Grey, width: float) -> Grey:
    """Letters that reach a panel's edge are notches in it, not holes."""
    pad = int(width) + 1
    padded = cv2.copyMakeBorder(area, pad, pad, pad, pad, cv2.BORDER_CONSTANT)
    return cv2.morphologyEx(padded, cv2.MORPH_CLOSE, square(width))[pad:-pad, pad:-pad]


def _without_strokes(panels: list[Panel], small: Array) -> list[Panel]:
    """A bare rectangle may be a large alef or dot. A cell has neighbours and lettered twins."""
    lettered = [panel for panel in panels if panel.lettered]
    colours = np.array([panel.colour for panel in lettered]).reshape(-1, 3)
    sides = np.array([panel.side for panel in lettered])
    starts = np.array([[part.start for part in panel.window] for panel in panels])
    stops = np.array([[part.stop for part in panel.window] for panel in panels])
    page_side = side_of(small)

    def is_ground(panel: Panel) -> bool:
        if max(panel.area.shape) < 4 * LEAST_SIDE and not panel.lettered:
            return False
        if panel.lettered or panel.side > _WIDEST_STROKE * page_side:
            return True
        alike = np.abs(colours - panel.colour).max(1) < 2 * _OTHER_COLOUR
        (top, bottom), (left, right) = ((part.start, part.stop) for part in panel.window)
        adjoining = ((starts < (bottom, right)) & (stops > (top, left))).all(1).sum() > 1
        if adjoining and (alike & (0.7 * sides < panel.side)).any():
            return True
        height, width = panel.zone.shape
        around = cv2.mean(small[panel.window], ~cv2.dilate(panel.area, square(RIM)))[:3]
        wide = width > 2 * height and panel.side > 0.015 * page_side
        long = width > 0.3 * page_side and panel.side > 0.015 * page_side
        return bool(np.abs(panel.colour - around).max() < _PALE or (wide and panel.marked) or long)

    return [panel for panel in panels if is_ground(panel)]
