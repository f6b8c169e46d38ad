"""Four local derivative-free methods of NLopt."""

import math
from collections.abc import Callable

import numpy as np

from solvers.contract import Bounds, Builtin, Requirement, Vector
from solvers.parts import barrier
from solvers.parts.box import boxed
from solvers.parts.relay import Relay, relayed
from solvers.parts.stopping import step_tolerance

_XTOL = 1e-15  # at 0 a method can shrink its steps for ever without asking for a value


def _radius(x0: Vector, step: float | None) -> float:
    """The first step of a method that has one for all variables.

    NLopt would take the smallest nonzero |x0ᵢ|, so that one tiny entry makes every step tiny.
    """
    return max(float(np.abs(x0).min()), 1.0) if step is None else step


def _minimize(
    fun: Relay,
    x0: Vector,
    algorithm: str,
    seed: int,
    step: float | None,
    accuracy: float | None,
    bounds: Bounds | None = None,
) -> Vector | None:
    import nlopt

    if step is not None and not step > 0:
        raise ValueError(f"step must be positive, not {step}")
    optimizer = nlopt.opt(getattr(nlopt, algorithm), x0.size)
    finite = barrier.Barrier()

    def objective(x: Vector, gradient: Vector) -> float:
        # A method that asks for NaN has broken down, and never recovers.
        value = None if math.isnan(x.dot(x)) else fun.value(np.array(x))
        if value is None:
            optimizer.force_stop()
            value = math.inf
        return finite(value)

    optimizer.set_min_objective(objective)
    optimizer.set_xtol_rel(step_tolerance(accuracy, _XTOL))
    if bounds is not None:
        optimizer.set_lower_bounds(bounds[0])
        optimizer.set_upper_bounds(bounds[1])
    if step is not None:
        optimizer.set_initial_step(step)
    nlopt.srand(seed)
    try:
        return optimizer.optimize(x0)
    except (nlopt.RoundoffLimited, nlopt.ForcedStop):
        return None  # its answer is lost with the exception, but is always its lowest point
    finally:
        # NLopt holds the objective, which holds NLopt: a cycle that the collector cannot see.
        optimizer.set_min_objective(math.hypot)


@relayed
def newuoa(
    fun: Relay,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    accuracy: float | None = None,
    step: float | None = None,
) -> Vector | None:
    if x0.size < 2:
        raise ValueError("NEWUOA needs at least 2 variables")
    return _minimize(fun, x0, "LN_NEWUOA", seed, _radius(x0, step), accuracy)


def _with_bounds(algorithm: str) -> Callable[..., Vector | None]:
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
        step: float | None = None,
    ) -> Vector | None:
        return _minimize(fun, x0, algorithm, seed, step, accuracy, bounds)

    return solve


@relayed
def praxis(
    fun: Relay,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    accuracy: float | None = None,
    step: float | None = None,
) -> Vector | None:
    return _minimize(fun, x0, "LN_PRAXIS", seed, _radius(x0, step), accuracy)


_NLOPT = Requirement("nlopt", "nlopt", "pip install nlopt")
_ONE_STEP = "Unless `step` is set, the first step is NLopt's, the least |x0ᵢ|, but at least 1."
_OWN_STEPS = "Unless `step` is set, each variable has NLopt's first step, which is usually |x0ᵢ|."

SOLVERS = (
    Builtin(
        name="NEWUOA",
        solve=newuoa,
        origin="original",
        summary="Trust region with least-change quadratic models on 2n + 1 points",
        source="Powell (2006), in NLopt",
        deviations=(barrier.DEVIATION, _ONE_STEP),
        requires=_NLOPT,
    ),
    Builtin(
        name="BOBYQA",
        solve=_with_bounds("LN_BOBYQA"),
        origin="original",
        summary="NEWUOA's successor for bounds",
        source="Powell (2009), in NLopt",
        deviations=(barrier.DEVIATION, _OWN_STEPS),
        requires=_NLOPT,
    ),
    Builtin(
        name="SBPLX",
        solve=_with_bounds("LN_SBPLX"),
        origin="original",
        summary="Nelder–Mead on a sequence of small subspaces",
        source="Rowan's Subplex (1990), as Johnson wrote it for NLopt",
        deviations=(barrier.DEVIATION, _OWN_STEPS),
        requires=_NLOPT,
    ),
    Builtin(
        name="PRAXIS",
        solve=praxis,
        origin="original",
        summary="Conjugate directions, reset to the principal axes",
        source="Brent (1973), in NLopt",
        deviations=(barrier.DEVIATION, _ONE_STEP),
        requires=_NLOPT,
    ),
)
