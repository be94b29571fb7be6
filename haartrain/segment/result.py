"""What segmentation gives back. Every sequence runs from right to left."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from detect.arrays import Array
from detect.result import Box, enclosing


@dataclass(frozen=True, eq=False)
class Blob:
    """Some ink of a straightened line."""

    box: Box
    mask: Array  # bytes of 0 and 1, the size of the box

    @cached_property
    def area(self) -> int:
        return cv2.countNonZero(self.mask)

    @property
    def centre(self) -> float:
        return self.box.x + self.box.width / 2

    @cached_property
    def outline(self) -> Array:
        """The (x, y) points round the outside, anticlockwise."""
        contours, _ = cv2.findContours(
            self.mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE, offset=self.box[:2]
        )
        return np.concatenate(contours)[:, 0]

    @cached_property
    def filled(self) -> Array:
        """The mask without its holes."""
        contours, _ = cv2.findContours(self.mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        return cv2.drawContours(self.mask.copy(), contours, -1, (1,), cv2.FILLED)

    @property
    def hole_area(self) -> int:
        return cv2.countNonZero(self.filled) - self.area

    @cached_property
    def thickness(self) -> float:
        """The diameter of the largest disc that fits in the ink."""
        padded = cv2.copyMakeBorder(self.mask, 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=(0,))
        return 2 * float(cv2.distanceTransform(padded, cv2.DIST_L2, 5).max())

    def span(self, top: float, bottom: float) -> tuple[int, int] | None:
        """The first column and the end of the ink between two rows, if there is any."""
        rows = self.mask[max(round(top) - self.box.y, 0) : max(round(bottom) - self.box.y, 0)]
        columns = np.flatnonzero(rows.any(axis=0)) + self.box.x
        return (int(columns[0]), int(columns[-1]) + 1) if len(columns) else None

    def overlap(self, other: "Blob") -> int:
        """The columns that both cover; negative for a gap."""
        return min(self.box.right, other.box.right) - max(self.box.x, other.box.x)


def blob_of(mask: Array, x: int = 0, y: int = 0) -> Blob:
    """The ink of a mask whose corner is at (x, y)."""
    ink = mask.astype(np.uint8)
    left, top, width, height = cv2.boundingRect(ink)
    return Blob(Box(x + left, y + top, width, height), ink[top : top + height, left : left + width])


def components(ink: Array) -> list[Blob]:
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    return [
        Blob(Box(x, y, w, h), (labels[y : y + h, x : x + w] == label).view(np.uint8))
        for label, (x, y, w, h, _) in enumerate(stats[1:].tolist(), 1)
    ]


def united(blobs: Sequence[Blob]) -> Blob:
    if len(blobs) == 1:
        return blobs[0]
    whole = enclosing(blob.box for blob in blobs)
    mask = np.zeros((whole.height, whole.width), np.uint8)
    for blob in blobs:
        x, y = blob.box.x - whole.x, blob.box.y - whole.y
        mask[y : y + blob.box.height, x : x + blob.box.width] |= blob.mask
    return Blob(whole, mask)


@dataclass(frozen=True)
class Baseline:
    """The band of rows in which letters join, and the measures that the rules go by."""

    top: int
    pen: int  # the thickness of the joining stroke, and so of the band
    ascent: float  # the height of alef
    dot: float  # the thickness of one dot

    @property
    def bottom(self) -> int:
        return self.top + self.pen

    def rise(self, blob: Blob) -> float:
        """How far the blob reaches above the band, where alef reaches 1."""
        return (self.top - blob.box.y) / (self.ascent - self.pen)

    def drop(self, blob: Blob) -> float:
        """How far it reaches below the band, in ascents."""
        return (blob.box.bottom - self.bottom) / self.ascent


@dataclass(frozen=True)
class Piece:
    """A body with its dots and vowel marks: a character, or a sub-word before it is cut."""

    body: Blob
    marks: tuple[Blob, ...] = ()

    @property
    def ink(self) -> tuple[Blob, ...]:
        return (self.body, *self.marks)


Subword = tuple[Piece, ...]
Word = tuple[Subword, ...]


@dataclass(frozen=True)
class CutLine:
    words: tuple[Word, ...]
    baseline: Baseline
    to_page: Array  # the affine map, 2 by 3, from the straightened line back to the image
    page_size: tuple[int, int]  # width and height

    @property
    def subwords(self) -> Iterator[Subword]:
        return (subword for word in self.words for subword in word)

    @property
    def characters(self) -> Iterator[Piece]:
        return (character for subword in self.subwords for character in subword)

    def in_image(self, points: Array) -> Array:
        """The pixels of the image at some (x, y) points of the straightened line."""
        moved = points.reshape(-1, 2) @ self.to_page[:, :2].T + self.to_page[:, 2]
        return np.clip(moved.round(), 0, np.subtract(self.page_size, 1)).astype(np.int32)

    def box(self, blobs: Iterable[Blob]) -> Box:
        """The box of some blobs, in the image."""
        points = np.concatenate([blob.outline for blob in blobs])
        return Box(*cv2.boundingRect(self.in_image(points)))


def ink_of(characters: Iterable[Piece]) -> Iterator[Blob]:
    return (blob for character in characters for blob in character.ink)
