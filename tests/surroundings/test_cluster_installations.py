"""A cluster's processes import from their working folder first, so a file there can hide ours."""

import joblib
from support import ROOT
from support_cluster import running_cluster

from detect.cli import main
from detect.workers import workers

EXAMPLE = str(ROOT / "annotations" / "example.png")


def test_a_cluster_without_haartrain_gets_one_line(tmp_path, capfd):
    (tmp_path / "detect.py").write_text("raise ModuleNotFoundError(name='detect')")
    with running_cluster(tmp_path, worker_count=1) as cluster:
        assert main([EXAMPLE, "--scheduler", cluster.address]) == 1
    out, err = capfd.readouterr()
    (line,) = err.splitlines()
    assert not out and "the scheduler lacks haartrain; install haartrain[cluster]" in line


def test_a_cluster_with_other_libraries_works_with_a_warning(tmp_path, capfd, recwarn):
    (tmp_path / "numpy-0.1.dist-info").mkdir()
    (tmp_path / "numpy-0.1.dist-info" / "METADATA").write_text("Name: numpy\nVersion: 0.1\n")
    with running_cluster(tmp_path, worker_count=1) as cluster, workers(scheduler=cluster.address):
        assert joblib.Parallel()([joblib.delayed(abs)(-2)]) == [2]
    (line,) = capfd.readouterr().err.splitlines()
    assert line.startswith("warning: ") and "workers have numpy 0.1 (here 2." in line
    assert not [warning for warning in recwarn if "ismatch" in str(warning.message)]
