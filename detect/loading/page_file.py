"""Pages of image and PDF files as grey pixels."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from detect.arrays import Grey
from detect.errors import InputError
from detect.limits import check_pages, check_pixels
from detect.loading.sources import (
    IMAGE_SUFFIXES,
    NamedBytes,
    Resolution,
    Source,
    file_kind,
    open_source,
)

if TYPE_CHECKING:
    from detect.loading.images import ImageFile
    from detect.loading.pdf import PdfFile

__all__ = [
    "IMAGE_SUFFIXES",
    "NamedBytes",
    "PageFile",
    "PageImage",
    "Source",
    "load_page",
    "open_pages",
    "page_count",
]

_MOST_STRETCH = 4.5  # a fax has 2.08; much more is a wrong tag


@dataclass(frozen=True)
class PageImage:
    """Square pixels on white, with the file's own rotation applied. They may be read-only."""

    pixels: Grey
    dpi: float | None = None
    number: int = 1
    stored_size: tuple[int, int] | None = None  # width and height, if stretched to be square


@dataclass(frozen=True)
class PageFile:
    """An open file, for loading many of its pages."""

    name: str
    decoder: "ImageFile | PdfFile"

    @property
    def count(self) -> int:
        return self.decoder.count

    def load(self, number: int) -> PageImage:
        if not 1 <= number <= self.count:
            raise InputError(f"{self.name}: has no page {number}; its last is {self.count}")
        name = self.page_name(number)
        return with_square_pixels(*self.decoder.decode(number, name), number, name)

    def page_name(self, number: int) -> str:
        return f"{self.name}, page {number}" if self.count > 1 else self.name


@contextlib.contextmanager
def open_pages(source: Source) -> Iterator[PageFile]:
    name = str(source)
    with open_source(source) as file:
        kind = file_kind(file, name)
        decoder: ImageFile | PdfFile
        if kind == "PDF":
            from detect.loading import pdf

            decoder = pdf.PdfFile(file, name)
        else:
            from detect.loading import images

            decoder = images.ImageFile(file, name, kind)
        with contextlib.closing(decoder):
            check_pages(name, decoder.count)
            yield PageFile(name, decoder)


def page_count(source: Source) -> int:
    with open_pages(source) as pages:
        return pages.count


def load_page(source: Source, number: int = 1) -> PageImage:
    with open_pages(source) as pages:
        return pages.load(number)


def with_square_pixels(pixels: Grey, dpi: Resolution | None, number: int, name: str) -> PageImage:
    if dpi is None or max(dpi) > _MOST_STRETCH * min(dpi):
        return PageImage(pixels, None, number)
    if max(dpi) < 1.02 * min(dpi):
        return PageImage(pixels, dpi[0], number)
    import cv2

    height, width = pixels.shape
    size = round(width * max(dpi) / dpi[0]), round(height * max(dpi) / dpi[1])
    check_pixels(name, *size)
    return PageImage(cv2.resize(pixels, size), max(dpi), number, (width, height))
