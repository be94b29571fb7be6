"""The types of a call's arguments, as text.

A signature is JSON. A number's type is NumPy's name for it, as in "int64"; an array's adds its
dimensions, and C if it is contiguous or A if not: "uint8 2C". A tuple is a list, and a NamedTuple
is {"module:Class": {"field": type}}.
"""

import functools
import importlib
import json
from typing import Any

import numpy as np

SCALARS: dict[type, str] = {bool: "bool", int: "int64", float: "float64", type(None): "none"}
SCALARS |= {np.dtype(code).type: np.dtype(code).name for code in "?bhilqBHILQfd"}


class NotCacheable(Exception):
    """The call can be compiled only by Numba itself, in this process. The message says why."""


def signature_of(arguments: tuple) -> str:
    return json.dumps([_type_of(argument) for argument in arguments])


def _type_of(value: Any) -> Any:
    kind = type(value)
    if kind in SCALARS:
        return SCALARS[kind]
    if isinstance(value, np.ndarray) and value.dtype.type in SCALARS and value.dtype.isnative:
        return f"{SCALARS[value.dtype.type]} {value.ndim}{'C' if value.flags.c_contiguous else 'A'}"
    if kind is tuple:
        return [_type_of(item) for item in value]
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return {name_of(kind): dict(zip(value._fields, map(_type_of, value), strict=True))}
    what = f"an array of {value.dtype}" if isinstance(value, np.ndarray) else f"a {kind.__name__}"
    raise NotCacheable(f"it is given {what}")


def name_of(thing: Any) -> str:
    """Of a function or a class, for `named`."""
    return f"{thing.__module__}:{thing.__qualname__}"


def named(name: str) -> Any:
    module, _, path = name.partition(":")
    return functools.reduce(getattr, path.split("."), importlib.import_module(module))
