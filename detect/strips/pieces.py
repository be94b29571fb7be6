"""The connected pieces of a line's ink, measured against its baseline. They only give the scale."""

import numpy as np

from detect.arrays import Array, Grey
from detect.kernels import kernel

SOLID = 100


def measure_pieces(ink: Grey, baseline: Array) -> Array:
    """A row for each piece: left, top, right, bottom, area, and summed squared height.

    `baseline` has a row for each column, from which those heights are taken.
    """
    solid = np.zeros((len(ink), ink.shape[1] + 1), np.bool_)
    np.greater(ink, SOLID, out=solid[:, :-1])
    flat = solid.ravel()
    changes = np.flatnonzero(np.append(flat[0], flat[1:] != flat[:-1]))
    return _join_runs(changes, solid.shape[1], baseline)


@kernel
def _join_runs(changes: Array, width: int, baseline: Array) -> Array:
    """Union-find over the runs of ink, which start and end at alternate `changes`."""
    count = len(changes) // 2
    roots = np.empty(count, np.int64)
    above = 0
    for run in range(count):
        roots[run] = run
        while changes[2 * above + 1] < changes[2 * run] - width:
            above += 1
        other = above
        while other < run and changes[2 * other] <= changes[2 * run + 1] - width:
            root = other
            while roots[root] != root:
                roots[root] = roots[roots[root]]
                root = roots[root]
            roots[max(root, roots[run])] = roots[run] = min(root, roots[run])
            other += 1
    pieces = np.empty((count, 6))
    made = 0
    for run in range(count):
        y, left = divmod(changes[2 * run], width)
        right = changes[2 * run + 1] - y * width
        # A root precedes its runs, and from here on holds its piece's number.
        if roots[run] == run:
            roots[run] = made
            pieces[made, 0], pieces[made, 1], pieces[made, 2] = left, y, right
            pieces[made, 4] = pieces[made, 5] = 0
            made += 1
        else:
            roots[run] = roots[roots[run]]
        piece = pieces[roots[run]]
        piece[0], piece[2], piece[3] = min(piece[0], left), max(piece[2], right), y + 1
        piece[4] += right - left
        piece[5] += (right - left) * (baseline[(left + right) // 2] - y - 0.5) ** 2
    return pieces[:made]
