"""Searchable PDF: the page's picture, or a PDF's own page, under invisible text."""

import itertools
from collections.abc import Iterable
from typing import BinaryIO

from detect.loading.images import ImageFile
from detect.loading.sources import Source, file_kind, open_source
from detect.output.formats import STREAM, Destination
from detect.output.pdf.file import PdfPage, write_pdf
from detect.output.pdf.picture import picture_of
from detect.output.pdf.text import TextLayer, text_layer
from detect.output.sheet import Sheet

_ASSUMED_DPI = 300
_A4 = 595.0, 842.0  # points
_LONGEST_SIDE = 14_400  # points; the format's limit


def render(sheet: Sheet) -> PdfPage:
    page, decoder = sheet.as_read, sheet.file.decoder
    scale = min(72 / (page.dpi or _ASSUMED_DPI), _LONGEST_SIDE / max(page.width, page.height))
    picture = picture_of(sheet, decoder) if isinstance(decoder, ImageFile) else None
    return PdfPage(
        page.number,
        page.rotation,
        (page.width * scale, page.height * scale),
        text_layer(page, scale),
        picture,
        None if picture else page,
    )


def render_failed(number: int) -> PdfPage:
    """An original keeps its own page, untouched. An image's place is taken by a blank one."""
    return PdfPage(number, 0, _A4, TextLayer(b"", []), None, failed=True)


def write(
    parts: Iterable[PdfPage], file: BinaryIO, source: Source, to: Destination = STREAM
) -> None:
    rest = iter(parts)
    first = next(rest, None)
    if first is None:
        return
    pages = itertools.chain([first], rest)
    if _is_pdf(source) if first.failed else first.picture is None:
        from detect.output.pdf.original import write_over_original

        write_over_original(pages, file, source, to)
    else:
        write_pdf(pages, file)


def _is_pdf(source: Source) -> bool:
    with open_source(source) as file:
        return file_kind(file, str(source)) == "PDF"
