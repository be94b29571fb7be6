import multiprocessing
import os
import random
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from support_cluster import wait_for
from support_command import book, contents, save_page, start_detect, wait_until_gone

from detect.batch import pool
from detect.cli import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses fork and /dev/full")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("format", "forks"), [("json", True), ("pdf", True), ("hocr", False)])
def test_any_number_of_jobs_writes_the_same_bytes(format, forks, monkeypatch):
    others = set(multiprocessing.active_children())  # joblib keeps those of earlier tests
    monkeypatch.setattr(pool, "FORKS", forks)
    save_page(Path("in/a.png"))
    Path("in/b.pdf").write_bytes(book(5, "PDF"))
    Path("in/c.tif").write_bytes(book(3))
    Path("in/cut.png").write_bytes(Path("in/a.png").read_bytes()[:300])
    for jobs in "12":
        assert main(["in", "--format", format, "--overlay", "--jobs", jobs, "--out-dir", jobs]) == 1
    assert len(contents(Path("1"))) == 12
    assert contents(Path("1")) == contents(Path("2"))
    assert set(multiprocessing.active_children()) <= others


def test_one_page_starts_no_process(monkeypatch):
    monkeypatch.setattr(pool, "map_in_order", None)
    assert main([str(save_page(Path("a.png"))), "--jobs", "8"]) == 0


def test_the_pool_keeps_the_order_and_uses_every_worker():
    def job(index):
        time.sleep(0.1 * (index == 0))
        return index, os.getpid()

    indices, processes = zip(*pool.map_in_order(job, 100, 3, None), strict=True)
    assert indices == tuple(range(100))
    assert len(set(processes) - {os.getpid()}) == 3


def test_a_workers_death_costs_only_a_job_that_always_kills():
    def job(index):
        if index == 3 or (index == 6 and not Path("died").exists()):
            Path("died" if index == 6 else "other").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return index

    results = list(pool.map_in_order(job, 9, 2, lambda index, cause: cause))
    assert "was killed" in results.pop(3)
    assert results == [0, 1, 2, 4, 5, 6, 7, 8]


def test_killed_and_interrupted_runs_leave_whole_files_and_no_workers():
    Path("in").mkdir()
    for number in range(20):
        Path(f"in/{number}.tif").write_bytes(book(1 + number % 3))
    Path("in/last.tif").write_bytes(book(100))  # so that no run ends before it is stopped
    arguments = ["in", "--format", "json", "--jobs", "2", "--skip-existing", "--out-dir"]
    assert main([*arguments, "whole"]) == 0
    whole, moments = contents(Path("whole")), random.Random(0)

    def finished():
        return {path.name: path.read_bytes() for path in Path("out").glob("*.json")}

    for stop in (signal.SIGINT, signal.SIGKILL, signal.SIGKILL):
        goal = min(len(finished()) + moments.randint(1, 4), 20)
        run = start_detect(*arguments, "out")
        children = psutil.Process(run.pid).children
        wait_for(lambda g=goal, c=children: len(finished()) >= g and len(c()) == 2)
        workers = children()
        (os.killpg if stop == signal.SIGINT else os.kill)(run.pid, stop)
        wait_until_gone(workers)
        _, err = run.communicate(timeout=20)
        assert len(workers) == 2 and finished().items() < whole.items()
        if stop == signal.SIGINT:
            assert run.returncode == 130
            assert err.endswith(b"detect: interrupted\n") and b"Traceback" not in err
    assert main([*arguments, "out"]) == 0
    assert finished() == whole


def test_a_full_disk_stops_the_run_and_a_rerun_completes_it():
    save_page(Path("in/a.png"))
    Path("in/b.tif").write_bytes(book(12))
    arguments = ["in", "--format", "json", "--jobs", "2", "--skip-existing", "--out-dir"]
    assert main([*arguments, "whole"]) == 0
    whole = contents(Path("whole"))
    room = len(whole["b.json"]) // 2

    run = start_detect(
        *arguments,
        "out",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    _, err = run.communicate(timeout=120)
    assert (run.returncode, err) == (4, b"detect: out/b.json: cannot write: File too large\n")
    assert [path.name for path in Path("out").glob("*.json")] == ["a.json"]
    assert main([*arguments, "out"]) == 0
    assert contents(Path("out")) == whole


def test_a_full_standard_output_is_one_line_of_error():
    with open("/dev/full", "wb") as full:
        run = start_detect(save_page(Path("a.png")), stdout=full)
        _, err = run.communicate(timeout=120)
    assert run.returncode == 4
    assert err.endswith(b"detect: standard output: cannot write: No space left on device\n")


def test_one_job_is_one_thread_and_text_needs_no_other_library():
    Path("book.tif").write_bytes(book(2))
    script = (
        "import os, sys; from detect.cli import main;"
        "main(['book.tif', '--jobs', '1', '--out-dir', 'out']);"
        "extra = {'joblib', 'tqdm', 'pypdfium2', 'pikepdf', 'haartrain'} & set(sys.modules);"
        "print(len(os.listdir('/proc/self/task')), *extra)"
    )
    plain = {name: value for name, value in os.environ.items() if "_THREADS" not in name}
    done = subprocess.run([sys.executable, "-c", script], env=plain, capture_output=True)
    assert done.stdout == b"1\n"
