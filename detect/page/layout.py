"""From a page's pixels to its regions, with an image of each text line."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from detect.arrays import Grey
from detect.loading.page_file import PageImage
from detect.page.area import Area
from detect.page.binarise import darkness_of, faint_ink_of, ink_of
from detect.page.clutter import (
    clear_clutter,
    clear_halftones,
    erase_pieces,
    hollow_frames,
    join_corners,
)
from detect.page.dashes import find_dashed
from detect.page.flatten import find_flattening
from detect.page.flow import Inset, flow
from detect.page.line_image import LineImage
from detect.page.paragraphs import at_wide_gaps
from detect.page.pieces import Pieces, text_size
from detect.page.placement import Placement
from detect.page.regions import FoundLine, Passage, Region, Table, leaves, lines_in
from detect.page.rules import Rule, edges_of, lift_rules
from detect.page.segments import large_letters
from detect.page.survey import Survey, survey_page
from detect.page.tables.cells import fill_table
from detect.page.tables.grid import Grid, check_cells
from detect.page.tables.ruled import Enclosure, find_enclosures, is_whole
from detect.page.unread import stray_text
from detect.prepare.prepared import Prepared, prepare
from detect.result import Box


@dataclass(frozen=True)
class Layout:
    """Boxes are on the flat page, and `placement` takes them to the image."""

    regions: list[Region]
    placement: Placement
    rules: list[Rule]
    pictures: list[Box]
    strays: list[Box]  # ink that looks like text and is in no line

    @property
    def lines(self) -> list[FoundLine]:
        return lines_in(self.regions)


def find_lines(pixels: Grey) -> list[list[LineImage]]:
    """Blocks of line images for an upright page, in the order of a page read from the right.

    A table is one block, with the lines of one cell after another.
    """
    prepared = prepare(PageImage(pixels))
    survey = survey_page(prepared.pixels)
    blocks: list[list[FoundLine]] = []
    for leaf in leaves(lay_out(survey, prepared, pixels.shape).regions if survey else []):
        blocks += [leaf.lines] if isinstance(leaf, Table) else at_wide_gaps(leaf.lines)
    return [[line.image for line in block] for block in blocks if block]


def lay_out(survey: Survey, prepared: Prepared, shape: tuple[int, ...], turn: int = 0) -> Layout:
    """Cut a page, turned anticlockwise by `turn`, into regions. `shape` is its image's as loaded.

    The page is flattened, so that lines run level. Its rules are then lifted off and kept: those
    that meet enclose tables and frames. Each of these, and what is left round them, is searched
    for lines by itself, so that no line runs from one into another and each has its own type size.
    Nothing is read here.
    """
    survey = survey.turned(turn)
    size = survey.sizes[0]
    darkness = darkness_of(survey.pixels, size)
    screens = clear_halftones(darkness, size)
    x, y, width, height = cv2.boundingRect(faint_ink_of(darkness))
    left, top = max(x - round(size), 0), max(y - round(size), 0)
    darkness = darkness[top : y + height + round(size), left : x + width + round(size)]
    flattening = find_flattening(darkness, size, survey.skews[0])
    darkness = flattening.apply(darkness, cv2.INTER_CUBIC if size < 20 else cv2.INTER_LINEAR)
    placement = Placement.of(flattening.shifted(left, top), survey, prepared, shape, turn)
    photographs = [placement.flat_box(box) for box in prepared.pictures]
    pictures = photographs + [placement.flat_box(box, surveyed=True) for box in screens]

    pieces, rules, drawings = _text_ink(darkness, size)
    letters = pieces.bodies(0.7 * size)
    size = text_size(pieces.width[letters], pieces.height[letters])
    if not size:
        return Layout([], placement, rules, pictures + drawings, [])
    rules += [edge for fill in prepared.fills for edge in edges_of(placement.flat_fill(fill))]
    enclosures = [each for each in find_enclosures(rules, size) if is_whole(each, pieces, size)]
    enclosures += [Enclosure(Grid.of_box(box), "picture") for box in photographs]
    check_cells(sum(e.grid.shape[0] * e.grid.shape[1] for e in enclosures if e.kind == "table"))
    in_lines = np.zeros(len(pieces), bool)
    page = Area(darkness, pieces, size, placement, np.arange(len(pieces)), in_lines)
    regions = _regions(page, enclosures, rules)
    return Layout(
        regions, placement, rules, pictures + drawings, stray_text(pieces, ~in_lines, size)
    )


def _text_ink(darkness: Grey, size: float) -> tuple[Pieces, list[Rule], list[Box]]:
    """Erase all that is plainly not text. Returns the pieces left, the rules and the drawings."""
    rules = lift_rules(darkness, size)
    pieces = Pieces.of(ink_of(darkness))
    dashed, dashes = find_dashed(pieces, size)
    rules, corners = join_corners(pieces, rules + dashed, size)
    gone = dashes | corners | hollow_frames(pieces, size)
    erase_pieces(darkness, pieces, gone)
    drawings = clear_clutter(darkness, pieces, gone | large_letters(pieces, size), size)
    if gone.any() or drawings is not None:
        del pieces  # its labels are the largest array here
        pieces = Pieces.of(ink_of(darkness))
    return pieces, rules, drawings or []


def _regions(page: Area, enclosures: list[Enclosure], rules: list[Rule]) -> list[Region]:
    """From the smallest enclosure outwards, each takes its ink and the insets made so far."""
    pieces = page.pieces
    free = np.ones(len(pieces), bool)
    insets: list[Inset] = []
    tables = [each.grid for each in enclosures if each.kind == "table"]
    for each in sorted(enclosures, key=lambda each: np.prod(each.grid.box()[2:])):
        grid, box = each.grid, each.grid.box()
        if any(t is not grid and _holds(t, box) and t.box().width > box.width for t in tables):
            continue  # a cell is not divided further
        own = np.flatnonzero(free & grid.holds(pieces.x, pieces.y))
        inner = [inset for inset in insets if _holds(grid, inset.box)]
        if not len(own):
            continue
        free[own] = False
        area = page.part(own).with_own_size()
        if each.kind == "table":
            regions: list[Region] = [fill_table(area, grid, ruled=True)]
        else:
            regions = flow(area, inner, rules)
            insets = [inset for inset in insets if inset not in inner]
        if each.kind == "picture":
            regions = [Passage([replace(line, on_picture=True) for line in lines_in(regions)])]
        insets.append(Inset(box, regions, parts_columns=each.kind != "picture"))
    return flow(page.with_own_size(free), insets, rules, free)


def _holds(grid: Grid, box: Box) -> bool:
    return bool(grid.holds(np.array(box.x + box.width / 2), np.array(box.y + box.height / 2)))
