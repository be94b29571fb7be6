"""Word's format (Office Open XML): text that reflows, with headings, lists and tables."""

import itertools
import shutil
import tempfile
import zipfile
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

from detect.loading.sources import Source
from detect.output.docx import package
from detect.output.docx.body import EMPTY_PAGE, MOST_COLUMNS, fits_word, page_body
from detect.output.formats import STREAM, Destination
from detect.output.sheet import Sheet


class DocxPage(NamedTuple):
    number: int
    body: str
    script: package.Script | None  # None for a page that failed
    flattens_a_table: bool = False


def render(sheet: Sheet) -> DocxPage:
    page = sheet.as_read
    flattens = any(block.cells and not fits_word(block) for block in page.blocks)
    script = package.script_of(page.language, sheet.right_to_left)
    return DocxPage(page.number, page_body(sheet, script), script, flattens)


def render_failed(number: int) -> DocxPage:
    return DocxPage(number, EMPTY_PAGE, None)


def write(
    parts: Iterable[DocxPage], file: BinaryIO, source: Source, to: Destination = STREAM
) -> None:
    """The first page that was read gives the document its language and direction."""
    rest = iter(parts)
    first = next(rest, None)
    if first is None:
        return
    script = None
    # An archive that cannot seek comes out in another layout, and `file` may be a pipe.
    with tempfile.TemporaryFile() as spool:
        with zipfile.ZipFile(spool, "w") as archive:
            for name, content in package.MANIFESTS.items():
                archive.writestr(_member(name), content)
            with archive.open(_member(package.DOCUMENT), "w") as document:
                document.write(package.OPENING.encode())
                for page in itertools.chain([first], rest):
                    document.write(page.body.encode())
                    script = script or page.script
                    if page.flattens_a_table:
                        to.warn(
                            f"{source}, page {page.number}: Word allows {MOST_COLUMNS} columns,"
                            " so a wider table is written as lines with tabs"
                        )
                script = script or package.script_of("ara", True)
                document.write(package.closing(script).encode())
            for name, content in package.definitions(script).items():
                archive.writestr(_member(name), content)
        spool.seek(0)
        shutil.copyfileobj(spool, file)


def _member(name: str) -> zipfile.ZipInfo:
    """Undated, so that each run writes the same file."""
    member = zipfile.ZipInfo(name)
    member.compress_type = zipfile.ZIP_DEFLATED
    return member
