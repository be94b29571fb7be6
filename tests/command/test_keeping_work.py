"""No page that was read is lost to a bad page or a kill, and no typed file to an output."""

import dataclasses
import json
import os
import pickle
import signal
from pathlib import Path

import pytest
from support_cluster import wait_for
from support_command import book, contents, save_page, start_detect
from support_output import pdfium_lines

from detect import recogniser
from detect.batch import journal
from detect.cli import main
from detect.output.formats import SUFFIXES
from detect.result import Box


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")


@pytest.fixture
def detect(monkeypatch, capsysbinary):
    """Runs the command. `faults` has an exception for some of the pages that it starts on."""
    real = recogniser.Recogniser.read

    def run(*arguments, faults=None):
        started = []

        def read(self, image, name):
            started.append(name)
            if name in (faults or {}):
                raise faults[name]
            return real(self, image, name)

        monkeypatch.setattr(recogniser.Recogniser, "read", read)
        status = main([*map(os.fspath, arguments), "--jobs", "1"])
        out, err = capsysbinary.readouterr()
        return Run(status, out, err.decode(), started)

    return run


@dataclasses.dataclass
class Run:
    status: int
    out: bytes
    err: str
    started: list


def bad(*numbers, name="book.tif", fault=MemoryError):
    return {f"{name}, page {number}": fault for number in numbers}


@pytest.mark.parametrize("numbers", [[1], [2], [3], [1, 3]])
def test_a_bad_page_is_empty_in_its_place_in_a_partial_file(detect, numbers):
    Path("book.tif").write_bytes(book(3))
    whole = detect("book.tif").out.split(b"\f")
    run = detect("book.tif", "--out-dir", "out", faults=bad(*numbers))
    expected = b"\f".join(b"" if n in numbers else page for n, page in enumerate(whole, 1))
    assert (run.status, contents(Path("out"))) == (1, {"book.partial.txt": expected})
    assert f"book.tif, page {numbers[0]}: out of memory" in run.err
    assert "out/book.partial.txt: has all but page" in run.err
    assert detect("book.tif", faults=bad(*numbers)).out == expected


@pytest.mark.parametrize("format", sorted(set(SUFFIXES) - {"page"}))
def test_every_format_has_a_partial_file_until_the_book_is_whole(detect, format):
    Path("book.tif").write_bytes(book(3))
    arguments = "book.tif", "--format", format, "--skip-existing", "--out-dir", "out"
    assert detect(*arguments, faults=bad(2)).status == 1
    ((name, partial),) = contents(Path("out")).items()
    assert name == f"book.partial{SUFFIXES[format]}"
    if format == "json":
        assert [bool(page["text"]) for page in json.loads(partial)["pages"]] == [True, False, True]
    if format == "pdf":
        assert len(pdfium_lines(partial)) == 2
    assert detect(*arguments).status == 0
    assert set(contents(Path("out"))) == {f"book{SUFFIXES[format]}"}


def test_a_partial_file_never_replaces_a_whole_one_or_stands_for_nothing(detect):
    Path("book.tif").write_bytes(book(2))
    assert detect("book.tif", "--out-dir", "out", faults=bad(1, 2)).status == 1
    assert contents(Path("out")) == {}
    detect("book.tif", "--out-dir", "out")
    whole = contents(Path("out"))["book.txt"]
    assert "from an earlier run" in detect("book.tif", "--out-dir", "out", faults=bad(2)).err
    assert contents(Path("out"))["book.txt"] == whole


def test_a_partial_file_does_not_take_another_inputs_name(detect):
    Path("book.tif").write_bytes(book(2))
    detect(save_page(Path("book.partial.png")), "book.tif", "--out-dir", "out", faults=bad(2))
    assert set(contents(Path("out"))) == {"book.partial.png.txt", "book.tif.partial.txt"}


def interrupt(detect, *arguments, name="book.tif"):
    run = detect(*arguments, faults=bad(3, name=name, fault=KeyboardInterrupt))
    assert run.status == 130


