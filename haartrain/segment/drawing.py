"""The boxes of a segmented page, as rows and as a picture."""

import itertools
from collections.abc import Iterator, Sequence

import cv2

from detect.arrays import Array, Grey
from detect.result import Box
from haartrain.segment.result import CutLine, ink_of

_FRAMES = {"line": ((120, 120, 120), 6), "word": ((0, 140, 255), 4), "subword": ((200, 0, 200), 2)}
_CHARACTER_COLOURS = ((30, 30, 210), (200, 90, 0), (0, 140, 0))


def boxes(lines: Sequence[CutLine]) -> Iterator[tuple[str, Box]]:
    """Each level and box in reading order, a whole before its parts. Boxes hold the marks too."""
    for line in lines:
        yield "line", line.box(ink_of(line.characters))
        for word in line.words:
            yield "word", line.box(ink_of(itertools.chain(*word)))
            for subword in word:
                yield "subword", line.box(ink_of(subword))
                for character in subword:
                    yield "character", line.box(character.ink)


def draw(pixels: Grey, lines: Sequence[CutLine]) -> Array:
    """In blue, green, red order: frames round the larger parts, and characters in turn coloured."""
    picture = cv2.cvtColor(255 - (255 - pixels) // 3, cv2.COLOR_GRAY2BGR)
    for level, box in boxes(lines):
        if level in _FRAMES:
            colour, margin = _FRAMES[level]
            corners = (box.x - margin, box.y - margin), (box.right + margin, box.bottom + margin)
            cv2.rectangle(picture, *corners, colour)
    for line in lines:
        for character, colour in zip(line.characters, itertools.cycle(_CHARACTER_COLOURS)):
            for blob in character.ink:
                columns, rows = line.in_image(cv2.findNonZero(blob.mask) + blob.box[:2]).T
                picture[rows, columns] = colour
    return picture
