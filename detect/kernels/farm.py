"""Compile on all cores, in processes of their own, so that this one never imports Numba."""

import collections
import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Mapping

from detect.kernels import cache
from detect.kernels.cpu import chosen_cpu
from detect.workers import job_count

_CALLS_WORTH_A_PROCESS = 3
_MOST_PROCESSES = 8  # each takes 200 MB, and more would only wait for the longest kernel


def compile_calls(calls: Mapping[str, tuple[str, str]], jobs: int | None = None) -> dict[str, str]:
    """Put each kernel and signature in the cache under its key. Gives the causes of failures."""
    waiting = collections.deque(calls.items())
    failures = dict.fromkeys(calls, "the compiler's process ended early")

    def feed(compiler: subprocess.Popen) -> None:
        assert compiler.stdin and compiler.stdout
        with contextlib.suppress(IndexError, EOFError, OSError, pickle.UnpicklingError):
            while True:
                key, (kernel, signature) = waiting.popleft()
                compiler.stdin.write(pickle.dumps((key, kernel, signature)))
                compiler.stdin.flush()
                answer = pickle.load(compiler.stdout)
                if isinstance(answer, str):
                    failures[key] = answer
                else:
                    cache.keep(key, answer)
                    del failures[key]

    count = min(job_count(jobs), -(-len(calls) // _CALLS_WORTH_A_PROCESS), _MOST_PROCESSES)
    compilers, feeders = [], []
    try:
        for _ in range(count):
            compilers.append(_start_compiler())
            feeders.append(threading.Thread(target=feed, args=(compilers[-1],), daemon=True))
            feeders[-1].start()
        for feeder in feeders:
            feeder.join()
    except OSError as error:
        return dict.fromkeys(calls, f"the compiler cannot be started: {error.strerror}")
    finally:
        for compiler in compilers:
            compiler.kill()
        for compiler, feeder in zip(compilers, feeders, strict=False):
            feeder.join()
            with contextlib.suppress(OSError), compiler:  # waits, and closes the pipes
                pass
    return failures


def _start_compiler() -> subprocess.Popen:
    """Numba's settings for the user's own code must not find their way into the cache."""
    cpu = chosen_cpu()
    environment = {name: text for name, text in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {
        "NUMBA_CPU_NAME": cpu.llvm_name,
        "NUMBA_CPU_FEATURES": cpu.llvm_features,
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "detect.kernels.compiler"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
    )
