"""The addresses of what machine code refers to outside itself."""

import ctypes
import functools
import importlib.machinery
import importlib.util
import sys
from pathlib import Path
from typing import Any

import numpy as np

from detect.kernels.signatures import NotCacheable, named

OBJECT, DTYPE = "object:", "dtype:"  # a symbol with such a prefix stands for a Python object
_referred_to: list[object] = []


def address_of(symbol: str) -> int | None:
    """None leaves it to the system: it is in Python itself or in the C library."""
    if symbol.startswith((OBJECT, DTYPE)):
        prefix, _, name = symbol.partition(":")
        _referred_to.append(np.dtype(name) if f"{prefix}:" == DTYPE else named(name))
        return id(_referred_to[-1])
    if symbol.startswith("NRT_"):
        return _helpers("numba.core.runtime._nrt_python").get(symbol.removeprefix("NRT_"))
    if symbol.startswith("numba_"):
        return _helpers("numba._helperlib").get(symbol.removeprefix("numba_"))
    return None


def system_address_of(symbol: str) -> int:
    try:
        return ctypes.addressof(ctypes.c_char.in_dll(ctypes.pythonapi, symbol))
    except ValueError:
        raise NotCacheable(f"it needs {symbol}, which only Numba can supply") from None


@functools.cache
def package_folder(name: str) -> Path:
    """Found without importing the package."""
    spec = importlib.util.find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    return Path(spec.origin).parent


@functools.cache
def _helpers(name: str) -> dict[str, Any]:
    """The C functions of one of Numba's two small run-time libraries, without the rest of it."""
    if name in sys.modules:
        return sys.modules[name].c_helpers
    folder = package_folder("numba").joinpath(*name.split(".")[1:-1])
    spec = importlib.machinery.PathFinder.find_spec(name, [str(folder)])
    if spec is None:
        raise NotCacheable(f"this version of Numba has no {name}")
    module = importlib.util.module_from_spec(spec)
    sys.modules.pop(name, None)  # so that a later import of Numba goes its usual way
    return module.c_helpers
