"""Searchable PDF: the page's picture, or a PDF's own page, under invisible text."""

import itertools
from collections.abc import Iterable
from typing import BinaryIO

from detect.loading.images import ImageFile
from detect.loading.sources import Source
from detect.output.pdf.file import PdfPage, write_pdf
from detect.output.pdf.picture import picture_of
from detect.output.pdf.text import text_layer
from detect.output.sheet import Sheet

_ASSUMED_DPI = 300
_LONGEST_SIDE = 14_400  # points; the format's limit


def render(sheet: Sheet) -> PdfPage:
    page, decoder = sheet.as_read, sheet.file.decoder
    scale = min(72 / (page.dpi or _ASSUMED_DPI), _LONGEST_SIDE / max(page.width, page.height))
    return PdfPage(
        page.number,
        page.rotation,
        (page.width * scale, page.height * scale),
        text_layer(page, sheet.right_to_left, scale),
        picture_of(sheet, decoder) if isinstance(decoder, ImageFile) else None,
    )


def write(parts: Iterable[PdfPage], file: BinaryIO, source: Source) -> None:
    rest = iter(parts)
    first = next(rest, None)
    if first is None:
        return
    pages = itertools.chain([first], rest)
    if first.picture is not None:
        write_pdf(pages, file)
    else:
        from detect.output.pdf.original import write_over_original

        write_over_original(pages, file, source)
