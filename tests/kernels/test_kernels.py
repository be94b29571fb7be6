"""Kernels of every kind of argument and result, run from machine code."""

import gc
import pickle
import sys
import threading
import weakref
from typing import NamedTuple

import numpy as np
import pytest

from detect.kernels import cache, kernel, linker
from detect.kernels.fingerprint import fingerprint
from detect.kernels.signatures import signature_of


class Span(NamedTuple):
    values: np.ndarray
    scale: float


@kernel
def doubled(value):
    return 2 * value


@kernel
def total(values, start=0):
    for value in values:
        start += doubled(value)
    return start


@kernel
def mixed(span, pair, flag, nothing):
    made = np.empty(len(span.values), np.float32)
    for i in range(len(made)):
        made[i] = span.values[i] * span.scale + pair[0]
    return Span(made, pair[1]), (not flag, nothing), span.values[1:]


@kernel
def sized(count):
    return np.empty(count, np.uint8)


@kernel
def answer_when_asked(flags):
    flags[0] = 1
    for _ in range(10**9):
        if np.exp(flags[1]) > 2:
            return True
        flags[2 + flags[1]] += 1
    return False


@kernel
def listed(count):
    return [count, count]


def test_each_mix_of_types_gets_its_own_code():
    values = np.arange(10)
    assert total(values) == total(values, start=0) == 90
    assert total(values[::2]) == 40
    assert total(values.astype(np.float32) / 4) == 22.5
    assert total(pickle.loads(pickle.dumps(values)), np.int64(5)) == 95
    assert total(np.frombuffer(values.tobytes(), np.longlong)) == 90
    assert len(total.entries) == 3


def test_tuples_named_tuples_and_arrays_go_in_and_come_out():
    values = np.array([1, 2, 3], np.int16)
    alive = weakref.ref(values)
    span, (flag, nothing), rest = mixed(Span(values, 0.5), (np.uint8(10), 7.0), True, None)
    assert type(span) is Span and span.values.dtype == np.float32
    assert (span.values.tolist(), span.scale) == ([10.5, 11, 11.5], 7)
    assert flag is False and nothing is None
    assert np.shares_memory(rest, values)
    del values
    gc.collect()
    assert alive() is not None and rest.tolist() == [2, 3]
    del rest
    assert alive() is None


def test_a_result_is_owned_by_python_alone():
    result = sized(3)
    assert result.base.refcount == 1
    assert sys.getrefcount(result) == sys.getrefcount(other := np.empty(3)) and len(other)
    result[:] = 1


def test_errors_are_raised():
    with pytest.raises(ValueError, match="negative"):
        sized(-1)
    with pytest.raises(MemoryError):
        sized(2**60)
    with pytest.raises(OverflowError):
        sized(2**70)
    with pytest.raises(TypeError):
        sized(1, 2)


def test_the_lock_is_released():
    flags = np.array([0, 1, 0, 0])
    assert answer_when_asked(flags)
    flags[:] = 0

    def ask():
        while not flags[0]:
            pass
        flags[1] = 1

    asker = threading.Thread(target=ask)
    asker.start()
    assert answer_when_asked(flags)
    asker.join()


def test_what_cannot_be_cached_still_runs_and_says_so(capsys):
    assert listed(2) == listed(2) == [2, 2]
    assert capsys.readouterr().err.count("compiled anew in each run: it returns a") == 1


def test_llvm_loads_the_same_code_on_other_systems(monkeypatch):
    arguments = (Span(np.array([2], np.int16), 0.5), (np.uint8(1), 7.0), True, None)
    mixed(*arguments)
    code = cache.fetch(fingerprint(mixed.py_func, signature_of(arguments)))
    monkeypatch.setattr(linker, "LINKS_ITSELF", False)
    entry = linker.load(code)
    assert entry(arguments)[0].values.tolist() == [2]
    assert entry((1, 2, 3, 4)) is NotImplemented


def test_a_kernel_is_pickled_by_name():
    from detect.script.characters import follow

    assert pickle.loads(pickle.dumps(follow)) is follow
