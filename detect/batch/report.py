"""What a run says on standard error: its failures and notices, and on a terminal its progress."""

import contextlib
import sys
from collections.abc import Iterator
from typing import Any


class Report:
    def __init__(self) -> None:
        self.failures = 0
        self._bar: Any = None

    def fail(self, message: str) -> None:
        self.failures += 1
        self.say(message)

    def say(self, message: str) -> None:
        if sys.stderr is not None:  # or `print` would put it among the text
            (self._bar.write if self._bar else print)(f"detect: {message}", file=sys.stderr)

    def advance(self) -> None:
        if self._bar:
            self._bar.update()

    @contextlib.contextmanager
    def progress(self, pages: int) -> Iterator[None]:
        if pages < 2 or sys.stderr is None or not sys.stderr.isatty():
            yield
            return
        from tqdm import tqdm

        tqdm.monitor_interval = 0  # no thread, as the workers are yet to be forked
        with tqdm(total=pages, unit="page", smoothing=0.05) as self._bar:
            yield
        self._bar = None
