"""Where jobs run: in this process, in local processes, or on a Dask cluster."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator

from detect.errors import UsageError

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h


def job_count(jobs: int | None) -> int:
    """None is one job for each core that this process may use."""
    if jobs is None:
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
        return min(cores, _container_cores() or cores)
    if jobs < 1:
        raise UsageError(f"--jobs must be 1 or more, not {jobs}")
    return jobs


def _container_cores() -> int | None:
    try:
        with open("/sys/fs/cgroup/cpu.max") as file:
            quota, period = map(int, file.read().split())
    except (OSError, ValueError):  # no control group, or "max" for no quota
        return None
    return -(-quota // period)


def keep_freed_memory() -> None:
    """Have glibc reuse a page's arrays. It would give them back, and fault them in again."""
    if sys.platform == "linux":
        import ctypes

        with contextlib.suppress(AttributeError, OSError):  # another C library
            set_option = ctypes.CDLL(None).mallopt
            set_option(_M_MMAP_THRESHOLD, 32 << 20)
            set_option(_M_TRIM_THRESHOLD, 128 << 20)


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """Keep the libraries to one thread. NumPy heeds it only if it is first imported inside."""
    before = {name: os.environ.get(name) for name in _THREAD_VARIABLES}
    os.environ.update(dict.fromkeys(before, "1"))
    import cv2

    threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    try:
        yield
    finally:
        cv2.setNumThreads(threads)
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextlib.contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Inside, `joblib.Parallel()` runs on `jobs` local processes, or on the Dask cluster.

    Jobs get large arrays read-only, and can count on no file of this machine.
    """
    count = job_count(jobs)
    with one_thread():
        import joblib

        if scheduler is not None:
            from detect.cluster import connect

            with connect(scheduler) as backend, joblib.parallel_config(backend, n_jobs=-1):
                yield
        else:
            with joblib.parallel_config(
                "loky",
                n_jobs=count,
                inner_max_num_threads=1,
                max_nbytes=None,  # no temporary files, which a full disk would refuse
                initializer=start_worker,
                initargs=(os.getpid(),),
            ):
                yield


def start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and die with it however it dies."""
    import signal

    import cv2

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    cv2.setNumThreads(1)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
