"""From grey pixels to level, upright ink, and the pen size and baseline of that ink."""

import cv2
import numpy as np

from detect.arrays import Array, Grey

_LEAST_CONTRAST = 40
_INKY = 0.55  # of the way from ink to paper: past the middle, so that hairlines hold
_WORKING_PEN = 6  # pixels; thinner strokes are enlarged, so that a tooth is more than noise
_MOST_ENLARGED = 4.0
_SKEWS = np.linspace(-0.06, 0.06, 61)
_SLANTS = np.linspace(-0.36, 0.36, 19)
_SAMPLED_PIXELS = 20_000


def ink_threshold(pixels: Grey) -> float:
    """Pixels darker than this are ink. None are, on a blank page."""
    _, ink = cv2.threshold(pixels, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    if ink.all() or not ink.any():
        return 0
    dark, light = cv2.mean(pixels, ink)[0], cv2.mean(pixels, 1 - ink)[0]
    return dark + _INKY * (light - dark) if light - dark >= _LEAST_CONTRAST else 0


def runs(flags: Array) -> Array:
    """The start and end of each run of true values, one run a row."""
    return np.flatnonzero(np.diff(flags.astype(bool), prepend=False, append=False)).reshape(-1, 2)


def pen_size(ink: Array) -> int:
    """The most frequent height of a vertical run of ink."""
    spans = runs(np.pad(ink, ((0, 1), (0, 0))).T.ravel())
    lengths = spans[:, 1] - spans[:, 0]
    counts = np.bincount(lengths)
    # Weighted by length, or specks and hairlines would outvote the joining stroke.
    return int((counts * np.sqrt(np.arange(len(counts)))).argmax())


def baseline_top(profile: Array, pen: int) -> int:
    """The first row of the band, one pen high, that holds most ink."""
    return int(np.convolve(profile, np.ones(min(pen, len(profile))), "valid").argmax())


def skew_of(ink: Array, pen: int) -> float:
    """The rows that the text falls for each column. A word or two cannot tell."""
    xs, ys = _sample(ink)
    return _sharpest_shear(ys, xs, _SKEWS) if np.ptp(xs) > 60 * pen else 0.0


def straighten(pixels: Grey, threshold: float) -> tuple[Array, Array]:
    """One line's ink, level, upright and large enough, and the affine map back to `pixels`."""
    ink = (pixels < threshold).view(np.uint8)
    pen = pen_size(ink)
    skew = skew_of(ink, pen)
    xs, ys = _sample(ink)
    ys = ys - skew * xs
    base = ys.min() + baseline_top(np.bincount((ys - ys.min()).astype(int)), pen)
    stems = ys < base - pen
    slant = _sharpest_shear(xs[stems], ys[stems], _SLANTS) if stems.any() else 0.0
    scale = float(np.clip(_WORKING_PEN / pen, 1, _MOST_ENLARGED))
    linear = scale * np.array([[1, -slant], [0, 1]]) @ np.array([[1, 0], [-skew, 1]])
    height, width = pixels.shape
    corners = np.array([[-1, -1], [width, -1], [-1, height], [width, height]]) @ linear.T
    low, high = np.floor(corners.min(axis=0)), np.ceil(corners.max(axis=0))
    forward = np.column_stack([linear, -low])
    size = (high - low).astype(int).tolist()
    grey = cv2.warpAffine(pixels, forward, size, flags=cv2.INTER_LINEAR, borderValue=(255,))
    return (grey < threshold).view(np.uint8), cv2.invertAffineTransform(forward)


def _sample(ink: Array) -> tuple[Array, Array]:
    points = cv2.findNonZero(ink).reshape(-1, 2)
    rng = np.random.default_rng(0)
    if len(points) > _SAMPLED_PIXELS:
        points = points[rng.integers(len(points), size=_SAMPLED_PIXELS)]
    # Spread within their pixels, or the grid itself would favour no shear at all.
    xs, ys = (points + rng.random(points.shape)).T
    return xs, ys


def _sharpest_shear(values: Array, along: Array, shears: Array) -> float:
    """The shear that piles the points into the fewest bins."""

    def sharpness(shear: float) -> float:
        sheared = values - shear * along
        counts = np.bincount((2 * (sheared - sheared.min())).astype(int))
        return float(np.square(np.convolve(counts, (1, 2, 1))).sum())

    return float(max(shears, key=sharpness))
