"""Progress and time left on standard error: a bar on a terminal, and else a line now and then."""

import sys
import time
from collections.abc import Callable

from tqdm import tqdm

_SECONDS_BETWEEN_LINES = 20


class Progress:
    """With a `listener`, that is told the share that is done, and nothing is printed."""

    def __init__(
        self, total: float, done: float = 0.0, listener: Callable[[float], None] | None = None
    ) -> None:
        self._listener = listener
        self._total = total
        self._done = self._initial = done
        self._began = self._said = time.monotonic()
        self._step = ""
        self._bar = tqdm(
            total=total,
            initial=done,
            disable=True if listener else None,
            leave=False,
            smoothing=0,
            bar_format="{desc}{percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left",
        )

    def begin(self, step: str) -> None:
        self._step = step
        self._bar.set_description(step)
        self._say()

    def advance(self, amount: float) -> None:
        amount = min(amount, self._total - self._done)
        self._done += amount
        self._bar.update(amount)
        if self._listener:
            self._listener(min(self._done / self._total, 1.0))
        if time.monotonic() - self._said > _SECONDS_BETWEEN_LINES:
            self._say()

    def reach(self, done: float) -> None:
        self.advance(done - self._done)

    def close(self) -> None:
        self._bar.close()

    def _say(self) -> None:
        self._said = time.monotonic()
        if self._bar.disable and not self._listener:
            line = f"{self._step}: {self._done / self._total:.0%} done"
            if self._done > self._initial:
                pace = (self._said - self._began) / (self._done - self._initial)
                line += f", {tqdm.format_interval(pace * (self._total - self._done))} left"
            print(line, file=sys.stderr)
