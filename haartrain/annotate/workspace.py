"""One sitting: a book, its language, and the model that reads its pages as they are opened."""

import contextlib
import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from detect.cascade.model import load_model
from detect.errors import InputError
from detect.script.glyphset import GlyphSet, load_glyphset
from haartrain.annotate.book import Book, BookPage
from haartrain.annotate.boxes import Spelling
from haartrain.annotate.edits import Editor
from haartrain.annotate.readings import Reader, find_unread
from haartrain.annotate.store import Lines, Store, revision
from haartrain.annotate.transcriptions import find_transcription, transcribed_lines
from haartrain.annotation import AnnotatedLine, Annotation, read_annotation

_DEFAULT_LANGUAGE = "ara"

Edit = Callable[[AnnotatedLine | None], AnnotatedLine | None]


class Conflict(Exception):
    """The line was changed elsewhere since the sender last saw it."""


class Workspace:
    def __init__(self, folder: Path, model: Path | None = None, lang: str | None = None) -> None:
        self.book = Book(folder)
        known = load_model(model).languages
        lang = lang or _language_of(self.book) or min(known, key=_DEFAULT_LANGUAGE.__ne__)
        own = None if lang in known else load_glyphset(lang)
        self.language = own.language if own else lang
        # A glyph set that no model knows yet is annotated with no readings.
        self.reader = Reader(model, self.language) if model or self.language in known else None
        self.glyphset: GlyphSet = self.reader.glyphset if self.reader else load_glyphset(lang)
        self.editor = Editor(self.glyphset)
        self.store = Store(self.book, self.language)
        self._opening: dict[BookPage, threading.Lock] = defaultdict(threading.Lock)

    def open(self, page: BookPage) -> Annotation:
        """The page's lines, read first if they never were, or not by the present model."""
        with self._opening[page]:
            if (annotation := self.store.load(page)) is None:
                self._read(page)
            elif not self._read_again(page, annotation):
                return annotation
        return self.stored(page)

    def stored(self, page: BookPage) -> Annotation:
        return self.store.load(page) or self.open(page)

    def edit(
        self, page: BookPage, name: str, base: str | None, edit: Edit, index: int | None = None
    ) -> None:
        """Change, add or drop the line whose revision was `base`. Others may change meanwhile."""
        self.stored(page)

        def apply(lines: Lines) -> Lines:
            at = next((i for i, line in enumerate(lines) if line.id == name), None)
            before = None if at is None else lines[at]
            if revision(before) != base:
                if _changes_nothing(edit, before):
                    return lines  # sent again, because the first answer was lost
                raise Conflict
            after = edit(before)
            others = [line for line in lines if line is not before]
            if after:
                at = next(i for i in (at, index, _place_for(after, others)) if i is not None)
                others.insert(at, replace(after, id=name))
            return tuple(others)

        self.store.change(page, apply)

    def read_line(self, page: BookPage, line: AnnotatedLine) -> AnnotatedLine:
        """A new line, or one in a new box: read it, unless its text is a person's."""
        if not self.reader or line.rejected or (line.text and not line.reader):
            return line
        pixels = self.book.pixels(page, self.stored(page).rotation)
        return self.reader.read_again(pixels, [replace(line, words=())])[0]

    def propose_boxes(self, page: BookPage, line: AnnotatedLine) -> AnnotatedLine:
        """The model's boxes for the line's own text."""
        if not self.reader:
            raise InputError(f"No model reads {self.glyphset.name} yet.")
        reading = self.read_line(page, AnnotatedLine(line.box, "", skew=line.skew))
        boxes = Spelling(line.text, self.glyphset).fit(reading.proposed)
        return replace(line, glyphs=(), proposed=boxes, reader="")

    def _read(self, page: BookPage) -> None:
        pixels, reader = self.book.pixels(page), self.reader
        if truth := find_transcription(self.book, page, self.glyphset):
            lines, rotation = transcribed_lines(truth, pixels, self.glyphset, reader)
        else:
            lines, rotation = reader.read_page(pixels) if reader else (find_unread(pixels), 0)
        annotation = Annotation(page.image.name, self.language, tuple(lines), page.number, rotation)
        # An annotation counts before a transcription, so merely looking must not write one.
        self.store.create(page, annotation, hold=truth is not None)

    def _read_again(self, page: BookPage, annotation: Annotation) -> bool:
        reader = self.reader
        stale = [
            line
            for line in annotation.lines
            if reader and line.reader not in ("", reader.name) and is_open(line)
            if line.draft is None
        ]
        if not reader or not stale:
            return False
        read = reader.read_again(self.book.pixels(page, annotation.rotation), stale)
        fresh = dict(zip(stale, read, strict=True))  # a line edited meanwhile is no longer a key
        self.store.change(page, lambda lines: tuple(fresh.get(n, n) for n in lines), hold=True)
        return True


def is_open(line: AnnotatedLine) -> bool:
    return not line.confirmed and not line.rejected


def _changes_nothing(edit: Edit, line: AnnotatedLine | None) -> bool:
    try:
        return revision(edit(line)) == revision(line)
    except InputError:
        return False


def _place_for(new: AnnotatedLine, lines: list[AnnotatedLine]) -> int:
    """Next to the nearest line of its column."""
    box = new.box
    column = [i for i, n in enumerate(lines) if n.box.x < box.right and box.x < n.box.right]
    if not column:
        return len(lines)
    nearest = min(column, key=lambda i: abs(lines[i].box.y - box.y))
    return nearest + (lines[nearest].box.y <= box.y)


def _language_of(book: Book) -> str | None:
    for page in book.pages.values():
        with contextlib.suppress(InputError):
            return read_annotation(book.inside(page.annotation)).language
    return None
