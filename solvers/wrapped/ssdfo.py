"""SSDFO+, as `ssdfo.minimize` runs it with its defaults."""

from typing import Any

import scipy.optimize

from solvers.contract import Bounds, Builtin, Function, Vector
from ssdfo.driver import minimize


def solve_plus(
    fun: Function,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    bounds: Bounds | None = None,
    memory: int | None = None,
    poll: bool = True,
) -> Any:
    box = None if bounds is None else scipy.optimize.Bounds(*bounds)
    return minimize(fun, x0, maxfev=maxfev, bounds=box, memory=memory, poll=poll)


SOLVERS = (
    Builtin(
        "SSDFO+",
        solve_plus,
        "ssdfo",
        "Scaled L-BFGS on fitted differences, with searches that use each gradient fully.",
        "This project; see docs/method.md",
    ),
)
