"""What a run has finished, kept so that after a kill the same command goes on where it stopped.

Each output has a journal in a hidden folder of `--out-dir`. It is a row of records, each with its
length and checksum, so one that a kill cut short is simply dropped. The first record is a digest
of all that the output depends on; the others are pages, or the mark that the output is written.
"""

import contextlib
import dataclasses
import hashlib
import io
import os
import pickle
import struct
import zlib
from pathlib import Path
from typing import Any, BinaryIO

from detect.batch.options import Options
from detect.batch.plan import Target
from detect.files import data_folder
from detect.version import __version__

FOLDER = ".detect-unfinished"
_VERSION = 1
_HEAD = struct.Struct("<iQI")  # a page's number or one of the two below, a length and a checksum
_DIGEST, _WRITTEN = 0, -1


class Journal:
    """Of one output. It holds nothing if the input, the model or an option has changed since."""

    def __init__(self, target: Target, path: Path, settings: str) -> None:
        self._target, self._path = target, path
        self._digest = _sha256(f"{settings} {_stamp_of_input(target)}").encode()
        self._places: dict[int, int] = {}
        self._end = 0  # of the last sound record
        with contextlib.suppress(OSError), open(path, "rb") as file:
            if _next_record(file) == (_DIGEST, self._digest):
                self._index(file)

    def _index(self, file: BinaryIO) -> None:
        self._end = file.tell()
        while record := _next_record(file):
            number, content = record
            if self._is_usable(number, content):
                self._places[number] = self._end
            self._end = file.tell()

    def _is_usable(self, number: int, content: bytes) -> bool:
        if number == _WRITTEN:
            return content == self._stamp_of_output()
        overlay = self._target.overlays.get(number)
        return (overlay is None or overlay.is_file()) and _unpickled(content) is not None

    @property
    def is_written(self) -> bool:
        return _WRITTEN in self._places

    def has_page(self, number: int) -> bool:
        return number in self._places

    def recall(self, number: int) -> Any:
        """What `keep` was given, or None if another run has taken the journal away since."""
        with contextlib.suppress(OSError), open(self._path, "rb") as file:
            file.seek(self._places[number])
            record = _next_record(file)
            if record and record[0] == number:
                return _unpickled(record[1])
        return None

    def keep(self, number: int, page: object) -> None:
        self._append(number, pickle.dumps(page))

    def mark_written(self) -> None:
        """The pages make way for the mark."""
        self._end = 0
        self._append(_WRITTEN, self._stamp_of_output())

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self._path.unlink(missing_ok=True)
            self._path.parent.rmdir()  # with the last journal

    def _append(self, number: int, content: bytes) -> None:
        self._path.parent.mkdir(exist_ok=True)
        with open(self._path, "ab") as file:
            file.truncate(self._end)
            if not self._end:
                file.write(_record(_DIGEST, self._digest))
            file.write(_record(number, content))
            file.flush()
            self._end = file.tell()

    def _stamp_of_output(self) -> bytes:
        return _sha256(repr([list(self._target.pages), *map(_stamp, self._target.files)])).encode()


def open_journals(targets: list[Target], options: Options) -> list[Journal | None]:
    """One for each target. What went to standard output cannot be taken up again."""
    if options.out_dir is None:
        return [None] * len(targets)
    folder, settings = options.out_dir / FOLDER, _settings(options)
    names = (os.path.relpath(target.path or "", options.out_dir) for target in targets)
    return [
        Journal(target, folder / _sha256(name)[:24], settings)
        for target, name in zip(targets, names, strict=True)
    ]


def _settings(options: Options) -> str:
    """All that a page's result depends on, beside its input."""
    indifferent: dict[str, Any] = dict.fromkeys(("pages", "out_dir", "model", "jobs", "scheduler"))
    chosen = dataclasses.replace(options, skip_existing=False, **indifferent)
    model = sorted((options.model or data_folder("cascades")).glob("[!.]*.*"))
    return f"{_VERSION} {__version__} {chosen} {[_stamp(path) for path in model]}"


def _stamp_of_input(target: Target) -> str:
    source = target.source
    if isinstance(source, Path):
        return f"{source} {_stamp(source)}"
    return hashlib.sha256(source.data).hexdigest()


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _sha256(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()


def _record(number: int, content: bytes) -> bytes:
    return _HEAD.pack(number, len(content), zlib.crc32(content)) + content


def _next_record(file: BinaryIO) -> tuple[int, bytes] | None:
    head = file.read(_HEAD.size)
    if len(head) < _HEAD.size:
        return None
    number, length, checksum = _HEAD.unpack(head)
    if length > os.fstat(file.fileno()).st_size:
        return None
    content = file.read(length)
    return (number, content) if zlib.crc32(content) == checksum else None


class _DataUnpickler(pickle.Unpickler):
    """Others may write to an output folder, so a journal can name only our plain data classes."""

    def find_class(self, module: str, name: str) -> Any:
        if module == "detect.result" or module.startswith("detect.output."):
            found = super().find_class(module, name) if name.isidentifier() else None
            is_ours = isinstance(found, type) and found.__module__ == module
            if is_ours and (dataclasses.is_dataclass(found) or hasattr(found, "_fields")):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not a part of a page")


def _unpickled(content: bytes) -> Any:
    try:
        return _DataUnpickler(io.BytesIO(content)).load()
    except Exception:  # whatever is wrong with it, the page is read again
        return None
