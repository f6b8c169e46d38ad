"""MIGRAD, the variable-metric method of CERN's Minuit, through iminuit."""

import numpy as np

from solvers.contract import Bounds, Builtin, Requirement, Vector
from solvers.parts import barrier
from solvers.parts.box import boxed
from solvers.parts.budget import NO_CAP
from solvers.parts.relay import Relay, relayed

_SILENT = -1  # at 0 it prints errors; the level is shared by all fits of a process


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
    strategy: int = 1,
) -> Vector:
    from iminuit import Minuit

    if strategy not in (0, 1, 2):
        raise ValueError(f"strategy must be 0, 1 or 2, not {strategy}")
    finite = barrier.Barrier()
    minuit = Minuit(lambda x: finite(fun(x)), x0)
    minuit.strategy = strategy
    minuit.tol = accuracy or 0.0  # it stops when f seems to be within 0.002·tol of the minimum
    if bounds is not None:
        minuit.limits = np.column_stack(bounds)
    level, minuit.print_level = minuit.print_level, _SILENT
    try:
        minuit.migrad(ncall=NO_CAP)
    finally:
        minuit.print_level = level
    return np.array(minuit.values)


SOLVERS = (
    Builtin(
        name="MIGRAD",
        solve=solve,
        origin="original",
        summary="Variable metric on central differences, the usual fitter in particle physics",
        source="James and Roos (1975), in iminuit",
        deviations=(barrier.DEVIATION,),
        requires=Requirement("iminuit", "iminuit", "pip install iminuit"),
    ),
)
