"""Connected pieces of ink, found from its runs, which is several times faster than by pixels."""

import numpy as np

from detect.arrays import Array, Grey
from detect.kernels import kernel

# The columns of a table of pieces. The last three are sums over a piece's pixels.
LEFT, TOP, RIGHT, BOTTOM, RUNS, AREA, XS, YS, SQUARED_HEIGHTS = range(9)


def label_pieces(ink: Grey) -> tuple[Array, Array]:
    """A picture with `i + 1` on piece `i`, and the table. Ink is all that is not zero."""
    labels = np.zeros(ink.shape, np.int32)
    return labels, _pieces(ink, 0, np.zeros(ink.shape[1] + 1), labels)


def measure_pieces(ink: Grey, faintest: int, baseline: Array) -> Array:
    """The table for ink above `faintest`. Heights are from the baseline's row in each column."""
    return _pieces(ink, faintest, baseline, np.zeros((0, 0), np.int32))


def look_up(values: Array, labels: Array, window: tuple[slice, slice], step: int = 1) -> Array:
    """`values[labels[window][::step, ::step]]`, without NumPy's copy of the labels at 64 bits."""
    rows, columns = (range(n)[part][::step] for part, n in zip(window, labels.shape, strict=True))
    found = np.zeros((len(rows), len(columns)), values.dtype)
    _look_up(values, labels, rows.start, columns.start, step, found)
    return found


@kernel
def _look_up(values: Array, labels: Array, top: int, left: int, step: int, found: Array) -> None:
    for y in range(len(found)):
        source, target = labels[top + y * step, left:], found[y]
        for x in range(len(target)):
            target[x] = values[np.uint32(source[np.uint64(x * step)])]


def _pieces(ink: Grey, faintest: int, baseline: Array, labels: Array) -> Array:
    solid = np.zeros((len(ink), ink.shape[1] + 2), np.bool_)
    np.greater(ink, faintest, out=solid[:, 1:-1])
    flat = solid.ravel()
    return _join_runs((flat[1:] != flat[:-1]).nonzero()[0], solid.shape[1], baseline, labels)


@kernel
def _join_runs(changes: Array, width: int, baseline: Array, labels: Array) -> Array:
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
    made = 0
    for run in range(count):  # a root precedes its runs, and from here on holds its piece's number
        is_root = roots[run] == run
        roots[run] = made if is_root else roots[roots[run]]
        made += is_root
    pieces = np.zeros((made, SQUARED_HEIGHTS + 1))
    y = 0
    for run in range(count):
        while changes[2 * run] >= (y + 1) * width:
            y += 1
        left, right, at = changes[2 * run] - y * width, changes[2 * run + 1] - y * width, roots[run]
        if not pieces[at, RUNS]:
            pieces[at, LEFT], pieces[at, TOP] = left, y
        pieces[at, LEFT] = min(pieces[at, LEFT], left)
        pieces[at, RIGHT], pieces[at, BOTTOM] = max(pieces[at, RIGHT], right), y + 1
        length, height = right - left, baseline[(left + right) // 2] - y - 0.5
        pieces[at, RUNS] += 1
        pieces[at, AREA] += length
        pieces[at, XS] += length * (left + right - 1) / 2
        pieces[at, YS] += length * y
        pieces[at, SQUARED_HEIGHTS] += length * height * height
        for x in range(left, right if len(labels) else 0):
            labels[y, x] = at + 1
    return pieces
