"""Long work in the background, which the page follows and may cancel."""

import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from detect.errors import HaartrainError


class Cancelled(Exception):
    """Raised in the work itself, when it next reports its progress."""


@dataclass(frozen=True)
class Status:
    stage: str = ""  # empty unless it runs
    progress: float = 0.0
    error: str = ""
    result: dict[str, Any] = field(default_factory=dict)
    cancelled: bool = False


class Job:
    """One kind of work, of which one runs at a time."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.status = Status()
        self._lock = threading.Lock()

    def start(self, stage: str, work: Callable[[], None]) -> bool:
        """False if it is running already."""
        with self._lock:
            if self.status.stage:
                return False
            self.status = Status(stage)
        threading.Thread(target=self._run, args=[work], daemon=True).start()
        return True

    def cancel(self) -> None:
        with self._lock:
            self.status = replace(self.status, cancelled=bool(self.status.stage))

    def dismiss(self) -> None:
        """Forget how the last run ended."""
        with self._lock:
            if not self.status.stage:
                self.status = Status()

    def report(self, progress: float) -> None:
        self.update(progress=float(progress))
        if self.status.cancelled:
            raise Cancelled

    def update(self, **changes: Any) -> None:
        with self._lock:
            self.status = replace(self.status, **changes)

    def _run(self, work: Callable[[], None]) -> None:
        error, cancelled = "", False
        try:
            work()
        except Cancelled:
            cancelled = True
        except (HaartrainError, OSError) as failure:
            error = str(failure)
        except Exception as failure:  # the page must not wait for ever
            traceback.print_exc()
            error = f"{self._name} failed: {failure!r}"
        self.update(stage="", progress=0.0, error=error, cancelled=cancelled)