@pytest.mark.parametrize(
    ("kind", "format"), [*(("TIFF", format) for format in SUFFIXES), ("PDF", "pdf")]
)
def test_the_same_command_goes_on_where_it_stopped(detect, kind, format):
    Path("book").write_bytes(book(4, kind))
    arguments = save_page(Path("a.png")), "book", "--format", format, "--overlay", "--out-dir"
    detect(*arguments, "whole")
    interrupt(detect, *arguments, "out", name="book")
    run = detect(*arguments, "out")
    assert (run.status, run.started) == (0, ["book, page 3", "book, page 4"])
    assert "resuming an earlier run, which read 3 of the 5 pages" in run.err
    assert contents(Path("out")) == contents(Path("whole"))
    assert not Path("out", journal.FOLDER).exists()


@pytest.mark.parametrize(
    ("change", "more", "read"),
    [
        (lambda: Path("book.tif").write_bytes(book(4)), [], 4),
        (lambda: Path("out/a.txt").unlink(), [], 2),
        (lambda: None, ["--vowels"], 4),
        (lambda: None, ["--pages", "2-"], 1),
    ],
)
def test_only_what_still_holds_is_taken_up(detect, change, more, read):
    Path("book.tif").write_bytes(book(3))
    arguments = save_page(Path("a.png")), "book.tif", "--out-dir", "out"
    interrupt(detect, *arguments)
    change()
    assert len(detect(*arguments, *more).started) == read


@pytest.mark.parametrize("kept", [0, 10, 90, -1])
def test_a_journal_that_was_cut_short_costs_only_its_end(detect, kept):
    Path("book.tif").write_bytes(book(3))
    interrupt(detect, "book.tif", "--out-dir", "out")
    (path,) = Path("out", journal.FOLDER).iterdir()
    path.write_bytes(path.read_bytes()[:kept])
    assert len(detect("book.tif", "--out-dir", "out").started) == (2 if kept == -1 else 3)
    assert contents(Path("out")) == {"book.txt": detect("book.tif").out}


def test_a_journal_holds_only_data():
    assert journal._unpickled(pickle.dumps(Box(1, 2, 3, 4))) == (1, 2, 3, 4)
    assert journal._unpickled(pickle.dumps(Path("a"))) is None
    assert journal._unpickled(pickle.dumps(journal.open_journals)) is None


def test_a_killed_process_is_taken_up(detect):
    Path("book.tif").write_bytes(book(80))
    run = start_detect("book.tif", "--out-dir", "out", "--jobs", "1", "--overlay")
    wait_for(Path("out/book.0004.overlay.png").exists)
    run.send_signal(signal.SIGKILL)
    run.communicate()
    assert not Path("out/book.txt").exists()
    assert 0 < len(detect("book.tif", "--out-dir", "out", "--overlay").started) <= 77
    assert Path("out/book.txt").read_bytes() == detect("book.tif").out


def test_a_typed_file_beside_its_image_is_kept_as_a_numbered_backup(detect):
    save_page(Path("in/sub/a.png"))
    for number in (1, 2):
        Path("in/sub/a.txt").write_text(f"typed {number}")
        run = detect("in", "--out-dir", "in")
        assert run.status == 0 and "in/sub/a.txt: " in run.err and f"a.txt.~{number}~" in run.err
    assert detect("in", "--out-dir", "in").err == ""
    found = contents(Path("in/sub"))
    assert found.pop("a.txt") == detect("in").out and found.pop("a.png")
    assert found == {"a.txt.~1~": b"typed 1", "a.txt.~2~": b"typed 2"}


def test_elsewhere_a_file_is_replaced_and_a_new_date_is_no_difference(detect, monkeypatch):
    image = save_page(Path("in/a.png"))
    Path("a.txt").write_text("older")
    assert detect(image, "--out-dir", ".").err == ""
    for date in ("0", "1000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", date)
        assert detect(image, "--out-dir", "in", "--format", "page").err == ""
    assert set(contents(Path("."))) == {"a.txt", "in/a.png", "in/a.page.xml"}


def test_notices_name_the_page_and_leave_the_status_alone(detect, monkeypatch):
    def read_page(image, *arguments, real=recogniser.read_page, **named):
        page = real(image, *arguments, **named)
        doubts = {"unread": (Box(0, 0, 500, 40),), "likelier_language": "fas"}
        return dataclasses.replace(page, **doubts) if image.number == 2 else page

    monkeypatch.setattr(recogniser, "read_page", read_page)
    Path("book.tif").write_bytes(book(3))
    run = detect("book.tif")
    unread, language = run.err.splitlines()
    assert run.status == 0 and "--lang fas" in language and "was not read" in unread
    assert unread.startswith("detect: book.tif, page 2: ")
