"""The way between the flat page, on which layout works, and the upright image of the results."""

from dataclasses import dataclass

import cv2
import numpy as np

from detect.arrays import Array
from detect.page.flatten import Flattening
from detect.page.survey import Survey
from detect.prepare.prepared import Prepared
from detect.result import Box

_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


@dataclass(frozen=True)
class Placement:
    flattening: Flattening  # from the flat page to the survey's pixels
    to_page: Array  # a homography from those to the upright image
    to_survey: Array  # and one from the prepared page to them
    page_size: tuple[int, int]  # width and height of the upright image
    survey_size: tuple[int, int]  # likewise of the sheet, as the survey has it

    @classmethod
    def of(
        cls,
        flattening: Flattening,
        survey: Survey,
        prepared: Prepared,
        shape: tuple[int, ...],
        turn: int,
    ) -> "Placement":
        """For the survey of a prepared page, turned, whose image as loaded has this shape."""
        scale = np.diag([*np.divide(survey.pixels.shape[::-1], survey.page_size), 1])
        to_survey = scale @ _turning(prepared.pixels.shape, turn)
        warp = np.eye(3) if prepared.homography is None else prepared.homography
        to_page = _turning(shape, turn) @ warp @ np.linalg.inv(to_survey)
        height, width = shape[::-1] if turn % 180 else shape
        rows, columns = survey.pixels.shape
        return cls(flattening, to_page, to_survey, (width, height), (columns, rows))

    def depth(self, box: Box) -> float:
        """How far down the sheet a box lies, from 0 to 1."""
        x, y = np.array([[box.x + box.width / 2], [box.y + box.height / 2]])
        return float(self.flattening.source(x, y)[0, 1] / self.survey_size[1])

    def points_on_page(self, x: Array, y: Array) -> Array:
        return _mapped(self.to_page, self.flattening.source(x, y))

    def box_on_page(self, box: Box) -> Box:
        corners = self.points_on_page(*(box[:2] + _CORNERS * box[2:]).T)
        low = np.clip(corners.min(0), 0, np.subtract(self.page_size, 1))
        return _between(low, np.minimum(corners.max(0), self.page_size))

    def flat_box(self, box: Box, surveyed: bool = False) -> Box:
        """Where a box of the prepared page, or of the survey's pixels, lies on the flat page."""
        corners = box[:2] + _CORNERS * box[2:]
        corners = self.flattening.flat(corners if surveyed else _mapped(self.to_survey, corners))
        ordered = np.sort(corners, axis=0)
        return _between(ordered[:2].mean(0), ordered[2:].mean(0))

    def flat_fill(self, box: Box) -> Box:
        """The same for the box round a band, which is deeper than the band on a skewed page."""
        flat = self.flat_box(box)
        sine = abs(float(self.flattening.turn[0, 1]))
        across, down = round(sine * flat.height / 2), round(sine * flat.width / 2)
        if 2 * across >= flat.width or 2 * down >= flat.height:
            return flat
        return Box(flat.x + across, flat.y + down, flat.width - 2 * across, flat.height - 2 * down)


def _between(low: Array, high: Array) -> Box:
    low, high = np.rint(low).astype(int), np.rint(high).astype(int)
    return Box(*low.tolist(), *np.maximum(high - low, 1).tolist())


def _mapped(homography: Array, points: Array) -> Array:
    return cv2.perspectiveTransform(np.asarray(points, float)[None], homography)[0]


def _turning(shape: tuple[int, ...], degrees: int) -> Array:
    """What an anticlockwise turn of an image does to its points."""
    height, width = shape
    matrix = np.eye(3)
    for _ in range(degrees // 90):
        matrix = np.array([[0, 1, 0], [-1, 0, width], [0, 0, 1]]) @ matrix
        height, width = width, height
    return matrix
