"""A straightened text line, and the way back from its pixels to the page's."""

from dataclasses import dataclass

import numpy as np

from detect.arrays import Array, Grey
from detect.reading.result import Box


@dataclass(frozen=True)
class LineImage:
    pixels: Grey  # dark on white
    top_edge: Array  # the page's (x, y) at each of the width + 1 pixel corners along the top
    down: Array  # the step on the page for one row of `pixels`: one for all corners, or one each
    page_size: tuple[int, int]  # width and height

    @classmethod
    def cropped(cls, pixels: Grey, x: int, y: int, page_size: tuple[int, int]) -> "LineImage":
        """For pixels that lie on the page as they are, with their corner at (x, y)."""
        columns = np.arange(pixels.shape[1] + 1.0)
        top_edge = np.column_stack([x + columns, np.full_like(columns, y)])
        return cls(pixels, top_edge, np.array([0.0, 1.0]), page_size)

    @property
    def box(self) -> Box:
        """Where the whole image lies on the page."""
        outline = self._inside(
            np.vstack([self.top_edge, self.top_edge + self.down * len(self.pixels)])
        )
        return Box(*outline.min(0).tolist(), *np.ptp(outline, axis=0).tolist())

    def points_on_page(self, points: Array) -> Array:
        """Whole page pixels for an array of (x, y) of any shape."""
        points = np.asarray(points)
        columns = np.clip(np.rint(points[..., 0]).astype(int), 0, len(self.top_edge) - 1)
        down = self.down if self.down.ndim == 1 else self.down[columns]
        return self._inside(self.top_edge[columns] + down * points[..., 1:])

    def boxes_on_page(self, boxes: list[Box]) -> list[Box]:
        """The upright page box round each box of this image."""
        x, y, width, height = np.array(boxes).reshape(-1, 4).T
        corners = np.array([(a, b) for a in (x, x + width) for b in (y, y + height)])
        placed = self.points_on_page(corners.transpose(0, 2, 1))
        low = np.minimum(placed.min(0), np.subtract(self.page_size, 1))
        size = np.maximum(placed.max(0) - low, 1)
        return [Box(*row) for row in np.hstack([low, size]).tolist()]

    def _inside(self, points: Array) -> Array:
        return np.clip(np.rint(points), 0, self.page_size).astype(int)
