"""The one way that Numba kernels are declared: cached on disk, with the lock released."""

import contextlib
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])


class _CompileNotice(event.Listener):
    """Says once why the first run is slow."""

    said = False

    def on_start(self, compiling: event.Event) -> None:
        ours = compiling.data["dispatcher"].py_func.__module__.startswith(("detect", "haartrain"))
        if ours and not self.said:
            self.said = True
            print("Compiling kernels for this CPU; later runs start at once.", file=sys.stderr)

    def on_end(self, compiling: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())


class _Cache(caching.FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all of its compiler, which a cached kernel does not need."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (AttributeError, OSError):  # a Numba with other internals, or an unreadable cache
            return super().load_overload(signature, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk should only cost another compilation
            super().save_overload(signature, result)


def kernel(function: Function) -> Function:
    """Cached beside its module, or in the user's cache folder if that is read-only."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with contextlib.suppress(RuntimeError):  # nowhere at all to write
        compiled._cache = _Cache(function)
    return cast(Function, compiled)
