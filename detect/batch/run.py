"""A run of `detect`: plan it, have the pages read, and write each result as it ends."""

import contextlib
import itertools
import os
import sys
import tempfile
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from detect.batch.inputs import find_inputs
from detect.batch.journal import Journal, open_journals
from detect.batch.options import Options
from detect.batch.plan import Target, plan
from detect.batch.report import Report
from detect.batch.saving import put_in_place, retire
from detect.errors import InputError, OutputError
from detect.files import make_folder, write_atomic
from detect.output.formats import Destination, load_format

if TYPE_CHECKING:
    from detect.batch.task import Outcome

_HELD_IN_MEMORY = 1 << 20

Work = list[tuple[Target, Journal | None]]


def run_batch(names: Sequence[str], options: Options) -> int:
    """Gives the exit status. An input or a page that fails is named, and the others are read."""
    inputs = find_inputs(names, options)
    targets = plan(inputs, options)
    report = Report()
    for each in inputs:
        if each.failure is not None:
            report.fail(each.failure)
    journals = open_journals(targets, options)
    asked = [
        (target, journal)
        for target, journal in zip(targets, journals, strict=True)
        if not (options.skip_existing and all(map(os.path.isfile, target.files)))
    ]
    work = [(target, journal) for target, journal in asked if not (journal and journal.is_written)]
    pages = [
        (target.source, number)
        for target, journal in work
        for number in target.pages
        if not (journal and journal.has_page(number))
    ]
    if done := sum(len(target.pages) for target, _ in asked) - len(pages):
        report.say(f"resuming an earlier run, which read {done} of the {done + len(pages)} pages")
    if work:
        from detect.batch.dispatch import read_pages  # the reader: not before there is work for it

        with contextlib.closing(read_pages(pages, options)) as outcomes:
            _Writer(outcomes, options, report).write(work, len(pages))
    for journal in filter(None, journals):
        journal.remove()
    return InputError.exit_code if report.failures else 0


class _Writer:
    """Takes the pages' outcomes, which come in the order of the targets, and writes the outputs."""

    def __init__(self, outcomes: "Generator[Outcome]", options: Options, report: Report) -> None:
        self._outcomes, self._options, self._report = outcomes, options, report
        self._format = load_format(options.format)
        self._failed: list[int] = []  # pages of the target at hand

    def write(self, work: Work, to_read: int) -> None:
        folder = self._options.out_dir
        if folder is not None:
            make_folder(folder)
        text_is_shown = folder is None and sys.stdout is not None and sys.stdout.isatty()
        with self._report.progress(0 if text_is_shown else to_read):
            if folder is None and self._options.format == "txt":
                parts = itertools.chain.from_iterable(itertools.starmap(self._parts, work))
                self._print(work[0][0], parts)
                return
            for target, journal in work:
                self._write_one(target, journal, is_last=target is work[-1][0])

    def _write_one(self, target: Target, journal: Journal | None, is_last: bool) -> None:
        parts = self._parts(target, journal)
        try:
            if target.path is None:
                self._print(target, parts)
            elif self._save(target, target.path, parts) and journal and not is_last:
                journal.mark_written()
        except InputError as error:
            self._report.fail(str(error))
            for _ in parts:  # the next outcome must be the next target's
                pass
        except OSError as error:
            if target.path is None:
                raise
            raise OutputError(f"{target.path}: cannot write: {error.strerror or error}") from None

    def _parts(self, target: Target, journal: Journal | None) -> Iterator[Any]:
        """A page that failed is empty in its place, unless they all did."""
        self._failed, empty = [], []
        for number in target.pages:
            part = self._part(target, number, journal)
            if part is None:
                self._failed.append(number)
                empty.append(self._format.render_failed(number))
            else:
                yield from (*empty, part)
                empty = []
        if len(empty) < len(target.pages):
            yield from empty

    def _part(self, target: Target, number: int, journal: Journal | None) -> Any:
        if journal and journal.has_page(number):
            kept = journal.recall(number)
            if kept is None:
                self._report.fail(f"{target.source}, page {number}: another run is writing it too")
                return None
            part, notices = kept
        else:
            part, overlay, failure, notices = next(self._outcomes)
            self._report.advance()
            if failure is not None:
                self._report.fail(failure)
                return None
            if overlay is not None:
                write_atomic(target.overlays[number], overlay)
            if journal and len(target.pages) > 1:
                journal.keep(number, (part, notices))
        for notice in notices:
            self._report.say(notice)
        return part

    def _print(self, target: Target, parts: Iterator[Any]) -> None:
        if sys.stdout is None:
            raise OutputError("standard output is closed")
        try:
            to = Destination(None, self._report.say)
            self._format.write(parts, sys.stdout.buffer, target.source, to)
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            sys.stdout = None  # Python would try to flush it again at exit
            raise OutputError(f"standard output: cannot write: {error.strerror}") from None

    def _save(self, target: Target, path: Path, parts: Iterator[Any]) -> bool:
        """Says whether it is whole. It grows without a name, so a kill leaves no half of it."""
        source, say = target.source, self._report.say
        make_folder(path.parent)
        spool: Any
        with tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY, dir=str(path.parent)) as spool:
            self._format.write(parts, spool, source, Destination(path.parent, say))
            if not self._failed:
                put_in_place(spool, path, source, say)
                if target.partial:
                    retire(target.partial, source, say)
            elif target.partial and len(self._failed) < len(target.pages):
                put_in_place(spool, target.partial, source, say)
                older = f"; {path.name} is from an earlier run" if os.path.isfile(path) else ""
                say(f"{target.partial}: has all but {_named(self._failed)}{older}")
        return not self._failed


def _named(pages: list[int]) -> str:
    return f"page{'s' if pages[1:] else ''} {', '.join(map(str, pages))}"
