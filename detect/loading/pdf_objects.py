"""What PDFium does not tell of a page: its pictures' masks, and which of its data is damaged."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, BinaryIO

import pikepdf
from pikepdf import Array, Dictionary, Stream

from detect.loading import streams

Size = tuple[int, int]  # width and height in pixels
_DRAWN = re.compile(rb"(/[^\s/<>\[\]()%{}]+)\s+Do(?!\w)")
_COMPONENTS = {"/DeviceRGB": 3, "/CalRGB": 3, "/Lab": 3, "/DeviceCMYK": 4}
_CHECKS = {
    "/DCTDecode": streams.is_whole_jpeg,
    "/JPXDecode": streams.is_whole_jpeg_2000,
    "/JBIG2Decode": streams.is_whole_jbig2,
}
_DEEPEST = 32  # forms within forms, or parents of a page
_MALFORMED = AttributeError, IndexError, KeyError, TypeError, ValueError


@dataclass
class PageObjects:
    """PDFium says nothing of a picture's identity, so pictures are listed by their size."""

    pictures: dict[Size, list[Stream]] = field(default_factory=dict)
    has_bad_content: bool = False
    lacks_an_object: bool = False

    def finest(self, size: Size) -> Size:
        """A layered scan keeps its print in the mask of a coarse picture."""
        layers = [layer for each in self.pictures.get(size, ()) for layer in _layers(each)]
        return max([size, *map(_size, layers)], key=lambda each: each[0] * each[1])


class PdfObjects:
    """A second view of the file. Where it cannot be had, PDFium's pages are taken as they are."""

    def __init__(self, file: BinaryIO, count: int) -> None:
        self._pages: list[pikepdf.Page] = []
        try:
            self._pdf = pikepdf.open(file, inherit_page_attributes=False)
            if len(self._pdf.pages) == count:
                self._pages = list(self._pdf.pages)
        except (pikepdf.PdfError, pikepdf.PasswordError, RuntimeError, *_MALFORMED):
            pass

    def of_page(self, number: int) -> PageObjects:
        found = PageObjects()
        if not self._pages:
            return found
        page = self._pages[number - 1].obj
        self._pdf.get_warnings()  # those of earlier pages
        contents = page.get("/Contents")
        if contents is None:  # a blank page, unless the object is there and cannot be parsed
            found.has_bad_content = bool(self._pdf.get_warnings())
        else:
            self._walk(_listed(contents), _resources(page), found, set(), 0)
        return found

    def is_damaged(self, picture: Stream) -> bool:
        try:
            return not all(map(self._is_whole, _layers(picture)))
        except (pikepdf.PdfError, RuntimeError):
            return True
        except _MALFORMED:
            return False  # PDFium is lenient about a picture's description

    def _walk(
        self, parts: list[Any], resources: Any, found: PageObjects, seen: set[Size], depth: int
    ) -> None:
        """Only what is drawn counts, since a book may list all its pictures on every page."""
        contents = [_content(part) for part in parts]
        found.has_bad_content |= None in contents
        named = resources.get("/XObject") if isinstance(resources, Dictionary) else None
        for name in set(_DRAWN.findall(b"\n".join(filter(None, contents)))):
            drawn = _looked_up(named, name)
            if not isinstance(drawn, Stream):
                found.lacks_an_object = True
            elif drawn.objgen not in seen:
                seen.add(drawn.objgen)
                if drawn.get("/Subtype") == "/Image":
                    found.pictures.setdefault(_size(drawn), []).append(drawn)
                elif depth < _DEEPEST:
                    self._walk([drawn], drawn.get("/Resources", resources), found, seen, depth + 1)

    def _is_whole(self, picture: Stream) -> bool:
        *outer, last = _listed(picture.get("/Filter")) or [""]
        data = picture.read_raw_bytes()
        if outer:
            data = Stream(self._pdf, data, Filter=Array(outer)).read_bytes()
        if check := _CHECKS.get(str(last)):
            return check(data)
        if last == "/CCITTFaxDecode":
            fax = (_listed(picture.get("/DecodeParms")) or [Dictionary()])[-1]
            if fax.get("/K", 0) >= 0 or fax.get("/EncodedByteAlign"):
                return bool(data)
            width, height = _size(picture)
            return streams.is_whole_group_4(data, min(fax.get("/Columns", 1728), 2 * width), height)
        if last == "/FlateDecode":
            return streams.inflates_to(data, _least_bytes(picture))
        return len(picture.read_bytes(pikepdf.StreamDecodeLevel.specialized)) >= _least_bytes(
            picture
        )


def _content(part: Any) -> bytes | None:
    """None if it is damaged."""
    if not isinstance(part, Stream):
        return None
    try:
        data = part.read_raw_bytes()
        if _listed(part.get("/Filter")) == ["/FlateDecode"] and not streams.is_whole_flate(data):
            return None
        return part.read_bytes(pikepdf.StreamDecodeLevel.specialized) if data.strip() else b""
    except (pikepdf.PdfError, RuntimeError):
        return None


def _looked_up(named: Any, name: bytes) -> Any:
    try:
        return named.get(pikepdf.Object.parse(name))
    except (pikepdf.PdfError, *_MALFORMED):
        return None


def _resources(page: Any) -> Any:
    for _ in range(_DEEPEST):
        if "/Resources" in page or not isinstance(page.get("/Parent"), Dictionary):
            break
        page = page.Parent
    return page.get("/Resources")


def _layers(picture: Stream) -> Iterator[Stream]:
    yield picture
    for key in "/Mask", "/SMask":
        if isinstance(mask := picture.get(key), Stream):
            yield mask


def _size(picture: Stream) -> Size:
    try:
        return int(picture.Width), int(picture.Height)
    except _MALFORMED:
        return 0, 0


def _least_bytes(picture: Stream) -> int:
    """All but the last row, which some writers cut short."""
    family, *details = _listed(picture.get("/ColorSpace")) or [""]
    components = int(details[0].N) if family == "/ICCBased" else _COMPONENTS.get(str(family), 1)
    width, height = _size(picture)
    bits = 1 if picture.get("/ImageMask") else components * int(picture.get("/BitsPerComponent", 1))
    return (width * bits + 7) // 8 * (height - 1)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Array) else [] if value is None else [value]
