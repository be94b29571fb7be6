"""One picture of an object, turned in space and laid over a background."""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array, Grey

_CAMERA_DISTANCE = (2, 4)  # times the object's longer side


@dataclass(frozen=True)
class Distortion:
    background: int  # grey levels within `tolerance` of this one are transparent
    tolerance: int
    invert: bool
    invert_randomly: bool
    brightness: int
    angles: tuple[float, float, float]  # the greatest turn about x, y and z, in radians


def resize(pixels: Grey, width: int, height: int) -> Grey:
    shrinks = pixels.shape[0] >= height and pixels.shape[1] >= width
    method = cv2.INTER_AREA if shrinks else cv2.INTER_LINEAR_EXACT
    return cv2.resize(pixels, (width, height), interpolation=method)


class Sprite:
    def __init__(self, pixels: Grey, distortion: Distortion, random: np.random.Generator) -> None:
        self._distortion, self._random = distortion, random
        self.opaque = np.abs(pixels.astype(int) - distortion.background) > distortion.tolerance
        # Grey times opacity, and opacity: so the transparent colour leaves no fringe.
        self._layers = np.dstack([pixels * self.opaque, self.opaque]).astype(np.float32)

    def lay_over(self, background: Grey, whole: bool) -> Grey:
        """The upright object would just fit. With `whole`, the turned one must fit as well."""
        rows, columns = self.opaque.shape
        height, width = background.shape
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (columns / 2, rows / 2)
        turned = self._turn(corners)
        reach = np.abs(np.vstack([corners, turned]) if whole else corners).max(0)
        scale = float((np.array([width, height]) / 2 / reach).min())
        # Warp at the object's own resolution, and then shrink by area.
        fine = np.array([width, height]) * int(np.ceil(1 / scale))
        source = corners + (columns / 2, rows / 2) - 0.5
        target = turned * scale * fine[0] / width + fine / 2 - 0.5
        matrix = cv2.getPerspectiveTransform(source.astype("f4"), target.astype("f4"))
        layers = resize(cv2.warpPerspective(self._layers, matrix, fine.tolist()), width, height)
        opacity = layers[..., 1]
        spread = self._distortion.brightness
        grey = layers[..., 0] / np.maximum(opacity, 1e-6) + self._random.integers(
            -spread, spread + 1
        )
        grey = np.clip(grey, 0, 255)
        if (
            self._random.random() < 0.5
            if self._distortion.invert_randomly
            else self._distortion.invert
        ):
            grey = 255 - grey
        return np.rint(grey * opacity + background * (1 - opacity)).astype(np.uint8)

    def _turn(self, corners: Array) -> Array:
        most_x, most_y, most_z = self._distortion.angles
        x, y, z = self._random.uniform(-1, 1, 3)
        axis = np.array([x * most_x, y * max(most_y - abs(x * most_x), 0), z * most_z])
        points = corners @ cv2.Rodrigues(axis)[0][:, :2].T
        distance = self._random.uniform(*_CAMERA_DISTANCE) * max(self.opaque.shape)
        return points[:, :2] * distance / (distance + points[:, 2:])
