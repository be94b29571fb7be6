"""Where a reduced page has something like print, and which way its lines run."""

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.prepare.thumbnails import above, square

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
    power = np.fft.fftshift(spectrum[..., 0] ** 2 + spectrum[..., 1] ** 2)
    radii, angles = np.arange(8, 0.45 * _SPECTRUM), np.radians(_ANGLES)[:, None]
    xs = (_SPECTRUM // 2 - radii * np.sin(angles)).astype(np.float32)
    ys = (_SPECTRUM // 2 + radii * np.cos(angles)).astype(np.float32)
    strengths: Array = cv2.remap(power, xs, ys, cv2.INTER_LINEAR) @ radii + 1
    return float(_ANGLES[strengths.argmax()]), float(strengths.max() / np.median(strengths))


def off_axis(degrees: float) -> float:
    """The turn from the nearest axis, from -45 to 45."""
    return (degrees + 45) % 90 - 45
