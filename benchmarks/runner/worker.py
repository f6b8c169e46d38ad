"""A warm worker: it loads solvers and problems, off the clock, and forks a child for each run."""

import gc
import math
import os
import pickle
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from benchmarks.isolation.forking import Run, isolate
from benchmarks.isolation.guard import Guard
from benchmarks.isolation.ledger import FAULT
from benchmarks.isolation.pages import Stretch, resident_pages
from benchmarks.isolation.warming import WarmUp
from benchmarks.problems import Problem
from benchmarks.problems.user import UserInstance
from benchmarks.runner import machine
from benchmarks.runner.task import Task
from benchmarks.waiting import TooSlow, limited
from solvers import contract

_PROBLEMS_KEPT = 2  # the plan goes instance by instance, with one run sent ahead


class Worker:
    """Keeps what has been loaded. A run changes only its own copy of that."""

    def __init__(self) -> None:
        self._guard = Guard()
        self._solvers: dict[str, contract.Run] = {}
        self._pages: tuple[Stretch, ...] | None = None
        self._too_slow: dict[str, str] = {}
        self._problems: dict[tuple[str, int], tuple[Problem, float]] = {}

    def measure(self, payload: bytes) -> dict[str, Any]:
        """Make the run of a pickled task. What goes wrong outside the solver is a fault."""
        try:
            run = self.load(pickle.loads(payload))
            if not self._guard.alive:
                self._guard = Guard()
            return machine.describe() | isolate(run, self._guard)
        except (Exception, SystemExit) as error:
            ours = type(error).__module__.startswith(("benchmarks", "solvers"))
            return {"status": FAULT, "message": str(error) if ours else traceback.format_exc()}

    def load(self, task: Task) -> Run:
        with self._in_time(task.solver.label, task, task.solver.origin == "user"):
            solve = self._solver(task)
        with self._in_time(task.instance.name, task, isinstance(task.instance, UserInstance)):
            problem, f0 = self._problem(task)
        fun = None if isinstance(task.instance, UserInstance) else problem.fun
        if task.solver.origin == "user":
            if self._pages is None:
                self._pages = resident_pages()
            warm_up = WarmUp(None, fun, self._pages)
        else:
            warm_up = WarmUp(solve, fun)
        return Run(solve, problem, f0, task.solver_seed, task.limits, warm_up)

    @contextmanager
    def _in_time(self, name: str, task: Task, users: bool) -> Iterator[None]:
        """Limit the loading of a user's code. What was too slow once is not waited for again."""
        if name in self._too_slow:
            raise TooSlow(self._too_slow[name])
        try:
            with limited(name, task.load_secmax) if users else nullcontext():
                yield
        except TooSlow as error:
            self._too_slow[name] = str(error)
            raise

    def _solver(self, task: Task) -> contract.Run:
        solver = task.solver
        if solver.fingerprint not in self._solvers:
            self._solvers[solver.fingerprint] = solver.load()
            self._pages = None
        return self._solvers[solver.fingerprint]

    def _problem(self, task: Task) -> tuple[Problem, float]:
        key = (task.case, task.problem_seed)
        self._problems[key] = self._problems.pop(key) if key in self._problems else _load(task)
        if len(self._problems) > _PROBLEMS_KEPT:
            del self._problems[next(iter(self._problems))]
        return self._problems[key]


def _load(task: Task) -> tuple[Problem, float]:
    setting = task.setting
    np.random.seed(task.problem_seed)  # noqa: NPY002  # so that a noisy objective's f0 repeats
    problem = task.instance.load(setting.variation, task.problem_seed, setting.incremental)
    f0 = float(problem.fun(np.array(problem.x0, dtype=float)))
    if not math.isfinite(f0):
        raise ArithmeticError(f"{problem.name} is {f0} at its start, so no run can be scored")
    return problem, f0


def prepare_for_forking() -> None:
    """Let a run's collections skip this process's objects, which it would pay to scan and copy."""
    os.register_at_fork(before=gc.freeze, after_in_parent=gc.unfreeze)


def serve(descriptor: int) -> None:
    """Answer tasks until the other end of the connection closes."""
    connection = Connection(descriptor)
    os.set_inheritable(descriptor, False)
    os.register_at_fork(after_in_child=connection.close)
    prepare_for_forking()
    try:
        # Last, so that nothing there hides a package of ours.
        sys.path += [entry for entry in connection.recv() if entry not in sys.path]
        worker = Worker()
        while True:
            connection.send(worker.measure(connection.recv_bytes()))
    except (EOFError, ConnectionError):
        return
