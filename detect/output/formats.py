"""The output formats. Each is a module of its name in this package, imported when it is asked for.

A page is rendered where it was read, so workers share that cost, and a file is written page by
page, so memory does not grow with a book.
"""

import importlib
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, Protocol, cast

from detect.loading.sources import Source

if TYPE_CHECKING:
    from detect.output.sheet import Sheet

SUFFIXES = {
    "txt": ".txt",
    "md": ".md",
    "docx": ".docx",
    "json": ".json",
    "tsv": ".tsv",
    "hocr": ".hocr",
    "alto": ".xml",
    "page": ".page.xml",
    "pdf": ".pdf",
}
BINARY = frozenset({"pdf", "docx"})
OVERLAY_SUFFIX = ".overlay.png"


def _print_warning(message: str) -> None:
    print(message, file=sys.stderr)


class Destination(NamedTuple):
    """Where a file is going, and who hears of what it loses on the way."""

    folder: Path | None = None  # None for a stream
    warn: Callable[[str], None] = _print_warning  # is given one line, which names the input

    def path_to(self, source: Source) -> str:
        """The input's name for a program that starts from the output's folder."""
        if self.folder is None or not isinstance(source, Path):
            return str(source)
        # The system follows a linked folder before it takes a step up from it.
        path = source.parent.resolve() / source.name
        try:
            return Path(os.path.relpath(path, self.folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()


STREAM = Destination()


class Format(Protocol):
    def render(self, sheet: "Sheet") -> Any:
        """One page's part of the file."""

    def render_failed(self, number: int) -> Any:
        """The part that keeps the place of a page that could not be read."""

    def write(
        self, parts: Iterable[Any], file: BinaryIO, source: Source, to: Destination = STREAM
    ) -> None:
        """Join the parts of one input, taking each as it comes. `file` may be a pipe."""


def load_format(name: str) -> Format:
    return cast(Format, importlib.import_module(f"detect.output.{name}"))


def write_joined(
    parts: Iterable[str], file: BinaryIO, head: str = "", between: str = "", tail: str = ""
) -> None:
    """Without parts nothing is written, not even the head."""
    started = False
    for part in parts:
        file.write(((between if started else head) + part).encode())
        file.flush()
        started = True
    if started:
        file.write(tail.encode())
        file.flush()
