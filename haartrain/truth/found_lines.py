"""Lines as the layout finds them, and the boxes that stand for them in an annotation."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np

from detect.arrays import Array, Grey
from detect.page.layout import find_lines
from detect.page.line_image import LineImage
from detect.result import Box
from haartrain.annotation import MOST_SKEW, AnnotatedLine
from haartrain.truth.line_crop import axes

_LEVEL_ENOUGH = 0.15  # a line may rise by this much of its height and keep an upright box
_LINE_IMAGE_ASPECT = 6
_LINE_IMAGE_HEIGHT = 250


def found_lines(pixels: Grey) -> dict[tuple[Box, float], LineImage]:
    """By box and skew. These follow a curved line and leave out its neighbours; a box cannot."""
    images = [] if is_one_line(pixels) else list(chain(*find_lines(pixels)))
    return {(line.box, line.skew): image for image in images for line in [line_at(image)]}


def line_at(image: LineImage) -> AnnotatedLine:
    """An empty line that covers the image's place on the page."""
    points = np.vstack([image.top_edge, image.top_edge + image.down * len(image.pixels)])
    run, rise = image.top_edge[-1] - image.top_edge[0]
    skew = round(math.degrees(math.atan2(rise, run)), 2)
    if abs(rise) < _LEVEL_ENOUGH * np.ptp(points[:, 1]) or abs(skew) > MOST_SKEW:
        skew = 0.0
    frame = np.array(axes(skew))
    levelled = points @ frame.T
    size = np.ptp(levelled, axis=0)
    middle = (levelled.min(0) + size / 2) @ frame
    box = whole_box(np.rint([*(middle - size / 2), *size]))
    return AnnotatedLine(box, "", confirmed=False, skew=skew)


def is_one_line(pixels: Grey) -> bool:
    height, width = pixels.shape
    return height <= _LINE_IMAGE_HEIGHT and width >= _LINE_IMAGE_ASPECT * height


def whole_box(box: Sequence[int] | Array) -> Box:
    x, y, width, height = map(int, box)
    return Box(x, y, max(width, 1), max(height, 1))
