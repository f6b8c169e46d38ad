"""ADSMAX: alternating directions with a doubling step (Higham 1993), turned to minimise."""

import numpy as np

from solvers.contract import Builtin, Function, Vector
from solvers.parts.budget import budgeted
from solvers.parts.stopping import value_tolerance

_FIRST_STEP = 1e-4  # relative to the coordinate
_DOUBLINGS = 25


@budgeted
def solve(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    x, f, tolerance = x0, fun(x0), value_tolerance(accuracy)
    while True:
        before = f
        for i in range(x.size):
            f = _search(fun, x, f, i)
        if not before - f > tolerance * abs(f):
            return x


def _search(fun: Function, x: Vector, f: float, i: int) -> float:
    """Move x[i] downhill, and return the value at x."""
    start = best = x.item(i)
    first = _FIRST_STEP * start or _FIRST_STEP * max(float(np.abs(x).max()), 1.0)
    for step in (first, -first):
        for _ in range(1 + _DOUBLINGS):
            x[i] = start + step
            value = fun(x)
            if not value < f:
                break
            best, f, step = start + step, value, 2.0 * step
        if best != start:
            break
    x[i] = best
    return f


SOLVERS = (
    Builtin(
        name="ADSMAX",
        solve=solve,
        origin="written here",
        summary="Alternating directions: along each coordinate, a tiny step doubles while f falls.",
        source="Higham 1993; the original is in his Matrix Computation Toolbox",
        deviations=(
            "Minimises, where the original maximises.",
            "Its tolerance on a sweep's relative gain is 0 unless final answers are scored.",
        ),
    ),
)
