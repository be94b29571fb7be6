"""Judge ink against the ground that it stands on, and redraw it dark on the paper's tone."""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.panels import RIM, Panel, Zones, find_panels
from detect.prepare.patches import find_patches
from detect.prepare.thumbnails import (
    Window,
    above,
    enlarged,
    filled_in,
    full_window,
    grey_of,
    square,
)

_LEAST_INK = 32  # levels from the ground, like the next two
_FULL_INK = 90
_NOISE = 5
_POLARITY_REACH = 21  # reduced pixels, or about a line of text


class Grounds:
    """What each pixel of a page stands on. All but `flattened` is in the reduced page's pixels."""

    def __init__(self, small: Array, zones: Zones) -> None:
        self._small = small
        halves = (np.ascontiguousarray(each[::2, ::2]) for each in (small, zones.paper))
        self._paper = cv2.resize(filled_in(next(halves), next(halves), 4), zones.paper.shape[::-1])
        self.colours = self._paper.copy()
        self._taken = np.zeros_like(zones.paper)
        self.panels = find_panels(zones, self._paper)
        self._shares = [_lay_ground(each, small, self.colours, self._taken) for each in self.panels]
        tints, self.pictures = find_patches(small, self._paper, self._taken)
        self.panels += tints
        self._shares += [_lay_ground(each, small, self.colours, self._taken) for each in tints]
        self._pictured = pictured = np.zeros_like(self._taken)
        for window in self.pictures:
            pictured[window] = 255
        self._light_ink = _has_light_ink(small, self._paper, zones.paper, self._taken | pictured)
        # Where ink may be lighter than its ground, it cannot be judged as if that were white.
        self.unlike_paper = pictured | ~above(
            grey_of(self.colours), 0.7 * grey_of(self._paper).max()
        )
        self.unlike_paper |= cv2.morphologyEx(self._taken, cv2.MORPH_GRADIENT, square(2 * RIM + 1))
        if self._light_ink:
            self.unlike_paper[:] = 255

    def flattened(self, grey: Grey, colour: Array | None, step: int) -> Grey:
        """The whole page with its panels redrawn. Dark text on plain paper is not even copied."""
        if not self.panels and not self._light_ink:
            return grey
        small, taken = self._small, self._taken
        tone = np.full_like(taken, 255) if self._light_ink else grey_of(self._paper).copy()
        canvas = _Canvas(grey.copy(), grey, colour, small, self.colours, tone, step)
        if self._light_ink:
            page = np.s_[0 : len(small), 0 : small.shape[1]]
            share = ~(cv2.dilate(taken, square(2 * RIM + 1)) | self._pictured)
            canvas.redraw(page, self._paper, share, ~self._pictured)
        for panel, (own, share) in zip(self.panels, self._shares, strict=True):
            window = panel.window
            if (level := cv2.mean(grey_of(own))[0]) > cv2.mean(tone[window])[0] + _LEAST_INK:
                tone[window] = np.maximum(tone[window], round(level))  # a card on a dark ground
            reach = _with_rim(share, taken[window], small[window], self.colours[window])
            canvas.redraw(window, own, share, reach)
        return canvas.pixels

    def fills(self) -> list[Window]:
        """A shadow is flattened like a band, but is no evidence of a table or heading."""
        windows = []
        for panel in self.panels:
            x, y, width, height = cv2.boundingRect(panel.area)
            if cv2.countNonZero(panel.area) > (0.6 if panel.rectangular else 0.8) * width * height:
                x, y = x + panel.window[1].start, y + panel.window[0].start
                windows.append(np.s_[y : y + height, x : x + width])
        return windows


def _lay_ground(panel: Panel, small: Array, ground: Array, taken: Grey) -> tuple[Array, Grey]:
    """Enter a panel in `ground` and `taken`. Gives its colours, and what smaller ones left it."""
    window = panel.window
    share = panel.area & ~taken[window]
    if cv2.meanStdDev(small[window], mask=panel.zone)[1].max() < 3:
        colours = np.empty_like(small[window])
        colours[:] = panel.colour.round()[: 1 if small.ndim == 2 else 3]
    else:
        colours = filled_in(small[window], panel.zone, 4)
    np.copyto(ground[window], colours, where=(share if small.ndim == 2 else share[..., None]) > 0)
    taken[window] |= share
    return colours, share


