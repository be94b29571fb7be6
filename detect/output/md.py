"""Markdown (CommonMark): headings, whole paragraphs, lists, and tables as HTML."""

import re
from collections.abc import Iterable
from typing import BinaryIO

from detect.loading.sources import Source
from detect.output.formats import STREAM, Destination, write_joined
from detect.output.markup import escape, printable, start_tag
from detect.output.sheet import Sheet
from detect.output.structure import (
    heading_levels,
    html_spans,
    joined,
    paragraphs,
    table_rows,
    without_bullet,
)
from detect.result import Block

# Only what could be markup is escaped, so that the file stays good to read and to search.
_INLINE_MARKUP = re.compile(r"[\\`*\[~$]|(?<![^\W_])_|_(?![^\W_])")
_OPENING_MARKUP = re.compile(r"^(?:[0-9]+(?=[.)](?: |$))|(?=[#>]|[-+](?:[- ]|$)))")
_ENTITY = re.compile(r"&(?=#?\w+;)")
_TAG = re.compile(r"<(?=[!-~])")
_NUMBERED = re.compile(r"([0-9]{1,9}[.)]) (.+)")


def render(sheet: Sheet) -> str:
    page = sheet.as_read
    pieces = []
    for block, level in zip(page.blocks, heading_levels(page), strict=True):
        if block.cells:
            pieces.append(_table(block, sheet.direction(block)))
        elif level:
            text = _escaped(joined(block.lines))
            pieces.append("#" * level + " " + re.sub("(?<= )#(?=#*$)", r"\\#", text))
        elif block.kind == "list-item":
            pieces.append(_list_item(joined(block.lines)))
        else:
            pieces += map(_escaped, paragraphs(block))
    return "\n".join(f"{piece}\n" for piece in pieces)


def render_failed(number: int) -> str:
    return f"<!-- page {number} could not be read -->\n"


def write(parts: Iterable[str], file: BinaryIO, source: Source, to: Destination = STREAM) -> None:
    write_joined(filter(None, parts), file, between="\n")


def _list_item(text: str) -> str:
    if numbered := _NUMBERED.fullmatch(text):
        return f"{numbered[1]} {_escaped(numbered[2])}"
    return f"- {_escaped(without_bullet(text))}"


def _table(block: Block, direction: str) -> str:
    """No blank line, which would end the HTML and make the rest Markdown again."""
    rows = (
        "".join(f"{start_tag('td', html_spans(c))}{escape(joined(c.lines))}</td>" for c in row)
        for row in table_rows(block)
    )
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    return f'<table dir="{direction}">\n{body}</table>'


def _escaped(text: str) -> str:
    text = _TAG.sub("&lt;", _ENTITY.sub("&amp;", printable(text)))
    return _OPENING_MARKUP.sub(r"\g<0>\\", _INLINE_MARKUP.sub(r"\\\g<0>", text))
