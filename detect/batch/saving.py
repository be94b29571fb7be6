"""Put a finished output in its place, without losing a file that the user may have typed."""

import contextlib
import itertools
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import IO

from detect.files import atomic_file
from detect.loading.sources import Source

_CHUNK = 1 << 20
_DATES = re.compile(rb"<Created>[^<]*</Created>\s*<LastChange>[^<]*</LastChange>")


def put_in_place(
    content: IO[bytes], path: Path, source: Source, say: Callable[[str], None]
) -> None:
    """A file of that name is replaced. Beside its input it is kept as a backup, if it differs."""
    with atomic_file(path) as file:
        content.seek(0)
        shutil.copyfileobj(content, file)
        file.flush()  # a full disk must show before the old file is moved
        if _lies_beside(path, source) and _differs(path, content):
            _back_up(path, say)


def retire(path: Path, source: Source, say: Callable[[str], None]) -> None:
    """Remove an output that another has superseded. Beside its input it is kept as a backup."""
    if _lies_beside(path, source):
        _back_up(path, say)
    elif os.path.isfile(path):
        path.unlink()


def _lies_beside(path: Path, source: Source) -> bool:
    if not isinstance(source, Path) or not os.path.isfile(path):
        return False
    return any(map(path.parent.samefile, (source.parent, source.resolve().parent)))


def _differs(path: Path, content: IO[bytes]) -> bool:
    """The dates at the head of a PAGE file do not count, or every run would leave a backup."""
    content.seek(0)
    with contextlib.suppress(OSError), open(path, "rb") as old:
        while True:
            before, after = old.read(_CHUNK), content.read(_CHUNK)
            if _DATES.sub(b"", before, 1) != _DATES.sub(b"", after, 1):
                break
            if not before:
                return False
    return True


def _back_up(path: Path, say: Callable[[str], None]) -> None:
    """Named as by `cp --backup=numbered`, which no program takes for an image or its text."""
    names = (path.with_name(f"{path.name}.~{number}~") for number in itertools.count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    path.rename(backup)
    say(f"{path}: the file that was there is kept as the backup {backup.name}")
