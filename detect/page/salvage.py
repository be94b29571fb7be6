"""Give a line that did not read a second chance, without whatever may have spoiled it."""

from dataclasses import replace

import cv2
import numpy as np

from detect.page.pieces import Pieces, box_kernel
from detect.page.regions import FoundLine

_FEWEST_LETTERS = 4
_OVERSIZE = 1.8  # times the height of the line's tall letters


def salvaged(line: FoundLine) -> list[FoundLine]:
    """Its phrases one by one, less any logo, ornament or watermark. Or the line, if that is all."""
    parts = [_without_drawings(phrase) for phrase in line.phrases()] if line.letters > 1 else []
    return parts if len(parts) > 1 or parts and parts[0].size != line.size else [line]


def _without_drawings(line: FoundLine) -> FoundLine:
    pixels = line.image.pixels
    pieces = Pieces.of((pixels < 150).view(np.uint8))
    if len(pieces) <= _FEWEST_LETTERS:
        return line
    # Letters outnumber drawings, and outweigh dots.
    heights = np.sort(pieces.height[pieces.area >= np.median(pieces.area)])
    size = float(heights[len(heights) * 6 // 10])
    drawn = pieces.height > _OVERSIZE * size
    letters = pieces.bodies(size) & ~drawn
    if not drawn.any() or letters.sum() < _FEWEST_LETTERS:
        return line
    y = float(np.median(pieces.y[letters]))
    own = ~drawn & (pieces.y > y - 1.3 * size) & (pieces.y < y + size)
    if not own.any():
        return line
    kept = cv2.dilate(pieces.drawn(own), box_kernel(3, 3))
    box = pieces.box(np.flatnonzero(own))
    top = line.box.y + max(box.y - (len(pixels) - line.box.height) // 2, 0)
    cleared = replace(
        line,
        image=replace(line.image, pixels=pixels | ~kept),
        box=line.box._replace(y=top, height=box.height),
        y=top + y - box.y,
        size=size,
        letters=len(line.xs) * int(letters.sum()) // box.width,
    )
    return cleared.part(line.xs[box.x] - size / 2, line.xs[box.right - 1] + size / 2) or line
