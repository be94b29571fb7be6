"""A picture of what was read: blocks in reading order, cells, glyphs, and what was left unread."""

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
_KIND_COLOURS = {
    "heading": (220, 60, 0),
    "list-item": (40, 170, 40),
    "table": (200, 0, 170),
    "footnote": (30, 110, 150),
    "running-head": (110, 110, 110),
    "picture": (0, 190, 220),
}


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
    for area in page.pictures:
        _frame(picture, area.box, scale, _KIND_COLOURS["picture"], 2)
        _label(picture, "picture", area.box, scale, _KIND_COLOURS["picture"])
    for number, block in enumerate(page.blocks, 1):
        colour = _KIND_COLOURS.get(block.kind, _LAYOUT_COLOUR)
        for cell in block.cells:
            _frame(picture, cell.box, scale, colour, 2)
        _frame(picture, block.box, scale, colour, 3 if block.cells else 2)
        kind = [] if block.kind == "paragraph" else [block.kind]
        direction = ["ltr"] if block.direction == "ltr" else []
        _label(picture, " ".join([str(number), *kind, *direction]), block.box, scale, colour)
    for box in page.unread:
        _tint(picture, box, scale, _DOUBT_COLOUR)
        _frame(picture, box, scale, _DOUBT_COLOUR, 3)
    return cv2.imencode(".png", picture)[1].tobytes()


def _label(picture: Array, text: str, box: Box, scale: float, colour: tuple[int, ...]) -> None:
    """Beside the box's top right corner, or above it where the margin is too narrow."""
    font, size = cv2.FONT_HERSHEY_SIMPLEX, max(max(picture.shape) / 2400, 0.4)
    stroke = 1 if size < 0.7 else 2
    (width, height), _ = cv2.getTextSize(text, font, size, stroke)
    x, y = round(box.right * scale) + 4, round(box.y * scale) + height
    if x + width > picture.shape[1]:
        x, y = max(picture.shape[1] - width, 0), max(y - height - 4, height)
    cv2.putText(picture, text, (x, y), font, size, [part * 0.7 for part in colour], stroke)


def _tint(picture: Array, box: Box, scale: float, colour: tuple[int, ...]) -> None:
    left, top, right, bottom = (
        max(round(edge * scale), 0) for edge in (box.x, box.y, box.right, box.bottom)
    )
    area = picture[top:bottom, left:right]
    area[:] = 0.65 * area + 0.35 * np.array(colour)


def _frame(picture: Array, box: Box, scale: float, colour: tuple[int, ...], width: int) -> None:
    corner = round(box.x * scale), round(box.y * scale)
    opposite = round((box.right - 1) * scale), round((box.bottom - 1) * scale)
    cv2.rectangle(picture, corner, opposite, colour, width)
