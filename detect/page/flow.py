"""Lay out the text of one area: its columns, passages and unruled tables, round its insets."""

from dataclasses import dataclass, replace

import numpy as np

from detect.arrays import Array
from detect.errors import InputError
from detect.page.area import Area
from detect.page.clutter import without_smudges
from detect.page.order import Part, Split, arrange, rows_in
from detect.page.ownership import share_out
from detect.page.regions import Columns, Passage, Region
from detect.page.rows import Row
from detect.page.rules import Rule
from detect.page.segments import Segment, find_segments
from detect.page.tables.aligned import find_aligned
from detect.page.tables.cells import fill_table
from detect.page.tables.phrases import may_have_cells, phrases_of
from detect.result import Box, enclosing

MAX_LINES = 5000
_NO_INSET = -1


@dataclass(frozen=True, eq=False)
class Inset:
    """A table, frame or picture that is laid out already, and needs its place in the order."""

    box: Box
    regions: list[Region]
    parts_columns: bool = True


def flow(
    area: Area, insets: list[Inset], rules: list[Rule], free: Array | bool = True
) -> list[Region]:
    """The regions that the area's `free` pieces make, from top to bottom, with the insets in place.

    Letters are gathered into segments, the segments into columns and unruled tables, and those of
    each column into rows. Only then are dots and marks shared out, among the rows of all columns.
    """
    insets = _with_cards_joined(insets, area.size)
    return _Flow(area, insets, rules, np.ones(len(area.pieces), bool) & free).regions


class _Flow:
    def __init__(self, area: Area, insets: list[Inset], rules: list[Rule], free: Array) -> None:
        self.area, self.insets = area, list(insets)
        self.free = free  # the pieces that no inset has
        level = [rule for rule in rules if not rule.upright]
        self.rules = [rule for rule in level if rule.style != "dashed"]
        self.rows: dict[int, list[Row]] = {}  # by the identity of a run of segments
        segments = find_segments(area.pieces, area.size, free) if free.any() else []
        segments = _marked_at_edge(without_smudges(segments, area.darkness), area)
        segments += _blanks(segments, level, area)
        segments += [s for n, inset in enumerate(insets) for s in _stand_ins(inset, n, area)]
        parts = self._arranged(segments)
        rows = [row for run in self.rows.values() for row in run]
        if len(rows) > MAX_LINES:
            raise InputError(
                f"the page has {len(rows)} lines, past the limit of {MAX_LINES:,}; cut it up"
            )
        shares = share_out(area.pieces, rows, area.size, self.free) if rows else []
        self.shares = {id(row): share for row, share in zip(rows, shares, strict=True)}
        self.waiting = dict(enumerate(self.insets))
        self.regions = self._regions(parts)
        for inset in sorted(self.waiting.values(), key=lambda inset: inset.box.y):
            self.regions += inset.regions

    def _arranged(self, segments: list[Segment]) -> list[Part]:
        """Tables are sought in each column, but first across them, or columns would cut them."""
        parts = arrange(segments, self.area.size) if segments else []
        if len(_runs(parts)) > 1 and self._lift_tables(segments, _rows(segments), True):
            parts = arrange(segments, self.area.size)
        for run in _runs(parts):
            rows = _rows(run)
            self.rows[id(run)] = _rows(run) if self._lift_tables(run, rows, False) else rows
        return parts

    def _lift_tables(self, segments: list[Segment], rows: list[Row], beyond_doubt: bool) -> bool:
        """Make insets of the unruled tables, and put stand-ins in place of their segments."""
        area, pieces = self.area, self.area.pieces
        if sum(may_have_cells(row, pieces) for row in rows) < 2:
            return False
        blanks = [s for s in segments if s.inset == _NO_INSET]
        phrases = phrases_of(rows, area, blanks)
        found = find_aligned(phrases, self.rules, area.size, beyond_doubt)
        for grid, ruled in found:
            own = self.free & grid.holds(pieces.x + area.x, pieces.y + area.y)
            if not own.any():
                continue
            self.free &= ~own
            table = fill_table(area.part(np.flatnonzero(own)).with_own_size(), grid, ruled=False)
            self.insets.append(Inset(grid.box(), [replace(table, ruled=ruled)]))
            segments[:] = [s for s in segments if s.inset is not None or self.free[s.bodies].any()]
            segments += _stand_ins(self.insets[-1], len(self.insets) - 1, area)
        return bool(found)

    def _regions(self, parts: list[Part]) -> list[Region]:
        regions: list[Region] = []
        for part in parts:
            if isinstance(part, Split):
                regions.append(Columns([self._regions(column) for column in part.columns]))
                continue
            rows = [row for row in self.rows[id(part)] if len(self.shares[id(row)].pieces)]
            for band in _side_by_side(self._insets_among(part)):
                bottom = max(inset.box.bottom for inset in band) - self.area.y
                above = sum(row.y < bottom for row in rows)
                regions += self._passage(rows[:above])
                regions.append(Columns([inset.regions for inset in band]))
                rows = rows[above:]
            regions += self._passage(rows)
        return regions

    def _insets_among(self, segments: list[Segment]) -> list[Inset]:
        numbers = {segment.inset for segment in segments}
        return [self.waiting.pop(number) for number in list(self.waiting) if number in numbers]

    def _passage(self, rows: list[Row]) -> list[Region]:
        lines = [self.area.line(self.shares[id(row)], row.y, row.size) for row in rows]
        return [Passage(lines)] if lines else []


