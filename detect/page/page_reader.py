"""Read a page: stand it upright, read its regions, and put the results back on the image."""

from dataclasses import replace
from functools import partial

import numpy as np

from detect.arrays import Grey
from detect.loading.page_file import PageImage
from detect.page.binarise import dark_on_light
from detect.page.blocks import PageBlocks
from detect.page.layout import lay_out
from detect.page.line_image import LineImage
from detect.page.orientation import read_upright
from detect.page.survey import survey_page
from detect.prepare.prepared import prepare
from detect.reading.line_reader import LineReader
from detect.result import Block, Box, Line, Page


def read_page(image: PageImage, reader: LineReader, line: bool = False) -> Page:
    """The blocks, tables, pictures and unread ink of a page, with boxes in the upright image.

    The page is made plain (`prepare`), measured (`survey_page`), cut into regions by its shapes
    (`lay_out`) and read. What needs the text comes last (`PageBlocks`): which lines are text at
    all, which way each runs, and what kind each block is. With `line`, the image is taken to be
    one upright text line.
    """
    height, width = image.pixels.shape
    page = Page((), width, height, reader.lang, image.number, image.dpi)
    if line:
        return _with_single_line(page, image.pixels, reader)
    prepared = prepare(image)
    survey = survey_page(prepared.pixels)
    if not survey:
        corners = [
            np.array([b[:2], (b.right, b.y), (b.x, b.bottom), (b.right, b.bottom)])
            for b in prepared.pictures
        ]
        boxes = [_box_round(prepared.to_image(each), width, height) for each in corners]
        return replace(page, pictures=tuple(Block((), box, "picture") for box in boxes))
    reading = read_upright(survey, partial(lay_out, survey, prepared, (height, width)), reader)
    found = PageBlocks(reading)
    if reading.turn % 180:
        width, height = height, width
    return Page(
        found.blocks,
        width,
        height,
        reading.reader.lang,
        image.number,
        image.dpi,
        reading.turn,
        found.pictures,
        found.unread,
        reading.likelier_language if found.blocks else None,
    )


def read_box(image: PageImage, reader: LineReader, box: Box, rotation: int = 0) -> list[Line]:
    """The lines in one box of the page, which is turned by `rotation`. Doubtful ones are kept."""
    window = np.s_[max(box.y, 0) : max(box.bottom, 0), max(box.x, 0) : max(box.right, 0)]
    upright = np.rot90(image.pixels, rotation // 90)
    pixels = np.ascontiguousarray(upright[window])
    if not pixels.size:
        return []
    colour = None if image.colour is None else np.rot90(image.colour, rotation // 90)[window].copy()
    prepared = prepare(PageImage(pixels, colour=colour))
    survey = survey_page(prepared.pixels)
    images = [n.image for n in lay_out(survey, prepared, pixels.shape).lines] if survey else []
    images = images or [LineImage.cropped(dark_on_light(pixels), 0, 0, pixels.shape[::-1])]
    corner, page_size = (window[1].start, window[0].start), upright.shape[::-1]
    images = [replace(n, top_edge=n.top_edge + corner, page_size=page_size) for n in images]
    reader = reader.for_page([each.pixels for each in images])
    drafts = reader.draft([each.pixels for each in images], one_page=True)
    return [
        reader.write(
            draft._replace(
                boxes=each.rows_on_page(draft.boxes), baseline=each.points_on_page(draft.baseline)
            )
        )
        for each, draft in zip(images, drafts, strict=True)
        if draft
    ]


def _with_single_line(page: Page, pixels: Grey, reader: LineReader) -> Page:
    pixels = dark_on_light(pixels)
    reader = reader.for_page([pixels])
    drafts = list(filter(None, reader.draft([pixels])))
    lines, likelier = map(reader.write, drafts), reader.likelier_language(drafts, [pixels])
    blocks = tuple(Block((line,), line.box, direction=line.direction) for line in lines)
    return replace(page, blocks=blocks, language=reader.lang, likelier_language=likelier)


def _box_round(points: np.ndarray, width: int, height: int) -> Box:
    inside = np.rint(points).clip(0, (width, height)).astype(int)
    return Box(*inside.min(0).tolist(), *np.ptp(inside, axis=0).tolist())
