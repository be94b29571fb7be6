"""Find the baseline and the size of the type in the image of one text line."""

import math
from dataclasses import dataclass, field

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.components import AREA, BOTTOM, LEFT, RIGHT, SQUARED_HEIGHTS, TOP, measure_pieces
from detect.kernels import kernel
from detect.strips.baseline import trace_baseline

SOLID = 100  # fainter ink joins no pieces
_WORKING_HEIGHT = 96
_LEAST_CONTRAST = 24
# In a strip, tall letters rise this far above the baseline, and ink lies this far from it on
# average. Each measure errs with the face and the words, so the scale comes from both.
_RISE = 18.0
_SPREAD = 6.6
_SLOPING_ASPECT, _SQUEEZE, _UNSQUEEZED = 1.35, 0.6, 8


@dataclass(frozen=True)
class LineInk:
    """A line's ink, 255 at its darkest, with what is known of its geometry."""

    ink: Grey
    knots: Array  # x positions, at which...
    baseline: Array  # ...the baseline has these rows
    unit: float  # pixels of `ink` to one pixel of the strip
    origin: tuple[int, int] = (0, 0)  # where `ink` begins in the line's image
    shrink: tuple[float, float] = (1.0, 1.0)  # pixels of the image to one of `ink`, in x and y
    stands: bool = False  # its glyphs stand apart on one row, as digits and Latin letters do
    sloping: bool = False  # its words slope down to the baseline, as in Nastaliq
    pieces: Array = field(default_factory=lambda: np.zeros((0, 9)))  # from `measure_pieces`

    @property
    def aspect(self) -> float:
        """How much it is widened in a strip."""
        return _SLOPING_ASPECT if self.sloping else 1.0

    def below_baseline(self, rows: Array) -> Array:
        """From a strip's rows below the baseline to units. Sloping words have squeezed tops."""
        return rows + _SQUEEZE * np.minimum(rows + _UNSQUEEZED, 0) if self.sloping else rows

    def baseline_at(self, x: Array) -> Array:
        return np.interp(x, self.knots, self.baseline)


def measure_line(pixels: Grey) -> LineInk | None:
    """None if the image is blank."""
    found = _normalised_ink(pixels)
    if found is None:
        return None
    ink, origin, shrink = found
    knots, baseline = trace_baseline(ink)
    rows = np.interp(np.arange(ink.shape[1] + 1), knots, baseline)
    pieces = measure_pieces(ink, SOLID, rows)
    if not len(pieces):
        return None
    unit, stands = unit_of(pieces, rows), _stands(pieces, rows, np.empty(len(pieces)))
    return LineInk(ink, knots, baseline, unit, origin, shrink, stands, pieces=pieces)


def unit_of(pieces: Array, baseline: Array) -> float:
    """From the pieces that meet the baseline, so not from dots, vowels, rules or other lines."""
    return _unit(pieces, baseline, np.empty(len(pieces)))


