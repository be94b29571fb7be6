"""Plain text: a line of print or a table's row to a line, and a form feed between pages."""

from collections.abc import Iterable
from typing import BinaryIO

from detect.loading.sources import Source
from detect.output.formats import STREAM, Destination, write_joined
from detect.output.sheet import Sheet


def render(sheet: Sheet) -> str:
    return "".join(f"{block.text}\n" for block in sheet.as_read.blocks)


def render_failed(number: int) -> str:
    return ""


def write(parts: Iterable[str], file: BinaryIO, source: Source, to: Destination = STREAM) -> None:
    write_joined(parts, file, between="\f")
