"""Kernels: functions that Numba compiles once, and that then run without Numba or LLVM.

docs/startup.md has the design.
"""

from detect.kernels.declare import DeferredModule, intrinsic, kernel

__all__ = ["DeferredModule", "intrinsic", "kernel"]
