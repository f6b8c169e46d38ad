import os

# One BLAS thread, as in a study; set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import signal
import subprocess
import sys
import time

import psutil
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

PROBLEMS = """
import numpy as np

def problems():
    for n in (2, 3, 4):
        yield f"bowl{n}", lambda x: float(x @ x), np.ones(n), 0.0
"""
WALK = """
import numpy as np

def solve(fun, x0, *, maxfev, seed, step=0.5):
    rng, x, f = np.random.default_rng(seed), x0, fun(x0)
    while True:
        trial = x + step * f**0.5 * rng.standard_normal(x.size)
        if (value := fun(trial)) < f:
            x, f = trial, value
"""
STUDY = """
problems = ["problems.py:problems"]
solvers = ["walk.py:solve", {solver = "walk.py:solve", label = "short", options = {step = 0.1}}]
secmax = 20
"""


@pytest.fixture(autouse=True)
def ctrl_c_interrupts():
    """A suite that runs as a background job ignores Ctrl-C, and so would all that it starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A user's folder, as the working directory: study.toml has 2 solvers and 3 problems."""
    for name, text in {"problems.py": PROBLEMS, "walk.py": WALK, "study.toml": STUDY}.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def stored():
    """Return the whole records of a store, read without the code under test."""

    def read(folder):
        lines = (
            line
            for path in folder.glob("runs/*.jsonl")
            for line in path.read_bytes().splitlines(True)
        )
        return [json.loads(line) for line in lines if line.endswith(b"\n")]

    return read


@pytest.fixture(scope="session")
def results(stored):
    """Return all that must repeat in a store: everything but the times."""
    return lambda folder: sorted(
        (r["key"], r["status"], r["nf"], r["f_best"], [(nf, f) for nf, _, f in r["history"]])
        for r in stored(folder)
    )


@pytest.fixture(scope="session")
def wait_for():
    def wait(condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.02)

    return wait


@pytest.fixture(scope="session")
def gone():
    def is_gone(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return is_gone


@pytest.fixture
def spawn():
    """Start a Python module in a process of its own, and end it with the test."""
    started = []

    def start(module, *words, **keywords):
        keywords = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE} | keywords
        command = [sys.executable, "-P", "-m", module, *map(str, words)]
        started.append(subprocess.Popen(command, text=True, start_new_session=True, **keywords))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
