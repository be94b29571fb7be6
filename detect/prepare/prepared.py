"""The stage between loading and layout: a photographed or coloured page becomes a plain one."""

from dataclasses import dataclass

import numpy as np

from detect.arrays import Array, Grey
from detect.loading.page_file import PageImage
from detect.prepare.grounds import flatten_grounds
from detect.prepare.thumbnails import sampled, step_for
from detect.result import Box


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
    grey, colour = np.ascontiguousarray(image.pixels), image.colour
    if min(grey.shape) < 16:
        return Prepared(grey)
    step = step_for(grey.shape, 1_000_000)
    small = sampled(grey if colour is None else colour, step)
    flat = flatten_grounds(grey, colour, small, step)
    return Prepared(flat.pixels, flat.fills)
