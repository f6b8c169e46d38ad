"""The paper's two algorithms, without the last check that `ssdfo.minimize` adds for the status.

That check is part of SSDFO+, and its steps could solve an instance that the paper's method did not.
"""

from contextlib import suppress

import numpy as np

from solvers.contract import Builtin, Function, Vector
from ssdfo.evaluator import Escaped
from ssdfo.objective import Objective
from ssdfo.paper.iteration import iterate
from ssdfo.paper.options import BasicOptions, PaperOptions
from ssdfo.status import Stop

PAPER = "Kimiaei, Neumaier and Faramarzi, New subspace method for unconstrained DFO (2022)"
DEVIATIONS = (
    "The paper's slips are read as docs/method.md lists them.",
    "Stops by itself once no difference step gives progress; the paper runs on to nfmax.",
)


def solve_paper(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, memory: int = 10, subspace: bool = True
) -> Vector:
    return _solve(Objective(fun, x0, maxfev), PaperOptions(memory=memory, subspace=subspace))


def solve_basic(fun: Function, x0: Vector, *, maxfev: int, seed: int, memory: int = 10) -> Vector:
    return _solve(Objective(fun, x0, maxfev), BasicOptions(memory=memory))


def _solve(objective: Objective, options: BasicOptions) -> Vector:
    try:
        with suppress(Stop), np.errstate(all="ignore"):
            objective.start()
            for point in iterate(objective, options):
                objective.check_divergence(point.x)
        return objective.best_x
    except Escaped as escaped:
        error = escaped.args[0]
    raise error


SOLVERS = (
    Builtin(
        "SSDFO",
        solve_paper,
        "ssdfo",
        "Algorithm 2: subspace or quasi-Newton directions and a Wolfe search, on differences.",
        PAPER,
        DEVIATIONS,
    ),
    Builtin(
        "SSDFO-basic",
        solve_basic,
        "ssdfo",
        "Algorithm 1, with the quasi-Newton direction (22) as its choice of direction.",
        PAPER,
        DEVIATIONS,
    ),
)
