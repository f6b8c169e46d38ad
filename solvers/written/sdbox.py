"""SDBOX: line searches along the coordinates (Lucidi and Sciandrone 2002, the algorithm model)."""

import math

from solvers.contract import Bounds, Builtin, Function, Vector
from solvers.parts.box import boxed, sides
from solvers.parts.budget import budgeted
from solvers.parts.stopping import step_tolerance

_GAIN = 1e-6  # γ


@boxed
@budgeted
def solve(
    fun: Function,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    bounds: Bounds | None = None,
    accuracy: float | None = None,
) -> Vector:
    x, f = x0, fun(x0)
    steps = [1.0] * x.size  # each with the sign that worked last
    lower, upper = (side.tolist() for side in sides(bounds, x.size))
    while f > -math.inf and (accuracy is None or max(map(abs, steps)) > step_tolerance(accuracy)):
        for i, step in enumerate(steps):
            f, steps[i] = _search(fun, x, f, i, step, lower[i], upper[i])
    return x


def _search(
    fun: Function, x: Vector, f: float, i: int, step: float, lower: float, upper: float
) -> tuple[float, float]:
    """Steps 1 to 3, which move x[i]. Return the value at x and the next step."""
    start = x.item(i)
    down, up = lower - start, upper - start  # α_max, either way
    for alpha in (step, -step):
        if not down <= alpha <= up and not (alpha := up if alpha > 0 else down):
            continue
        x[i] = start + alpha
        value = fun(x)
        if _sufficient(value, f, alpha):
            break
    else:
        x[i] = start
        return f, 0.5 * step
    while f < math.inf and alpha not in (0.0, down, up):  # from f = inf every step would pass
        longer = min(max(2.0 * alpha, down), up)
        x[i] = start + longer
        further = fun(x)
        if not _sufficient(further, f, longer):
            break
        alpha, value = longer, further
    x[i] = lower if alpha == down else upper if alpha == up else start + alpha
    return value, alpha


def _sufficient(value: float, f: float, alpha: float) -> bool:
    return value <= f - _GAIN * alpha * alpha and value < math.inf


SOLVERS = (
    Builtin(
        name="SDBOX",
        solve=solve,
        origin="written here",
        summary="Line searches along the coordinates, each with a step and a sign of its own.",
        source="Lucidi and Sciandrone 2002; the original is github.com/DerivativeFreeLibrary/SDBOX",
        deviations=(
            "It evaluates no step that a bound cuts to 0, and a failure halves the step as it was "
            "before any cut. The MATLAB original halves the cut step, which at a bound stays 0.",
            "Its tolerance on the steps is off unless final answers are scored.",
            "A step away from a point with no finite value is not extended.",
        ),
    ),
)
