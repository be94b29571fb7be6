"""Undo skew, perspective and the curl of a page, so that its lines run level."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.polynomial.legendre import legvander2d

from detect.arrays import Array, Grey, percentile
from detect.page.binarise import ink_of
from detect.page.ridges import Ridges, sampling_step, trace_ridges

_DEGREES = [4, 2]  # of the lines' slope, along them and from one to the next
_LEAST_SKEW = 1.0  # degrees; less is left to the bend
_LEAST_BEND = 0.35  # text sizes; the line reader follows less by itself
_SHORTEST_STRETCH = 36  # ridge points, four to a text size
_STIFFNESS = 40


@dataclass(frozen=True)
class Flattening:
    """Where each point of the flat page lies in the image that it was made from."""

    size: tuple[int, int]  # width and height of the flat page
    turn: Array  # an affine map, applied after `drops`
    drops: Array | None = None  # how far the lines sag, at the nodes of a grid
    spacing: int = 1  # of that grid

    def source(self, x: Array, y: Array) -> Array:
        if self.drops is not None:
            y = y + _interpolated(self.drops, x / self.spacing, y / self.spacing)
        points = np.empty((len(x), 2))
        for axis, (per_x, per_y, shift) in enumerate(self.turn.tolist()):
            points[:, axis] = per_x * x + per_y * y + shift
        return points

    def flat(self, points: Array) -> Array:
        """The inverse of `source`, for rows of x and y."""
        x, y = np.linalg.solve(self.turn[:, :2], (points - self.turn[:, 2]).T)
        flat_y = y
        if self.drops is not None:
            for _ in range(3):
                flat_y = y - _interpolated(self.drops, x / self.spacing, flat_y / self.spacing)
        return np.column_stack([x, flat_y])

    def shifted(self, x: int, y: int) -> "Flattening":
        """For a larger image, in which this one's corner lies at (x, y)."""
        return replace(self, turn=self.turn + [[0, 0, x], [0, 0, y]])

    def apply(self, darkness: Grey, interpolation: int) -> Grey:
        turn = self.turn.copy()
        turn[:, 2] += turn[:, :2].sum(1) / 2 - 0.5  # OpenCV counts from the centres of pixels
        if self.drops is None:
            if np.array_equal(self.turn, np.eye(2, 3)):
                return darkness
            flags = interpolation | cv2.WARP_INVERSE_MAP
            return cv2.warpAffine(darkness, turn, self.size, flags=flags)
        width, height = self.size
        flat = np.empty((height, width), np.uint8)
        x = np.arange(width, dtype=np.float32)
        nodes = np.arange(self.drops.shape[1]) * self.spacing
        share = (np.arange(self.spacing, dtype=np.float32) / self.spacing)[:, None]
        drops = np.array([np.interp(x, nodes, row) for row in self.drops], np.float32)
        (xx, xy, x0), (yx, yy, y0) = turn.tolist()
        # Band by band, since maps of the whole page would take eight times its memory.
        for row, top in enumerate(range(0, height, self.spacing)):
            y = top + drops[row] + share * (self.spacing + drops[row + 1] - drops[row])
            maps = xy * y + (xx * x + x0), yy * y + (yx * x + y0)
            flat[top : top + self.spacing] = _remapped(darkness, *maps, interpolation)[
                : height - top
            ]
        return flat


def find_flattening(darkness: Grey, size: float, skew: float) -> Flattening:
    """`skew` is a first guess, in degrees clockwise."""
    level = _levelling(darkness.shape, skew)
    field = _measured_field(darkness, level, size)
    if field and abs(field.skew) > _LEAST_SKEW:
        level = _levelling(darkness.shape, skew * (abs(skew) >= _LEAST_SKEW) + field.skew)
        field = _measured_field(darkness, level, size)
    if not field or field.explained < 0.3:
        return level
    spacing = round(2 * size)
    drops = field.drops(level.size, spacing, 0)
    columns, rows = (field.points / spacing).round().astype(int)
    if percentile(np.abs(drops[rows, columns]), 98) < _LEAST_BEND * size:
        return level
    # Lines that leave through the top or bottom of the image need room on the flat page.
    margin = int(min(np.abs(drops).max(), level.size[1] / 2))
    flat_size = level.size[0], level.size[1] + 2 * margin
    drops = field.drops(flat_size, spacing, -margin)
    return replace(level, size=flat_size, drops=drops, spacing=spacing)


