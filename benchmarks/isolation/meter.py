"""The ``fun`` that a solver gets: it counts, times and records, and it ends the run.

At a limit it raises. A solver that calls it again after that is ended at once.
"""

import math
import os
import threading
import traceback
from collections.abc import Callable
from time import perf_counter
from typing import NoReturn

import numpy as np

from benchmarks.isolation.clock import Clock
from benchmarks.isolation.history import History
from benchmarks.isolation.ledger import (
    BEGUN,
    F_FINAL,
    FAULT,
    FINISHED,
    HELPER_CPU_BEFORE,
    OUTSIDE,
    SCORING,
    STARTED,
    Ledger,
)
from benchmarks.isolation.limits import Limits
from benchmarks.isolation.points import as_point, box_test
from benchmarks.isolation.processes import own_descendants_cpu
from benchmarks.problems import Problem
from solvers.contract import Function, Run, Vector


class RunOver(BaseException):
    """Raised through the solver to end its run. ``except Exception`` does not catch it."""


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
        self._pid, self._problem = os.getpid(), problem
        self._within = None if problem.bounds is None else box_test(*problem.bounds)
        self._lock = threading.Lock()  # for solvers with threads
        self._history = History(ledger, f0, limits.f_opt, limits.tolerance)
        ledger.cells[HELPER_CPU_BEFORE] = own_descendants_cpu()
        self._clock = Clock(ledger, problem.full_cost)
        ledger.cells[BEGUN] = 1
        self.fun = self._wrap(problem)

    def call(self, solve: Run, seed: int) -> Vector | None:
        """Let a solver run, and return its answer if answers are scored."""
        problem, limits = self._problem, self._limits
        answer = solve(
            self.fun,
            problem.x0,
            maxfev=limits.nfmax,
            seed=seed,
            bounds=problem.bounds,
            accuracy=limits.tolerance if limits.final else None,
        )
        return answer if limits.final else None

    def close(self, status: str, message: str = "", *, after_evaluation: bool = False) -> None:
        """Stop the clock and give the verdict, unless there is one."""
        if not self._ledger.status:
            cells = self._ledger.cells
            sec = self._clock.read(cells[FINISHED], after_evaluation=after_evaluation)
            if helpers := own_descendants_cpu():  # the watchdog's figure lags
                sec = self._clock.correct_helpers(helpers - cells[HELPER_CPU_BEFORE])
            late = status == "stopped" and sec > self._limits.secmax
            self._ledger.close("secmax" if late else status, message)
        self.divert()

    def close_with(self, answer: Vector) -> None:
        """End a run that returned an answer, and evaluate that off the count and off the clock."""
        cells = self._ledger.cells
        with self._lock:
            if self._ledger.status:
                return
            cells[SCORING] = 1
            self.close("stopped")
            if self._ledger.status == "stopped":  # and not late
                inside = self._within is None or self._within(answer)
                cells[F_FINAL] = self._problem.fun(answer) if inside else math.inf
            cells[SCORING] = 0

    def divert(self) -> None:
        """Send the next call of ``fun`` through the checks that most calls skip."""
        self._clock.due = -math.inf

    def _wrap(self, problem: Problem) -> Function:
        # This is the hot path: one flat function, with what it needs in local names.
        true, observe, n = problem.fun, problem.observe, problem.n
        clock, history, cells = self._clock, self._history, self._ledger.cells
        nfmax, secmax = float(self._limits.nfmax), self._limits.secmax
        final, within = self._limits.final, self._within
        array, double, minus_infinity = np.ndarray, np.dtype(float), -math.inf
        acquire, release = self._lock.acquire, self._lock.release  # `with` costs twice as much
        lowest_seen = math.inf
        nf = 0.0  # a float, as the ledger and the clock want it

        def fun(x: Vector) -> float:
            nonlocal nf, lowest_seen
            if type(x) is not array or x.dtype is not double or x.ndim != 1 or len(x) != n:
                x = as_point(x, n)
            acquire()
            try:
                start = perf_counter()
                if start > clock.due:
                    start = self._before_evaluation()
                outside = within is not None and not within(x)
                cells[STARTED] = nf + 1.0
                try:
                    f = true(x)
                    seen = f if observe is None else observe(f)
                except (RecursionError, MemoryError):  # the solver used up the stack or the heap
                    cells[STARTED] = nf
                    raise
                except BaseException:
                    if not outside:  # beyond its bounds a function need not be defined
                        self._end(FAULT, f"the objective raised:\n{traceback.format_exc()}")
                    seen = math.nan
                if outside:
                    cells[OUTSIDE] += 1.0
                    f = math.inf
                end = perf_counter()
                cells[FINISHED] = nf = nf + 1.0
                clock.inside += end - start
                if end > clock.due and clock.read(nf, after_evaluation=True) > secmax:
                    self._end("secmax")
                if minus_infinity < f < history.best:
                    sec = clock.estimate(nf, end)
                    if sec > secmax:
                        self._end("secmax")
                    if history.add(nf, sec, f) and not final:
                        self._end("solved")
                if final and minus_infinity < seen < lowest_seen and not outside:
                    lowest_seen, cells[F_FINAL] = seen, f
                if nf >= nfmax:
                    if not final:
                        self._end("nfmax")
                    self.divert()  # the solver may still return its answer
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
        sec = self._clock.read(nf, after_evaluation=False)
        if nf >= self._limits.nfmax:
            self._end("nfmax")
        if sec > self._limits.secmax:
            self._end("secmax")
        return perf_counter()

    def _end(self, status: str, message: str = "") -> NoReturn:
        self.close(status, message, after_evaluation=True)
        raise RunOver(status)
