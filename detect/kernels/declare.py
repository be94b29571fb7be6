"""The decorators. Importing a module that uses them imports nothing of Numba."""

import functools
import importlib
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from detect.kernels.linker import Entry, load
from detect.kernels.signatures import NotCacheable, name_of, signature_of
from detect.kernels.supply import machine_code, say_once

Function = TypeVar("Function", bound=Callable[..., Any])
_loading = threading.RLock()


class Kernel:
    """Runs the machine code that fits its arguments' types, which it first loads or compiles."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func = function
        self.entries: dict[str, Entry] = {}  # by signature
        self._entries: tuple[Entry, ...] = ()
        self._uncacheable: set[str] = set()
        self._count = function.__code__.co_argcount

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self._count:
            arguments = self._in_order(arguments, named)
        for entry in self._entries:
            result = entry(arguments)
            if result is not NotImplemented:
                return result
        try:
            return self._load(signature_of(arguments))(arguments)
        except NotCacheable as cause:
            result = self.dispatcher(*arguments)  # a mistake in the kernel is raised here
            say_once(f"{name_of(self.py_func)} is compiled anew in each run: {cause}")
            return result

    def _in_order(self, arguments: tuple, named: dict[str, Any]) -> tuple:
        import inspect

        bound = inspect.signature(self.py_func).bind(*arguments, **named)
        bound.apply_defaults()
        return bound.args

    def _load(self, signature: str) -> Entry:
        with _loading:
            if signature in self._uncacheable:
                return lambda arguments: self.dispatcher(*arguments)
            if signature not in self.entries:
                try:
                    self.entries[signature] = load(machine_code(self.py_func, signature))
                except NotCacheable:
                    self._uncacheable.add(signature)
                    raise
                self._entries = tuple(self.entries.values())
            return self.entries[signature]

    @functools.cached_property
    def dispatcher(self) -> Any:
        """The same function as Numba's own, for the compiler and as a last resort."""
        import numba

        return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when another kernel calls this one."""
        return self.dispatcher._numba_type_

    def __reduce__(self) -> str:
        return self.py_func.__qualname__


class Intrinsic:
    def __init__(self, definition: Callable[..., Any]) -> None:
        self.py_func = definition

    @functools.cached_property
    def _registered(self) -> Any:
        from numba import extending

        return extending.intrinsic(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target

        registered = self._registered
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(registered)


class DeferredModule:
    """A module that only compiling needs. It is imported when an attribute is first asked for."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_") or attribute == "py_func":
            raise AttributeError(attribute)
        return getattr(importlib.import_module(self._name), attribute)

    def __repr__(self) -> str:
        return f"DeferredModule({self._name!r})"


def kernel(function: Function) -> Function:
    """Compile a function for each mix of types that it is called with, and keep the code.

    It takes and returns numbers, arrays, None, and tuples and NamedTuples of those. It may call
    other kernels, and runs with the interpreter's lock released. It checks no bounds, and does not
    heed an array's read-only flag. Globals are constants.
    """
    return cast(Function, Kernel(function))


def intrinsic(definition: Callable[..., Any]) -> Any:
    """`numba.extending.intrinsic`, put off until a kernel that calls it is compiled."""
    return Intrinsic(definition)
