"""Tesseract's table: a row for each page, block, paragraph, line and word."""

from collections.abc import Iterable
from typing import BinaryIO

from detect.loading.sources import Source
from detect.output.formats import write_joined
from detect.output.sheet import Sheet
from detect.result import Box

_HEAD = "level page_num block_num par_num line_num word_num left top width height conf text\n"


def render(sheet: Sheet) -> str:
    """Paragraphs are not looked for, so each block is one."""
    page = sheet.page
    rows = [_row([page.number], Box(0, 0, page.width, page.height))]
    for b, block in enumerate(page.blocks, 1):
        rows += [_row([page.number, b], block.box), _row([page.number, b, 1], block.box)]
        for n, line in enumerate(block.lines, 1):
            rows.append(_row([page.number, b, 1, n], line.box))
            rows += [
                _row([page.number, b, 1, n, w], word.box, f"{100 * word.confidence:.2f}", word.text)
                for w, word in enumerate(line.words, 1)
            ]
    return "".join(rows)


def write(parts: Iterable[str], file: BinaryIO, source: Source) -> None:
    write_joined(parts, file, _HEAD.replace(" ", "\t"))


def _row(place: list[int], box: Box, confidence: str = "-1", text: str = "") -> str:
    cells = [len(place), *place, *[0] * (5 - len(place)), *box, confidence, text]
    return "\t".join(map(str, cells)) + "\n"
