"""Find the text lines of a page."""

import cv2
import numpy as np

from detect.arrays import Grey
from detect.page.line_image import LineImage


def find_lines(pixels: Grey) -> list[list[LineImage]]:
    """Blocks of line images, both in reading order."""
    if np.ptp(pixels) < 32:
        return []
    _, ink = cv2.threshold(pixels, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    profile = ink.sum(1)
    edges = np.flatnonzero(np.diff(np.r_[0, profile > 0, 0])).reshape(-1, 2)
    least = np.diff(edges).max(initial=0) / 4
    size = pixels.shape[1], pixels.shape[0]
    lines = [LineImage.cropped(pixels[a:b], 0, a, size) for a, b in edges if b - a > least]
    return [lines] if lines else []
