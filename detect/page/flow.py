"""Lay out the text of one area: its columns, passages and unruled tables, round its insets."""

from dataclasses import dataclass, replace

import numpy as np

from detect.errors import InputError
from detect.page.area import Area
from detect.page.clutter import is_smudge
from detect.page.order import Part, Split, arrange, rows_in
from detect.page.ownership import Share, share_out
from detect.page.regions import Columns, Passage, Region
from detect.page.rows import Row
from detect.page.rules import Rule
from detect.page.segments import Segment, find_segments
from detect.page.tables.aligned import Phrases, find_aligned
from detect.page.tables.cells import fill_table
from detect.result import Box

MAX_LINES = 5000


@dataclass(frozen=True, eq=False)
class Inset:
    """A table, frame or picture that is laid out already, and needs its place in the order."""

    box: Box
    regions: list[Region]
    parts_columns: bool = True


def flow(area: Area, insets: list[Inset], rules: list[Rule], ruled: bool = False) -> list[Region]:
    """The area's regions from top to bottom. `ruled` text is read across, whatever its gaps."""
    segments = find_segments(area.pieces, area.size) if len(area.pieces) else []
    segments = _marked_at_edge([s for s in segments if not is_smudge(area.darkness, s)], area)
    segments += [s for n, inset in enumerate(insets) for s in _stand_ins(inset, n, area)]
    parts = [segments] if ruled or not segments else arrange(segments, area.size)
    return _Flow(area, insets, rules, ruled, parts).regions


class _Flow:
    def __init__(
        self, area: Area, insets: list[Inset], rules: list[Rule], ruled: bool, parts: list[Part]
    ) -> None:
        self.area, self.ruled, self.waiting = area, ruled, dict(enumerate(insets))
        self.rules = [rule for rule in rules if not rule.upright and rule.style != "dashed"]
        self.rows = {id(run): rows_in([s for s in run if s.inset is None]) for run in _runs(parts)}
        rows = [row for run in self.rows.values() for row in run]
        if len(rows) > MAX_LINES:
            raise InputError(
                f"the page has {len(rows)} lines, past the limit of {MAX_LINES:,}; cut it up"
            )
        shares = share_out(area.pieces, rows, area.size) if rows else []
        self.shares = {id(row): share for row, share in zip(rows, shares, strict=True)}
        self.owned = np.zeros(len(area.pieces), bool)
        for share in shares:
            self.owned[share.pieces] = True
        self.regions = self._regions(parts)
        for inset in sorted(self.waiting.values(), key=lambda inset: inset.box.y):
            self.regions += inset.regions

    def _regions(self, parts: list[Part]) -> list[Region]:
        regions: list[Region] = []
        for part in parts:
            if isinstance(part, Split):
                regions.append(Columns([self._regions(column) for column in part.columns]))
                continue
            rows = [row for row in self.rows[id(part)] if len(self._share(row).pieces)]
            for band in _side_by_side(self._insets_among(part)):
                bottom = max(inset.box.bottom for inset in band) - self.area.y
                above = sum(row.y < bottom for row in rows)
                regions += self._text(rows[:above])
                regions.append(Columns([inset.regions for inset in band]))
                rows = rows[above:]
            regions += self._text(rows)
        return regions

    def _insets_among(self, segments: list[Segment]) -> list[Inset]:
        numbers = {segment.inset for segment in segments}
        return [self.waiting.pop(number) for number in list(self.waiting) if number in numbers]

    def _share(self, row: Row) -> Share:
        return self.shares[id(row)]

    def _text(self, rows: list[Row]) -> list[Region]:
        area, pieces = self.area, self.area.pieces
        owns = [self._share(row).pieces for row in rows]
        phrases = [
            Phrases.of(
                row.y + area.y, pieces.left[own] + area.x, pieces.right[own] + area.x, row.size
            )
            for row, own in zip(rows, owns, strict=True)
        ]
        left = min((row.left[0] for row in phrases), default=0)
        right = max((row.right[-1] for row in phrases), default=0)
        rules = [
            r.place
            for r in self.rules
            if min(r.end, right) - max(r.start, left) > 0.3 * (right - left)
        ]
        regions: list[Region] = []
        done = 0
        for first, last, grid in find_aligned(phrases, rules, area.size, self.ruled):
            # A lone zero or dash was too small to be any row's.
            chosen = grid.holds(pieces.x + area.x, pieces.y + area.y) & ~self.owned
            chosen[np.concatenate(owns[first:last])] = True
            table = fill_table(area.part(np.flatnonzero(chosen)).with_own_size(), grid, ruled=False)
            regions += [*self._passage(rows[done:first]), replace(table, ruled=self.ruled)]
            done = last
        return regions + self._passage(rows[done:])

    def _passage(self, rows: list[Row]) -> list[Region]:
        lines = [self.area.line(self._share(row), row.y, row.size) for row in rows]
        return [Passage(lines)] if lines else []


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


def _stand_ins(inset: Inset, number: int, area: Area) -> list[Segment]:
    """Segments that fill the inset as prose would, so that columns are found round it."""
    if not inset.parts_columns:
        return []
    box, size, none = inset.box, area.size, np.empty(0, int)
    left, right = max(box.x - area.x, 0), max(box.right - area.x, 1)
    count = max(round(box.height / (2.2 * size)), 1)
    ys = box.y - area.y + (np.arange(count) + 0.5) * box.height / count
    return [Segment(none, left, right, y, 0, size, (none, none), False, inset=number) for y in ys]


def _marked_at_edge(segments: list[Segment], area: Area) -> list[Segment]:
    if not segments:
        return []
    left, right, y = (
        np.array([(s.left, s.right, s.y) for s in segments]) + (area.x, area.x, area.y)
    ).T
    source, width = area.placement.flattening.source, area.placement.survey_width
    room = np.minimum(source(left, y)[:, 0], width - source(right, y)[:, 0])
    return [replace(s, at_edge=r < 0.5 * area.size) for s, r in zip(segments, room, strict=True)]