def _rows(segments: list[Segment]) -> list[Row]:
    return rows_in([segment for segment in segments if segment.inset is None])


def _blanks(segments: list[Segment], rules: list[Rule], area: Area) -> list[Segment]:
    """Stand-ins for the leaders and blanks that carry a line on, so that no gutter cuts it."""
    if not segments:
        return []
    left, right, y = np.array([(s.left, s.right, s.y) for s in segments]).T
    blanks, size = [], area.size
    for rule in rules:
        start, end = rule.start - area.x, rule.end - area.x
        drop = rule.at(np.clip(left + area.x, rule.start, rule.end)) - area.y - y
        beside = (np.minimum(np.abs(left - end), np.abs(right - start)) < 2.5 * size) & (
            np.abs(drop - 0.2 * size) < 0.5 * size
        )
        under_text = (left < end) & (right > start) & (drop > 0) & (drop < 1.9 * size)
        if beside.any() and (
            rule.style == "dashed" or rule.style == "solid" and not under_text.any()
        ):
            low = max(start - 2 * size, min(left.min(), start), 0)
            high = min(end + 2 * size, max(right.max(), end))
            blanks.append(Segment.standing_in(low, high, y[beside.argmax()], size, _NO_INSET))
    return blanks


def _runs(parts: list[Part]) -> list[list[Segment]]:
    runs = []
    for part in parts:
        runs += [r for c in part.columns for r in _runs(c)] if isinstance(part, Split) else [part]
    return runs


def _side_by_side(insets: list[Inset]) -> list[list[Inset]]:
    """Bands from top to bottom, each from right to left."""
    bands: list[list[Inset]] = []
    for inset in sorted(insets, key=lambda inset: inset.box.y):
        first = bands[-1][0].box if bands else None
        if not first or inset.box.y > first.y + first.height / 2:
            bands.append([])
        bands[-1].append(inset)
    return [sorted(band, key=lambda inset: -inset.box.right) for band in bands]


def _with_cards_joined(insets: list[Inset], size: float) -> list[Inset]:
    """Frames or tables of one height that stand in a row are read together, as columns."""
    joined: list[Inset] = []
    for band in _side_by_side(insets):
        boxes = [inset.box for inset in band]
        level = np.ptp([(box.y, box.bottom) for box in boxes], axis=0).max() < size
        if len(band) > 1 and level and all(inset.parts_columns for inset in band):
            band = [Inset(enclosing(boxes), [Columns([inset.regions for inset in band])])]
        joined += band
    return joined


def _stand_ins(inset: Inset, number: int, area: Area) -> list[Segment]:
    """Segments that fill the inset as prose would, so that columns are found round it."""
    if not inset.parts_columns:
        return []
    box, size = inset.box, area.size
    left, right = max(box.x - area.x, 0), max(box.right - area.x, 1)
    count = max(round(box.height / (2.2 * size)), 1)
    ys = box.y - area.y + (np.arange(count) + 0.5) * box.height / count
    return [Segment.standing_in(left, right, y, size, number) for y in ys]


def _marked_at_edge(segments: list[Segment], area: Area) -> list[Segment]:
    if not segments:
        return []
    left, right, y = (
        np.array([(s.left, s.right, s.y) for s in segments]) + (area.x, area.x, area.y)
    ).T
    source, width = area.placement.flattening.source, area.placement.survey_size[0]
    room = np.minimum(source(left, y)[:, 0], width - source(right, y)[:, 0])
    return [replace(s, at_edge=r < 0.5 * area.size) for s, r in zip(segments, room, strict=True)]
