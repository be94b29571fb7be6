"""What each pixel of a page stands on: the paper, a panel or a picture."""

from typing import NamedTuple

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.canvas import LEAST_INK, Canvas
from detect.prepare.panels import Panel, find_panels
from detect.prepare.patches import find_patches, picture_in
from detect.prepare.thumbnails import (
    Window,
    above,
    at_edge,
    differs,
    filled_in,
    grey_of,
    outlines_of,
    side_of,
    square,
    weakest,
    window_around,
    within,
    without_holes,
)
from detect.prepare.zones import RIM, Paper, Zone

_LEAST_FILL = 0.011  # of the page's side, or a line of small print
_VIVID = 80  # a ground with a channel below this says little of an ink's colour
_TALLEST_HIGHLIGHT = 0.07


class _Laid(NamedTuple):
    panel: Panel
    colours: Array  # within its window, like the next
    share: Grey  # what smaller panels have left it


class Grounds:
    """All but `flattened` is in the pixels of the reduced page."""

    def __init__(self, small: Array, paper: Paper, zones: list[Zone]) -> None:
        self._small, self._paper = small, paper
        self.colours = paper.colours.copy()
        self.pictures: list[Window] = []
        self._taken, self._pictured = np.zeros_like(paper.zone), np.zeros_like(paper.zone)
        self._laid: list[_Laid] = []
        panels = find_panels(small, zones, paper)
        self._lay([panel for panel in panels if panel.marked])
        tints, pictures = find_patches(small, paper.colours, self._taken | self._pictured)
        self._lay(tints)
        for window in pictures:
            self._add_picture(window)
        # A bare zone may be a mere part of a tint, or of a picture.
        self._lay([each for each in panels if not each.marked and self._is_free(each)])
        self._has_light_ink = _has_light_ink(small, paper, self._taken | self._pictured)

    def unlike_paper(self) -> Grey:
        """Where ink cannot be judged as if its ground were white."""
        if self._has_light_ink:
            return np.full_like(self._taken, 255)
        dim = ~above(grey_of(self.colours), 0.7 * grey_of(self._paper.colours[::8, ::8]).max())
        dim |= ~above(weakest(self.colours), _VIVID)
        light = above(cv2.subtract(grey_of(self._small), grey_of(self.colours)), LEAST_INK)
        rims = cv2.morphologyEx(self._taken, cv2.MORPH_GRADIENT, square(2 * RIM + 1))
        return self._pictured | dim | rims | cv2.dilate(light & self._taken, square(15))

    def flattened(self, grey: Grey, colour: Array | None, step: int) -> Grey:
        """The whole page with its panels redrawn. Dark text on plain paper is not even copied."""
        if not self._laid and not self._has_light_ink:
            return grey
        small, taken, paper = self._small, self._taken, self._paper
        tone = np.full_like(taken, 255) if self._has_light_ink else grey_of(paper.colours).copy()
        canvas = Canvas(grey.copy(), grey, colour, small, self.colours, tone, step)
        if self._has_light_ink:
            page = np.s_[0 : len(small), 0 : small.shape[1]]
            share = ~(cv2.dilate(taken, square(2 * RIM + 1)) | self._pictured)
            canvas.redraw(page, paper.colours, paper.zone, share, ~self._pictured)
        for panel, own, share in self._laid:
            window = panel.window
            if (level := cv2.mean(grey_of(own))[0]) > cv2.mean(tone[window])[0] + LEAST_INK:
                tone[window] = np.maximum(tone[window], round(level))  # a card on a dark ground
            reach = _with_rim(share, taken[window], small[window], self.colours[window])
            canvas.redraw(window, own, panel.zone, share, reach)
        return canvas.pixels

    def fills(self) -> list[Window]:
        """The panels that are evidence of a table or a heading, as a shadow or highlight is not."""
        windows, side = [], side_of(self._small)
        for laid in self._laid:
            panel = laid.panel
            frame = cv2.minAreaRect(np.vstack(outlines_of(panel.area)))[1]
            boxy = cv2.countNonZero(panel.area) > (0.6 if panel.rectangular else 0.8) * np.prod(
                frame
            )
            if (
                boxy
                and min(frame) > _LEAST_FILL * side
                and not (self._is_highlight(laid) or self._is_shadow(panel))
            ):
                box = cv2.boundingRect(panel.area)
                windows.append(within(panel.window, window_around(box, 0, panel.area.shape)))
        return windows

    def _is_shadow(self, panel: Panel) -> bool:
        """It runs off a page that is unevenly lit, and has the paper's hue."""
        paper, deviation = cv2.meanStdDev(self._paper.colours[::16, ::16])
        light = panel.colour[: len(paper)] / (paper.ravel() + 1)
        like_paper = light.max() < 1.2 * light.min() and light.min() > 0.5
        return bool(like_paper and deviation.max() > 3 and at_edge(panel.window, self._small.shape))

    def _is_highlight(self, laid: _Laid) -> bool:
        """It is light, its words reach both its ends, and no other panel adjoins it."""
        panel = laid.panel
        _, _, width, height = cv2.boundingRect(panel.area)
        if height > _TALLEST_HIGHLIGHT * side_of(self._small) or panel.colour.max() < 150:
            return False
        if cv2.countNonZero(self._taken[panel.window] & ~panel.area) > height:
            return False
        ink = differs(grey_of(self._small[panel.window]), grey_of(laid.colours), 2 * LEAST_INK)
        return cv2.boundingRect(ink & cv2.erode(panel.area, square(3)))[2] > width - 0.5 * height

    def _is_free(self, panel: Panel) -> bool:
        used = self._taken[panel.window] | self._pictured[panel.window]
        return cv2.mean(used, panel.area)[0] < 128

    def _lay(self, panels: list[Panel]) -> None:
        for panel in panels:
            window = panel.window
            if picture := picture_in(panel, self._small):
                self._add_picture(picture)
                continue
            share = panel.area & ~self._taken[window]
            colours = panel.ground
            if colours is None:
                colours = filled_in(self._small[window], panel.zone, 4 if panel.side < 100 else 8)
            cv2.copyTo(colours, share, self.colours[window])
            self._taken[window] |= share
            self._laid.append(_Laid(panel, colours, share))

    def _add_picture(self, window: Window) -> None:
        self.pictures.append(window)
        self._pictured[window] = 255


def _has_light_ink(small: Array, paper: Paper, taken: Grey) -> bool:
    """Whether marks lighter than the paper stand on it. Glare and haloes are too large or faint."""
    grey, tone = grey_of(small), grey_of(paper.colours)
    light = above(cv2.subtract(grey, tone), 1.5 * LEAST_INK)
    if cv2.countNonZero(light) < 20:
        return False
    light &= without_holes(paper.zone) & ~paper.zone & ~cv2.dilate(taken, square(2 * RIM + 1))
    dark = above(cv2.subtract(tone, grey), 1.5 * LEAST_INK) & ~taken
    return cv2.countNonZero(light) > max(20, 0.02 * cv2.countNonZero(dark))


def _with_rim(share: Grey, taken: Grey, small: Array, ground: Array) -> Grey:
    """A panel with the pixels round it in which it fades out: one if it is sharp, else more."""
    fading = above(grey_of(cv2.absdiff(small, ground)), 12)
    reach = cv2.dilate(share, square(3))
    ring = reach & ~taken
    for _ in range(RIM - 1):
        if cv2.mean(fading, ring)[0] < 100:
            break
        ring = cv2.dilate(reach, square(3)) & ~reach & ~taken
        if cv2.mean(fading, ring)[0] > 100:
            reach |= ring
    return reach & (share | ~taken)