def _has_light_ink(small: Array, paper: Array, zone: Grey, taken: Grey) -> bool:
    """Whether marks lighter than the paper stand on it. Glare and haloes are too large or faint."""
    grey, tone = grey_of(small), grey_of(paper)
    light = above(cv2.subtract(grey, tone), 1.5 * _LEAST_INK)
    if cv2.countNonZero(light) < 20:
        return False
    light &= ~cv2.dilate(taken, square(2 * RIM + 1)) & ~zone
    outside = cv2.copyMakeBorder(zone, 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    cv2.floodFill(outside, None, (0, 0), 128)
    light &= ~cv2.inRange(outside[1:-1, 1:-1], 128, 128)
    dark = above(cv2.subtract(tone, grey), 1.5 * _LEAST_INK) & ~taken
    return cv2.countNonZero(light) > max(20, 0.02 * cv2.countNonZero(dark))


def _with_rim(share: Grey, taken: Grey, small: Array, ground: Array) -> Grey:
    """A panel with the pixels round it in which it fades out: one if it is sharp, else more."""
    differs = above(grey_of(cv2.absdiff(small, ground)), 12)
    reach = cv2.dilate(share, square(3))
    ring = reach & ~taken
    for _ in range(RIM - 1):
        if cv2.mean(differs, ring)[0] < 100:
            break
        ring = cv2.dilate(reach, square(3)) & ~reach & ~taken
        if cv2.mean(differs, ring)[0] > 100:
            reach |= ring
    return reach & (share | ~taken)


@dataclass(frozen=True)
class _Canvas:
    pixels: Grey
    grey: Grey
    colour: Array | None
    small: Array  # this and the next two are reduced
    ground: Array
    tone: Grey
    step: int

    def redraw(self, window: Window, own_ground: Array, share: Grey, reach: Grey) -> None:
        """Where two grounds meet, any level between theirs is ground too."""
        channel = _clearest_channel(self.small[window], own_ground, share)
        small, own, near = (
            _plane(each, channel) for each in (self.small[window], own_ground, self.ground[window])
        )
        low = cv2.subtract(cv2.min(cv2.erode(near, square(3)), own), _NOISE)
        high = cv2.add(cv2.max(cv2.dilate(near, square(3)), own), _NOISE)
        darker, lighter = cv2.subtract(low, small) & share, cv2.subtract(small, high) & share
        is_light = _where_ink_is_light(darker, lighter)
        # Haloes, shadows and outlines lie on the other side of the ground from their letters.
        low, high = low & ~is_light, high | ~is_light
        strengths = cv2.copyTo(lighter, is_light, darker)
        strengths = strengths[strengths > _LEAST_INK]
        full = max(np.percentile(strengths, 85), _FULL_INK) if strengths.size > 8 else 160

        target = full_window(window, self.step, self.grey.shape)
        plane = self.grey[target]
        if channel is not None and self.colour is not None:
            plane = _plane(self.colour[target], channel)
        low, high, tone, reach = (
            enlarged(each, self.step, plane.shape) for each in (low, high, self.tone[window], reach)
        )
        ink = cv2.max(cv2.subtract(low, plane), cv2.subtract(plane, high))
        drawn = cv2.subtract(tone, cv2.multiply(ink, tone, scale=1 / full))
        cv2.copyTo(drawn, reach, self.pixels[target])


def _plane(pixels: Array, channel: int | None) -> Grey:
    return grey_of(pixels) if channel is None else cv2.extractChannel(pixels, channel)


def _clearest_channel(small: Array, ground: Array, share: Grey) -> int | None:
    """None for brightness, which is sharpest in a JPEG and so is kept unless it hides the ink."""
    if small.ndim == 2:
        return None
    brightness = cv2.mean(cv2.absdiff(grey_of(small), grey_of(ground)), share)[0]
    channels = cv2.mean(cv2.absdiff(small, ground), share)[:3]
    return int(np.argmax(channels)) if max(channels) > 2 * brightness else None


def _where_ink_is_light(darker: Grey, lighter: Grey) -> Grey:
    if lighter.max() <= _LEAST_INK or darker.max() <= _LEAST_INK:
        return np.full_like(darker, 255 * (lighter.max() > max(darker.max(), _LEAST_INK / 2)))
    lead = cv2.multiply(lighter, lighter, dtype=cv2.CV_32F)
    lead -= cv2.multiply(darker, darker, dtype=cv2.CV_32F)
    # The wide view settles what lies far from any strong ink, such as a lone dot.
    near, far = (
        cv2.blur(lead, (2 * side, side)) for side in (_POLARITY_REACH, 5 * _POLARITY_REACH)
    )
    return cv2.compare(near + 0.2 * far, 0.0, cv2.CMP_GT)
