"""Find a kernel's machine code, or have it compiled along with the others that will be needed.

A kernel's types show only when it is called, too late to compile the next one beside it. So
`calls.txt` lists the calls that the product is known to make, in groups that are needed together.
The list is only a hint: a call that it lacks is compiled alone.
"""

import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from detect.kernels import cache
from detect.kernels.cpu import runnable_cpus
from detect.kernels.fingerprint import fingerprint
from detect.kernels.linker import MachineCode
from detect.kernels.signatures import NotCacheable, name_of, named

CALLS = Path(__file__).with_name("calls.txt")
_said: set[str] = set()


class Call(NamedTuple):
    kernel: str
    signature: str


def known_calls() -> dict[Call, str]:
    """And the group of each. Within a group, the slowest to compile come first."""
    rows = (line.split(" ", 2) for line in CALLS.read_text().splitlines() if line[0] != "#")
    return {Call(kernel, signature): group for group, kernel, signature in rows}


def machine_code(function: Callable[..., Any], signature: str) -> MachineCode:
    key = fingerprint(function, signature)
    if code := cache.fetch(key):
        return code
    if "<locals>" in function.__qualname__ or function.__module__ == "__main__":
        raise NotCacheable("it cannot be imported by name")
    if obstacles := cache.obstacles():  # slower code is better than compiling in every run
        for cpu in runnable_cpus():
            if code := cache.fetch(fingerprint(function, signature, cpu)):
                return code
    from detect.kernels.farm import compile_calls

    call, known = Call(name_of(function), signature), known_calls()
    group = known.get(call)
    wanted = keys_of(other for other in known if known[other] == group) | {key: call}
    _announce(obstacles)
    with cache.alone_at(min(wanted)):
        failures = compile_calls({each: wanted[each] for each in wanted if not cache.fetch(each)})
    if code := cache.fetch(key):
        return code
    raise NotCacheable(failures.get(key, "its code was not kept"))


def keys_of(calls: Iterable[Call]) -> dict[str, Call]:
    """By fingerprint, less those whose kernel is gone or has other parameters by now."""
    keys = {}
    for call in calls:
        try:
            function = named(call.kernel).py_func
        except (ImportError, AttributeError):
            continue
        if function.__code__.co_argcount == len(json.loads(call.signature)):
            keys[fingerprint(function, call.signature)] = call
    return keys


def _announce(obstacles: list[str]) -> None:
    if obstacles:
        say_once(
            "Compiling kernels, as every run must, since they cannot be saved"
            f" ({'; '.join(obstacles)}). Run `haartrain compile` once where it may write, or set"
            f" {cache.VARIABLE} to a folder that you may write."
        )
    else:
        say_once("Compiling kernels for this CPU; later runs start at once.")


def say_once(message: str) -> None:
    if message not in _said and sys.stderr is not None:
        _said.add(message)
        print(message, file=sys.stderr)