def _measured_field(darkness: Grey, level: Flattening, size: float) -> "_SlopeField | None":
    step = sampling_step(size)
    width, height = (-(-side // step) for side in level.size)
    coarse = Flattening((width, height), level.turn * [step, step, 1])
    ridges = trace_ridges(ink_of(coarse.apply(darkness, cv2.INTER_NEAREST)), step, size)
    x, y, starts = _stretches(ridges, size)
    return _SlopeField(x, y, starts, size) if len(x) >= 4 * _SHORTEST_STRETCH else None


class _SlopeField:
    """The slope of the lines everywhere: the polynomial whose paths best follow the ridges."""

    def __init__(self, x: Array, y: Array, starts: Array, size: float) -> None:
        self.points = np.array([x, y])
        self._centre = (x.max() + x.min()) / 2, (y.max() + y.min()) / 2
        self._reach = max(np.ptp(x) / 2, 4 * size), max(np.ptp(y) / 2, 4 * size)
        terms = self._terms(x, y)
        climbs = np.cumsum(terms * np.diff(x, prepend=x[0])[:, None], axis=0)
        table = np.column_stack([climbs, y]) / size
        # Each stretch lies at a height of its own, which the field need not explain.
        lengths = np.diff(starts, append=len(x))
        table -= np.repeat(np.add.reduceat(table, starts) / lengths[:, None], lengths, axis=0)
        climbs, heights = table[:, :-1], table[:, -1]
        orders = np.add.outer(*(np.arange(degree + 1) for degree in _DEGREES)).ravel()
        stiffness = np.diag(_STIFFNESS * (1.0 + orders**2))
        misfit = np.zeros(len(x))
        for tolerance in (1, 0.3, 0.15):
            weighted = climbs.T / (1 + (misfit / tolerance) ** 2)
            self._weights = np.linalg.solve(weighted @ climbs + stiffness, weighted @ heights)
            misfit = heights - climbs @ self._weights
        self.skew = float(np.degrees(np.arctan(terms.mean(0) @ self._weights)))
        self.explained = 1 - np.square(misfit).sum() / (np.square(heights).sum() + 1e-9)

    def drops(self, size: tuple[int, int], spacing: int, top: int) -> Array:
        """Follow the slopes outwards from the middle of the text."""
        xs, ys = (np.arange(side // spacing + 2.0) * spacing for side in size)
        grid_x, grid_y = np.meshgrid(xs + spacing / 2, ys + top)
        rises = (self._terms(grid_x, grid_y) @ self._weights) * spacing
        middle = round(self._centre[0] / spacing)
        paths = grid_y.copy()
        for column in range(middle + 1, len(xs)):
            last = paths[:, column - 1]
            paths[:, column] = last + np.interp(last, ys + top, rises[:, column - 1])
        for column in reversed(range(middle)):
            last = paths[:, column + 1]
            paths[:, column] = last - np.interp(last, ys + top, rises[:, column])
        return (paths - ys[:, None]).astype(np.float32)

    def _terms(self, x: Array, y: Array) -> Array:
        u = np.clip((x - self._centre[0]) / self._reach[0], -1, 1)
        v = np.clip((y - self._centre[1]) / self._reach[1], -1, 1)
        return legvander2d(u, v, _DEGREES)


def _levelling(shape: tuple[int, ...], skew: float) -> Flattening:
    angle = np.radians(skew) if abs(skew) >= _LEAST_SKEW else 0
    cos, sin = np.cos(angle), np.sin(angle)
    rotation = np.array([[cos, -sin], [sin, cos]])
    extent = np.array(shape[::-1])
    size = np.ceil(np.abs(rotation) @ extent)
    shift = (extent - rotation @ size) / 2
    return Flattening((int(size[0]), int(size[1])), np.column_stack([rotation, shift]))


def _stretches(ridges: Ridges, size: float) -> tuple[Array, Array, Array]:
    """The x and y along the long, strong and smooth parts of ridges, and where each starts."""
    order = np.argsort(ridges.ridge, kind="stable")
    if len(order):
        order = order[ridges.strength[order] > 0.4 * percentile(ridges.strength, 70)]
    x, y = ridges.x[order], ridges.y[order]
    breaks = np.diff(ridges.column[order], prepend=-2) != 1
    breaks |= np.abs(np.diff(y, prepend=0)) > 0.12 * size
    stretch = np.cumsum(breaks)
    long = np.bincount(stretch)[stretch] >= _SHORTEST_STRETCH
    return x[long], y[long], np.flatnonzero(breaks[long])


def _interpolated(grid: Array, x: Array, y: Array) -> Array:
    column = np.clip(x.astype(int), 0, grid.shape[1] - 2)
    row = np.clip(y.astype(int), 0, len(grid) - 2)
    right, down = x - column, y - row
    upper = grid[row, column] * (1 - right) + grid[row, column + 1] * right
    lower = grid[row + 1, column] * (1 - right) + grid[row + 1, column + 1] * right
    return upper * (1 - down) + lower * down


def _remapped(image: Grey, x: Array, y: Array, interpolation: int) -> Grey:
    """OpenCV takes no source of 32,767 rows, so it is given only those that it needs."""
    top = int(np.clip(y.min() - 2, 0, len(image) - 1))
    return cv2.remap(image[top : max(int(y.max()) + 4, top + 1)], x, y - top, interpolation)
