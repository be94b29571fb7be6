"""Boxes for an image whose pixels are not square, such as a fax."""

from dataclasses import replace

from detect.loading.page_file import PageImage
from detect.result import Block, Box, Line, Page, Word


def in_stored_pixels(page: Page, image: PageImage) -> Page:
    """Undo the stretch that loading applied. `dpi` stays the finer of the two resolutions."""
    if image.stored_size is None:
        return page
    width, height = image.stored_size[::-1] if page.rotation % 180 else image.stored_size

    def point(x: int, y: int) -> tuple[int, int]:
        return x * width // page.width, y * height // page.height

    def box(old: Box) -> Box:
        (x, y), (right, bottom) = point(old.x, old.y), point(old.right - 1, old.bottom - 1)
        return Box(x, y, right + 1 - x, bottom + 1 - y)

    def word(old: Word) -> Word:
        glyphs = tuple(replace(glyph, box=box(glyph.box)) for glyph in old.glyphs)
        return Word(glyphs, box(old.box), old.confidence)

    def line(old: Line) -> Line:
        baseline = tuple(point(x, y) for x, y in old.baseline)
        return Line(tuple(map(word, old.words)), box(old.box), baseline, old.confidence)

    blocks = tuple(Block(tuple(map(line, old.lines)), box(old.box)) for old in page.blocks)
    return replace(page, blocks=blocks, width=width, height=height)
