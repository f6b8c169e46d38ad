import textwrap
from contextlib import closing
from dataclasses import replace

import cloudpickle
import pytest

from benchmarks.problems import user_instances
from benchmarks.runner.pool import Pool
from benchmarks.runner.task import Task
from benchmarks.study import Setting
from solvers import resolve

HEADER = """
import ctypes, os, signal, subprocess, sys, threading, time
import numpy as np

def burn(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass

def note(name, value):
    with open(os.path.join({folder!r}, name), "a") as file:
        print(value, file=file)
"""


@pytest.fixture(scope="session")
def pool():
    with closing(Pool()) as pool:
        yield pool


@pytest.fixture
def drill(pool, tmp_path):
    """Run the body of a solver on the body of an objective, from (1, 1)."""

    def run(solver, objective="return float(x @ x)", setting=None, bounds=None, **limits):
        path = tmp_path / "drill.py"
        path.write_text(
            HEADER.format(folder=str(tmp_path))
            + "def solve(fun, x0, bounds=None):\n"
            + f"{textwrap.indent(textwrap.dedent(solver), '    ')}\n"
            + f"def f(x):\n{textwrap.indent(textwrap.dedent(objective), '    ')}\n"
            + "def problems():\n"
            + f"    yield dict(name='P', fun=f, x0=[1.0, 1.0], f_opt=0.0, bounds={bounds})\n"
        )
        [instance] = user_instances(f"{path}:problems")
        task = Task(instance, resolve(f"{path}:solve"), 0, setting or Setting(), 30, 4096)
        return pool.run(cloudpickle.dumps(replace(task, **limits)))

    return run
