"""Find which way up a page stands, by reading it."""

from collections.abc import Callable
from typing import NamedTuple

from detect.arrays import Grey
from detect.page.layout import Layout
from detect.page.legibility import is_text, merit
from detect.page.regions import FoundLine, Table, leaves
from detect.page.rereading import reread
from detect.page.survey import Survey
from detect.reading.assembly import Draft
from detect.reading.line_reader import LineReader

_PROBE_LINES = 3
_PROBE_LENGTH = 14  # times a line's height
_MANY_LINES = 80  # so many are read only if a sample of them is text
_PLAIN_DIRECTION = 6  # lines show this much more strongly one way than the other
_SIZES_IN_A_UNIT = 23  # a strip has about this many pixels to the text size
# Mean confidences of glyphs.
_SURELY_UPRIGHT = 0.8
_WORTH_TURNING = 0.08
_LEAST_TO_TURN = 0.45


class Reading(NamedTuple):
    turn: int  # degrees anticlockwise
    layout: Layout
    drafts: dict[FoundLine, Draft | None]
    reader: LineReader  # the one that suits the page
    likelier_language: str | None


def read_upright(survey: Survey, lay_out: Callable[[int], Layout], reader: LineReader) -> Reading:
    """The page is read as it most likely stands, and other turns are tried only if that fails."""
    first = 0 if 2 * survey.across > 1 else 90
    layouts = {first: lay_out(first)}
    reading = _read(first, layouts[first], reader)
    if merit(reading.drafts.values()) < _SURELY_UPRIGHT:
        if first or survey.across < _PLAIN_DIRECTION:
            layouts[90 - first] = lay_out(90 - first)
        if (turn := _best_turn(layouts, reading.reader)) != first:
            reading = _read(turn, layouts.get(turn) or lay_out(turn), reader)
    reread(reading.drafts, reading.reader)
    return reading


def _read(turn: int, layout: Layout, reader: LineReader) -> Reading:
    lines = layout.lines
    reader = reader.for_page(_pixels(lines))
    drafts: dict[FoundLine, Draft | None] = dict.fromkeys(lines)
    if len(lines) > _MANY_LINES:
        sample = filter(None, reader.draft(_probes(lines, 2 * _PROBE_LINES), one_page=True))
        if not any(is_text(draft.texts, draft.confidences) for draft in sample):
            return Reading(turn, layout, drafts, reader, None)
    prose: list[FoundLine] = []
    for leaf in leaves(layout.regions):
        if isinstance(leaf, Table):
            cells = leaf.lines
            longest = sorted(cells, key=lambda line: -line.box.width)[:7]
            unit = reader.unit_of(_pixels(longest)) or leaf.size / _SIZES_IN_A_UNIT
            drafts.update(zip(cells, reader.draft(_pixels(cells), True, unit), strict=True))
        else:
            prose += leaf.lines
    drafts.update(zip(prose, reader.draft(_pixels(prose), one_page=True), strict=True))
    likelier = reader.likelier_language(drafts.values(), _pixels(lines))
    return Reading(turn, layout, drafts, reader, likelier)


def _pixels(lines: list[FoundLine]) -> list[Grey]:
    return [line.image.pixels for line in lines]


def _best_turn(layouts: dict[int, Layout], reader: LineReader) -> int:
    merits = {}
    for turn, layout in layouts.items():
        probes = _probes(layout.lines, _PROBE_LINES)
        upended = [probe[::-1, ::-1].copy() for probe in probes]
        merits[turn] = merit(reader.draft(probes, one_page=True))
        merits[turn + 180] = merit(reader.draft(upended, one_page=True))
    merits[0] = max(merits[0] + _WORTH_TURNING, _LEAST_TO_TURN)
    return max(merits, key=merits.__getitem__)


def _probes(lines: list[FoundLine], count: int) -> list[Grey]:
    """The starts of some long lines, from different parts of the page."""
    images = _pixels([line for line in lines if not line.on_picture] or lines)
    longest = max((image.shape[1] for image in images), default=0)
    long = [image for image in images if image.shape[1] > 0.5 * longest]
    step = max(len(long) // count, 1)
    chosen = long[step // 2 :: step][:count]
    return [image[:, -_PROBE_LENGTH * len(image) :].copy() for image in chosen]
