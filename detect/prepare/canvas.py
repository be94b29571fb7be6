"""Judge ink against the ground that it stands on, and redraw it dark on the paper's tone."""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import (
    Window,
    above,
    enlarged,
    full_window,
    grey_of,
    level_at,
    square,
)

LEAST_INK = 32  # levels from the ground, like the next three
_CLEAR_INK = 50
_LEAST_ROOM = 60
_NOISE = 4
_FULL_INK = 110  # of 255, the share of its room that the faintest ink takes
_GAIN_UNIT = 32  # gains are bytes
_POLARITY_REACH = 21  # reduced pixels, or about a line of text


@dataclass(frozen=True)
class Canvas:
    pixels: Grey  # what is drawn on
    grey: Grey
    colour: Array | None
    small: Array  # this and the next two are reduced by `step`
    ground: Array
    tone: Grey
    step: int

    def redraw(
        self, window: Window, own_ground: Array, bare: Grey, share: Grey, reach: Grey
    ) -> None:
        """Redraw the mask `reach`, by the ink in `share`. The ground itself shows in `bare`."""
        channel = _clearest_channel(self.small[window], own_ground, share & ~bare)
        small, own, near = (
            _plane(each, channel) for each in (self.small[window], own_ground, self.ground[window])
        )
        noise = _NOISE + round(2.5 * cv2.mean(cv2.absdiff(small, own), bare)[0])
        # Where two grounds meet, any level between theirs is ground too.
        low = cv2.subtract(cv2.min(cv2.erode(near, square(3)), own), cv2.min(own // 5, noise))
        high = cv2.add(cv2.max(cv2.dilate(near, square(3)), own), noise)
        darker, lighter = cv2.subtract(low, small) & share, cv2.subtract(small, high) & share
        is_light = _where_ink_is_light(darker, lighter)
        inked = above(cv2.copyTo(lighter, is_light, darker.copy()), LEAST_INK)
        # Black ink has less contrast where a gradient is darker, so each counts by its room.
        room = cv2.max(cv2.copyTo(~high, is_light, low.copy()), _LEAST_ROOM)
        strengths = cv2.divide(cv2.copyTo(lighter, is_light, darker), room, scale=255)
        full = (
            max(level_at(strengths, 0.85, inked), _FULL_INK) if cv2.countNonZero(inked) > 8 else 160
        )

        target = full_window(window, self.step, self.grey.shape)
        plane = self.grey[target]
        if channel is not None and self.colour is not None:
            plane = _plane(self.colour[target], channel)

        def whole(reduced: Grey) -> Grey:
            return enlarged(reduced, self.step, plane.shape)

        # Haloes, shadows and outlines lie on the other side of the ground from their letters.
        if is_light.all():
            ink = cv2.subtract(plane, whole(high))
        else:
            ink = cv2.subtract(whole(low & ~is_light), plane)
            if is_light.any():
                ink |= cv2.subtract(plane, whole(high | ~is_light))
        gain = cv2.divide(self.tone[window], room, scale=_GAIN_UNIT * 255 / full)
        ink = cv2.multiply(ink, whole(gain), ink, scale=1 / _GAIN_UNIT)
        drawn = cv2.subtract(whole(self.tone[window]), ink, ink)
        cv2.copyTo(drawn, whole(reach), self.pixels[target])


def _plane(pixels: Array, channel: int | None) -> Grey:
    return grey_of(pixels) if channel is None else cv2.extractChannel(pixels, channel)


def _clearest_channel(small: Array, ground: Array, marks: Grey) -> int | None:
    """None for brightness, which is sharpest in a JPEG and so is kept unless it hides the ink."""
    if small.ndim == 2:
        return None
    brightness = level_at(cv2.absdiff(grey_of(small), grey_of(ground)), 0.95, marks)
    if brightness > _CLEAR_INK:
        return None
    departure = cv2.absdiff(small, ground)
    channels = [level_at(_plane(departure, channel), 0.95, marks) for channel in range(3)]
    return int(np.argmax(channels)) if max(channels) > 2 * brightness else None


def _where_ink_is_light(darker: Grey, lighter: Grey) -> Grey:
    if lighter.max() <= LEAST_INK or darker.max() <= LEAST_INK:
        return np.full_like(darker, 255 * (lighter.max() > max(darker.max(), LEAST_INK / 2)))
    size = max(darker.shape[1] // 4, 1), max(len(darker) // 4, 1)
    light, dark = (
        cv2.resize(cv2.multiply(each, each, dtype=cv2.CV_32F), size, interpolation=cv2.INTER_AREA)
        for each in (lighter, darker)
    )
    # The wide view settles what lies far from any strong ink, such as a lone dot.
    near, far = (
        cv2.blur(light - dark, (side // 2 | 1, side // 4))
        for side in (_POLARITY_REACH, 5 * _POLARITY_REACH)
    )
    lead = cv2.resize(near + 0.2 * far, darker.shape[::-1], interpolation=cv2.INTER_NEAREST)
    return (lead > 0).view(np.uint8) * np.uint8(255)
