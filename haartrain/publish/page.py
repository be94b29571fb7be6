"""An annotated page as the result tree that `detect` writes from."""

from collections import Counter
from dataclasses import replace

from detect.loading.page_file import PageImage
from detect.result import Block, Box, Cell, Line, Page, enclosing
from detect.script.glyphset import GlyphSet
from haartrain.annotation import PICTURE, UNREAD, Annotation, Region
from haartrain.line_match import upright
from haartrain.publish.regions import standing_regions
from haartrain.publish.words import bare_line, corrected_line, on_page


def corrected_page(
    annotation: Annotation, image: PageImage, glyphset: GlyphSet, text_only: bool = False
) -> Page:
    """Each line as the annotation page shows it, in its region. An empty line is unread ink.

    With `text_only`, the boxes of words and glyphs are not worked out.
    """
    height, width = image.pixels.shape[:: -1 if annotation.rotation % 180 else 1]
    frame, size = Box(0, 0, width, height), (width, height)
    blocks, pictures, unread = [], [], []
    for region, lines in standing_regions(annotation):
        region = replace(region, box=on_page(region.box, frame))
        if region.kind == UNREAD:
            unread.append(region.box)
        elif region.kind == PICTURE:
            pictures.append(Block((), region.box, PICTURE))
        written = {}
        for line in lines:
            result = bare_line(line) if text_only else corrected_line(line, glyphset, size)
            if result:
                written[line.id] = result
            elif not line.rejected:
                unread.append(on_page(upright(line.box, line.skew), frame))
        if written:
            blocks.append(_block(region, written))
    return Page(
        tuple(blocks),
        width,
        height,
        annotation.language,
        image.number,
        image.dpi,
        annotation.rotation % 360,
        pictures=tuple(pictures),
        unread=tuple(unread),
        likelier_language=annotation.likelier_language or None,
    )


def _block(region: Region, written: dict[str, Line]) -> Block:
    lines = tuple(written.values())
    box = enclosing(line.box for line in lines)
    if not region.cells:
        directions = Counter(line.direction for line in lines)
        direction = region.direction if directions[region.direction] else lines[0].direction
        return Block(lines, box, region.kind, direction=direction)
    order = {name: index for index, name in enumerate(written)}
    cells = []
    for cell in region.cells:
        own = tuple(written[n] for n in sorted(order.keys() & cell.lines, key=order.__getitem__))
        frame = enclosing([cell.box, *(line.box for line in own)])
        cells.append(Cell(own, frame, cell.row, cell.column, cell.row_span, cell.column_span))
    lines = tuple(line for cell in cells for line in cell.lines)
    return Block(lines, enclosing([region.box, box]), region.kind, tuple(cells), region.direction)
