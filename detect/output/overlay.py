"""A picture of what was read: blocks numbered in reading order, baselines, and each glyph's box."""

import cv2
import numpy as np

from detect.arrays import Array
from detect.output.sheet import Sheet
from detect.result import Box

_LONGEST_SIDE = 3000
_DOUBTFUL = 0.5
# Blue, green, red.
_POSITION_COLOURS = {
    "isolated": (180, 114, 0),
    "start": (80, 158, 0),
    "middle": (0, 159, 230),
    "end": (200, 80, 160),
}
_OTHER_COLOUR = (120, 120, 120)
_DOUBT_COLOUR = (0, 0, 235)
_LAYOUT_COLOUR = (190, 170, 0)


def draw_overlay(sheet: Sheet) -> bytes:
    """A PNG of the upright page, shrunk if it is large."""
    page = sheet.as_read
    scale = min(1.0, _LONGEST_SIDE / max(page.width, page.height))
    size = max(round(page.width * scale), 1), max(round(page.height * scale), 1)
    grey = cv2.resize(sheet.upright_pixels, size, interpolation=cv2.INTER_AREA)
    picture = cv2.cvtColor(cv2.convertScaleAbs(grey, alpha=0.7, beta=76), cv2.COLOR_GRAY2BGR)
    for line in page.lines:
        baseline = np.rint(np.array(line.baseline) * scale).astype(np.int32)
        cv2.polylines(picture, [baseline], False, _LAYOUT_COLOUR)
        for glyph in line.glyphs:
            if glyph.confidence < _DOUBTFUL:
                _frame(picture, glyph.box, scale, _DOUBT_COLOUR, 2)
            else:
                colour = _POSITION_COLOURS.get(glyph.position, _OTHER_COLOUR)
                _frame(picture, glyph.box, scale, colour, 1)
    lettering = max(max(size) / 2000, 0.4)
    for number, block in enumerate(page.blocks, 1):
        _frame(picture, block.box, scale, _LAYOUT_COLOUR, 2)
        x = min(block.box.right * scale + 4, size[0] - 22 * lettering * len(str(number)))
        corner = round(x), round(block.box.y * scale + 24 * lettering)
        cv2.putText(
            picture, str(number), corner, cv2.FONT_HERSHEY_SIMPLEX, lettering, (140, 0, 0), 2
        )
    return cv2.imencode(".png", picture)[1].tobytes()


def _frame(picture: Array, box: Box, scale: float, colour: tuple[int, ...], width: int) -> None:
    corner = round(box.x * scale), round(box.y * scale)
    opposite = round((box.right - 1) * scale), round((box.bottom - 1) * scale)
    cv2.rectangle(picture, corner, opposite, colour, width)
