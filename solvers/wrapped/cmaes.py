"""Hansen's CMA-ES, with restarts that double the population (IPOP) on request."""

import math
from collections.abc import Iterator
from typing import Any

from solvers.contract import Bounds, Builtin, Requirement, Vector
from solvers.parts.box import boxed
from solvers.parts.relay import Relay, relayed
from solvers.parts.seeding import seeded
from solvers.parts.stopping import value_tolerance

_OPTIONS = {
    "verbose": -9,  # or it prints and writes files
    "signals_filename": "",  # or it takes options from a file in the working directory
    "seed": math.nan,  # leaves the generator alone; 0 would mean "from the clock"
    "maxiter": math.inf,
    "tolfacupx": math.inf,  # these two give up when the step has had to grow
    "tolupsigma": math.inf,
}
# What is left stops a run only when rounding has ended all progress.
_NO_TOLERANCES = {
    "tolfun": 0,
    "tolfunhist": 0,
    "tolx": 0,
    "tolstagnation": 0,
    "tolxstagnation": False,
}


@boxed
@relayed
def solve(
    fun: Relay,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    bounds: Bounds | None = None,
    accuracy: float | None = None,
    sigma: float = 1.0,
    restarts: int = 0,
) -> Iterator[Vector]:
    import cma

    if not sigma > 0:
        raise ValueError(f"sigma must be positive, not {sigma}")
    if restarts < 0:
        raise ValueError(f"restarts must be at least 0, not {restarts}")
    options: dict[str, Any] = dict(_OPTIONS)
    if bounds is not None:
        options["bounds"] = [side.tolist() for side in bounds]
        if x0.size == 1:  # where pycma fails to hold the step to its share of the width
            options["maxstd_boundrange"] = math.inf
            sigma = min(sigma, float(bounds[1][0] - bounds[0][0]) / 3)
    if accuracy is not None:
        options["tolfun"] = value_tolerance(accuracy)
    elif not restarts:  # a restart is triggered by the tolerances
        options |= _NO_TOLERANCES
    lowest = math.inf  # of the earlier starts
    with seeded(seed):
        for _ in range(restarts + 1):
            strategy = cma.CMAEvolutionStrategy(x0, sigma, options)
            while not strategy.stop():
                points = strategy.ask()
                strategy.tell(points, [fun(x) for x in points])
                if accuracy is not None and strategy.best.f <= lowest:  # it takes time to compute
                    yield strategy.result.xfavorite
            lowest = min(lowest, strategy.best.f)
            options["popsize"] = 2 * strategy.popsize


SOLVERS = (
    Builtin(
        name="CMA-ES",
        solve=solve,
        origin="original",
        summary="Covariance matrix adaptation evolution strategy",
        source="Hansen and Ostermeier (2001), in pycma",
        deviations=(
            "pycma has no default step size: `sigma` is 1, as in FMAES.",
            "Each of the `restarts` begins at x0 with twice the population (IPOP). With a "
            "target, restarts keep pycma's default tolerances, since these trigger them.",
            "`tolfacupx` and `tolupsigma`, which are no tests of convergence, are off.",
            "Its answer is the mean of its distribution, pycma's `xfavorite`.",
        ),
        requires=Requirement("cma", "cma", "pip install cma"),
    ),
)
