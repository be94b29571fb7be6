"""The stage between loading and layout: a photographed or coloured page becomes a plain one."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.loading.page_file import PageImage
from detect.prepare.grounds import Grounds
from detect.prepare.halftones import descreen
from detect.prepare.inks import mend_inks
from detect.prepare.light import evenly_lit, without_fingers, without_shadows
from detect.prepare.reduced import SMALL_PIXELS, ReducedPage
from detect.prepare.sheet import find_sheet
from detect.prepare.thumbnails import (
    Window,
    full_window,
    grey_of,
    step_for,
)
from detect.prepare.titles import with_titles_redrawn
from detect.prepare.views import find_turn
from detect.prepare.zones import find_zones
from detect.result import Box

_LEAST_SIDE = 24
_LEAST_PAPER = 0.1  # of the page; where no zone is so large, there is no telling the ground


@dataclass(frozen=True)
class Prepared:
    """A page on which all text is dark on light. Boxes are in its own pixels."""

    pixels: Grey  # may be read-only, and may be the loaded page itself
    fills: tuple[Box, ...] = ()  # bands and shaded cells, now as light as the paper
    pictures: tuple[Box, ...] = ()  # photographs and halftones
    homography: Array | None = None  # from these pixels to the loaded image's, if they differ

    def to_image(self, points: Array) -> Array:
        """Points, as x and y along the last axis, in the pixels of the loaded image."""
        if self.homography is None:
            return points
        mapped = np.asarray(points, float) @ self.homography[:, :2].T + self.homography[:, 2]
        return mapped[..., :2] / mapped[..., 2:]


def prepare(image: PageImage) -> Prepared:
    """Cut a loaded page from its surroundings, see it square on, and make its text dark on light.

    Layout knows one grey sheet, and this stage is the last to see colour and the whole picture.
    Each step judges a reduced copy and touches only what needs it, so a plain scan comes back as
    the very same array. A turn by quarters is left to layout, which finds it by reading.
    """
    if min(image.pixels.shape) < _LEAST_SIDE:
        return Prepared(image.pixels)
    page = ReducedPage(np.ascontiguousarray(image.pixels), image.colour)
    sheet = find_sheet(page.small, page.step) if page.may_show_a_sheet else None
    view = sheet or find_turn(page.glance, page.glance_step)
    if view is None or min(view.size) < _LEAST_SIDE:
        return _cleaned(page)
    seen = view.of(page.grey if page.colour is None else page.colour)
    if sheet:
        seen = without_shadows(seen, step_for(seen.shape, SMALL_PIXELS))
    page = ReducedPage(grey_of(seen), None if page.colour is None else seen)
    cleaned = _cleaned(page)
    pixels = evenly_lit(cleaned.pixels, page.step) if sheet else cleaned.pixels
    if sheet and page.colour is not None:
        pixels = without_fingers(pixels, page.small, cleaned.fills, page.step)
    return replace(cleaned, pixels=pixels, homography=view.homography)


def _cleaned(page: ReducedPage) -> Prepared:
    grey, screens = descreen(page.grey)
    if screens:
        colour = page.colour
        if colour is not None:
            colour = colour.copy()
            for window in screens:
                colour[window] = grey[window][..., None]
        page = ReducedPage(grey, colour)
    elif not page.has_grounds:
        if (ground := page.paper_under_coloured_ink()) is not None:
            nothing = np.zeros(ground.shape[:2], np.uint8)
            grey = mend_inks(grey, page.colour, page.small, ground, nothing, page.step)
        return Prepared(grey)
    paper, zones = find_zones(page.small)
    colour, step, small_grey = page.colour, page.step, grey_of(page.small)
    if cv2.countNonZero(paper.zone) < _LEAST_PAPER * paper.zone.size:
        whole = np.s_[0 : len(small_grey), 0 : small_grey.shape[1]]
        grey = with_titles_redrawn(grey, small_grey, [whole], step)
        return Prepared(grey, pictures=tuple(map(_box, screens)))
    grounds = Grounds(page.small, paper, zones)
    grey = mend_inks(grey, colour, page.small, grounds.colours, grounds.unlike_paper(), step)
    fills, pictures = (
        tuple(_box(full_window(window, step, grey.shape)) for window in windows)
        for windows in (grounds.fills(), grounds.pictures)
    )
    others = (box for box in map(_box, screens) if not _is_among(box, fills + pictures))
    grey = with_titles_redrawn(grey, small_grey, grounds.pictures, step)
    return Prepared(grounds.flattened(grey, colour, step), fills, (*pictures, *others))


def _box(window: Window) -> Box:
    rows, columns = window
    x, y = int(columns.start), int(rows.start)
    return Box(x, y, int(columns.stop) - x, int(rows.stop) - y)


def _is_among(box: Box, others: tuple[Box, ...]) -> bool:
    shared = sum(
        max(min(box.right, other.right) - max(box.x, other.x), 0)
        * max(min(box.bottom, other.bottom) - max(box.y, other.y), 0)
        for other in others
    )
    return shared > box.width * box.height / 2
