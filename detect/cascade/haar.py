"""Haar features in OpenCV's terms: weighted rectangles, upright or at 45°."""

from typing import NamedTuple


class Rect(NamedTuple):
    """If tilted, (x, y) is its top corner, `width` runs down to the right, `height` to the left."""

    x: int
    y: int
    width: int
    height: int
    weight: float

    def corners(self, tilted: bool) -> tuple[tuple[int, int], ...]:
        """The (x, y) of four integral-image entries; its sum is first - second - third + fourth."""
        x, y, w, h, _ = self
        if tilted:
            return (x, y), (x - h, y + h), (x + w, y + w), (x + w - h, y + w + h)
        return (x, y), (x + w, y), (x, y + h), (x + w, y + h)


class Feature(NamedTuple):
    rects: tuple[Rect, ...]
    tilted: bool = False

    def shifted(self, x: int, y: int = 0) -> "Feature":
        return Feature(tuple(r._replace(x=r.x + x, y=r.y + y) for r in self.rects), self.tilted)

    def extent(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom."""
        xs, ys = zip(*(c for rect in self.rects for c in rect.corners(self.tilted)), strict=True)
        return min(xs), min(ys), max(xs), max(ys)


def edge(across: int, down: int, width: int, height: int, tilted: bool = False) -> Feature:
    """Two cells of width by height, side by side (across=2) or stacked (down=2), at the origin."""
    whole = Rect(0, 0, across * width, down * height, -1)
    inner = (0, 0) if tilted else ((across - 1) * width, (down - 1) * height)
    return Feature((whole, Rect(*inner, width, height, 2)), tilted)


def centred(across: int, down: int, width: int, height: int, tilted: bool = False) -> Feature:
    """The middle cell of 3 by 1, 1 by 3 or 3 by 3 against the others, at the origin."""
    right, below = across // 2 * width, down // 2 * height
    inner = (right - below, right + below) if tilted else (right, below)
    whole = Rect(0, 0, across * width, down * height, -1)
    return Feature((whole, Rect(*inner, width, height, across * down)), tilted)
