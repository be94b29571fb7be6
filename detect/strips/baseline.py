"""Trace a line's baseline: the row where ink is densest, along a slope and then along a curve."""

import cv2
import numpy as np

from detect.arrays import Array, Grey
from detect.kernels import kernel

_STEEPEST = 0.09
_FLAT = 0.88  # a profile's width at half height, over that of its ink; joined script has about 0.4
_PIECES_FOR_SLOPE, _PIECES_FOR_CURVE = 5, 10


def trace_baseline(ink: Grey) -> tuple[Array, Array]:
    """Columns, and the baseline's row at each."""
    height, width = ink.shape
    step = max(min(height, 64) * 3 // 4, 8)
    edges = np.minimum(np.arange(0, width + step, step), width)
    knots = (edges[:-1] + edges[1:]) / 2
    sums = cv2.integral(ink).take(edges, 1).T
    across = sums[1:] - sums[:-1]
    profiles = np.ascontiguousarray(across[:, 1:] - across[:, :-1], np.float32)
    offsets = np.zeros((1, len(knots)))
    if len(knots) >= _PIECES_FOR_SLOPE:
        most = int(min(_STEEPEST * width, 0.8 * height))
        falls = np.arange(-most, most + 1)
        slopes = falls[:, None] * (knots / width - 0.5)
        stacks = stack_profiles(profiles, slopes)
        # Short lines can seem to slope because of their letters alone.
        sharpness = np.einsum("ij,ij->i", stacks, stacks) * (1 - 0.6 * np.abs(falls) / width)
        offsets[0] = slopes[sharpness.argmax()]
    for _ in range(2 if len(knots) >= _PIECES_FOR_CURVE else 0):
        offsets[0] += _bend(profiles, offsets, max(height // 16, 2))
    profile = cv2.GaussianBlur(stack_profiles(profiles, offsets), (0, 1), max(height / 40, 0.6))[0]
    head, foot = np.interp((0.1, 0.9), np.cumsum(profile) / profile.sum(), np.arange(len(profile)))
    if np.count_nonzero(profile > profile.max() / 2) > _FLAT * (foot - head):
        # Digits and Latin letters have no joining stroke, so their peak may lie at any height.
        return knots, offsets[0] + (foot + 1 - height // 2)
    peak = min(max(int(profile.argmax()), 1), len(profile) - 2)
    before, top, after = profile[peak - 1 : peak + 2].tolist()
    fraction = 0.5 * (before - after) / min(before - 2 * top + after, -1e-6)
    return knots, offsets[0] + (peak + min(max(fraction, -1), 1) + 0.5 - height // 2)


def _bend(profiles: Array, offsets: Array, reach: int) -> Array:
    """How far each piece, with its neighbours, must move to match the whole line's profile."""
    whole = stack_profiles(profiles, offsets)[0]
    match = match_profiles(profiles, offsets[0], np.square(whole / whole.sum()), reach)
    match = cv2.GaussianBlur(match, (1, 0), 0, sigmaY=2.5, borderType=cv2.BORDER_CONSTANT)
    weight = (match / np.maximum(match.max(axis=1, keepdims=True), 1e-9)) ** 24 + 1e-9
    return (weight @ np.arange(-reach, reach + 1)) / weight.sum(axis=1)


@kernel
def stack_profiles(profiles: Array, offsets: Array) -> Array:
    """For each row of offsets, the pieces' profiles added up, each raised by its offset.

    The sums are twice as high as the profiles, which lie in their middle.
    """
    height = profiles.shape[1]
    stacks = np.zeros((len(offsets), 2 * height), np.float32)
    for trial in range(len(offsets)):
        for piece in range(len(profiles)):
            start = height // 2 - int(np.rint(offsets[trial, piece]))
            source, target = profiles[piece, max(-start, 0) :], stacks[trial, max(start, 0) :]
            for row in range(min(len(source), len(target))):
                target[row] += source[row]
    return stacks


@kernel
def match_profiles(profiles: Array, offsets: Array, template: Array, reach: int) -> Array:
    """Each piece's product with a stack, at each further offset from -reach to reach."""
    height = profiles.shape[1]
    match = np.zeros((len(profiles), 2 * reach + 1), np.float32)
    for piece in range(len(profiles)):
        start = height // 2 - int(np.rint(offsets[piece])) + reach
        for row in range(height):  # outermost, so that the sums need not wait for one another
            ink, last = profiles[piece, row], start + row
            for move in range(
                max(last + 1 - len(template), 0), min(last, 2 * reach) + 1 if ink else 0
            ):
                match[piece, move] += ink * template[last - move]
    return match
