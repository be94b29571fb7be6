"""Windows gives a pipe the machine's code page, which seldom has Arabic letters."""

import io
import os
import sys

import pytest
from support import NASKH, ROOT

from haartrain.cli import main


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.fixture
def run(monkeypatch):
    def run(*words, kind=io.TextIOWrapper, encoding="cp1252"):
        out, err = (kind(io.BytesIO(), encoding, write_through=True) for _ in range(2))
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            status = main(list(map(str, words)))
        return status, out.buffer.getvalue(), err.buffer.getvalue()

    return run


def sample_picture(folder, name):
    """A quick command that names a file on standard output."""
    vec = folder / name
    vec.write_bytes((ROOT / "tests/promises/1.0/opencv/a.vec").read_bytes())
    return "createsamples", "-vec", vec, "-w", 12, "-h", 12


def test_a_pipe_gets_names_in_utf8(run, tmp_path):
    status, out, _ = run(*sample_picture(tmp_path, "كتاب.vec"))
    assert status == 0 and "كتاب.vec.png" in out.decode()
    status, _, err = run("render", "--font", NASKH, "--text", "پەڕە.txt", "--out", tmp_path)
    assert status == 1 and "پەڕە.txt" in err.decode()


def test_a_terminal_keeps_its_code_page_and_the_rest_is_escaped(run, tmp_path):
    status, out, _ = run(*sample_picture(tmp_path, "كتابڕ.vec"), kind=Terminal, encoding="cp1256")
    assert status == 0 and "كتاب\\u0695.vec.png" in out.decode("cp1256")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_that_is_not_utf8_is_escaped(run, tmp_path):
    name = os.fsdecode("كتاب.vec".encode("cp1256"))
    status, out, _ = run(*sample_picture(tmp_path, name), encoding="utf-8")
    assert status == 0 and "\\udcdf" in out.decode()
