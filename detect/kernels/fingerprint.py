"""A digest of all that a kernel's machine code depends on, so that cached code is never stale.

It covers the bytecode of the kernel and of all that it calls, and the value of every global that
they read, in whatever file. Comments, line numbers and the rest of a module do not count.
"""

import enum
import functools
import hashlib
import opcode
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from detect.kernels.cpu import Cpu, chosen_cpu
from detect.kernels.symbols import package_folder

_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}  # their versions count
_LOAD_GLOBAL = opcode.opmap["LOAD_GLOBAL"]


def fingerprint(function: Callable[..., Any], signature: str, cpu: Cpu | None = None) -> str:
    digest = hashlib.sha256(f"{_toolchain()} {cpu or chosen_cpu()} {signature}".encode())
    for fact in _facts(function, (), set()):
        digest.update(b"%d " % len(fact) + fact)
    return digest.hexdigest()[:24]


@functools.cache
def _toolchain() -> str:
    here = Path(__file__).parent
    files = [here / "compiler.py", here / "entry.py"]
    files += [package_folder(name) / "_version.py" for name in ("numba", "llvmlite")]
    sources = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
    return f"{sources} {np.__version__} {sys.implementation.cache_tag} {sys.platform}"


def _facts(value: Any, attributes: tuple[str, ...], seen: set) -> Iterator[bytes]:
    """`attributes` are the names that the code at hand may look up in a module or a class."""
    value = getattr(value, "py_func", value) if not isinstance(value, ModuleType) else value
    if isinstance(value, FunctionType):
        yield from _function_facts(value, seen)
    elif isinstance(value, ModuleType | type):
        home = value.__name__ if isinstance(value, ModuleType) else value.__module__
        yield f"{home} {value.__name__} {getattr(value, '__dict__', {}).get('_fields')}".encode()
        if _is_ours(home) and (value, attributes) not in seen:
            seen.add((value, attributes))
            members = getattr(value, "__members__", vars(value))
            for name in (*attributes, "_field_defaults"):
                if name in members and name not in members.get("_fields", ()):
                    yield from _facts(members[name], attributes, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.strides}".encode() + value.tobytes()
    elif isinstance(value, tuple | list):
        yield f"{type(value).__name__} {getattr(value, '_fields', len(value))}".encode()
        for item in value:
            yield from _facts(item, attributes, seen)
    elif isinstance(value, frozenset | set):
        yield repr(sorted(map(repr, value))).encode()
    elif isinstance(value, np.generic):  # whose repr follows NumPy's print options
        yield value.dtype.str.encode() + value.tobytes()
    elif callable(value) and hasattr(value, "__wrapped__"):
        yield from _facts(value.__wrapped__, attributes, seen)
    else:
        yield repr(value.value if isinstance(value, enum.Enum) else value).encode()


def _function_facts(function: FunctionType, seen: set) -> Iterator[bytes]:
    yield f"{function.__module__} {function.__qualname__}".encode()
    if function in seen or not _is_ours(function.__module__):
        return
    seen.add(function)
    codes = list(_nested(function.__code__))
    attributes = tuple(name for code in codes for name in code.co_names)
    read = [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    for code in codes:
        yield code.co_code + repr((code.co_argcount, code.co_names, code.co_varnames)).encode()
        read += [constant for constant in code.co_consts if not isinstance(constant, CodeType)]
        read += [function.__globals__.get(name) for name in _globals_read(code)]
    for value in read:
        yield from _facts(value, attributes, seen)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _globals_read(code: CodeType) -> list[str]:
    """`dis` would tell, but takes ten times as long, in every run."""
    indices, high = set(), 0
    for operation, argument in zip(code.co_code[::2], code.co_code[1::2], strict=True):
        if operation == _LOAD_GLOBAL:
            indices.add((high | argument) >> 1)
        high = (high | argument) << 8 if operation == opcode.EXTENDED_ARG else 0
    return [code.co_names[index] for index in sorted(indices)]


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES
