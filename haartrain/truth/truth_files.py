"""The kinds of file that hold ground truth, and the pages that each gives."""

import contextlib
from dataclasses import replace
from enum import IntEnum
from pathlib import Path, PureWindowsPath

import cv2
import numpy as np

from detect.errors import InputError
from detect.files import read_text
from detect.loading.page_file import load_page, page_count
from haartrain import annotation
from haartrain.annotation import TEXT_SUFFIX
from haartrain.truth.folders import Folders, above, folded
from haartrain.truth.label_table import parse_labels
from haartrain.truth.layout_xml import Layout, read_layout
from haartrain.truth.truth_page import PageLine, Report, TruthPage, has_shape

TABLE_NAMES = ("labels", "label", "gt", "groundtruth", "ground_truth", "transcriptions")
TABLE_SUFFIXES = (".csv", ".tsv")
_MANY_PAGED = (".pdf", ".tif", ".tiff", ".djvu", ".djv")
_CLEARLY_MORE_INK = 1.02


class Kind(IntEnum):
    """Of several truths for one page, the first of these counts."""

    ANNOTATION = 1
    XML = 2
    TRANSCRIPTION = 3
    TABLE = 4
    PLAIN_TEXT = 5
    OUR_XML = 6


def kind_by_name(file: Path, chosen: bool = False) -> Kind | None:
    """A table that the user has `chosen` may have any name."""
    name, suffix = file.name.lower(), file.suffix.lower()
    if name.endswith(annotation.SUFFIX):
        return Kind.ANNOTATION
    if name.endswith(TEXT_SUFFIX):
        return Kind.TRANSCRIPTION
    if folded(file.stem) in TABLE_NAMES and suffix in (*TABLE_SUFFIXES, ".txt"):
        return Kind.TABLE
    if chosen and suffix in TABLE_SUFFIXES:
        return Kind.TABLE
    return {".xml": Kind.XML, ".txt": Kind.PLAIN_TEXT}.get(suffix)


def pages_in(image: Path) -> int:
    """1 also for a damaged file, which is reported when it is loaded."""
    with contextlib.suppress(InputError):
        return page_count(image) if image.suffix.lower() in _MANY_PAGED else 1
    return 1


class TruthFiles:
    """Reads truth files. A row or line that cannot be used goes to `report` or `remark`."""

    def __init__(self, folders: Folders, report: Report, remark: Report) -> None:
        self._folders, self._report, self._remark = folders, report, remark

    def read(self, file: Path, kind: Kind) -> list[TruthPage]:
        if kind is Kind.ANNOTATION:
            return [self._annotated(file)]
        if kind is Kind.XML:
            return self._laid_out(file)
        if kind is Kind.TABLE:
            return self._tabled(file)
        if kind is Kind.PLAIN_TEXT:
            image = self._folders.image_for(file.parent, file.stem)
            pages = _transcribed(file, image, read_text(file)) if image else []
            return [replace(page, unchecked=True) for page in pages]
        if not (image := self._folders.image_for(file.parent, file.name[: -len(TEXT_SUFFIX)])):
            raise InputError(f"{file}: no image of the same name is beside it")
        if not (text := read_text(file)).strip():
            raise InputError(f"{file}: the transcription is empty")
        return _transcribed(file, image, text)

    def _annotated(self, file: Path) -> TruthPage:
        notes = annotation.read_annotation(file)
        own = file.name[: -len(annotation.SUFFIX)].removesuffix(f".{notes.page:04}")
        image = self._folders.image_for(file.parent, own, notes.image)
        if image is None:
            raise InputError(f"{file}: its image {notes.image} is not beside it")
        if notes.rotation % 90:
            raise InputError(f"{file}: the rotation {notes.rotation} is not a multiple of 90")
        lines = tuple(
            PageLine(n.text, n.box, n.skew, n.glyphs, found=n.is_as_found)
            for n in notes.lines
            if n.confirmed
        )
        complete = len(lines) == len(notes.lines)
        return TruthPage(image, file, lines, notes.page, notes.rotation, complete)

    def _tabled(self, file: Path) -> list[TruthPage]:
        def locate(cell: str) -> Path | None:
            folders, folder = self._folders, file.parent
            return folders.image_at(folder, cell) or folders.image_numbered(folder, cell)

        labels = parse_labels(read_text(file), str(file), locate, self._report)
        return [
            TruthPage(image, file, tuple(map(PageLine, text.split("\n"))))
            for image, text in labels.items()
        ]

    def _laid_out(self, file: Path) -> list[TruthPage]:
        layouts = read_layout(file)
        from_zero = any(layout.number == 0 for layout in layouts)  # as Tesseract counts
        pages = []
        for place, layout in enumerate(layouts, 1):
            image = self._image_of(file, layout)
            number = place if layout.number is None else layout.number + from_zero
            if not layout.ours and number != place and number > pages_in(image):
                number = place  # a library's ALTO counts the leaves of the whole volume
            for line in (line for line in layout.lines if line.fault):
                problem = InputError(f"{file}: {line.name} has no outline: {line.fault}")
                (self._report if line.text.strip() else self._remark)(problem)
            lines = tuple(PageLine(n.text, outline=n.outline) for n in layout.lines if n.outline)
            complete = all(line.outline and line.text.strip() for line in layout.lines)
            page = TruthPage(image, file, lines, number, layout.rotation, complete, layout.size)
            pages.append(replace(page, unchecked=layout.ours, words=layout.words))
        return pages

    def _image_of(self, file: Path, layout: Layout) -> Path:
        folders, name = self._folders, PureWindowsPath(layout.image).name
        stems = file.stem, Path(file.stem).stem
        image = (
            folders.image_at(file.parent, layout.image)
            or folders.image_for(file.parent, *stems)
            # Transkribus and OCR-D keep the XML in a subfolder.
            or folders.image_at(above(file.parent), layout.image)
            or folders.image_for(above(file.parent), *stems)
            or (folders.image_in(Path(layout.image).parent, name) if layout.ours else None)
        )
        if image is None:
            raise InputError(f"{file}: its image {name or file.stem} is not beside it")
        return image


def _transcribed(file: Path, image: Path, text: str) -> list[TruthPage]:
    """Blank pages at the end need no form feeds, if the others have theirs."""
    texts = text.rstrip().split("\f")
    if len(texts) > 1 or "\n" in texts[0]:
        count = page_count(image)
        if not len(texts) <= count <= text.count("\f") + 1:
            raise InputError(
                f"{file}: {len(texts)} page(s) of text for the {count} of {image.name};"
                " put a form feed between pages"
            )
    return [
        TruthPage(image, file, tuple(map(PageLine, text.split("\n"))), number)
        for number, text in enumerate(texts, 1)
    ]


def with_turn_found(page: TruthPage) -> TruthPage:
    """Where the source does not say: the turn that brings the most ink into its words' boxes."""
    if not (page.words and page.size):
        return page
    try:
        image = load_page(page.image, page.number)
    except InputError:
        return page  # whoever loads it will report that
    ink = cv2.absdiff(image.pixels, np.full_like(image.pixels, np.median(image.pixels[::4, ::4])))
    best, most = 0, -1.0
    for rotation in (r for r in (0, 90, 180, 270) if has_shape(image, page.size, r)):
        turned = np.rot90(ink, rotation // 90)
        scale = np.divide(turned.shape[::-1], page.size)
        held = 0.0
        for word in page.words:
            points = np.rint(word * scale).clip(0).astype(int)
            (left, top), (right, bottom) = points.min(0), points.max(0)
            held += turned[top:bottom, left:right].sum()
        if held > most * _CLEARLY_MORE_INK:
            best, most = rotation, held
    return replace(page, rotation=best, words=())
