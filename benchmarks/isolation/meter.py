"""The ``fun`` that a solver gets: it counts, times and records, and it ends the run."""

import math
import os
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import NoReturn

import numpy as np

from benchmarks.isolation.clock import Clock
from benchmarks.isolation.history import History
from benchmarks.isolation.ledger import FAULT, FINISHED, HELPER_CPU, STARTED, Ledger
from benchmarks.isolation.processes import own_descendants_cpu
from benchmarks.problems import Problem
from solvers.contract import Function, Vector


class RunOver(BaseException):
    """Raised through the solver to end its run. ``except Exception`` does not catch it."""


@dataclass(frozen=True)
class Limits:
    """What ends a run. Without ``f_opt`` there is no target."""

    nfmax: int
    secmax: float
    memory_mb: int
    tolerance: float
    f_opt: float | None


class Meter:
    """One run's account. ``leave`` ends the process, for a solver that ignores ``RunOver``."""

    def __init__(
        self,
        problem: Problem,
        f0: float,
        limits: Limits,
        ledger: Ledger,
        leave: Callable[[], NoReturn],
    ) -> None:
        self._limits, self._ledger, self._leave = limits, ledger, leave
        self._pid = os.getpid()
        self._history = History(ledger, f0, limits.f_opt, limits.tolerance)
        self._clock = Clock(ledger, problem.full_cost)
        self.fun = self._wrap(problem)

    def close(self, status: str, message: str = "", *, after_evaluation: bool = False) -> None:
        """Stop the clock and give the verdict, unless there is one."""
        if not self._ledger.status:
            nf = self._ledger.cells[FINISHED]
            sec = self._clock.read(nf, after_evaluation=after_evaluation)
            if helpers := own_descendants_cpu():  # the watchdog's figure lags
                self._ledger.cells[HELPER_CPU] = helpers
                sec = self._clock.read(nf, after_evaluation=False)
            late = status == "stopped" and sec > self._limits.secmax
            self._ledger.close("secmax" if late else status, message)
        self.divert()

    def divert(self) -> None:
        """Send the next call of ``fun`` through the checks that most calls skip."""
        self._clock.due = -math.inf

    def _wrap(self, problem: Problem) -> Function:
        # This is the hot path: one flat function, with what it needs in local names.
        true, observe, n = problem.fun, problem.observe, problem.n
        clock, history, cells = self._clock, self._history, self._ledger.cells
        nfmax, secmax = float(self._limits.nfmax), self._limits.secmax
        array, double, minus_infinity = np.ndarray, np.dtype(float), -math.inf
        lock = threading.Lock()  # for solvers with threads; `with` would cost twice as much
        acquire, release = lock.acquire, lock.release
        nf = 0.0  # a float, as the ledger and the clock want it

        def fun(x: Vector) -> float:
            nonlocal nf
            if type(x) is not array or x.dtype is not double or x.ndim != 1 or len(x) != n:
                x = _as_point(x, n)
            acquire()
            try:
                start = perf_counter()
                if start > clock.due:
                    start = self._before_evaluation()
                cells[STARTED] = nf + 1.0
                try:
                    f = true(x)
                    seen = f if observe is None else observe(f)
                except (RecursionError, MemoryError):  # the solver used up the stack or the heap
                    cells[STARTED] = nf
                    raise
                except BaseException:
                    self._end(FAULT, f"the objective raised:\n{traceback.format_exc()}")
                end = perf_counter()
                cells[FINISHED] = nf = nf + 1.0
                clock.inside += end - start
                if end > clock.due and clock.read(nf, after_evaluation=True) > secmax:
                    self._end("secmax")
                if minus_infinity < f < history.best:
                    sec = clock.estimate(nf, end)
                    if sec > secmax:
                        self._end("secmax")
                    if history.add(nf, sec, f):
                        self._end("solved")
                if nf >= nfmax:
                    self._end("nfmax")
                return seen
            finally:
                release()

        return fun

    def _before_evaluation(self) -> float:
        if os.getpid() != self._pid:
            raise RuntimeError("fun counts evaluations, so only the solver's process may call it")
        if self._ledger.status:
            self._leave()
        nf = self._ledger.cells[FINISHED]
        if self._clock.read(nf, after_evaluation=False) > self._limits.secmax:
            self._end("secmax")
        return perf_counter()

    def _end(self, status: str, message: str = "") -> NoReturn:
        self.close(status, message, after_evaluation=True)
        raise RunOver(status)


def _as_point(x: object, n: int) -> Vector:
    """Convert what a solver passed. A wrong point is the solver's error, not the problem's."""
    if np.iscomplexobj(x):  # type: ignore[arg-type]
        raise TypeError("fun takes real numbers, and was given complex ones")
    point = np.array(x, dtype=float)
    if point.size != n:
        raise ValueError(f"fun takes {n} numbers, and was given an array of shape {point.shape}")
    return point.reshape(n)