@kernel
def _stands(pieces: Array, baseline: Array, room: Array) -> bool:
    """Whether most ink is in narrow pieces whose feet are level. Joined letters are neither."""
    total, count = _ink_of(pieces), 0
    large = 0.5 * (total / len(pieces))
    usual_height = _middle_height(pieces, large, room)
    for i in range(len(pieces)):
        room[count] = pieces[i, BOTTOM] - _row_at(pieces, i, baseline)
        count += pieces[i, AREA] >= large
    _sort(room, count)
    narrow = level = 0.0
    for i in range(len(pieces)):
        if pieces[i, RIGHT] - pieces[i, LEFT] < 1.7 * (pieces[i, BOTTOM] - pieces[i, TOP]):
            astray = abs(pieces[i, BOTTOM] - _row_at(pieces, i, baseline) - room[count // 2])
            narrow += pieces[i, AREA]
            level += pieces[i, AREA] * (astray <= max(0.12 * usual_height, 1.0))
    return narrow > 0.8 * total and 1.25 * level > 0.8 * total


@kernel
def _unit(pieces: Array, baseline: Array, rises: Array) -> float:
    reach = max(1.0, 0.08 * _middle_height(pieces, _ink_of(pieces) / len(pieces), rises))
    count, squares, area = 0, 0.0, 0.0
    for takes_all in range(2):  # the second time, only if no piece meets the baseline
        for i in range(0 if count else len(pieces)):
            row, top, bottom = _row_at(pieces, i, baseline), pieces[i, TOP], pieces[i, BOTTOM]
            is_rule = pieces[i, RIGHT] - pieces[i, LEFT] >= 40 * (bottom - top)
            if takes_all or (top <= row + reach and bottom >= row - reach and not is_rule):
                rises[count] = row - top
                count, area = count + 1, area + pieces[i, AREA]
                squares += pieces[i, SQUARED_HEIGHTS]
    _sort(rises, count)
    first, last = int(0.7 * count), min(int(0.95 * count) + 1, count)
    spread, rise = math.sqrt(squares / area), 0.0
    for i in range(first, last):
        rise += rises[i]
    return max(math.sqrt(spread / _SPREAD * max(rise / (last - first), 2 * spread) / _RISE), 0.15)


@kernel
def _row_at(pieces: Array, piece: int, baseline: Array) -> float:
    return baseline[int(pieces[piece, LEFT] + pieces[piece, RIGHT]) // 2]


@kernel
def _ink_of(pieces: Array) -> float:
    total = 0.0
    for i in range(len(pieces)):
        total += pieces[i, AREA]
    return total


@kernel
def _middle_height(pieces: Array, least_area: float, room: Array) -> float:
    """The median among the large pieces. `room` takes a number for each piece."""
    count = 0
    for i in range(len(pieces)):
        room[count] = pieces[i, BOTTOM] - pieces[i, TOP]
        count += pieces[i, AREA] >= least_area
    _sort(room, count)
    return room[count // 2]


@kernel
def _sort(values: Array, count: int) -> None:
    """Shell's sort of the first `count`. Numba's own takes seconds to compile."""
    gap = count
    while gap > 1:
        gap = gap // 3 + 1
        for start in range(gap, count):
            value, at = values[start], start
            while at >= gap and values[at - gap] > value:
                values[at] = values[at - gap]
                at -= gap
            values[at] = value


def _normalised_ink(pixels: Grey) -> tuple[Grey, tuple[int, int], tuple[float, float]] | None:
    """Cropped to the ink, no larger than needed, with the paper at 0 and the ink at 255."""
    levels = np.empty(256, np.uint8)
    if not _fit_levels(cv2.calcHist([pixels], [0], None, [256], [0, 256]).ravel(), levels):
        return None
    ink = cv2.LUT(pixels, levels)
    x, y, width, height = cv2.boundingRect(cv2.threshold(ink, 80, 1, cv2.THRESH_BINARY)[1])
    left, top = max(x - 2, 0), max(y - 2, 0)
    ink = ink[top : y + height + 2, left : x + width + 2]
    # A long line may be tall only because it is skewed.
    factor = (ink.shape[0] - min(0.03 * ink.shape[1], ink.shape[0] / 2)) / _WORKING_HEIGHT
    if factor < 1.2:
        return np.ascontiguousarray(ink), (left, top), (1.0, 1.0)
    size = max(round(ink.shape[1] / factor), 1), round(ink.shape[0] / factor)
    shrink = ink.shape[1] / size[0], ink.shape[0] / size[1]
    return cv2.resize(ink, size, interpolation=cv2.INTER_AREA), (left, top), shrink


@kernel
def _fit_levels(counts: Array, levels: Array) -> bool:
    """From a histogram, how much ink each grey level is. False if it shows no ink on paper."""
    split = _otsu(counts)
    dark, paper = _quantile(counts, 0, split, 0.2), _quantile(counts, split, 256, 0.4)
    if dark < 0 or paper - dark < _LEAST_CONTRAST:
        return False
    for grey in range(256):
        levels[grey] = min(max((paper - grey) * 270 / (paper - dark) - 15, 0.0), 255.0)
    return True


@kernel
def _quantile(counts: Array, first: int, end: int, share: float) -> int:
    """Among these levels; -1 if no pixel has one."""
    total = below = 0.0
    for grey in range(first, end):
        total += counts[grey]
    for grey in range(first, end):
        below += counts[grey]
        if total and below >= share * total:
            return grey
    return -1


@kernel
def _otsu(counts: Array) -> int:
    """The first grey level of the paper."""
    pixels = light = 0.0
    for grey in range(256):
        pixels, light = pixels + counts[grey], light + float(grey) * counts[grey]
    below, light_below, split, widest = 0.0, 0.0, 1, 0.0
    for grey in range(256):
        below, light_below = below + counts[grey], light_below + float(grey) * counts[grey]
        apart = light * below - light_below * pixels
        between = apart * apart / (below * (pixels - below) + 1)
        if between > widest:
            split, widest = grey + 1, between
    return split
