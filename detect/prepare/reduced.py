"""A page with its reduced copies, and the quick tests that spare a plain page all further work."""

from functools import cached_property

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import (
    above,
    level_at,
    sampled,
    side_of,
    square,
    step_for,
    strongest,
    weakest,
)

SMALL_PIXELS = 1_000_000  # A4 at 100 dpi; at 75 the ground round a tight cell's text is lost
_GLANCE_PIXELS = 260_000
_PLAIN_STEP = 10  # levels, like the next
_DIM = 90
_FEW_PIXELS = 60


class ReducedPage:
    """A page at three sizes: whole, `small` to find things on, and a `glance` to rule them out."""

    def __init__(self, grey: Grey, colour: Array | None) -> None:
        self.grey, self.colour = grey, colour
        self.step = step_for(grey.shape, SMALL_PIXELS)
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
    def has_grounds(self) -> bool:
        """Anything but strokes on one paper. A tint may be as light as the paper in grey."""
        if self.edges > _FEW_PIXELS or self.colour is None:
            return self.edges > _FEW_PIXELS
        steps = cv2.morphologyEx(weakest(self._coloured_paper), cv2.MORPH_GRADIENT, square(3))
        return cv2.countNonZero(above(_without_border(steps), 2 * _PLAIN_STEP)) > 2 * _FEW_PIXELS

    def paper_under_coloured_ink(self) -> Array | None:
        """The paper at the size of `small`, or None if it bears no pale or bright ink."""
        if self.colour is None:
            return None
        on_white = cv2.divide(self._coloured_glance, self._coloured_paper, scale=255)
        top = strongest(on_white)
        inks = above(top - weakest(on_white), 40) & cv2.erode(above(top, 150), square(3))
        if cv2.countNonZero(_without_border(inks)) < _FEW_PIXELS // 4:
            return None
        return cv2.resize(self._coloured_paper, self.small.shape[1::-1])

    @cached_property
    def _coloured_glance(self) -> Array:
        assert self.colour is not None
        return sampled(self.colour, self.glance_step)

    @cached_property
    def _coloured_paper(self) -> Array:
        return cv2.morphologyEx(self._coloured_glance, cv2.MORPH_CLOSE, square(7))


def _without_border(glance: Array) -> Array:
    rows, columns = (slice(side // 25, side - side // 25) for side in glance.shape[:2])
    return glance[rows, columns]
