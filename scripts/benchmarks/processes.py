"""Time whole processes. A child's peak memory starts at its parent's, so this imports little."""

import os
import subprocess
import sys
import time
from typing import NamedTuple


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float  # of the largest process

    def __str__(self) -> str:
        return f"{self.wall:6.2f} s, {self.cpu:6.2f} s of CPU, {self.megabytes:4.0f} MB"


def run(*command: object, **environment: str) -> Cost:
    words = list(map(str, command))
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(words, stdout=quiet, stderr=quiet, env=os.environ | environment)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(words)}")
    unit = 1 if sys.platform == "darwin" else 1024
    cpu = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start, cpu, usage.ru_maxrss * unit / 1e6)


def run_detect(*arguments: object, **environment: str) -> Cost:
    return run(sys.executable, "-m", "detect", *arguments, **environment)


def run_haartrain(*arguments: object, **environment: str) -> Cost:
    return run(sys.executable, "-m", "haartrain", *arguments, **environment)
