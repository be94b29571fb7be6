"""Decide which line each dot, mark and letter belongs to, and part letters of two lines."""

from dataclasses import dataclass

import numpy as np

from detect.arrays import Array
from detect.page.pieces import Pieces, clusters, groups, runs
from detect.page.rows import Row

_USUALLY_ABOVE, _USUALLY_BELOW = 1.35, 0.72  # text sizes from the ridge, for a line's marks
_FARTHEST_ABOVE, _FARTHEST_BELOW = 1.7, 1.25
_PAST_THE_END = 3.5  # text sizes, room for a dash or three zeros
_SPECK = 0.045
_WIDEST_SPACE = 1.3
_SHORTEST_LEADER = 6
_NEARNESS = 0.8  # the weight of the distance to a line's letters, against that to its ridge


@dataclass(frozen=True)
class Share:
    """A line's ink: whole pieces, and rows `top` to `bottom` of those that it shares."""

    pieces: Array
    top: Array
    bottom: Array


def share_out(
    pieces: Pieces, rows: list[Row], size: float, free: Array | bool = True
) -> list[Share]:
    """The ink of each row: its letters, the marks nearest to it, and parts of what lines share.

    Only the pieces that are `free` are given away.
    """
    owner = np.full(len(pieces), -1)
    for index, row in enumerate(rows):
        owner[row.bodies] = index
    owner = np.where(free, owner, -1)
    is_body = owner >= 0
    claimed, claimant, ridge_y = _claims(pieces, rows, size, free)
    sizes = np.array([row.size for row in rows])[claimant]
    offset = (pieces.y[claimed] - ridge_y) / sizes
    cost = np.maximum(offset / _USUALLY_BELOW, -offset / _USUALLY_ABOVE)

    loose = np.flatnonzero(
        ~is_body[claimed] & (offset < _FARTHEST_BELOW) & (-offset < _FARTHEST_ABOVE)
    )
    loose = loose[np.lexsort([cost[loose], claimed[loose]])]
    first = np.flatnonzero(np.diff(claimed[loose], prepend=-1))
    body_owner = np.concatenate([[-1], owner])
    owner[claimed[loose[first]]] = claimant[loose[first]]
    for at in first[first + 1 < len(loose)]:
        pair = loose[at : at + 2]
        if claimed[pair[0]] == claimed[pair[1]] and cost[pair[1]] - cost[pair[0]] < 0.7:
            gaps = _gaps(pieces, claimed[pair[0]], body_owner, claimant[pair], size)
            owner[claimed[pair[0]]] = claimant[pair[np.argmin(cost[pair] + _NEARNESS * gaps)]]

    parts: list[list[tuple[int, int, int]]] = [[] for _ in rows]
    slack = 0.12 * sizes
    crossing = (pieces.top[claimed] < ridge_y + slack) & (pieces.bottom[claimed] > ridge_y - slack)
    crossing = np.flatnonzero(crossing & (np.bincount(claimed, crossing, len(pieces))[claimed] > 1))
    for group in groups(claimed[crossing]):
        claims = crossing[group][np.argsort(ridge_y[crossing[group]])]
        piece = claimed[claims[0]]
        if np.diff(ridge_y[claims]).min() > 0.7 * sizes[claims].max():
            owner[piece] = -1
            cuts = _cuts(pieces, piece, ridge_y[claims])
            for row_index, top, bottom in zip(claimant[claims], cuts, cuts[1:], strict=False):
                parts[row_index].append((piece, top, bottom))

    owned = {owner[group[0]]: group for group in groups(owner)}
    bottoms = pieces.bottom
    shares = []
    for index, row in enumerate(rows):
        own = owned.get(index, np.empty(0, int))
        whole = np.column_stack([own, pieces.top[own], bottoms[own]])
        table = np.vstack([whole, np.array(parts[index], int).reshape(-1, 3)])
        anchors = is_body[table[:, 0]] | (table[:, 2] - table[:, 1] > 0.6 * row.size)
        anchors |= _are_bullets(pieces, table[:, 0], row)
        shares.append(Share(*table[_attached(pieces, table[:, 0], anchors, row.size)].T))
    return shares


