"""The stage between loading and layout: a photographed or coloured page becomes a plain one."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.loading.page_file import PageImage
from detect.prepare.grounds import Grounds
from detect.prepare.halftones import descreen
from detect.prepare.inks import mend_inks
from detect.prepare.light import evenly_lit, without_fingers
from detect.prepare.sheet import find_sheet
from detect.prepare.thumbnails import (
    Window,
    above,
    full_window,
    grey_of,
    level_at,
    sampled,
    side_of,
    square,
    step_for,
    strongest,
    weakest,
)
from detect.prepare.titles import with_titles_redrawn
from detect.prepare.views import find_turn
from detect.prepare.zones import find_zones
from detect.result import Box

_LEAST_SIDE = 24
_SMALL_PIXELS = 1_000_000
_GLANCE_PIXELS = 260_000
_PLAIN_STEP = 10  # levels
_FEW_PIXELS = 60
_DIM = 90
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
    page = _Page(np.ascontiguousarray(image.pixels), image.colour)
    sheet = find_sheet(page.small, page.step) if page.may_show_a_sheet else None
    view = sheet or find_turn(page.glance, page.glance_step)
    if view is None or min(view.size) < _LEAST_SIDE:
        return _cleaned(page)
    if page.colour is None:
        page = _Page(view.of(page.grey), None)
    else:
        colour = view.of(page.colour)
        page = _Page(grey_of(colour), colour)
    cleaned = _cleaned(page)
    pixels = evenly_lit(cleaned.pixels, page.step) if sheet else cleaned.pixels
    if sheet and page.colour is not None:
        pixels = without_fingers(pixels, page.small, cleaned.fills, page.step)
    return replace(cleaned, pixels=pixels, homography=view.homography)


class _Page:
    """A page at three sizes: whole, `small` to find things on, and a `glance` to rule them out."""

    def __init__(self, grey: Grey, colour: Array | None) -> None:
        self.grey, self.colour = grey, colour
        self.step = step_for(grey.shape, _SMALL_PIXELS)
        self.glance_step = step_for(grey.shape, _GLANCE_PIXELS)
        self.glance = sampled(grey, self.glance_step)

    @cached_property
    def small(self) -> Array:
        return sampled(self.grey if self.colour is None else self.colour, self.step)

    @cached_property
    def edges(self) -> int:
        """How many pixels of the glance lie where one ground meets another, but for its border."""
        paper = cv2.morphologyEx(self.glance, cv2.MORPH_CLOSE, square(5))
        if level_at(paper[::8, ::8], 0.5) < _DIM:
            return paper.size
        steps = cv2.morphologyEx(cv2.medianBlur(paper, 5), cv2.MORPH_GRADIENT, square(3))
        return cv2.countNonZero(above(_without_border(steps), _PLAIN_STEP))

    @property
    def may_show_a_sheet(self) -> bool:
        """A rendered page or a cleaned scan is pure white, as no photograph is."""
        frame = np.concatenate([*self.glance[[0, -1]], *self.glance[:, [0, -1]].T])
        white = (frame > 250).mean() > 0.5 and (self.glance[::4, ::4] > 250).mean() > 0.5
        return not white and self.edges > side_of(self.glance)

    @property
    def is_plain(self) -> bool:
        """Nothing but thin dark strokes on one paper."""
        if self.edges > _FEW_PIXELS:
            return False
        if self.colour is None:
            return True
        colour = _without_border(sampled(self.colour, self.glance_step))
        paper = cv2.dilate(colour, square(7))
        on_white = cv2.divide(colour, paper, scale=255)
        bright = above(top := strongest(on_white), 150)
        inks = above(top - weakest(on_white), 40) & cv2.erode(bright, square(3))
        tints = cv2.morphologyEx(weakest(paper), cv2.MORPH_GRADIENT, square(3))
        coloured = cv2.countNonZero(inks), cv2.countNonZero(above(tints, 2 * _PLAIN_STEP))
        return coloured[0] < _FEW_PIXELS // 4 and coloured[1] < 2 * _FEW_PIXELS


def _without_border(glance: Array) -> Array:
    rows, columns = (slice(side // 25, side - side // 25) for side in glance.shape[:2])
    return glance[rows, columns]


def _cleaned(page: _Page) -> Prepared:
    grey, screens = descreen(page.grey)
    if screens:
        colour = page.colour
        if colour is not None:
            colour = colour.copy()
            for window in screens:
                colour[window] = grey[window][..., None]
        page = _Page(grey, colour)
    elif page.is_plain:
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
