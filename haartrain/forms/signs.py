"""A sign is one character as the database stores it."""

import cv2
import numpy as np

from detect.arrays import Grey

SIDE = 32
_FIT_WIDTH = 20
_THINNEST = 1.5  # pixels of a sign; a thinner stroke would break in the binarized copy


def pen_width(ink: Grey) -> float:
    """A stroke's area is its width times half its outline."""
    outlines, _ = cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    length = sum(cv2.arcLength(outline, True) for outline in outlines)
    return 2 * int(np.count_nonzero(ink)) / max(length, 1)


def fit_sign(ink: Grey) -> Grey:
    """Ink (not 0) scaled to fit 20 × 32 with its proportions kept, white on a black 32 × 32."""
    x, y, width, height = cv2.boundingRect(ink)
    shape = np.where(ink[y : y + height, x : x + width], np.uint8(255), np.uint8(0))
    lacking = round(_THINNEST * max(width / _FIT_WIDTH, height / SIDE) - pen_width(shape))
    if lacking > 0:
        padded = np.pad(shape, (0, lacking))
        shape = cv2.dilate(padded, np.ones((lacking + 1,) * 2, np.uint8), anchor=(lacking,) * 2)
    scale = min(_FIT_WIDTH / shape.shape[1], SIDE / shape.shape[0])
    height, width = (max(round(side * scale), 1) for side in shape.shape)
    sign = np.zeros((SIDE, SIDE), np.uint8)
    top, left = (SIDE - height) // 2, (SIDE - width) // 2
    fitted = cv2.resize(shape, (width, height), interpolation=cv2.INTER_AREA)
    sign[top : top + height, left : left + width] = fitted
    return sign
