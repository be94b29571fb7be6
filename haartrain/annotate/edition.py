"""The corrected state of any file's pages, for `haartrain publish`. It writes nothing."""

import contextlib
import functools
from collections.abc import Callable
from pathlib import Path

from detect.cascade.model import load_model
from detect.errors import InputError
from detect.loading.page_file import PageFile, PageImage
from detect.notices import page_notices
from detect.output.sheet import Sheet
from detect.reading.languages import AUTO
from detect.script.glyphset import GlyphSet, load_glyphset
from haartrain.annotate.readings import Reader
from haartrain.annotate.renewal import is_stale, renewed
from haartrain.annotate.settings import (
    SETTINGS,
    Settings,
    is_taught,
    read_settings,
    taught_folder,
)
from haartrain.annotate.store import adopted
from haartrain.annotate.transcriptions import Transcriptions, first_reading
from haartrain.annotation import SUFFIX, Annotation, annotation_path, read_annotation
from haartrain.publish.page import corrected_page


class Edition:
    """Gives each page as `haartrain annotate` would show it if it were opened now."""

    def __init__(
        self, model: Path | None, lang: str | None, vowels: bool, say: Callable[[str], None]
    ) -> None:
        self._say = say
        self._prepared: set[Reader] = set()
        self._model, self._lang, self._vowels = model, lang, vowels
        known = load_model(model)
        self._languages = {*known.languages, AUTO}
        self._usual = min(known.languages, key=known.default_language.__ne__)
        self._own = load_glyphset(lang) if lang and lang not in self._languages else None
        self._reader = functools.cache(Reader)
        self._transcriptions = functools.cache(Transcriptions)
        self._settings_in = functools.cache(self._find_settings)
        self._language_in = functools.cache(_annotated_language)

    def prepare(self, source: Path) -> None:
        reader = self._reader_for(source, self._language(source, None))
        if reader and reader not in self._prepared:
            self._prepared.add(reader)
            reader.recogniser.warm_up()
            if reader.folder and not self._model:
                self._say(f"what nobody corrected is read with the taught model {reader.folder}")
            elif not self._model and _was_read_otherwise(source, reader):
                self._say(
                    f"{source}: was annotated with another model or other settings;"
                    " what nobody corrected is read again with the shipped one (see --model)"
                )

    def _reader_for(self, source: Path, language: str) -> Reader | None:
        """Unless a --model is given, the one that was taught in the file's folder or above it."""
        folder = source.parent.resolve()
        settings = self._settings_in(folder)
        if language not in self._languages:
            return None
        taught = (taught_folder(each, language) for each in (folder, *folder.parents))
        model = self._model or next(filter(is_taught, taught), None)
        return self._reader(model, language, self._vowels or settings.vowels)

    def sheet(self, source: Path, file: PageFile, number: int) -> tuple[Sheet, list[str]]:
        image, path = file.load(number), annotation_path(source, number)
        stored = adopted(read_annotation(path)) if path.exists() else None
        language = self._language(source, stored)
        reader = self._reader_for(source, language)
        glyphset = reader.glyphset if reader else self._own or load_glyphset(language)
        if stored is None:
            truth = self._transcriptions(glyphset).find(source, number)
            if reader and truth is None:
                page = reader.recogniser.read(image, file.page_name(number))
                return Sheet(page, image, file, glyphset.right_to_left), page_notices(page)
            if truth is None:
                raise InputError(
                    f"{file.page_name(number)}: has no annotation, and no model reads {language}"
                )
            stored = first_reading(source, image, truth, glyphset, reader)
        if reader and (stored.regions is None or is_stale(stored, reader)):
            stored = renewed(stored, reader.read_page(image, source), image, reader)
        if reader:
            glyphset = reader.for_page_in(stored.language).glyphset
        return corrected_sheet(stored, image, file, glyphset)

    def _language(self, source: Path, stored: Annotation | None) -> str:
        if self._own:
            return self._own.language
        folder = source.parent.resolve()
        chosen = self._lang or self._settings_in(folder).language
        return chosen or (stored.language if stored else self._language_in(folder) or self._usual)

    def _find_settings(self, folder: Path) -> Settings:
        book = next((f for f in (folder, *folder.parents) if (f / SETTINGS).exists()), folder)
        return read_settings(book) or Settings("")


def corrected_sheet(
    annotation: Annotation,
    image: PageImage,
    file: PageFile,
    glyphset: GlyphSet,
    text_only: bool = False,
) -> tuple[Sheet, list[str]]:
    """With a line for each thing that the user may not expect in it."""
    page = corrected_page(annotation, image, glyphset, text_only)
    notices = []
    if page.unread:
        notices.append(f"{len(page.unread)} area(s) that look like text have not been read")
    if typed := sum(line.draft is not None for line in annotation.lines):
        notices.append(f"{typed} line(s) are given as they were typed, though not confirmed")
    if page.likelier_language:
        notices.append(f"was read as {page.language}, but looks like {page.likelier_language}")
    return Sheet(page, image, file, glyphset.right_to_left), notices


def _was_read_otherwise(source: Path, reader: Reader) -> bool:
    """By its first page, which is enough for a hint."""
    with contextlib.suppress(InputError):
        return is_stale(read_annotation(annotation_path(source)), reader)
    return False


def _annotated_language(folder: Path) -> str | None:
    """That of the first annotation in the folder, or else of a model that was taught above it."""
    for path in sorted(folder.glob(f"*{SUFFIX}")):
        with contextlib.suppress(InputError):
            return read_annotation(path).language
    taught = (path for each in (folder, *folder.parents) for path in sorted(each.glob("taught-*")))
    return next((path.name.removeprefix("taught-") for path in taught if is_taught(path)), None)
