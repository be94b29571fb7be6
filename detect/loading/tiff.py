"""The chain of pages in a TIFF file.

Pillow parses every tag of every earlier page to reach one, takes thumbnails for pages, and ends
a cut-off chain in silence. So we walk the chain, and show Pillow one page at a time.
"""

import io
import struct
from typing import Any, BinaryIO, cast

from detect.errors import InputError
from detect.limits import MAX_PAGES

_SUBFILE_TYPE = 254
_THUMBNAIL_OR_MASK = 0b101
_SHORT = 3


class TiffPages:
    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file = file
        self._name = name
        self._size = file.seek(0, io.SEEK_END)
        header = self._read(0, 8)
        self._order = "<" if header.startswith(b"II") else ">"
        big = b"+" in header[2:4]
        self.is_big_endian_bigtiff = big and self._order == ">"
        self._header = header if big else header[:4]
        self._pointer, self._count = ("Q", "Q") if big else ("I", "H")
        self._entry_size = 20 if big else 12
        self.offsets = self._walk()

    def page(self, number: int) -> BinaryIO:
        """The file as it would be if this page came first."""
        pointer = struct.pack(self._order + self._pointer, self.offsets[number - 1])
        self._file.seek(0)
        return cast(BinaryIO, _WithHeader(self._file, self._header + pointer))

    def check_whole(self, tags: Any, name: str) -> None:
        """libtiff fills the missing end of a page with white."""
        starts = tags.get(273) or tags.get(324) or ()
        lengths = tags.get(279) or tags.get(325) or ()
        if any(start + length > self._size for start, length in zip(starts, lengths, strict=False)):
            raise InputError(f"{name}: the TIFF file is cut off")

    def _walk(self) -> list[int]:
        is_page: dict[int, bool] = {}
        pages = 0
        offset = self._number(self._pointer, len(self._header))
        while offset and offset not in is_page and pages <= MAX_PAGES:
            entries = self._number(self._count, offset)
            first = offset + struct.calcsize("<" + self._count)
            is_page[offset] = not self._subfile_type(first) & _THUMBNAIL_OR_MASK
            pages += is_page[offset]
            offset = self._number(self._pointer, first + entries * self._entry_size)
        return [offset for offset in is_page if is_page[offset] or not pages]

    def _subfile_type(self, entry: int) -> int:
        """Tags are sorted, so this one is first if it is there."""
        if self._number("H", entry) != _SUBFILE_TYPE:
            return 0
        value = entry + 4 + struct.calcsize("<" + self._pointer)
        return self._number("H" if self._number("H", entry + 2) == _SHORT else "I", value)

    def _number(self, code: str, offset: int) -> int:
        layout = self._order + code
        return struct.unpack(layout, self._read(offset, struct.calcsize(layout)))[0]

    def _read(self, offset: int, size: int) -> bytes:
        if offset + size > self._size:
            raise InputError(f"{self._name}: the TIFF file is cut off or damaged")
        self._file.seek(offset)
        return self._file.read(size)


class _WithHeader:
    """A file with other first bytes."""

    def __init__(self, file: BinaryIO, header: bytes) -> None:
        self._file = file
        self._header = header

    def read(self, size: int = -1) -> bytes:
        start = self._file.tell()
        data = self._file.read(size)
        replaced = self._header[start : start + len(data)]
        return replaced + data[len(replaced) :]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)
