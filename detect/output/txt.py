"""Plain text: a line of print to a line, and a form feed between pages."""

from collections.abc import Iterable
from typing import BinaryIO

from detect.loading.sources import Source
from detect.output.formats import write_joined
from detect.output.sheet import Sheet


def render(sheet: Sheet) -> str:
    return "".join(f"{line.text}\n" for line in sheet.page.lines)


def write(parts: Iterable[str], file: BinaryIO, source: Source) -> None:
    write_joined(parts, file, between="\f")
