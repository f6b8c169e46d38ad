"""A real Dask scheduler and workers, on loopback."""

import json
import os
import socket
import subprocess

import psutil
import pytest

from ssdfo_bench.cli import main

pytest.importorskip("distributed")
dask = pytest.importorskip("dask")

# The test makes one run wait, so that a worker is surely killed with a run in flight.
HOLD = """
import os, time
from walk import solve as walk

def solve(fun, x0, *, maxfev, seed):
    marker = os.environ.get("HOLD_ONCE")
    if marker and x0.size == 3 and not os.path.exists(marker):
        with open(marker + ".new", "w") as file:
            print(os.getpid(), file=file)
        os.rename(marker + ".new", marker)
        time.sleep(600)
    walk(fun, x0, maxfev=maxfev, seed=seed)
"""
STUDY = ("ssdfo_bench", "run", "study.toml", "--solvers=short,hold.py:solve,NMSMAX")
STUDY += ("--no-report", "--secmax=300")
LOOPBACK = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")


class Cluster:
    """A scheduler and its workers, in a folder that has none of the user's files."""

    def __init__(self, folder, spawn, wait_for):
        self._folder, self._spawn, self._wait_for = folder, spawn, wait_for
        contact = folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port=0", f"--scheduler-file={contact}")
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def add_worker(self):
        return self._dask("worker", self.address, "--nthreads=1", "--no-nanny")

    def held_run(self):
        self._wait_for((self._folder / "held").exists)
        return psutil.Process(int((self._folder / "held").read_text()))

    def _dask(self, *words):
        own = {"HOLD_ONCE": self._folder / "held", "DASK_TEMPORARY_DIRECTORY": self._folder}
        apart = {"cwd": self._folder, "env": {**os.environ, **own}, "stderr": subprocess.DEVNULL}
        return self._spawn("dask", *words, *LOOPBACK, **apart)


@pytest.fixture
def cluster(project, tmp_path_factory, spawn, wait_for):
    (project / "hold.py").write_text(HOLD)
    return Cluster(tmp_path_factory.mktemp("cluster"), spawn, wait_for)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(
    project, cluster, spawn, wait_for, gone, results
):
    assert spawn(*STUDY, "--out=local", "--jobs=1").wait(120) == 0
    remote = spawn(*STUDY, "--out=remote", f"--scheduler={cluster.address}")
    wait_for((project / "remote/study.json").exists)
    for name in ("hold.py", "walk.py", "problems.py"):  # so that nothing can come from a file
        (project / name).unlink()
    workers = {worker.pid: worker for worker in (cluster.add_worker(), cluster.add_worker())}

    held = cluster.held_run()
    workers.pop(held.parent().ppid()).kill()
    assert remote.wait(120) == 0, remote.stderr.read()
    assert len(results(project / "local")) == 9
    assert results(project / "remote") == results(project / "local")
    [survivor] = workers
    wait_for(lambda: gone(held.pid) and not psutil.Process(survivor).children(), 10)


def test_losing_the_scheduler_ends_the_command_with_the_cause(cluster, spawn):
    cluster.add_worker()
    patience = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "5s"}
    remote = spawn(*STUDY, f"--scheduler={cluster.address}", env=os.environ | patience)
    cluster.held_run()
    cluster.scheduler.kill()
    log = remote.communicate(timeout=120)[1]
    assert remote.returncode == 2
    assert "error: the cluster failed" in log.splitlines()[-1]


def test_an_address_without_a_scheduler_is_named(project, capsys):
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert main(["run", "study.toml", f"--scheduler={address}"]) == 2
    assert f"cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
