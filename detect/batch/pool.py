"""A pool of local processes for reading.

joblib's workers each import the libraries and load the model anew, and the standard pools give up
all jobs when one worker dies. These are forked from a warm parent, and a dead one is replaced.
"""

import collections
import contextlib
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator, Iterator
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, TypeVar

from detect.workers import start_worker

Result = TypeVar("Result")
FORKS = sys.platform == "linux"  # elsewhere the system's libraries do not survive a fork
_MOST_AHEAD = 16  # results that each worker may pile up behind a slow job


def map_in_order(
    job: Callable[[int], Result], count: int, processes: int, lost: Callable[[int, str], Result]
) -> Generator[Result]:
    """`job(0)` to `job(count - 1)`. A job that two workers die of gives `lost(index, cause)`."""
    pool: list[_Worker[Result]] = []
    waiting = collections.deque(range(count))
    done: dict[int, Result] = {}
    retried: set[int] = set()
    try:
        for index in range(count):
            while index not in done:
                while len(pool) < processes and waiting:
                    with _interrupts_held():
                        pool.append(_Worker(job))
                _deal(waiting, pool, index + _MOST_AHEAD * processes)
                ready = wait([worker.pipe for worker in pool if worker.jobs])
                for worker in [worker for worker in pool if worker.pipe in ready]:
                    due = worker.jobs[0]
                    try:
                        done[due] = worker.pipe.recv()
                    except (EOFError, OSError):
                        pool.remove(worker)
                        cause = worker.stop()
                        if due in retried:
                            done[worker.jobs.popleft()] = lost(due, cause)
                        retried.add(due)
                        waiting = collections.deque(sorted([*worker.jobs, *waiting]))
                    else:
                        worker.jobs.popleft()
            yield done.pop(index)
    finally:
        for worker in pool:
            worker.stop()


class _Worker(Generic[Result]):
    def __init__(self, job: Callable[[int], Result]) -> None:
        context: Any = multiprocessing.get_context("fork" if FORKS else "spawn")
        self.jobs: collections.deque[int] = collections.deque()
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(job, theirs, os.getpid()), daemon=True)
        self._process.start()
        theirs.close()

    def give(self, index: int) -> None:
        self.jobs.append(index)
        with contextlib.suppress(OSError):  # its death shows when the result is due
            self.pipe.send(index)

    def stop(self) -> str:
        """Says how it ended."""
        self._process.kill()
        self._process.join()
        self.pipe.close()
        if self._process.exitcode == -9:
            return "its worker was killed, perhaps for lack of memory"
        return f"its worker crashed with status {self._process.exitcode}"


def _deal(waiting: collections.deque[int], pool: list[_Worker], limit: int) -> None:
    """A second job keeps a worker busy while we write; the last jobs go to whoever is free."""
    for held in (0, 1):
        for worker in pool:
            if len(worker.jobs) == held and len(waiting) > held * len(pool) and waiting[0] < limit:
                worker.give(waiting.popleft())


def _serve(job: Callable[[int], object], pipe: Connection, parent: int) -> None:
    start_worker(parent)
    with contextlib.suppress(EOFError, OSError):
        while True:
            pipe.send(job(pipe.recv()))


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A Ctrl-C must not hit a worker that does not yet ignore it, or that we do not yet know."""
    if not FORKS:
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
