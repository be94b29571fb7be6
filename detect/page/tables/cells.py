"""Share a table's ink among its cells, and find the lines of each."""

from dataclasses import replace

import numpy as np

from detect.arrays import Array
from detect.page.area import Area
from detect.page.order import rows_in
from detect.page.ownership import Share, share_out
from detect.page.pieces import are_letters, groups
from detect.page.regions import FoundCell, FoundLine, Table
from detect.page.segments import find_segments
from detect.page.tables.grid import Grid, check_cells
from detect.page.tables.phrases import SMALLEST_SIGN
from detect.result import Box

# In text sizes.
_TALLEST_LINE = 1.9
_SPECK = 0.045


def fill_table(area: Area, grid: Grid, ruled: bool) -> Table:
    """The table that a grid makes of an area's ink. Each cell's lines hold no other cell's ink."""
    check_cells(grid.shape[0] * grid.shape[1])
    pieces = area.pieces
    rows, columns = grid.places(pieces.x + area.x, pieces.y + area.y)
    if ruled:
        grid = _with_unseen_walls(grid, area, rows, columns)
    spans = grid.spans()
    owners = np.empty(grid.shape, int)
    for number, span in enumerate(spans):
        owners[span.top : span.bottom, span.left : span.right] = number
    owner = owners[rows, columns]
    owner[pieces.area < (_SPECK * area.size) ** 2] = -1
    owned = {owner[group[0]]: group for group in groups(owner)}
    cells = []
    for number, span in enumerate(spans):
        box = grid.box(span)
        lines = _lines(area, owned[number], box if ruled else None) if number in owned else []
        extent = span.bottom - span.top, span.right - span.left
        cells.append(FoundCell(lines, box, span.top, grid.shape[1] - span.right, *extent))
    return Table(sorted(cells, key=lambda cell: (cell.row, cell.column)), area.size, ruled)


def _with_unseen_walls(grid: Grid, area: Area, rows: Array, columns: Array) -> Grid:
    """Where a rule is missing but the text keeps to both sides of it, there are still two cells."""
    if grid.walls.all():
        return grid
    pieces = area.pieces
    letters = pieces.bodies(area.size)
    left, right = np.full(grid.shape, np.inf), np.full(grid.shape, -np.inf)
    np.minimum.at(left, (rows[letters], columns[letters]), pieces.left[letters])
    np.maximum.at(right, (rows[letters], columns[letters]), pieces.right[letters])
    gaps = left[:, 1:] - right[:, :-1]
    return replace(grid, walls=grid.walls | (np.isfinite(gaps) & (gaps > 0.9 * area.size)))


def _lines(area: Area, own: Array, ruled: Box | None) -> list[FoundLine]:
    pieces, size = area.pieces, area.size
    if ruled:
        own = own[~_are_shavings(area, own, ruled)]
    letters = own[are_letters(pieces.width[own], pieces.height[own], size)]
    if not len(letters):
        letters = own[pieces.area[own] >= (SMALLEST_SIGN * size) ** 2]
        if not len(letters):
            return []
    box = pieces.box(letters)
    if box.height > max(_TALLEST_LINE * size, 1.4 * pieces.height[letters].max()):
        cell = area.part(own)
        rows = rows_in(find_segments(cell.pieces, size))
        shares = share_out(cell.pieces, rows, size) if rows else []
        found = zip(rows, shares, strict=True)
        return [cell.line(share, row.y, row.size) for row, share in found if len(share.pieces)]
    own = own[
        (pieces.bottom[own] > box.y - 0.7 * size) & (pieces.top[own] < box.bottom + 0.7 * size)
    ]
    aside = np.maximum(box.x - pieces.right[own], pieces.left[own] - box.right) > 0.7 * size
    own = own[~aside | (pieces.area[own] >= (SMALLEST_SIGN * size) ** 2)]
    y = float(np.average(pieces.y[letters], weights=pieces.area[letters]))
    size = max(size, 0.7 * float(pieces.height[letters].max()))
    return [area.line(Share(own, pieces.top[own], pieces.bottom[own]), y, size)]


def _are_shavings(area: Area, own: Array, cell: Box) -> Array:
    """What is left of a ragged or faint rule lies along the cell's edge."""
    pieces, near = area.pieces, 0.12 * area.size + 2
    x, y = pieces.x[own] + area.x, pieces.y[own] + area.y
    at_side = np.minimum(x - cell.x, cell.right - x) < near
    at_end = np.minimum(y - cell.y, cell.bottom - y) < near
    thin = 0.08 * area.size + 1
    return (at_side & (pieces.width[own] < near)) | (at_end & (pieces.height[own] < thin))
