"""One sitting: a book, its language, and the model that reads its pages as they are opened."""

import contextlib
import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from detect.cascade.model import load_model
from detect.errors import HaartrainError, InputError
from detect.reading.languages import AUTO
from detect.script.glyphset import GlyphSet, load_glyphset
from haartrain.annotate import layout
from haartrain.annotate.book import Book, BookPage
from haartrain.annotate.boxes import Spelling
from haartrain.annotate.readings import Reader
from haartrain.annotate.renewal import is_stale, renewed
from haartrain.annotate.settings import (
    SETTINGS,
    Settings,
    is_taught,
    read_settings,
    record_of,
    taught_folder,
    write_settings,
)
from haartrain.annotate.store import Store, revision
from haartrain.annotate.transcriptions import Transcriptions, first_reading
from haartrain.annotation import AnnotatedLine, Annotation, read_annotation

Edit = Callable[[AnnotatedLine | None], AnnotatedLine | None]


class Conflict(Exception):
    """The line was changed elsewhere since the sender last saw it."""


class Workspace:
    first: Reader | None  # the model that was given, from which each lesson starts
    reader: Reader | None  # the taught one, if there is one
    glyphset: GlyphSet

    def __init__(self, folder: Path, model: Path | None = None, lang: str | None = None) -> None:
        self.book = Book(folder)
        self.store = Store(self.book)
        self.failures: dict[BookPage, str] = {}  # why a page could not be opened
        self._model = model
        self._opening: dict[BookPage, threading.Lock] = defaultdict(threading.Lock)
        known = load_model(model)
        self._glyphsets = {code: known.glyphset(code) for code in known.languages}
        self.languages = {code: glyphset.name for code, glyphset in self._glyphsets.items()}
        if len(self.languages) > 1:
            self.languages[AUTO] = "Find each page's language"
        self.book.inside(self.book.folder / SETTINGS)
        chosen = read_settings(self.book.folder)
        vowels = bool(chosen and chosen.vowels)
        named = lang or (chosen and chosen.language)
        usual = min(self._glyphsets, key=known.default_language.__ne__)
        self._use(named or _language_of(self.book) or usual, vowels, was_chosen=bool(named))
        # The annotations alone would not tell `publish`, or the next sitting, of this choice.
        if lang in self.languages and (chosen.language != lang if chosen else lang == AUTO):
            write_settings(self.book.folder, Settings(self.language, vowels))

    def choose(self, settings: Settings) -> None:
        """What nobody has touched is read again in these settings, as its page is opened."""
        if not self.reader or settings.language not in self.languages:
            raise InputError(f"The model cannot read this book as {settings.language!r}.")
        self._use(settings.language, settings.vowels, was_chosen=True)
        write_settings(self.book.folder, settings)
        self.failures.clear()

    def glyphset_of(self, annotation: Annotation) -> GlyphSet:
        """The pages of a book differ in this only if each one's language is found."""
        return self._glyphsets[annotation.language] if self.language == AUTO else self.glyphset

    def glyphsets(self) -> list[GlyphSet]:
        """All that a page of the book may have."""
        return list(self._glyphsets.values()) if self.language == AUTO else [self.glyphset]

    def _use(self, lang: str, vowels: bool, was_chosen: bool) -> None:
        language = lang if lang in self.languages else load_glyphset(lang).language
        # A glyph set that no model knows yet is annotated with no readings.
        readable = self._model or language in self.languages
        self.first = Reader(self._model, language, vowels) if readable else None
        self.language, self.vowels = language, vowels
        self.glyphset = self.first.glyphset if self.first else load_glyphset(lang)
        self.transcriptions = Transcriptions(self.glyphset, self.book.holds)
        self.store.languages = {language, *(self._glyphsets if was_chosen and readable else ())}
        self.taught = taught_folder(self.book.folder, language)
        self.taught_problem = ""
        try:
            self.reader = self._taught_reader() or self.first
        except HaartrainError as error:
            self.reader = self.first
            self.taught_problem = f"{self.taught} cannot be used, so teach again: {error}"

    def _taught_reader(self) -> Reader | None:
        """With a --model, only one that was taught from it. An upgrade loses no lesson."""
        self.book.inside(record_of(self.taught))
        if self.first and is_taught(self.taught, self.first.model_name if self._model else None):
            return Reader(self.taught, self.language, self.vowels)
        return None

    def open(self, page: BookPage) -> Annotation:
        """The page's lines, read first if they never were, or not by the present model."""
        with self._opening[page]:
            try:
                if self.store.load(page) is None:
                    self._read(page)
                self._renew(page)
            except (HaartrainError, OSError) as error:
                self.failures[page] = str(error)
                raise
            self.failures.pop(page, None)
        return self.stored(page)

    def stored(self, page: BookPage) -> Annotation:
        return self.store.load(page) or self.open(page)

    def edit(
        self, page: BookPage, name: str, base: str | None, edit: Edit, index: int | None = None
    ) -> None:
        """Change, add or drop the line whose revision was `base`. Others may change meanwhile."""
        self.stored(page)

        def apply(annotation: Annotation) -> Annotation:
            lines = annotation.lines
            at = next((i for i, line in enumerate(lines) if line.id == name), None)
            before = None if at is None else lines[at]
            if revision(before) != base:
                if _changes_nothing(edit, before):
                    return annotation  # sent again, because the first answer was lost
                raise Conflict
            after = edit(before)
            others = [line for line in lines if line is not before]
            if after:
                at = next(i for i in (at, index, layout.place_for(after, others)) if i is not None)
                others.insert(at, replace(after, id=name))
            return replace(annotation, lines=tuple(others))

        self.store.change(page, apply)

    def read_line(self, page: BookPage, line: AnnotatedLine) -> AnnotatedLine:
        """A new line, or one in a new box: read it, unless its text is a person's."""
        if not self.reader or line.rejected or (line.text and not line.reader):
            return line
        image, annotation = self.book.image(page), self.stored(page)
        reader = self.reader.for_page_in(annotation.language)
        return reader.read_again(image, annotation.rotation, [replace(line, words=())])[0]

    def read_area(self, page: BookPage, region: str) -> list[AnnotatedLine]:
        if not self.reader:
            raise InputError(f"No model reads {self.glyphset.name} yet.")
        annotation = self.stored(page)
        box = layout.region_named(annotation, region).box
        reader = self.reader.for_page_in(annotation.language)
        return reader.read_area(self.book.image(page), annotation.rotation, box)

    def propose_boxes(self, page: BookPage, line: AnnotatedLine) -> AnnotatedLine:
        """The model's boxes for the line's own text."""
        if not self.reader:
            raise InputError(f"No model reads {self.glyphset.name} yet.")
        reading = self.read_line(page, AnnotatedLine(line.box, "", skew=line.skew))
        boxes = Spelling(line.text, self.glyphset_of(self.stored(page))).fit(reading.proposed)
        return replace(line, glyphs=(), proposed=boxes, reader="")

    def _read(self, page: BookPage) -> None:
        image, truth = self.book.image(page), self.transcriptions.find(page.image, page.number)
        annotation = first_reading(page.image, image, truth, self.glyphset, self.reader)
        # An annotation counts before a transcription, so merely looking must not write one.
        self.store.create(page, annotation, hold=truth is not None)

    def _renew(self, page: BookPage) -> None:
        reader, old = self.reader, self.store.load(page)
        if old is None or not (old.regions is None or (reader and is_stale(old, reader))):
            return
        if reader is None:
            blank = replace(old, lines=(), regions=())
            return self.store.lend_layout(page, layout.regions_for(old.lines, blank))
        image = self.book.image(page)
        fresh = reader.read_page(image, page.image)
        if is_stale(old, reader):
            self.store.renew(page, lambda now: renewed(now, fresh, image, reader))
        else:
            self.store.lend_layout(page, renewed(old, fresh, image, reader).regions or ())


def _changes_nothing(edit: Edit, line: AnnotatedLine | None) -> bool:
    try:
        return revision(edit(line)) == revision(line)
    except InputError:
        return False


def _language_of(book: Book) -> str | None:
    for page in book.pages.values():
        with contextlib.suppress(InputError):
            return read_annotation(book.inside(page.annotation)).language
    return None
