"""The upper contour of a sub-word, and cutting the sub-word at points of that contour."""

from collections.abc import Iterable

import cv2
import numpy as np

from detect.arrays import Array
from haartrain.segment.result import Baseline, Blob, blob_of

_THICKEST_JOINT = 2.0  # pens


def upper_contour(body: Blob, baseline: Baseline) -> Array:
    """The (x, y) points from the top of the first letter to the top of the last.

    It is traced and not projected, so it passes under the arm of kaf.
    """
    points = body.outline
    xs, ys = points.T
    above = ys < baseline.bottom
    if not above.any():
        return points[:1]
    first = above & (xs >= xs[above].max() - 0.17 * baseline.ascent)
    start = np.where(first, ys, np.inf).argmin()
    end = np.where(xs <= xs.min() + baseline.pen, ys, np.inf).argmin()
    return np.roll(points, -start, axis=0)[: (end - start) % len(points) + 1]


def shelf_of(slope: Array, baseline: Baseline) -> Array:
    """Where a falling contour runs along the baseline, as it does before final yeh and reh."""
    leftwards = slope[:, 0] <= np.minimum.accumulate(slope[:, 0])
    shelf = slope[leftwards & (abs(slope[:, 1] - baseline.top) <= baseline.pen / 3)]
    if not len(shelf) or np.ptp(shelf[:, 0]) < 0.08 * baseline.ascent:
        return shelf[:0]
    # Further left, the shelf may be the head of yeh, whose neck leaves it from below.
    return shelf[shelf[:, 0] >= shelf[:, 0].max() - 0.2 * baseline.ascent]


def _joint_in(area: Array, body: Blob, baseline: Baseline) -> Array | None:
    """The pixels to cut under a low stretch of the contour, if a bare stroke runs there.

    The stroke belongs to the letter that it leaves, so the cut is left of its middle. It goes
    straight down, or else aslant, past the neck of a final yeh.
    """
    for lean in (0, 1):
        chords = (_chord(body, x, y, lean, baseline) for x, y in area.tolist())
        if found := [chord for chord in chords if chord]:
            thinnest = min(map(len, found))
            bare = [chord for chord in found if len(chord) <= thinnest + baseline.pen / 3]
            xs = [chord[0][1] for chord in bare]
            wanted = min(xs) + 0.4 * (max(xs) - min(xs))
            cut = np.array(bare[int(np.abs(np.subtract(xs, wanted)).argmin())])
            # A diagonal of single pixels would leave the two sides touching at their corners.
            return np.concatenate([cut, cut[1:] - (0, lean)])
    return None


def _chord(body: Blob, x: int, y: int, lean: int, baseline: Baseline) -> list[tuple[int, int]]:
    """The rows and columns of the mask across a stroke; none if it is no joining stroke."""
    row, column = y - body.box.y, x - body.box.x
    filled = body.filled
    if row and filled[row - 1, column]:
        return []
    chord: list[tuple[int, int]] = []
    while row < body.box.height and column < body.box.width and filled[row, column]:
        if not body.mask[row, column] or len(chord) >= _THICKEST_JOINT * baseline.pen:
            return []
        chord.append((row, column))
        row, column = row + 1, column + lean
    return chord if y + len(chord) > baseline.top + baseline.pen / 4 else []


def _cut_apart(body: Blob, joints: list[Array]) -> list[Blob]:
    """The parts between the joints. Only the stroke is cut, so what overhangs stays whole."""
    if not joints:
        return [body]
    parted = body.filled.copy()
    for joint in joints:
        parted[tuple(joint.T)] = 0
    count, labels = cv2.connectedComponents(parted)
    order = []
    for rows, columns in (joint.T for joint in joints):
        before = labels[rows, np.minimum(columns + 1, body.box.width - 1)].max()
        after = labels[rows, np.maximum(columns - 1, 0)].max()
        labels[rows, columns] = before or after
        order += [before, after]
    labels *= body.mask
    parts = (labels == label for label in dict.fromkeys([*order, *range(count)]) if label)
    return [blob_of(part, *body.box[:2]) for part in parts if part.any()]


def cut_in(areas: Iterable[Array], body: Blob, baseline: Baseline) -> list[Blob]:
    joints = (_joint_in(area, body, baseline) for area in areas)
    return _cut_apart(body, [joint for joint in joints if joint is not None])
