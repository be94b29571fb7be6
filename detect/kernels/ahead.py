"""Compile all known calls before they are made, for every user of this installation."""

import os
from pathlib import Path

from detect.errors import HaartrainError, OutputError
from detect.kernels import cache
from detect.kernels.farm import compile_calls
from detect.kernels.supply import keys_of, known_calls


def compile_ahead(jobs: int | None = None) -> tuple[int, Path]:
    """How many kernels are ready, and where: inside the package, if that can be written."""
    folder = _destination()
    calls = keys_of(known_calls())
    failures = compile_calls({key: calls[key] for key in calls if not cache.fetch(key)}, jobs)
    for key in calls:
        if code := cache.fetch(key):
            try:
                cache.save(key, code, folder)
            except OSError as error:
                raise OutputError(f"{folder}: cannot write: {error.strerror}") from None
    if failures:
        key, cause = next(iter(failures.items()))
        raise HaartrainError(
            f"{len(failures)} of {len(calls)} kernels failed; {calls[key].kernel}: {cause}"
        )
    return len(calls), folder


def _destination() -> Path:
    folders = [*([] if os.environ.get(cache.VARIABLE) else [cache.INSTALLED]), *cache.folders()]
    for folder in folders:
        if not cache.obstacle(folder):
            return folder
    raise OutputError(
        f"the kernels cannot be saved ({'; '.join(cache.obstacles())});"
        f" set {cache.VARIABLE} to a folder that you may write"
    )
