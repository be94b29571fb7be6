"""What printing and scanning do to ink: weight, frayed edges, blur, noise and binarisation."""

from functools import cache

import cv2
import numpy as np

from detect.arrays import Array, Grey

_GRAIN = 2048


@cache
def _grain(coarseness: float) -> Array:
    noise = np.random.default_rng(0).standard_normal((_GRAIN // 4, _GRAIN), np.float32)
    if coarseness:
        noise = cv2.GaussianBlur(noise, (0, 0), coarseness)
    return np.clip(noise / noise.std() * 32, -127, 127).astype(np.int8)


def _add_noise(ink: Grey, amount: float, coarseness: float, rng: np.random.Generator) -> Grey:
    """Cut from a stored field, which is far quicker than drawing it."""
    field = _grain(coarseness)
    field = field[rng.integers(len(field) // 2) :, rng.integers(_GRAIN // 4) :]
    if ink.shape[0] > field.shape[0] or ink.shape[1] > field.shape[1]:
        field = np.tile(field[: ink.shape[0]], -(-np.array(ink.shape) // field.shape))
    noise = field[: ink.shape[0], : ink.shape[1]]
    return cv2.addWeighted(ink, 1, noise, amount / 32, 0, dtype=cv2.CV_8U)


def _harden(ink: Grey, level: float, steepness: float) -> Grey:
    ramp = np.clip((np.arange(256) - level) * steepness + 128, 0, 255)
    return cv2.LUT(ink, ramp.astype(np.uint8))


def press(ink: Grey, em: float, rng: np.random.Generator, strength: float = 1.0) -> Grey:
    """Ink spreads or starves, and its edges fray. `ink` is 255 where darkest; `em` is in pixels."""
    ink = cv2.GaussianBlur(ink, (0, 0), max(em * rng.uniform(0.008, 0.008 + 0.014 * strength), 0.3))
    if rng.random() < 0.7:
        ink = _add_noise(ink, rng.uniform(0, 32) * strength, rng.choice([0.8, 1.5, 3.0]), rng)
    return _harden(ink, 120 + rng.uniform(-55, 45) * strength, rng.uniform(2.5, 6))


def scan(ink: Grey, em: float, rng: np.random.Generator, strength: float = 1.0) -> Grey:
    """A scanner's blur and noise, and for type that is large enough, perhaps its binarisation."""
    if em >= 26 and rng.random() < 0.4:
        noisy = _add_noise(ink, rng.uniform(0, 20) * strength, 0, rng)
        return _harden(noisy, 122 + rng.uniform(-25, 20) * strength, 255)
    if rng.random() < 0.55:
        ink = cv2.GaussianBlur(ink, (0, 0), 0.3 + rng.uniform(0, 0.022) * em * strength)
    if rng.random() < 0.5:
        ink = _add_noise(ink, rng.uniform(2, 12) * strength, rng.choice([0, 0.8]), rng)
    return ink
