"""A first look at a page: the size and direction of its text, and the resolution it needs."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.page.binarise import darkness_of, ink_of, is_light_on_dark
from detect.page.pieces import Pieces, text_size

_PREVIEW_PIXELS = 1_200_000
_SAMPLE_SIDE = 700
_PREVIEW_SIZE = 20  # tells strokes up to 35 px thick from dark surroundings
_SMALLEST_SIZE = 5
_TRUSTED_SIZE = 9  # below it, letters have run together in a reduced image
_WORKING_SIZE = 24  # the line reader gains nothing from more
_TALLER_WHEN_SLOPING = 1.65
_LEAST_SLOPE = 0.08  # how far the gradients of ink agree along the diagonal
_ENLARGED_BELOW = 12
_MOST_WORKING_PIXELS = 36_000_000
_FEW_LETTERS = 120
_FEWEST_IN_WORDS = 15
_MOST_COMPARED = 600
_SPARSE_PIXELS = 2_000_000
_ANGLES = np.arange(-45, 135, 0.5)
_MOST_SKEW = 25


@dataclass(frozen=True)
class Survey:
    pixels: Grey  # dark on light, at the resolution that the text needs
    page_size: tuple[int, int]  # width and height as loaded
    sizes: tuple[float, float]  # of the text, if its lines run across and if they run down
    skews: tuple[float, float]  # degrees clockwise, likewise
    across: float  # how many times stronger the sign of lines is across the page than down it

    def turned(self, degrees: int) -> "Survey":
        """The survey of the page turned anticlockwise by a multiple of 90°."""
        pixels = np.ascontiguousarray(np.rot90(self.pixels, degrees // 90))
        if degrees % 180 == 0:
            return replace(self, pixels=pixels)
        return Survey(
            pixels, self.page_size[::-1], self.sizes[::-1], self.skews[::-1], 1 / self.across
        )


def survey_page(pixels: Grey) -> Survey | None:
    """None for a page with nothing like text on it."""
    if min(pixels.shape) < _SMALLEST_SIZE:
        return None
    levels = [np.ascontiguousarray(pixels)]
    while levels[-1].size > _PREVIEW_PIXELS and min(levels[-1].shape) >= 64:
        levels.append(_halved(levels[-1]))
    inverted = is_light_on_dark(levels[-1])
    pieces, reduction = _legible_pieces(levels, inverted)
    sizes = np.array([_size(pieces), _size(pieces, sideways=True)])
    if sizes.max() < _SMALLEST_SIZE or _is_dust(pieces, sizes.max(), reduction, pixels.shape):
        return None
    strengths = _line_strengths(pieces, max(sizes.min(), _SMALLEST_SIZE))
    if _is_texture(pieces, sizes.min(), strengths):
        return None
    # A word or two point nowhere in particular, and are best left as they are.
    doubt = 1.6 if pieces.bodies(sizes.min()).sum() < 40 else 1.1
    (skew, across), (turned_skew, down) = (_peak(strengths, axis, doubt) for axis in (0, 90))

    sizes = np.maximum(sizes, _SMALLEST_SIZE) * reduction
    size = sizes[0] if 2 * across > down else sizes[1]
    sparse = pieces.bodies(size / reduction).sum() < _FEW_LETTERS
    if size > 1.2 * _WORKING_SIZE and abs(skew) < 4 and _slopes(pieces, size / reduction):
        size = max(size / _TALLER_WHEN_SLOPING, _WORKING_SIZE)
    working = _resampled(levels, size, sparse)
    sizes *= len(working) / len(pixels)
    page_size = pixels.shape[1], pixels.shape[0]
    working = ~working if inverted else working
    return Survey(working, page_size, (sizes[0], sizes[1]), (skew, turned_skew), across / down)


def _halved(pixels: Grey) -> Grey:
    height, width = len(pixels) // 2, pixels.shape[1] // 2
    even = pixels[: 2 * height, : 2 * width]
    return cv2.resize(even, (width, height), interpolation=cv2.INTER_AREA)


def _legible_pieces(levels: list[Grey], inverted: bool) -> tuple[Pieces, int]:
    """The pieces of the coarsest level that shows letters, and how much it is reduced."""
    centre = None
    for level in reversed(range(len(levels))):
        sample = levels[level]
        if centre is not None:
            x, y = np.maximum(centre / 2**level - _SAMPLE_SIDE / 2, 0).astype(int)
            sample = sample[y : y + _SAMPLE_SIDE, x : x + _SAMPLE_SIDE]
        pieces = Pieces.of(ink_of(darkness_of(~sample if inverted else sample, _PREVIEW_SIZE)))
        if not len(pieces) or _size(pieces) >= _TRUSTED_SIZE:
            break
        if centre is None:
            centre = _wordiest_place(pieces) * 2**level
    return pieces, 2**level


def _wordiest_place(pieces: Pieces) -> Array:
    """Words too small to show their letters are still oblong, unlike the grains of a picture."""
    short, long = np.sort([pieces.width, pieces.height], axis=0)
    oblong = (long > 2 * short) * np.minimum(long, 20) * (short > 1) + 1e-3
    votes, xs, ys = np.histogram2d(pieces.x, pieces.y, bins=8, weights=oblong)
    column, row = np.unravel_index(votes.argmax(), votes.shape)
    return np.array([xs[column : column + 2].mean(), ys[row : row + 2].mean()])


def _size(pieces: Pieces, sideways: bool = False) -> float:
    widths, heights = (pieces.height, pieces.width) if sideways else (pieces.width, pieces.height)
    letters = (np.maximum(widths, heights) > 3) & (heights < 12 * widths) & (widths < 25 * heights)
    letters &= (
        pieces.crossings < 3 + 2.5 * pieces.width / pieces.height
    )  # unlike a dither's tangles
    size = text_size(widths[letters], heights[letters])
    bodies = letters & (heights > 0.6 * size)
    blobs = pieces.area > np.where(pieces.crossings < 1.05, 0.45, 0.6) * widths * heights
    blobs &= np.abs(widths - heights) <= 0.4 * heights
    # The dots of a form's blanks may outvote its few words, and so may the parts of a drawing.
    if bodies.any() and blobs[bodies].mean() > 0.6 and (bodies & ~blobs).sum() >= 8:
        return text_size(widths[letters & ~blobs], heights[letters & ~blobs])
    if bodies.sum() < _FEW_LETTERS:
        solid = bodies & (pieces.area > 0.1 * widths * heights)
        small = _in_words(pieces, letters & ~blobs & (heights < 0.45 * size), solid, sideways)
        if len(small) >= max(0.7 * bodies.sum(), _FEWEST_IN_WORDS):
            return text_size(widths[small], heights[small])
    return size


def _in_words(pieces: Pieces, small: Array, large: Array, sideways: bool) -> Array:
    """The small pieces that stand beside their like, and are no marks of the large ones."""
    x, y, widths, heights = (
        (pieces.y, pieces.x, pieces.height, pieces.width)
        if sideways
        else (pieces.x, pieces.y, pieces.width, pieces.height)
    )
    own = np.flatnonzero(small & (heights >= 4))[:_MOST_COMPARED, None]
    marks = np.abs(x[own] - x[large]) < 0.6 * widths[large] + 0.2 * heights[large]
    own = own[~(marks & (np.abs(y[own] - y[large]) < heights[large])).any(1)]
    lower = np.minimum(heights[own], heights[own.T])
    beside = np.abs(x[own] - x[own.T]) - (widths[own] + widths[own.T]) / 2 < lower
    beside &= (np.abs(y[own] - y[own.T]) < 0.6 * lower) & (heights[own] < 2.5 * lower)
    return own[beside.sum(1) > 1, 0]


def _line_strengths(pieces: Pieces, size: float) -> Array:
    """For each of `_ANGLES`, the power of stripes at that angle and about a line apart."""
    extent = np.maximum(pieces.width, pieces.height)
    step = max(int(size / 8), 1)
    letters = pieces.drawn((extent > 0.4 * size) & (extent < 8 * size), step)
    scale = min(4 * step / size, 1)
    shape = [max(round(side * scale), 1) for side in letters.shape]
    small = cv2.resize(letters, shape[::-1], interpolation=cv2.INTER_AREA)
    height, width = (cv2.getOptimalDFTSize(max(side, 192)) for side in shape)
    padded = np.zeros((height, width), np.float32)
    padded[: shape[0], : shape[1]] = small - small.mean()
    spectrum = cv2.dft(padded, flags=cv2.DFT_COMPLEX_OUTPUT)
    power = np.fft.fftshift(spectrum[..., 0] ** 2 + spectrum[..., 1] ** 2)
    frequencies = np.linspace(0.05, 0.32, 128)
    angles = np.radians(_ANGLES)[:, None]
    x = (width // 2 - width * frequencies * np.sin(angles)).astype(np.float32)
    y = (height // 2 + height * frequencies * np.cos(angles)).astype(np.float32)
    return cv2.remap(power, x, y, cv2.INTER_LINEAR) @ frequencies + 1


def _peak(strengths: Array, around: int, doubt: float) -> tuple[float, float]:
    near = np.abs(_ANGLES - around) <= _MOST_SKEW
    offsets, strengths = _ANGLES[near] - around, strengths[near]
    if strengths.max() < doubt * strengths[offsets == 0][0]:
        return 0.0, float(strengths.max())
    return float(offsets[np.argmax(strengths)]), float(strengths.max())


def _slopes(pieces: Pieces, size: float) -> bool:
    """Whether the strokes rise to the right, as in Nastaliq, whose words are tall but fine."""
    letters = pieces.drawn(pieces.bodies(size), max(int(size / 12), 1))
    middle = letters[len(letters) // 4 : 3 * len(letters) // 4 + 3]
    across, down = (part.ravel()[::3].astype(np.float32) for part in cv2.spatialGradient(middle))
    return bool(2 * across @ down > _LEAST_SLOPE * (across @ across + down @ down))


def _is_dust(pieces: Pieces, size: float, reduction: int, shape: tuple[int, ...]) -> bool:
    """A few specks on a large page, none of them beside another."""
    letters = pieces.bodies(size)
    if size * reduction > 0.005 * max(shape) or letters.sum() > _FEW_LETTERS:
        return False
    return all(len(_in_words(pieces, letters, letters & False, way)) < 5 for way in (False, True))


def _is_texture(pieces: Pieces, size: float, strengths: Array) -> bool:
    """Noise has no direction, and a halftone screen has nothing but blobs."""
    chosen = pieces.height >= 0.6 * size
    many, crowded = chosen.sum() > 300, len(pieces) * size**2 > 2.5 * pieces.labels.size
    blobs = pieces.area[chosen] > 0.6 * (pieces.width * pieces.height)[chosen]
    aimless = strengths.max() < 2.5 * np.median(strengths)
    return bool(
        aimless and (many or (crowded and len(pieces) > 1000)) or (many and blobs.mean() > 0.95)
    )


def _resampled(levels: list[Grey], size: float, sparse: bool) -> Grey:
    area = levels[0].size
    if size < _ENLARGED_BELOW and 8 * area < _MOST_WORKING_PIXELS:
        factor = 3 if size < 8 and 18 * area < _MOST_WORKING_PIXELS else 2
        return cv2.resize(levels[0], None, fx=factor, fy=factor, interpolation=cv2.INTER_CUBIC)
    reduction = size / _WORKING_SIZE
    if sparse:  # a title may have outvoted smaller print
        reduction = np.clip((area / _SPARSE_PIXELS) ** 0.5, reduction / 2.5, reduction)
    reduction = max(reduction, (area / _MOST_WORKING_PIXELS) ** 0.5)
    pixels, level = levels[0], 0
    while reduction > 1.75 and min(pixels.shape) > 8:
        level += 1
        pixels = levels[level] if level < len(levels) else _halved(pixels)
        reduction /= 2
    if reduction > 1.2:
        return cv2.resize(pixels, None, fx=1 / reduction, fy=1 / reduction)
    return pixels
