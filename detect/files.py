"""Reading files as users save them, and writing files so that a kill leaves none half done."""

import codecs
import contextlib
import os
import re
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from detect.errors import InputError, OutputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARABIC_WORD = re.compile("[\u0621-\u06ff]+")
# What another code page turns into: accented Latin or odd signs against Arabic letters, Arabic
# letters inside Latin words, or letters at places in a word where they cannot stand.
_GARBLED = re.compile(
    "[\u0621-\u06ff][\xa1-\xaa\xac-\xba\xbc-\u02ff]|[\xa1-\xaa\xac-\xba\xbc-\u02ff][\u0621-\u06ff]"
    "|[A-Za-z][\u0621-\u06ff]+[A-Za-z]|[a-z]{2}[\u0621-\u06ff]|(?<![\u0621-\u06ff\u200c])[\u064b-\u0652]"
)


def data_folder(name: str) -> Path:
    """`cascades` or `glyphsets`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def read_text(path: Path) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1256 text, with `\\n` for every kind of line end."""
    return re.sub("\r+\n?", "\n", _decode(read_bytes(path), path))


def _decode(data: bytes, path: Path) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or not _reads_as_windows_1256(data):
            raise InputError(
                f"{path}: byte {error.start} is not valid {encoding.removesuffix('-sig').upper()},"
                " and the file is not Arabic script in Windows-1256; save it as UTF-8"
            ) from None
        text = data.decode("cp1256")
    if "\0" in text:
        raise InputError(f"{path}: holds zero bytes, so it is not a text file")
    return text.replace("\ufeff", "")


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, Latin and Arabic characters have a high byte of 0 or 6."""
    if len(data) < 2 or len(data) % 2:
        return None
    for encoding, high in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if high.count(0) + high.count(6) > 0.7 * len(high):
            return encoding
    return None


def _reads_as_windows_1256(data: bytes) -> bool:
    """Any bytes decode in it, so rule out damaged UTF-8 and the other code pages."""
    lenient = data.decode("utf-8", "replace")
    if sum(map(len, _ARABIC_WORD.findall(lenient))) > lenient.count("\ufffd"):
        return False
    text = data.decode("cp1256")
    return len(_GARBLED.findall(text)) <= len(_ARABIC_WORD.findall(text)) // 20


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"{path}: cannot create the folder: {error.strerror}") from None


@contextlib.contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the name `path` only once it is whole. Folders are created."""
    make_folder(path.parent)
    partial = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with open(partial, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    except OSError as error:
        raise OutputError(f"{path}: cannot write: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write_atomic(path: Path, content: bytes | str) -> None:
    with atomic_file(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)
