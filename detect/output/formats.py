"""The output formats. Each is a module of its name in this package, imported when it is asked for.

A page is rendered where it was read, so workers share that cost, and a file is written page by
page, so memory does not grow with a book.
"""

import importlib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol, cast

from detect.loading.sources import Source

if TYPE_CHECKING:
    from detect.output.sheet import Sheet

SUFFIXES = {
    "txt": ".txt",
    "json": ".json",
    "tsv": ".tsv",
    "hocr": ".hocr",
    "alto": ".xml",
    "page": ".page.xml",
    "pdf": ".pdf",
}
OVERLAY_SUFFIX = ".overlay.png"


class Format(Protocol):
    def render(self, sheet: "Sheet") -> Any:
        """One page's part of the file."""

    def write(self, parts: Iterable[Any], file: BinaryIO, source: Source) -> None: ...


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
