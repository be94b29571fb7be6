"""Where machine code is kept: one file for each fingerprint, which no later version rewrites."""

import contextlib
import itertools
import os
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

from detect.kernels.linker import MachineCode

VARIABLE = "HAARTRAIN_CACHE"
INSTALLED = Path(__file__).parent / "__pycache__" / "compiled"
_unsaved: dict[str, MachineCode] = {}


def folders() -> list[Path]:
    """All are read. The first that can be written gets what is compiled on the way."""
    if chosen := os.environ.get(VARIABLE):
        return [Path(chosen)]
    found = [_user_cache(), INSTALLED]
    if for_numba := os.environ.get("NUMBA_CACHE_DIR"):  # where release 1.0 kept its kernels
        found.insert(0, Path(for_numba, "haartrain"))
    return [folder for folder in found if folder.is_absolute()]


@contextlib.contextmanager
def only_in(folder: Path) -> Iterator[None]:
    before, os.environ[VARIABLE] = os.environ.get(VARIABLE), str(folder)
    try:
        yield
    finally:
        os.environ[VARIABLE] = before or ""


def _user_cache() -> Path:
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    chosen = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(chosen or os.path.expanduser(usual), "haartrain", "kernels")


def fetch(key: str) -> MachineCode | None:
    """A file that is damaged or cannot be read counts as missing."""
    for folder in folders():
        with contextlib.suppress(OSError):
            checksum, _, body = (folder / key).read_bytes().partition(b"\n")
            if checksum == _checksum(key, body):
                call, imports, object_file = body.split(b"\n", 2)
                return MachineCode(call.decode(), imports.decode().split(), object_file)
    return _unsaved.get(key)


def keep(key: str, code: MachineCode) -> None:
    """If no folder takes it, it serves this process and those forked from it."""
    for folder in folders():
        with contextlib.suppress(OSError):
            return save(key, code, folder)
    _unsaved[key] = code


def save(key: str, code: MachineCode, folder: Path) -> None:
    body = f"{code.call}\n{' '.join(code.imports)}\n".encode() + code.object_file
    folder.mkdir(parents=True, exist_ok=True)
    partial = folder / f".{os.urandom(6).hex()}.partial"
    try:
        partial.write_bytes(_checksum(key, body) + b"\n" + body)
        partial.replace(folder / key)
    finally:
        partial.unlink(missing_ok=True)


def _checksum(key: str, body: bytes) -> bytes:
    return b"%08x" % zlib.crc32(body, zlib.crc32(key.encode()))


def obstacles() -> list[str]:
    """Why each folder cannot be written, or nothing if one can."""
    found = list(itertools.takewhile(bool, map(obstacle, folders())))
    return found if len(found) == len(folders()) else []


def obstacle(folder: Path) -> str:
    """Why the folder cannot be made or written, or nothing."""
    probe = folder / f".{os.urandom(6).hex()}.partial"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError as error:
        return f"{folder}: {error.strerror}"
    return ""


@contextlib.contextmanager
def alone_at(task: str) -> Iterator[None]:
    """Processes that start together wait for one to compile. Without locks, each does it."""
    with contextlib.ExitStack() as held:
        for folder in folders():
            with contextlib.suppress(OSError, ImportError):
                import fcntl

                lock = folder / f".{task}.lock"
                fcntl.lockf(held.enter_context(open(lock, "wb")), fcntl.LOCK_EX)
                held.callback(lock.unlink, missing_ok=True)
                break
        yield
