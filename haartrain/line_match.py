"""Tell whether two boxes, each turned about its centre, stand for the same line of print."""

import math
from collections.abc import Iterable

from detect.result import Box

Place = tuple[Box, float]  # a box, and the degrees clockwise that it is turned

# In heights of the lower box. Finders leave different margins round the same ink.
_END_TOLERANCE = 0.7
_LEVEL_TOLERANCE = 0.4
_MOST_HEIGHT = 2.2


def same_line(box: Box, skew: float, found: Iterable[Place]) -> Place | None:
    """The one of `found` that starts and ends where the box does, on the same level."""
    best, least = None, 1.0
    for other, other_skew in found:
        height = min(box.height, other.height)
        along, down = offset(other, box, skew)
        tilt = abs(math.sin(math.radians(skew - other_skew))) * box.width / 2
        misfit = max(
            (abs(along) + abs(box.width - other.width) / 2) / _END_TOLERANCE,
            max(abs(down), tilt) / _LEVEL_TOLERANCE,
        )
        if misfit / height < least and max(box.height, other.height) <= _MOST_HEIGHT * height:
            best, least = (other, other_skew), misfit / height
    return best


def offset(inner: Box, box: Box, skew: float = 0.0) -> tuple[float, float]:
    """How far the centre of `inner` lies from that of the box: along the line, and down it."""
    dx = inner.x + inner.width / 2 - box.x - box.width / 2
    dy = inner.y + inner.height / 2 - box.y - box.height / 2
    cos, sin = math.cos(math.radians(skew)), math.sin(math.radians(skew))
    return dx * cos + dy * sin, dy * cos - dx * sin


def holds_centre(inner: Box, box: Box, skew: float = 0.0) -> bool:
    along, down = offset(inner, box, skew)
    return abs(along) <= box.width / 2 and abs(down) <= box.height / 2


def shared_area(one: Box, other: Box) -> int:
    width = min(one.right, other.right) - max(one.x, other.x)
    height = min(one.bottom, other.bottom) - max(one.y, other.y)
    return max(width, 0) * max(height, 0)


def upright(box: Box, skew: float) -> Box:
    """The upright box that holds a turned one."""
    cos, sin = math.cos(math.radians(skew)), abs(math.sin(math.radians(skew)))
    width = round(box.width * cos + box.height * sin)
    height = round(box.height * cos + box.width * sin)
    return Box(box.x + (box.width - width) // 2, box.y + (box.height - height) // 2, width, height)
