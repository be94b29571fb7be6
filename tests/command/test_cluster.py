import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import joblib
import numpy as np
import psutil
import pytest
from support_cluster import running_cluster, wait_for
from support_command import book, contents, save_page, wait_until_gone

from detect import cluster as backend
from detect.batch.report import Report
from detect.cli import main
from detect.errors import HaartrainError
from detect.files import data_folder
from detect.workers import workers


def test_a_cluster_without_our_disk_writes_what_we_do_though_a_worker_dies(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model").symlink_to(data_folder("cascades"))  # relative paths fail on the workers
    save_page(Path("in/a.png"))
    Path("in/b.pdf").write_bytes(book(3, "PDF"))
    Path("in/c.tif").write_bytes(book(30))
    Path("in/cut.png").write_bytes(Path("in/a.png").read_bytes()[:300])
    arguments = ["in", "--model", "model", "--format", "json", "--overlay", "--out-dir"]
    assert main([*arguments, "here", "--jobs", "1"]) == 1

    with running_cluster(tmp_path / "cluster") as cluster:
        done = []

        def advance(report):
            done.append(report)
            if len(done) == 6:
                cluster.kill_worker()

        monkeypatch.setattr(Report, "advance", advance)
        assert main([*arguments, "there", "--scheduler", cluster.address]) == 1
        assert cluster.workers[0].poll() == -signal.SIGKILL
        assert len(contents(Path("here"))) == 37
        assert contents(Path("there")) == contents(Path("here"))

        # One thread is left: jobs must still run there, and see an array that has changed.
        table = np.zeros(10**6, np.uint8)
        job = joblib.delayed(lambda tables: (os.getpid(), int(tables[0].sum())))([table])
        with workers(scheduler=cluster.address):
            for total in range(2):
                assert joblib.Parallel()([job] * 3) == [(cluster.workers[1].pid, total)] * 3
                table[total] = 1
            cluster.scheduler.kill()
            cluster.scheduler.wait()
            with pytest.raises(HaartrainError, match="lost the Dask scheduler"):
                joblib.Parallel()([job])


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler_is_a_clear_error(listens, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(backend, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert main([str(save_page(tmp_path / "a.png")), "--scheduler", address]) == 1
    assert capsys.readouterr() == ("", f"detect: {address}: no Dask scheduler answers there\n")


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_a_usage_error(address, tmp_path):
    assert main([str(save_page(tmp_path / "a.png")), "--scheduler", address]) == 2


def test_local_joblib_workers_die_with_their_parent(tmp_path):
    script = (
        "import joblib, os, time; from detect.workers import workers\n"
        "def job(): open(str(os.getpid()), 'w'); time.sleep(60)\n"
        "with workers(2): joblib.Parallel()(joblib.delayed(job)() for _ in range(2))"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as parent:
        wait_for(lambda: len(list(tmp_path.iterdir())) == 2)
        children = [psutil.Process(int(path.name)) for path in tmp_path.iterdir()]
        parent.kill()
    wait_until_gone(children)
