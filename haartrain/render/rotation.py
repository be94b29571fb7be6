"""Skew as a scanner gives it: normally distributed angles, and images turned with their boxes."""

import math

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.result import Box

PAGE_SIGMA = 5.0


def box_muller(rng: np.random.Generator, sigma: float = PAGE_SIGMA, mu: float = 0.0) -> float:
    """One normally distributed angle, from two uniform numbers."""
    radius = math.sqrt(-2 * math.log(1 - rng.random()))
    return mu + sigma * radius * math.cos(2 * math.pi * rng.random())


class Rotation:
    """Turns an image of `shape` anticlockwise, on a canvas that grows so that nothing is lost."""

    def __init__(self, shape: tuple[int, ...], degrees: float) -> None:
        height, width = shape
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        self._turn = np.array([[cos, sin], [-sin, cos]])
        self._size = np.ceil(np.abs(self._turn) @ (width, height) - 1e-6).astype(int)
        self._shift = (self._size - self._turn @ (width, height)) / 2

    def image(self, pixels: Grey, nearest: bool = False) -> Grey:
        """`nearest` samples the nearest neighbour, as the paper does. New corners are white."""
        # OpenCV counts from the centre of the first pixel, and boxes from its corner.
        matrix = np.column_stack([self._turn, self.points(np.full(2, 0.5)) - 0.5])
        method = cv2.INTER_NEAREST if nearest else cv2.INTER_LINEAR
        return cv2.warpAffine(pixels, matrix, self._size.tolist(), flags=method, borderValue=(255,))

    def points(self, points: Array) -> Array:
        return points @ self._turn.T + self._shift

    def box(self, box: Box) -> Box:
        """The upright box round the turned one, inside the canvas."""
        corners = np.array([(x, y) for x in (box.x, box.right) for y in (box.y, box.bottom)])
        turned = np.rint(self.points(corners)).astype(int)
        low = np.clip(turned.min(0), 0, self._size - 1)
        high = np.clip(turned.max(0), low + 1, self._size)
        return Box(*low.tolist(), *(high - low).tolist())

    def moved(self, box: Box) -> Box:
        """A box of the same size about the turned centre, as annotation files keep them."""
        half = np.divide(box[2:], 2)
        x, y = np.rint(self.points(box[:2] + half) - half).astype(int).tolist()
        return Box(x, y, box.width, box.height)
