"""A run of `detect`: plan it, have the pages read, and write each result as it ends."""

import contextlib
import itertools
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from detect.batch.inputs import find_inputs
from detect.batch.options import Options
from detect.batch.plan import Target, plan
from detect.batch.report import Report
from detect.errors import InputError, OutputError
from detect.files import atomic_file, make_folder, write_atomic
from detect.output.formats import load_format

_HELD_IN_MEMORY = 1 << 20


def run_batch(names: Sequence[str], options: Options) -> int:
    inputs = find_inputs(names, options)
    targets = plan(inputs, options)
    report = Report()
    for each in inputs:
        if each.failure is not None:
            report.fail(each.failure)
    if targets:
        _read_and_write(targets, options, report)
    return InputError.exit_code if report.failures else 0


def _read_and_write(targets: list[Target], options: Options, report: Report) -> None:
    from detect.batch.dispatch import read_pages  # Numba: not before there is work for it

    pages = [(target.source, number) for target in targets for number in target.pages]
    outcomes = read_pages(pages, options)
    if options.out_dir is not None:
        make_folder(options.out_dir)

    def parts(target: Target) -> Iterator[Any]:
        for number, outcome in zip(target.pages, outcomes, strict=False):
            report.advance()
            if outcome.failure is not None:
                report.fail(outcome.failure)
                continue
            if outcome.overlay is not None:
                write_atomic(target.overlays[number], outcome.overlay)
            yield outcome.part

    text_is_shown = options.out_dir is None and sys.stdout is not None and sys.stdout.isatty()
    with contextlib.closing(outcomes), report.progress(0 if text_is_shown else len(pages)):
        if options.out_dir is None and options.format == "txt":
            _print(targets[0], itertools.chain.from_iterable(map(parts, targets)), "txt")
            return
        for target in targets:
            its_parts = parts(target)
            try:
                if target.path is None:
                    _print(target, its_parts, options.format)
                else:
                    _save(target, target.path, its_parts, options.format, report)
            except InputError as error:
                report.fail(str(error))
                for _ in its_parts:  # the next outcome must be the next target's
                    pass


def _print(target: Target, parts: Iterator[Any], format: str) -> None:
    if sys.stdout is None:
        raise OutputError("standard output is closed")
    try:
        load_format(format).write(parts, sys.stdout.buffer, target.source)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        sys.stdout = None  # Python would try to flush it again at exit
        raise OutputError(f"standard output: cannot write: {error.strerror}") from None


def _save(target: Target, path: Path, parts: Iterator[Any], format: str, report: Report) -> None:
    """The file grows without a name, so a kill in the middle of a book leaves nothing behind."""
    failures = report.failures
    make_folder(path.parent)
    try:
        with tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY, dir=str(path.parent)) as spool:
            load_format(format).write(parts, spool, target.source)  # type: ignore[arg-type]
            if report.failures == failures:
                spool.seek(0)
                with atomic_file(path) as file:
                    shutil.copyfileobj(spool, file)
            elif len(target.pages) > 1:
                report.fail(f"{path}: not written; --pages can leave out the pages that failed")
    except OSError as error:
        raise OutputError(f"{path}: cannot write: {error.strerror or error}") from None
