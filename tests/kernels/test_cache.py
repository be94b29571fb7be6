"""The cache of machine code, as whole processes meet it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from detect.files import data_folder
from detect.kernels import cache, supply
from detect.kernels.cpu import runnable_cpus
from haartrain.cli import main as haartrain

NOTICE = "Compiling kernels for this CPU; later runs start at once.\n"
SOURCES = {
    "sizes.py": "STEP = 3\nUNUSED = 1\n",
    "inner.py": """
import sizes
from detect.kernels import kernel

@kernel
def step(value):
    return value + sizes.STEP
""",
    "outer.py": """
from detect.kernels import kernel
from inner import step

@kernel
def twice(value):
    return step(step(value))
""",
}
CALL = (
    "import outer, sys; print(outer.twice(1)); assert not {'numba', 'llvmlite'} & set(sys.modules)"
)
KEY = (
    "import outer; from detect.kernels.fingerprint import fingerprint;"
    "print(fingerprint(outer.twice.py_func, ''))"
)


@pytest.fixture
def project(tmp_path):
    for name, source in SOURCES.items():
        (tmp_path / name).write_text(source)
    return tmp_path


def python(folder, code, **variables):
    settings = {cache.VARIABLE: str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | settings | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_code_is_compiled_once_and_again_when_it_is_stale_or_damaged(project):
    assert python(project, CALL) == ("7", NOTICE)
    assert python(project, CALL) == ("7", "")
    (entry,) = (project / "cache").iterdir()
    entry.write_bytes(entry.read_bytes()[:-100])
    assert python(project, CALL) == ("7", NOTICE)
    edit(project / "sizes.py", "STEP = 3", "STEP = 4")
    assert python(project, CALL) == ("9", NOTICE)


def test_only_what_a_kernel_depends_on_changes_its_key(project):
    before = python(project, KEY)
    edit(project / "sizes.py", "UNUSED = 1", "UNUSED = 2")
    edit(project / "inner.py", "@kernel", "# A comment.\nOTHER = 5\n@kernel")
    assert python(project, KEY) == before
    if runnable_cpus()[1:]:
        assert python(project, KEY, HAARTRAIN_CPU=runnable_cpus()[-1].name) != before
    edit(project / "inner.py", "value +", "value -")
    assert python(project, KEY) != before


def test_with_nowhere_to_write_it_runs_and_names_the_cause_and_the_remedy(project):
    folder = project / "sizes.py" / "cache"
    result, said = python(project, CALL, HAARTRAIN_CACHE=str(folder))
    assert result == "7"
    assert f"{folder}: Not a directory" in said and "haartrain compile" in said
    assert "start at once" not in said


def test_a_read_only_installation_uses_what_was_compiled_even_for_a_lesser_cpu(project):
    python(project, CALL, HAARTRAIN_CPU=runnable_cpus()[-1].name)
    refuse = (  # permissions would not stop root
        "import pathlib\n"
        "def refuse(*arguments, **named): raise OSError(30, 'Read-only file system')\n"
        "pathlib.Path.touch = pathlib.Path.mkdir = pathlib.Path.write_bytes = refuse\n"
    )
    assert python(project, refuse + CALL) == ("7", "")


def test_after_the_compile_command_a_page_needs_no_compiler(tmp_path, monkeypatch, capsys):
    """If this fails after a change to a kernel, run `python -m scripts.list_kernel_calls`."""
    for_any_page = {call: group for call, group in supply.known_calls().items() if group == "page"}
    monkeypatch.setattr("detect.kernels.ahead.known_calls", lambda: for_any_page)
    monkeypatch.setattr(cache, "INSTALLED", tmp_path / "cache")
    monkeypatch.delenv(cache.VARIABLE, raising=False)
    assert haartrain(["compile"]) == 0
    assert f"{len(for_any_page)} kernels" in capsys.readouterr().out
    page = Path(data_folder("annotations"), "example.png")
    code = (
        f"import detect, sys; print(len(detect.read({str(page)!r}).text) > 100);"
        "assert 'numba' not in sys.modules"
    )
    assert python(tmp_path, code) == ("True", "")
