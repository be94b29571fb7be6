"""A table of images and their text, as a spreadsheet or a script saves it."""

import csv
import functools
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from detect.errors import InputError
from haartrain.truth.folders import is_image
from haartrain.truth.truth_page import Report

_SEPARATORS = "\t,;؛|"
_STATED_SEPARATOR = re.compile(r'\A"?sep=(.)"?[^\n\w]*\n', re.IGNORECASE)
_TEXT_HEADINGS = (
    *("text", "transcription", "transcript", "groundtruth", "gt", "truth"),
    *("النص", "نص", "متن", "sentence", "label", "words"),
)
_ARABIC = re.compile("[\u0621-\u06ff\ufb50-\ufefc]")
_LOST_LETTERS = re.compile(
    r"[\u0621-\u06ff]\?+[\u0621-\u06ff]|\A[^\u0621-\u06ffA-Za-z]*\?\?[\W\d]*\Z"
)
_FORMULA_ERROR = re.compile(r"#(NAME\?|VALUE!|REF!|N/A|ERROR!)|Err:\d+")
_SAMPLED_LINES = 200

Locate = Callable[[str], Path | None]  # the image that a cell names


class _Row(NamedTuple):
    number: int  # the line of the file on which it begins
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


def parse_labels(text: str, name: str, locate: Locate, report: Report) -> dict[Path, str]:
    """The text of each image. Rows that cannot be used go to `report`.

    Nothing is assumed of the separator, the header or the order of the columns: the table is
    read in the way that makes the most cells name an image.
    """
    locate = functools.cache(locate)
    if stated := _STATED_SEPARATOR.match(text):
        text = "\n" + text[stated.end() :]
    sample = text.split("\n", _SAMPLED_LINES)[:_SAMPLED_LINES]
    separator = max(_SEPARATORS, key=lambda s: _fitness(sample, s, locate))
    rows = [row for row in _rows(text, separator, locate) if "".join(row.cells).strip()]
    column = _image_column(rows, locate, name)
    first = next(
        i for i, row in enumerate(rows) if locate(row.at(column)) or is_image(Path(row.at(column)))
    )
    header = next((row for row in reversed(rows[:first]) if row.at(column)), None)
    if header and sum(bool(cell.strip()) for cell in header.cells) < 2:
        header = None  # a title
    rows = [row for row in rows[first:] if not (header and row.cells == header.cells)]
    width = len(header.cells) if header else max(min(len(row.cells) for row in rows), 2)
    text_column = _text_column(header, rows, column, width, name)
    labels: dict[Path, str] = {}
    disputed = set()
    for row in rows:
        try:
            label = _label(row, text_column, width, separator)
            if (image := locate(row.at(column))) is None:
                raise ValueError(f"there is no image {row.at(column)[:80]!r}")
            if label and labels.setdefault(image, label) != label:
                disputed.add(image)
                raise ValueError(f"{image.name} has another text in an earlier row")
        except ValueError as error:
            report(InputError(f"{name}: line {row.number}: {error}"))
    return {image: label for image, label in labels.items() if image not in disputed}


def _fitness(lines: list[str], separator: str, locate: Locate) -> int:
    rows = (_cells(line, separator) for line in lines)
    return sum(len(cells) > 1 and any(locate(cell.strip()) for cell in cells) for cells in rows)


def _cells(line: str, separator: str) -> list[str]:
    """Scripts write quotation marks as they are, and spreadsheets by the rules of CSV."""
    try:
        return next(_reader(line, separator), [])
    except csv.Error:
        return line.split(separator)


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    """Typed tables have spaces round their quoted cells."""
    gap = re.escape(separator)
    text = re.sub(f'(^|{gap}) *("[^"]*") *(?={gap}|$)', r"\1\2", text)
    return csv.reader(io.StringIO(text), delimiter=separator, strict=True)


def _rows(text: str, separator: str, locate: Locate) -> Iterator[_Row]:
    """A quoted cell may hold several lines, but a stray quotation mark must not swallow rows."""
    lines = text.split("\n")
    index = 0
    while index < len(lines):
        end, cells = index + 1, _cells(lines[index], separator)
        if lines[index].count('"') % 2:
            for later in range(index + 1, min(index + _SAMPLED_LINES, len(lines))):
                if lines[later].count('"') % 2:
                    inner = lines[index + 1 : later + 1]
                    whole = _one_row("\n".join(lines[index : later + 1]), separator)
                    named = any(locate(cell.strip()) for cell in cells)
                    others = inner if named else inner[:-1]
                    if whole and not _fitness(others, separator, locate):
                        end, cells = later + 1, whole
                    break
        yield _Row(index + 1, cells)
        index = end


def _one_row(text: str, separator: str) -> list[str] | None:
    try:
        rows = list(_reader(text, separator))
    except csv.Error:
        return None
    return rows[0] if len(rows) == 1 else None


def _image_column(rows: list[_Row], locate: Locate, name: str) -> int:
    """A column of row numbers may seem to name images too, so whole file names count more."""
    votes: Counter[int] = Counter()
    for row in rows[:_SAMPLED_LINES]:
        for column in range(len(row.cells)):
            if image := locate(cell := row.at(column)):
                votes[column] += 1 + cell.endswith(image.stem) + 2 * cell.endswith(image.name)
    if not votes:
        raise InputError(
            f"{name}: no column names the images beside it or in `images`;"
            " each row needs an image's name and its text, parted by a comma, semicolon or tab"
        )
    return votes.most_common(1)[0][0]


def _text_column(header: _Row | None, rows: list[_Row], images: int, width: int, name: str) -> int:
    others = [c for c in range(width) if c != images and any(row.at(c) for row in rows)]
    headings = {re.sub(r"[\W_]", "", header.at(c)).casefold(): c for c in others if header}
    if headed := [headings[heading] for heading in _TEXT_HEADINGS if heading in headings]:
        return headed[0]
    arabic = [c for c in others if any(_ARABIC.search(row.at(c)) for row in rows)]
    if len(likely := arabic or others) == 1:
        return likely[0]
    if not likely:
        raise InputError(f"{name}: has no column of text beside the images' names")
    raise InputError(
        f"{name}: columns {' and '.join(str(c + 1) for c in likely[:5])} might each be the text;"
        " add a first row of headings, with `text` over the right one"
    )


def _label(row: _Row, column: int, width: int, separator: str) -> str:
    label = row.at(column)
    if "".join(row.cells[width:]).strip():  # a script has left the text's own commas unquoted
        if column != width - 1 or separator == "\t":
            raise ValueError(f"has more than the table's {width} cells")
        label = separator.join(row.cells[column:]).strip()
    if _FORMULA_ERROR.fullmatch(label):
        raise ValueError(f"the spreadsheet took the text for a formula, and wrote {label}")
    if _LOST_LETTERS.search(label):
        raise ValueError("letters were saved as question marks; save the table as CSV UTF-8")
    return label