def _claims(
    pieces: Pieces, rows: list[Row], size: float, free: Array | bool
) -> tuple[Array, Array, Array]:
    """Each piece near a row, that row, and the y of its ridge there."""
    speck = (_SPECK * min(size, *(row.size for row in rows))) ** 2
    tallest = max(10 * size, 3 * max(row.size for row in rows))
    candidates = np.flatnonzero((pieces.area >= speck) & (pieces.height < tallest) & free)
    x, top, bottom = pieces.x[candidates], pieces.top[candidates], pieces.bottom[candidates]
    claims = []
    for index, row in enumerate(rows):
        path_x, path_y = row.path
        left, right = pieces.left[row.bodies].min(), pieces.right[row.bodies].max()
        past = _PAST_THE_END * row.size
        near = bottom > path_y.min() - _FARTHEST_ABOVE * row.size
        near &= top < path_y.max() + _FARTHEST_BELOW * row.size
        near = np.flatnonzero(near & (x > left - past) & (x < right + past))
        near = near[pieces.area[candidates[near]] >= (_SPECK * min(row.size, size)) ** 2]
        ridge_y = np.interp(x[near], path_x, path_y)
        # Past its ends, a row yields to one that spans the place, as in the next column.
        outside = np.maximum(np.maximum(left - x[near], x[near] - right), 0)
        claims.append((candidates[near], np.full(len(near), index), ridge_y, outside))
    claimed, claimant, ridge_y, outside = (np.concatenate(c) for c in zip(*claims, strict=True))
    level = np.abs(pieces.y[claimed] - ridge_y) < _USUALLY_ABOVE * size
    nearest = np.full(len(pieces), np.inf)
    np.minimum.at(nearest, claimed[level], outside[level])
    in_row = np.abs(pieces.y[claimed] - ridge_y) < 0.4 * size
    keep = outside <= nearest[claimed] + np.where(in_row, 1.2, 0.5) * size
    # A piece that joins two lines may be the first word of one of them.
    tall = pieces.height[claimed] > 1.5 * np.array([row.size for row in rows])[claimant]
    keep[tall] = (outside < pieces.width[claimed] / 2 + 0.7 * size)[tall]
    return claimed[keep], claimant[keep], ridge_y[keep]


def _gaps(pieces: Pieces, mark: int, body_owner: Array, rivals: Array, size: float) -> Array:
    """From a mark to the nearest letter of each rival line, in text sizes and at most one."""
    x, y, reach = int(pieces.x[mark]), int(pieces.y[mark]), int(size)
    top, left = max(y - reach, 0), max(x - reach // 2, 0)
    owners = body_owner[pieces.labels[top : y + reach, left : x + reach // 2]]
    down, across = np.arange(len(owners)) + top - y, np.arange(owners.shape[1]) + left - x
    squares = down[:, None] ** 2 + 2 * across**2
    return np.sqrt([squares[owners == rival].min(initial=reach**2) for rival in rivals]) / size


def _cuts(pieces: Pieces, piece: int, levels: Array) -> list[int]:
    """Where a piece that joins several lines is thinnest, near where such lines usually meet."""
    top = int(pieces.top[piece])
    thickness = pieces.mask(piece).sum(1)
    ys = top + np.arange(len(thickness))
    cuts = [top]
    for upper, lower in zip(levels, levels[1:], strict=False):
        strain = ((ys - upper) / (lower - upper) - 0.45) / 0.2
        cuts.append(top + int(np.argmin((thickness + 2.0) * (1 + strain**2))))
    return [*cuts, top + len(thickness)]


def _are_bullets(pieces: Pieces, own: Array, row: Row) -> Array:
    """A solid dot, square or dash, level with the line and past one of its ends."""
    width, height = pieces.width[own], pieces.height[own]
    solid = (pieces.area[own] > 0.65 * width * height) & (width > 0.22 * row.size)
    level = np.abs(pieces.y[own] - np.interp(pieces.x[own], *row.path)) < 0.4 * row.size
    outermost = (pieces.x[own] == pieces.x[own].max(initial=0)) | (
        pieces.x[own] == pieces.x[own].min(initial=np.inf)
    )
    return solid & level & outermost & (height < 1.3 * width)


def _attached(pieces: Pieces, own: Array, anchors: Array, size: float) -> Array:
    """Which of a line's pieces are neither stray specks nor the dots of a leader."""
    if not anchors.any():
        return anchors
    left = pieces.left[own]
    right = left + pieces.width[own]
    order = np.argsort(left)
    left, right, anchors = left[order], right[order], anchors[order]
    cluster = clusters(left, right, _WIDEST_SPACE * size)
    keep = np.bincount(cluster, anchors)[cluster] > 0
    loose = runs(~anchors)
    for start, end in loose[loose[:, 1] - loose[:, 0] >= 8]:
        after = right[:start].max(initial=0)
        before = left[end] if end < len(left) else right.max() + 1
        dots = (left >= after) & (right <= before)
        if dots.sum() >= 8 and np.ptp(left[dots]) > _SHORTEST_LEADER * size:
            keep &= ~dots
    return keep[np.argsort(order)]
