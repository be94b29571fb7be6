"""Adapt the model on the confirmed lines in the background, and read the others again."""

import contextlib
import json
import tempfile
import threading
import traceback
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from detect.cascade.model import MANIFEST, load_model, save_model
from detect.errors import HaartrainError, InputError
from detect.files import read_text, write_atomic
from haartrain.annotate.book import BookPage
from haartrain.annotate.overview import Overview
from haartrain.annotate.readings import Reader, line_images
from haartrain.annotate.transcriptions import find_transcription
from haartrain.annotate.workspace import Workspace
from haartrain.truth.line_crop import glyphs_in_crop
from haartrain.truth.lines import cut_lines
from haartrain.truth.pages import warn
from haartrain.truth.truth_line import TruthLine

_RECORD = "teaching.json"
_VERSION = 1


@dataclass(frozen=True)
class Status:
    stage: str = ""  # "loading", "learning" or "reading" while it runs
    progress: float = 0.0
    error: str = ""
    result: dict[str, Any] = field(default_factory=dict)


class Teacher:
    """Each lesson starts from the first model, which has seen none of the held-out lines."""

    def __init__(self, workspace: Workspace, overview: Overview) -> None:
        self._workspace = workspace
        self._overview = overview
        self._first = workspace.reader
        self.folder = workspace.book.folder / f"taught-{workspace.language}"
        self.status = Status()
        self._starting = threading.Lock()
        self._resume()

    def start(self) -> None:
        if self._first is None:
            raise InputError("There is no model to teach; make one with haartrain train.")
        with self._starting:
            if not self.status.stage:
                self.status = Status("loading")
                threading.Thread(target=self._run, args=[self._first], daemon=True).start()

    def _resume(self) -> None:
        """Go on with the model of an earlier sitting, if it was taught from the same one."""
        if self._first is None or not (self.folder / _RECORD).exists():
            return
        try:
            record = json.loads(read_text(self._workspace.book.inside(self.folder / _RECORD)))
            if record["version"] == _VERSION and record["from"] == self._first.name:
                self._workspace.reader = Reader(self.folder, self._workspace.language)
        except (HaartrainError, ValueError, KeyError, TypeError) as error:
            self.status = Status(error=f"{self.folder} cannot be used, so teach again: {error}")

    def _run(self, first: Reader) -> None:
        try:
            self._teach(first)
            self.status = Status(result=self.status.result)
        except (HaartrainError, OSError) as error:
            self.status = Status(error=str(error))
        except Exception as error:  # the page must not wait for ever
            traceback.print_exc()
            self.status = Status(error=f"Teaching failed: {error!r}")

    def _teach(self, first: Reader) -> None:
        from haartrain.boosting.adaptation import adapt  # not needed to start the server

        language = self._workspace.language
        record = self._workspace.book.inside(self.folder / _RECORD)
        if (self.folder / MANIFEST).exists() and not record.exists():
            raise InputError(f"{self.folder}: holds a model that was not taught here; rename it")
        lines = self._confirmed_lines(first)
        self.status = Status("learning")
        with tempfile.TemporaryDirectory() as trial:
            adapted = adapt(first.model, lines, language, Path(trial), progress=self._report)
            model = load_model(Path(trial))
        result = {
            "before": adapted.error_before,
            "after": adapted.error_after,
            "heldOut": adapted.held_out,
            "trainedOn": adapted.trained_on,
            "unfit": adapted.unfit,
            "kept": bool(adapted.error_after <= adapted.error_before),
        }
        self.status = Status("reading", result=result)
        if result["kept"]:
            write_atomic(record, json.dumps({"version": _VERSION, "from": first.name}))
            save_model(model, self.folder)
            self._workspace.reader = Reader(self.folder, language)
            self._read_again()

    def _confirmed_lines(self, first: Reader) -> list[TruthLine]:
        pages = self._workspace.book.pages.values()
        lines: list[TruthLine] = []
        for done, page in enumerate(pages):
            self._report(done / len(pages))
            try:
                lines += self._truth_on(page, first)
            except InputError as problem:
                warn(problem)
        if not lines:
            raise InputError("No line is confirmed yet. Proofread some first.")
        return lines

    def _truth_on(self, page: BookPage, reader: Reader) -> list[TruthLine]:
        book, glyphset = self._workspace.book, self._workspace.glyphset
        summary = self._overview.summaries.get(page)
        if not summary or not summary.confirmed:
            truth = find_transcription(book, page, glyphset)
            book.inside(page.image)
            return cut_lines(truth, glyphset, reader.lines) if truth else []
        notes = self._workspace.stored(page)
        lines = {number: line for number, line in enumerate(notes.lines, 1) if line.confirmed}
        images = line_images(book.pixels(page, notes.rotation), list(lines.values()))
        return [
            TruthLine(
                f"{page.name} line {number}",
                image.pixels,
                glyphset.normalise(line.text),
                glyphs_in_crop(line.glyphs, line.box, line.skew),
            )
            for (number, line), image in zip(lines.items(), images, strict=True)
        ]

    def _read_again(self) -> None:
        pages = [page for page, summary in self._overview.summaries.all().items() if summary.open]
        for done, page in enumerate(pages):
            self._report(done / len(pages))
            with contextlib.suppress(InputError):  # opening that page shows the error
                self._workspace.open(page)

    def _report(self, progress: float) -> None:
        self.status = replace(self.status, progress=float(progress))
