"""Hearing libtiff's complaints, which it would print with no file name while Pillow carries on."""

import contextlib
import ctypes
import threading
from collections.abc import Callable, Iterator

from PIL import Image

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_void_p)
_listening = threading.local()


@contextlib.contextmanager
def fax_damage_raised() -> Iterator[None]:
    """Group 4 cannot recover from bad data, so the rest of the page would be lost in silence."""
    complainers: list[bytes] = []
    _listening.complainers = complainers
    try:
        yield
    finally:
        _listening.complainers = None
    if complainers.count(b"Fax4Decode") > 1:  # some scanners only end the last row badly
        raise ValueError("bad Group 4 data")


@_Handler
def _hear(function: bytes, template: int, arguments: int) -> None:
    complainers = getattr(_listening, "complainers", None)
    if complainers is not None:
        complainers.append(function)
    elif _earlier:
        _earlier(function, template, arguments)


def _install() -> Callable[..., None] | None:
    try:
        set_handler = ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler
    except (OSError, AttributeError):  # on Windows, Pillow hides libtiff's functions
        return None
    set_handler.argtypes, set_handler.restype = [_Handler], _Handler
    return set_handler(_hear)


_earlier = _install()
