"""Cut an annotated line out of its page, and level it."""

from dataclasses import replace

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.page.line_image import LineImage
from detect.result import Box
from haartrain.annotation import GlyphBox


def axes(skew: float) -> tuple[Array, Array]:
    """The steps on the page along a line and down it."""
    cos, sin = np.cos(np.radians(skew)), np.sin(np.radians(skew))
    return np.array([cos, sin]), np.array([-sin, cos])


def centre(box: Box) -> Array:
    return np.array([box.x + box.width / 2, box.y + box.height / 2])


def crop_line(page: Grey, box: Box, skew: float = 0.0) -> LineImage:
    """`box`, turned clockwise about its centre by `skew` degrees. Beyond the page lies white."""
    along, down = axes(skew)
    corner = centre(box) - along * box.width / 2 - down * box.height / 2
    first_pixel = corner + (along + down) / 2 - 0.5
    pixels = cv2.warpAffine(
        page,
        np.column_stack([along, down, first_pixel]),
        (box.width, box.height),
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderValue=(255,),
    )
    top_edge = corner + np.arange(box.width + 1.0)[:, None] * along
    return LineImage(pixels, top_edge, down, (page.shape[1], page.shape[0]))


def box_in_crop(inner: Box, box: Box, skew: float) -> Box:
    """Where a small box of the page lies in `crop_line(page, box, skew)`. It keeps its size."""
    offset = np.array(axes(skew)) @ (centre(inner) - centre(box))
    x, y = np.rint(offset + np.subtract(box[2:], inner[2:]) / 2).astype(int).tolist()
    return Box(x, y, inner.width, inner.height)


def glyphs_in_crop(glyphs: tuple[GlyphBox, ...], box: Box, skew: float) -> tuple[GlyphBox, ...]:
    return tuple(replace(glyph, box=box_in_crop(glyph.box, box, skew)) for glyph in glyphs)
