"""DjVu documents. Their pages are listed here, and decoded by DjVuLibre's `ddjvu`."""

import contextlib
import io
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from PIL import Image, PpmImagePlugin

from detect.errors import InputError
from detect.limits import check_pixels
from detect.loading.images import ImageFile, damage_reported

_CHUNK = struct.Struct(">4sI4s")  # its kind and length, and the kind of form if it is one
_PAGE_FORMS = b"DJVU", b"BM44", b"PM44"
_PATIENCE = 300  # seconds for a page


class DjvuFile(ImageFile):
    def __init__(self, file: BinaryIO, name: str) -> None:
        super().__init__(file, name, "DjVu")
        self._cleanup = contextlib.ExitStack()
        with damage_reported(name, "DjVu"):
            self._pages = _page_offsets(file, name)
        self.count = len(self._pages)
        if shutil.which("ddjvu") is None:
            raise InputError(
                f"{name}: reading DjVu needs the program ddjvu; install DjVuLibre"
                " (apt install djvulibre-bin, or brew install djvulibre)"
            )

    def close(self) -> None:
        self._cleanup.close()
        super().close()

    @contextlib.contextmanager
    def opened(self, number: int, name: str) -> Iterator[Image.Image]:
        with damage_reported(name, "DjVu"):
            dpi = self._checked_dpi(number, name)
            command = ["ddjvu", "-format=pnm", f"-page={number}", str(self._path)]
            run = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE
            )
            # It draws what it can of a damaged page, and may still exit with 0.
            if run.returncode or run.stderr:
                raise ValueError("ddjvu cannot decode the page")
            image = PpmImagePlugin.PpmImageFile(io.BytesIO(run.stdout))
            check_pixels(name, *image.size)
            image.info["dpi"] = dpi, dpi
            yield image

    def _checked_dpi(self, number: int, name: str) -> int:
        self._file.seek(self._pages[number - 1] + _CHUNK.size)
        info = self._file.read(16)
        if not info.startswith(b"INFO"):
            return 0
        check_pixels(name, *struct.unpack(">HH", info[8:12]))
        return int.from_bytes(info[14:16], "little")

    @cached_property
    def _path(self) -> Path:
        """Bytes from a pipe or a cluster are written out once, for all pages."""
        if not isinstance(self._file, io.BytesIO):
            return Path(self._file.name).absolute()
        path = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory()), "document.djvu")
        path.write_bytes(self.content())
        return path


def _page_offsets(file: BinaryIO, name: str) -> list[int]:
    size = file.seek(0, io.SEEK_END)
    file.seek(4)
    _, length, form = _CHUNK.unpack(file.read(_CHUNK.size))
    end = 12 + length
    if end > size:
        raise InputError(f"{name}: the DjVu file is cut off")
    if form in _PAGE_FORMS:
        return [4]
    pages, offset = [], 4 + _CHUNK.size
    while offset + _CHUNK.size <= end:
        file.seek(offset)
        kind, length, form = _CHUNK.unpack(file.read(_CHUNK.size))
        if kind == b"DIRM" and not form[0] & 0x80:
            raise InputError(
                f"{name}: only lists pages that are in other DjVu files; read those,"
                " or bundle them with djvmcvt -b"
            )
        if not kind.isalnum() or offset + 8 + length > end:
            raise ValueError("a chunk is out of place")
        if kind == b"FORM" and form in _PAGE_FORMS:
            pages.append(offset)
        offset += 8 + length + length % 2
    return pages
