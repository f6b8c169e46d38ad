"""Powell's UOBYQA, in the Fortran that PDFO ships.

The Fortran is called directly. PDFO's Python layer inspects the call stack, which takes a hundred
times as long as a small run, and would be charged to the method.
"""

import math

from solvers.contract import Builtin, Requirement, Vector
from solvers.parts.relay import Relay, relayed
from solvers.parts.stopping import LEAST_RADIUS, step_tolerance

# An exception in the objective makes the Fortran interface print, so the run is ended by a value
# below the target instead.
_TARGET = -1e299
_BELOW_TARGET = -1e300
_LARGEST = 300  # variables: the workspace of n⁴/4 numbers has a 32-bit index
_LONGEST = 10**6  # evaluations: before the first, the Fortran fills a history of this length


@relayed
def solve(
    fun: Relay,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    accuracy: float | None = None,
    radius: float = 1.0,
    final_radius: float | None = None,
) -> Vector:
    from pdfo.fuobyqa import muobyqa
    from pdfo.gethuge import gethuge

    if not 2 <= x0.size <= _LARGEST:
        raise ValueError(f"UOBYQA takes 2 to {_LARGEST} variables, not {x0.size}")
    if final_radius is None:
        final_radius = min(step_tolerance(accuracy, LEAST_RADIUS), radius)
    if not 0 < final_radius <= radius:
        raise ValueError(f"need 0 < final_radius <= radius, not {final_radius} and {radius}")
    huge = float(gethuge("fun"))

    def objective(x: Vector) -> float:
        value = fun.value(x)
        if value is None:
            return _BELOW_TARGET
        return value if -math.inf < value < huge else huge  # PDFO's extreme barrier

    first_model = (x0.size + 1) * (x0.size + 2) // 2  # the Fortran needs a budget above this
    budget = min(max(maxfev, first_model + 1), _LONGEST)
    return muobyqa(x0, radius, final_radius, 0, budget, _TARGET, objective)[0]


SOLVERS = (
    Builtin(
        name="UOBYQA",
        solve=solve,
        origin="original",
        summary="Trust region with fully determined quadratic models",
        source="Powell (2002), in PDFO",
        deviations=(
            "PDFO patches Powell's Fortran, and caps values that are huge or not finite.",
            "It needs 2n⁴ bytes: 200 MB at n = 100, and makes at most 10⁶ evaluations.",
        ),
        requires=Requirement(
            "pdfo.fuobyqa",
            "pdfo",
            "pip install pdfo==2.2.0 'numpy<2', on Python 3.11 or 3.12",
        ),
    ),
)
