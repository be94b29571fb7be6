"""A part of the flat page with the ink that belongs to it, from which line images are cut."""

from dataclasses import dataclass, replace
from functools import cache

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.components import look_up
from detect.page.binarise import ink_of
from detect.page.line_image import LineImage
from detect.page.ownership import Share
from detect.page.pieces import Pieces, are_letters, box_kernel, runs, text_size
from detect.page.placement import Placement
from detect.page.regions import FoundLine
from detect.result import Box

_WIDEST_GAP = 1.6  # text sizes; wider ones are closed up to this in a line's image
_PAPER_GRAIN = 0.08
_FEWEST_TO_SIZE = 15  # letters


@dataclass(frozen=True)
class Area:
    """The whole page, the inside of a frame, or a cell. `pieces` has coordinates of its own."""

    darkness: Grey
    pieces: Pieces
    size: float  # of its type
    placement: Placement
    numbers: Array  # of its pieces among the page's
    in_lines: Array  # which of the page's pieces have been cut into a line; shared by all areas
    x: int = 0  # its corner on the flat page
    y: int = 0

    def part(self, chosen: Array) -> "Area":
        """The area of the pieces with these indices."""
        if len(chosen) == len(self.pieces):
            return self
        box, margin = self.pieces.box(chosen), round(self.size)
        left, top = max(box.x - margin, 0), max(box.y - margin, 0)
        window = np.s_[top : box.bottom + margin, left : box.right + margin]
        return replace(
            self,
            darkness=self.darkness[window],
            pieces=self.pieces.within(chosen, window),
            numbers=self.numbers[chosen],
            x=self.x + left,
            y=self.y + top,
        )

    def with_own_size(self, free: Array | bool = True) -> "Area":
        """With the size that the `free` pieces show, if they are enough."""
        letters = self.pieces.bodies(0.7 * self.size) & free
        size = text_size(self.pieces.width[letters], self.pieces.height[letters])
        is_heading = letters.sum() > 3 and size > 1.5 * self.size
        return replace(self, size=size) if letters.sum() >= _FEWEST_TO_SIZE or is_heading else self

    def line(self, share: Share, y: float, size: float) -> FoundLine:
        """The line that has this ink, with its ridge at `y` and type of this size."""
        pieces, own = self.pieces, share.pieces
        self.in_lines[self.numbers[own]] = True
        left, top = int(pieces.left[own].min()), int(share.top.min())
        box = Box(left, top, int(pieces.right[own].max()) - left, int(share.bottom.max()) - top)
        pixels, xs, top = self._cut(share, box, size)
        xs, top = xs + self.x, top + self.y
        corners = np.concatenate([xs, xs[-1:] + 1] * 2)
        rows = np.repeat([top, top + len(pixels)], len(xs) + 1)
        top_edge, bottom_edge = self.placement.points_on_page(corners, rows).reshape(2, -1, 2)
        down = (bottom_edge - top_edge) / len(pixels)
        return FoundLine(
            LineImage(pixels, top_edge, down, self.placement.page_size),
            xs,
            box._replace(x=box.x + self.x, y=box.y + self.y),
            y + self.y,
            size,
            _weight(pixels),
            int(np.count_nonzero(are_letters(pieces.width[own], pieces.height[own], size))),
        )

    def _cut(self, share: Share, box: Box, size: float) -> tuple[Grey, Array, int]:
        """A line's own ink on white, the x of each of its columns, and the y of its top."""
        pieces, margin = self.pieces, max(round(0.25 * size), 2)
        left, top = max(box.x - margin, 0), max(box.y - margin, 0)
        window = np.s_[top : box.bottom + margin, left : box.right + margin]
        labels, darkness = pieces.labels[window], self.darkness[window]
        whole = share.bottom - share.top == pieces.height[share.pieces]
        is_own = np.zeros(len(pieces) + 1, np.uint8)
        is_own[share.pieces[whole] + 1] = 255
        own = look_up(is_own, pieces.labels, window)
        for index in np.flatnonzero(~whole):
            part = np.s_[share.top[index] - top : share.bottom[index] - top]
            own[part][labels[part] == share.pieces[index] + 1] = 255

        # Faint dots and soft edges lie outside the pieces, so all that is near the line is kept.
        foreign = ink_of(darkness) & ~own
        kept = darkness & cv2.dilate(own, box_kernel(2 * margin, 3 * margin))
        if cv2.countNonZero(foreign):
            fringe = cv2.subtract(
                cv2.dilate(foreign, box_kernel(5, 5)), cv2.dilate(own, box_kernel(3, 3))
            )
            kept &= ~(fringe | foreign)

        columns = np.ones(kept.shape[1], bool)
        half = round(_WIDEST_GAP * size / 2)
        gaps = runs(own.max(0) == 0)
        for start, end in gaps[gaps[:, 1] - gaps[:, 0] > 2 * half]:
            columns[start + half : end - half] = False
        if not columns.all():
            kept = np.ascontiguousarray(kept[:, columns])
        return cv2.LUT(kept, _tones(max(int(kept.max()), 1))), left + np.flatnonzero(columns), top


@cache
def _tones(black: int) -> Grey:
    """From darkness to grey, with the paper's grain white and the darkest ink black."""
    return np.interp(np.arange(256), [_PAPER_GRAIN * black, black], [255, 0]).astype(np.uint8)


def _weight(pixels: Grey) -> float:
    """The ink over the length of its edges, which is about how thick a stroke is."""
    edges = cv2.norm(pixels[1:], pixels[:-1], cv2.NORM_L1)
    edges += cv2.norm(pixels[:, 1:], pixels[:, :-1], cv2.NORM_L1)
    return 2.5 * (255 * pixels.size - cv2.sumElems(pixels)[0]) / (edges + 1)
