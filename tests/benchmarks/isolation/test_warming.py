"""The warm-up changes no result, repeats none of a user's code, and is not charged."""

import os
import pickle
import resource
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.isolation.forking import Run, isolate
from benchmarks.isolation.guard import Guard
from benchmarks.isolation.limits import Limits
from benchmarks.isolation.pages import Stretch, resident_pages, touch
from benchmarks.problems import Problem, Variation, select, user_instances
from benchmarks.runner.pool import Pool
from benchmarks.runner.task import Task
from benchmarks.study import Setting
from solvers import resolve


@pytest.mark.parametrize("name", ["VRBBO", "NEWUOA"])
def test_a_rehearsed_run_is_the_run_that_a_direct_call_makes(pool, name):
    setting = Setting(1e-4, 10, optimum="none", variation=Variation(relative_noise=0.1))
    task = Task(select(["TRIDIA:50"])[0], resolve(name), 0, setting, 60, 4096)
    problem, values = task.instance.load(setting.variation, task.problem_seed), []

    def fun(x):
        values.append(problem.fun(x))
        return problem.observe(values[-1])

    task.solver.load()(fun, problem.x0, maxfev=500, seed=task.solver_seed)
    record = pool.run(pickle.dumps(task))
    assert (record["nf"], record["f_best"]) == (len(values), min(record["f0"], *values))


def test_a_users_solver_runs_once_and_a_users_objective_is_called_only_on_the_count(
    drill, pool, tmp_path
):
    drill("note('solver', 1); fun(0 * x0)", "x[0] == 1 or note('f', 1); return x @ x")
    assert (tmp_path / "solver").read_text() == (tmp_path / "f").read_text() == "1\n"
    [instance] = user_instances(f"{tmp_path}/drill.py:problems")
    task = Task(instance, resolve("SDBOX"), 0, Setting(nfmax_per_n=1), 60, 4096)
    assert pool.run(pickle.dumps(task))["nf"] == 2  # at x0, and one step along the first axis
    assert (tmp_path / "f").read_text() == "1\n1\n"


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_touched_pages_fault_no_more_and_keep_their_contents(monkeypatch):
    monkeypatch.setattr("benchmarks.isolation.pages.MOST_COPIED", np.inf)
    block = np.arange(2.0**17)  # 256 pages
    start, end = block.ctypes.data, block.ctypes.data + block.nbytes
    pages = [s for s in resident_pages() if s.address < end and start < s.address + s.size]

    def faults(stretches):
        if (pid := os.fork()) == 0:
            touch(stretches)
            before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
            block[:] += 1
            after = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
            os._exit(min(after - before, 200) if block[-1] == block.size else 255)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    assert faults([]) == 200
    assert faults([Stretch(4096, 4096, True), *pages]) < 128


class Interpreted:
    """A solver with a process of its own, which burns CPU time as it starts."""

    BURN = "import time\nwhile time.process_time() < 0.8: pass\nprint(flush=True); input()"

    def prepare(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen([sys.executable, "-S", "-c", self.BURN], **pipes)
        self.process.stdout.readline()

    def __call__(self, fun, x0, **_):
        fun(0 * x0)


def test_an_interpreters_start_is_off_the_clock_and_its_failure_is_a_crash():
    problem = Problem("P:1", 1, np.ones(1), 0.0, lambda x: float(x @ x))
    run = Run(Interpreted(), problem, 1.0, 0, Limits(9, 0.1, 4096, 1e-4, 0.0), lambda *_: None)
    broken, guard = Interpreted(), Guard()
    broken.prepare = lambda: 1 / 0
    good, bad = isolate(run, guard), isolate(replace(run, solve=broken), guard)
    guard.dismiss()
    assert (good["status"], good["nf"], bad["status"], bad["nf"]) == ("solved", 1, "crashed", 0)
    assert "ZeroDivisionError" in bad["message"]


def test_a_runs_environment_does_not_depend_on_what_started_it(tmp_path, monkeypatch):
    (tmp_path / "spy.py").write_text(
        "import os\ndef solve(fun, x0):\n"
        "    raise SystemExit([os.environ['MINE'], __debug__, *sorted(\n"
        "        v for v in os.environ.items() if v[0].startswith(('MALLOC', 'OMP', 'GLIBC')))])"
    )
    task = Task(select(["BEALE"])[0], resolve(f"{tmp_path}/spy.py:solve"), 0, Setting(), 60, 4096)
    dask = {"MALLOC_TRIM_THRESHOLD_": "65536", "MALLOC_ARENA_MAX": "1", "OMP_NUM_THREADS": "8"}
    others = {"OMP_PROC_BIND": "true", "PYTHONOPTIMIZE": "1", "GLIBC_TUNABLES": "glibc.malloc.x=1"}
    seen = []
    for inherited in ({}, dask | others):
        for name, value in (inherited | {"MINE": "kept"}).items():
            monkeypatch.setenv(name, value)
        with closing(Pool()) as pool:
            seen.append(pool.run(pickle.dumps(task))["message"].rpartition("SystemExit: ")[2])
    assert seen[0] == seen[1]
    assert seen[0].startswith("['kept', True, ")
