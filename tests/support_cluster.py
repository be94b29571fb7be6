"""A real Dask cluster on loopback. Import the fixture: `from support_cluster import cluster`."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]

    def kill_worker(self, index=0):
        self.workers[index].send_signal(signal.SIGKILL)


def wait_for(condition, seconds=120):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


@contextlib.contextmanager
def running_cluster(folder: Path, worker_count=2):
    """The processes run in `folder`, so a relative path of the test means nothing to them."""
    folder.mkdir(parents=True, exist_ok=True)
    log, contact = folder / "log", folder / "scheduler.json"
    environment = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(folder)}
    started = []

    def start(*arguments):
        with log.open("a") as output:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            started.append(
                subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
            )
        return started[-1]

    try:
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", str(contact))
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        workers = [
            start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(worker_count)
        ]
        wait_for(lambda: log.read_text().count("Registered to") >= worker_count)
        yield Cluster(address, scheduler, workers)
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers of one thread each."""
    with running_cluster(tmp_path / "cluster") as running:
        yield running
