"""The kind of CPU that kernels are compiled for.

There are only a few kinds, so that code compiled on one machine serves on others like it.
"""

import functools
import os
import platform
from typing import NamedTuple

from numpy._core._multiarray_umath import __cpu_features__

from detect.errors import UsageError

VARIABLE = "HAARTRAIN_CPU"


class Cpu(NamedTuple):
    name: str
    needs: str  # in NumPy's names, which allow for what the system has switched off
    llvm_name: str
    llvm_features: str = ""


_AVX2 = "AVX2 FMA3 F16C"
_AVX512 = f"{_AVX2} AVX512F AVX512CD AVX512BW AVX512DQ AVX512VL"
_WIDE = "+avx512vbmi,-prefer-256-bit"
_NO_GATHERS = "+prefer-no-gather,+prefer-no-scatter"  # which are slow on many CPUs
_X86 = (
    Cpu("avx512-vbmi", f"{_AVX512} AVX512VBMI", "x86-64-v4", f"{_WIDE},{_NO_GATHERS}"),
    Cpu("avx512", _AVX512, "x86-64-v4", _NO_GATHERS),
    Cpu("avx2", _AVX2, "x86-64-v3", _NO_GATHERS),
    Cpu("sse4", "SSSE3 SSE41 SSE42 POPCNT", "x86-64-v2"),
    Cpu("sse2", "", "x86-64"),
)


def kinds_of_cpu() -> tuple[Cpu, ...]:
    """Of this machine's architecture, the fastest first."""
    machine = platform.machine().lower()
    return _X86 if machine in ("x86_64", "amd64") else (Cpu(machine, "", "generic"),)


def runnable_cpus() -> list[Cpu]:
    return [cpu for cpu in kinds_of_cpu() if all(map(__cpu_features__.get, cpu.needs.split()))]


@functools.cache
def chosen_cpu() -> Cpu:
    """The fastest kind that runs here, unless the environment names another."""
    runnable = {cpu.name: cpu for cpu in runnable_cpus()}
    name = os.environ.get(VARIABLE) or next(iter(runnable))
    if name not in runnable:
        raise UsageError(f"{VARIABLE} is {name!r}, but this CPU runs only {', '.join(runnable)}")
    return runnable[name]
