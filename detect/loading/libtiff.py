"""The libtiff inside Pillow, called directly: to hear its complaints, and to get raw samples."""

import contextlib
import ctypes
import io
import threading
from collections.abc import Iterator
from ctypes import CFUNCTYPE, byref, c_char_p, c_int, c_ssize_t, c_uint32, c_uint64, c_void_p
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from detect.arrays import Array

_Handler = CFUNCTYPE(None, c_char_p, c_void_p, c_void_p)
_Transfer = CFUNCTYPE(c_ssize_t, c_void_p, c_void_p, c_ssize_t)
_Seek = CFUNCTYPE(c_uint64, c_void_p, ctypes.c_int64, c_int)
_Close = CFUNCTYPE(c_int, c_void_p)
_Size = CFUNCTYPE(c_uint64, c_void_p)
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, and then the arguments
    "TIFFSetErrorHandler": (_Handler, _Handler),
    "TIFFSetWarningHandler": (_Handler, _Handler),
    "TIFFClientOpen": (c_void_p, c_char_p, c_char_p, *[c_void_p] * 8),
    "TIFFClose": (None, c_void_p),
    "TIFFGetFieldDefaulted": (c_int, c_void_p, c_uint32),
    "TIFFReadEncodedStrip": (c_ssize_t, c_void_p, c_uint32, c_void_p, c_ssize_t),
    "TIFFReadEncodedTile": (c_ssize_t, c_void_p, c_uint32, c_void_p, c_ssize_t),
    "TIFFReadRGBAImageOriented": (c_int, c_void_p, c_uint32, c_uint32, c_void_p, c_int, c_int),
}
_listening = threading.local()


@contextlib.contextmanager
def complaints() -> Iterator[list[bytes]]:
    """The names of the functions that complain. libtiff would print them, and Pillow carry on."""
    outer = getattr(_listening, "complainers", None)
    heard: list[bytes] = []
    _listening.complainers = heard
    try:
        yield heard
    finally:
        _listening.complainers = outer


@contextlib.contextmanager
def fax_damage_raised() -> Iterator[None]:
    """Group 4 cannot recover from bad data, so the rest of the page would be lost in silence."""
    with complaints() as heard:
        yield
    if heard.count(b"Fax4Decode") > 1:  # some scanners only end the last row badly
        raise ValueError("bad Group 4 data")


class Tiff:
    """The first page of a TIFF file. What cannot be read raises `ValueError`."""

    def __init__(self, file: BinaryIO) -> None:
        if _library is None:
            raise ValueError("this build of Pillow hides its libtiff")
        self._library = _library
        size = file.seek(0, io.SEEK_END)
        file.seek(0)

        def read(_: int, target: int, count: int) -> int:
            data = file.read(min(count, size))
            ctypes.memmove(target, data, len(data))
            return len(data)

        def seek(_: int, offset: int, whence: int) -> int:
            return file.seek(offset if 0 <= offset <= size else size, whence)

        self._callbacks = (
            *(_Transfer(read), _Transfer(lambda *_: -1)),
            *(_Seek(seek), _Close(lambda _: 0), _Size(lambda _: size)),
        )
        _library.TIFFSetWarningHandler(_Handler())  # about odd tags; Pillow does the same
        self._handle = _library.TIFFClientOpen(b"", b"rm", None, *self._callbacks, None, None)
        if not self._handle:
            raise ValueError("its tags cannot be read")

    def close(self) -> None:
        self._library.TIFFClose(self._handle)

    def tag(self, number: int, kind: Any = ctypes.c_uint16) -> Any:
        """The value of a tag that has one value, of the C type that libtiff gives it, or 0."""
        value = kind()
        self._library.TIFFGetFieldDefaulted(self._handle, number, byref(value))
        return value.value

    def read_segment(self, index: int, target: Array, tiled: bool) -> None:
        """Fill `target` from a strip or tile, in this machine's byte order."""
        read = self._library.TIFFReadEncodedTile if tiled else self._library.TIFFReadEncodedStrip
        if read(self._handle, index, target.ctypes.data, target.nbytes) < target.nbytes:
            raise ValueError("a strip or tile cannot be decoded")

    def read_rgba(self, width: int, height: int, orientation: int) -> Array:
        """Any page of up to 8 bits, with premultiplied alpha. Its own orientation turns nothing."""
        packed = np.empty((height, width), np.uint32)
        arguments = width, height, packed.ctypes.data, orientation, True
        if not self._library.TIFFReadRGBAImageOriented(self._handle, *arguments):
            raise ValueError("its colour space or compression is not supported")
        return packed.astype("<u4", copy=False).view(np.uint8).reshape(height, width, 4)


def is_available() -> bool:
    return _library is not None


@_Handler
def _hear(function: bytes, template: int, arguments: int) -> None:
    complainers = getattr(_listening, "complainers", None)
    if complainers is not None:
        complainers.append(function)
    elif _earlier:
        _earlier(function, template, arguments)


def _load() -> ctypes.CDLL | None:
    try:
        library = ctypes.CDLL(Image.core.__file__)
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError):  # on Windows, Pillow hides libtiff's functions
        return None
    return library


_library = _load()
_earlier = _library.TIFFSetErrorHandler(_hear) if _library else None
