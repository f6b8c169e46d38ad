"""Warm a run's process before its clock starts.

A forked child pays for the first touch of each page of memory, which would add 0.5 to 10 ms to a
run, depending on the solver. So the child first rehearses the run. A user's code may keep state or
have side effects, so it is never rehearsed: a stand-in takes its part, and its pages are touched.
"""

import gc
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.isolation.ledger import Ledger
from benchmarks.isolation.limits import Limits
from benchmarks.isolation.meter import Meter, RunOver
from benchmarks.isolation.pages import Stretch, touch
from benchmarks.problems import Problem
from benchmarks.problems.points import Function
from solvers import contract
from solvers.contract import Vector

# Seconds on the rehearsal's clock. The pages that a longer run touches later are a small share of
# its time; `python -m benchmarks.measure.clock` checks that.
REHEARSAL = 0.01
_STAND_IN_EVALUATIONS = 20  # enough for Python to specialise the meter's code


@dataclass(frozen=True)
class WarmUp:
    """What may be rehearsed: None where the user wrote it."""

    solve: contract.Run | None
    fun: Function | None
    pages: tuple[Stretch, ...] = ()

    def __call__(self, problem: Problem, f0: float, limits: Limits, seed: int) -> None:
        touch(self.pages)
        if self.fun is None:
            problem, f0 = replace(problem, fun=_bowl_at(problem.x0), full_cost=None), 1.0
            limits = replace(limits, f_opt=0.0)
        # Without `observe`, so that the run's noise starts at its first draw.
        problem, limits = replace(problem, observe=None), replace(limits, secmax=REHEARSAL)
        rehearse(self.solve or _stand_in, problem, f0, limits, seed)
        gc.collect()


def rehearse(solve: contract.Run, problem: Problem, f0: float, limits: Limits, seed: int) -> None:
    """Make a run, and forget it. If the solver fails, it will do so again on the record."""
    meter = Meter(problem, f0, limits, Ledger(), _refuse)
    with suppress(RunOver, Exception):
        meter.call(solve, seed)
    meter.close("stopped")


def _refuse() -> NoReturn:
    raise RunOver


def _bowl_at(x0: Vector) -> Function:
    def bowl(x: ArrayLike) -> float:
        with np.errstate(all="ignore"):
            return float(np.mean((np.asarray(x) - x0 - 1) ** 2))

    return bowl


def _stand_in(fun: contract.Function, x0: Vector, *, seed: int, **_: object) -> None:
    rng = np.random.default_rng(seed)
    for _step in range(_STAND_IN_EVALUATIONS):
        fun(x0 * (1 + 1e-3 * rng.standard_normal(x0.size)))
