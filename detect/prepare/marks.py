"""Where a reduced page has something like print, and which way its lines run."""

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import above, level_at, outlines_of, square, window_around

PLAIN_LINES = 4  # times the usual strength of a direction
_ROUGH = 22  # levels within three pixels
_STROKE = 7  # pixels; anything thicker is ground
_SPECTRUM = 256
_ANGLES = np.arange(-45, 135, 1.0)


def dark_marks(grey: Grey) -> Grey:
    """A mask of thin dark strokes on an even ground. Gravel and cloth have no even ground."""
    ground = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, square(_STROKE))
    depth = cv2.subtract(ground, grey)
    relief = cv2.morphologyEx(ground, cv2.MORPH_GRADIENT, square(_STROKE))
    marks = above(cv2.subtract(depth, cv2.add(relief, relief)), 12)
    # Print leaves bare paper between its lines.
    bare = cv2.erode(~above(depth, 12), square(3))
    return marks & above(cv2.blur(bare, (31, 31)), 30)


def lines_among(words: Grey, grey: Grey, marks: Grey) -> list[Array]:
    """The outlines of rows of words on an even ground, which twigs and patterns do not make."""
    lines = []
    for outline in outlines_of(cv2.morphologyEx(words, cv2.MORPH_CLOSE, square(11))):
        thickness, length = sorted(cv2.minAreaRect(outline)[1])
        if thickness < 4 or length < max(2 * thickness, 25):
            continue
        window = window_around(cv2.boundingRect(outline), 8, grey.shape)
        corner = -window[1].start, -window[0].start
        row = cv2.drawContours(np.zeros_like(grey[window]), [outline], 0, 255, -1, offset=corner)
        ring = cv2.dilate(row, square(9)) & ~cv2.dilate(row, square(3)) & ~marks[window]
        roughness = cv2.morphologyEx(grey[window], cv2.MORPH_GRADIENT, square(3))
        if level_at(roughness, 0.5, ring) < _ROUGH and len(outlines_of(words[window] & row)) > 3:
            lines.append(outline)
    return lines


def in_words(marks: Grey) -> Grey:
    """Without lone specks, and the hairlines of wood grain and of the edges of other sheets."""
    runs = cv2.morphologyEx(marks, cv2.MORPH_CLOSE, square(5))
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(runs)
    thick = np.bincount(labels[cv2.erode(runs, square(3)) > 0], minlength=len(boxes))
    where = np.flatnonzero(marks)
    owners = labels.ravel()[where]
    areas, inked = boxes[:, cv2.CC_STAT_AREA], np.bincount(owners, minlength=len(boxes))
    wordy = (thick > 0.15 * areas) & (inked < 0.88 * areas) & (boxes[:, 2:4].max(1) > 11)
    words = np.zeros_like(marks)
    words.ravel()[where[wordy[owners]]] = 255
    return words


def line_direction(marks: Grey) -> tuple[float, float]:
    """Degrees clockwise from -45 to 135, and how many times that angle outdoes the usual one."""
    x, y, width, height = cv2.boundingRect(marks)
    scale = min(_SPECTRUM / max(width, height, 1), 1)
    if min(width, height) * scale < 4:
        return 0.0, 0.0
    cut = marks[y : y + height, x : x + width]
    small = cv2.resize(cut, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    padded = np.zeros((_SPECTRUM, _SPECTRUM), np.float32)
    padded[: len(small), : small.shape[1]] = small - small.mean()
    spectrum = cv2.dft(padded, flags=cv2.DFT_COMPLEX_OUTPUT)
    power = np.roll(spectrum[..., 0] ** 2 + spectrum[..., 1] ** 2, _SPECTRUM // 2, (0, 1))
    radii, angles = np.arange(8, 0.45 * _SPECTRUM), np.radians(_ANGLES)[:, None]
    xs = (_SPECTRUM // 2 - radii * np.sin(angles)).astype(np.float32)
    ys = (_SPECTRUM // 2 + radii * np.cos(angles)).astype(np.float32)
    strengths: Array = cv2.remap(power, xs, ys, cv2.INTER_LINEAR) @ radii + 1
    return float(_ANGLES[strengths.argmax()]), float(
        strengths.max() / np.sort(strengths)[len(strengths) // 2]
    )


def off_axis(degrees: float) -> float:
    """The turn from the nearest axis, from -45 to 45."""
    return (degrees + 45) % 90 - 45
