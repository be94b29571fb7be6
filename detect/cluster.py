"""A joblib backend for a Dask cluster that survives the death of a worker.

joblib's own scatters large arguments, and scattered data dies with the worker that holds it.
Here each large array is a task: it is sent once, and the scheduler can deal it out again.
"""

import asyncio
import concurrent.futures
import contextlib
import io
import logging
import pickle
import sys
import warnings
import weakref
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from joblib.parallel import ParallelBackendBase

from detect.arrays import Array
from detect.errors import HaartrainError, UsageError
from detect.version import __version__

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 10
_LARGE_BYTES = 200_000
_INSTALL = f"install haartrain[cluster] {__version__} on the scheduler and on every worker"
# Those whose version may change a result, or keep a pickled job from loading.
_LIBRARIES = (
    *("numpy", "numba", "opencv-contrib-python-headless", "pillow", "pypdfium2", "uharfbuzz"),
    *("joblib", "distributed"),
)


@contextlib.contextmanager
def connect(address: str) -> Iterator["ClusterBackend"]:
    try:
        import distributed
    except ImportError:
        raise UsageError("--scheduler needs Dask: install haartrain[cluster]") from None
    for logger in ("distributed", "distributed.client"):  # failures reach us as errors
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    warnings.filterwarnings("ignore", r"\d+ tasks ", module="joblib")  # unused results
    warnings.filterwarnings("ignore", "Mismatched versions")  # a table; we say it in a line
    if not address.strip():  # Dask would start a cluster of its own
        raise UsageError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        asyncio.run(asyncio.wait_for(_greet(address), _CONNECT_SECONDS))
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError):
        raise UsageError(f"--scheduler {address}: not an address like tcp://HOST:8786") from None
    except OSError:
        raise HaartrainError(f"{address}: no Dask scheduler answers there") from None
    try:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise HaartrainError(f"{address}: the Dask scheduler has no workers") from None
        _compare_installations(client, address)
        yield ClusterBackend(client, address)
    finally:
        client.close()


async def _greet(address: str) -> None:
    """A client would wait for ever on a port where some other server listens in silence."""
    import distributed

    security = distributed.Security().get_connection_args("client")
    channel = await distributed.comm.connect(address, **security)
    await channel.close()


def _compare_installations(client: Any, address: str) -> None:
    """Refuse a cluster without this haartrain, and warn of one with other libraries."""

    # Nested, so that it is pickled by value and runs where haartrain is not installed.
    def versions() -> dict[str, str | None]:
        import contextlib
        import importlib.metadata
        import sys

        found: dict[str, str | None] = dict.fromkeys(("haartrain", *_LIBRARIES))
        found["Python"] = "{}.{}".format(*sys.version_info)
        with contextlib.suppress(ImportError):
            found["haartrain"] = importlib.import_module("detect.version").__version__
        for name in _LIBRARIES:
            with contextlib.suppress(importlib.metadata.PackageNotFoundError):
                found[name] = importlib.metadata.version(name)
        return found

    ours = versions()
    try:
        scheduler, workers = client.run_on_scheduler(versions), client.run(versions)
    except Exception as error:  # under another Python, a pickled function fails in many ways
        raise HaartrainError(
            f"{address}: the cluster cannot run our code ({type(error).__name__}); it needs"
            f" Python {ours['Python']} and haartrain {__version__}"
        ) from None
    machines = {"the scheduler": scheduler} | {f"worker {at}": own for at, own in workers.items()}
    for machine, own in machines.items():
        if (version := own["haartrain"]) != __version__:
            has = f"has haartrain {version}" if version else "lacks haartrain"
            raise HaartrainError(f"{address}: {machine} {has}; {_INSTALL}")
    differences = {
        f"{name} {own[name] or 'missing'} (here {ours[name]})"
        for own in workers.values()
        for name in ours
        if own[name] != ours[name]
    }
    if differences:
        print(
            f"warning: {address}: workers have {', '.join(sorted(differences))};"
            " results may differ from this machine's",
            file=sys.stderr,
        )


class ClusterBackend(ParallelBackendBase):
    supports_retrieve_callback = True
    default_n_jobs = -1

    def __init__(self, client: Any, address: str) -> None:
        super().__init__(nesting_level=0)
        self._client = client
        self._address = address
        self._threads = sum(client.nthreads().values())
        self._sent: dict[int, tuple[weakref.ref, Any]] = {}

    def effective_n_jobs(self, n_jobs: int | None) -> int:
        return max(self._threads, 2)  # told of one job, joblib would run it here

    def stop_call(self) -> None:
        self._sent.clear()  # the caller may change its arrays before the next call

    def submit(self, func: Callable[[], Any], callback: Callable[[Any], None]) -> Any:
        payload, arrays = _pack(func.items)  # type: ignore[attr-defined]
        with self._failures():
            parts = [self._send(array) for array in arrays]
            future = self._client.submit(_run, __version__, payload, *parts, pure=False)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> Any:
        with self._failures():
            return future.result()

    def _send(self, array: Array) -> Any:
        """The cluster keeps the array for as long as this process does."""
        key = id(array)
        if key not in self._sent:
            forget = weakref.ref(array, lambda _: self._sent.pop(key, None))
            self._sent[key] = forget, self._client.submit(np.asarray, array, pure=False)
        return self._sent[key][1]

    @contextlib.contextmanager
    def _failures(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm import CommClosedError

        try:
            yield
        except KilledWorker:
            raise HaartrainError(
                f"{self._address}: one job has killed several workers; they may lack memory"
            ) from None
        except ModuleNotFoundError as error:  # on a worker that joined after the check
            raise HaartrainError(
                f"{self._address}: a worker lacks the module {error.name}; {_INSTALL}"
            ) from None
        except (concurrent.futures.CancelledError, ClosedClientError, CommClosedError):
            raise HaartrainError(f"{self._address}: lost the Dask scheduler") from None


def _pack(calls: object) -> tuple[bytes, list[Array]]:
    """Pickle the calls without their large arrays, however deep those lie."""
    import cloudpickle

    arrays: list[Array] = []

    class Pickler(cloudpickle.Pickler):
        def persistent_id(self, value: object) -> int | None:
            if not isinstance(value, np.ndarray) or value.nbytes < _LARGE_BYTES:
                return None
            arrays.append(value)
            return len(arrays) - 1

    payload = io.BytesIO()
    Pickler(payload).dump(calls)
    return payload.getvalue(), arrays


def _run(version: str, payload: bytes, *arrays: Array) -> list[Any]:
    if version != __version__:
        raise HaartrainError(f"a Dask worker has haartrain {__version__}, and we have {version}")
    import cv2

    cv2.setNumThreads(1)

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, index: int) -> Array:
            shared = arrays[index].view()
            shared.flags.writeable = False
            return shared

    calls = Unpickler(io.BytesIO(payload)).load()
    return [function(*args, **keywords) for function, args, keywords in calls]
