"""Five methods of ``scipy.optimize.minimize``."""

from typing import Any

import numpy as np

from solvers.contract import Bounds, Builtin, Matrix, Requirement, Vector
from solvers.parts.box import boxed, sides
from solvers.parts.budget import NO_CAP
from solvers.parts.relay import Relay, relayed
from solvers.parts.stopping import step_tolerance, value_tolerance

_LEG, _LEG_AT_ZERO = 0.05, 0.00025  # SciPy's first simplex; the first is a share of the coordinate


def _minimize(fun: Relay, x0: Vector, method: str, bounds: Bounds | None, **options: Any) -> Vector:
    from scipy import optimize

    return optimize.minimize(
        fun,
        x0,
        method=method,
        jac="2-point" if "BFGS" in method else None,
        bounds=bounds and optimize.Bounds(*bounds),
        options={"maxiter": NO_CAP, **options},
    ).x


@boxed
@relayed
def lbfgsb(
    fun: Relay,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    bounds: Bounds | None = None,
    accuracy: float | None = None,
    memory: int = 10,
) -> Vector:
    if memory < 1:
        raise ValueError(f"memory must be at least 1, not {memory}")
    tolerances = {"ftol": value_tolerance(accuracy), "gtol": step_tolerance(accuracy)}
    return _minimize(fun, x0, "L-BFGS-B", bounds, maxcor=memory, maxfun=NO_CAP, **tolerances)


@relayed
def bfgs(
    fun: Relay, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    return _minimize(fun, x0, "BFGS", None, gtol=step_tolerance(accuracy))


@boxed
@relayed
def cobyqa(
    fun: Relay,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    bounds: Bounds | None = None,
    accuracy: float | None = None,
    radius: float = 1.0,
) -> Vector:
    if not radius > 0:
        raise ValueError(f"radius must be positive, not {radius}")
    radii = {"initial_tr_radius": radius, "final_tr_radius": min(step_tolerance(accuracy), radius)}
    return _minimize(fun, x0, "COBYQA", bounds, maxfev=min(maxfev, NO_CAP), **radii)


@boxed
@relayed
def powell(
    fun: Relay,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    bounds: Bounds | None = None,
    accuracy: float | None = None,
) -> Vector:
    # xtol keeps its default: it is the accuracy of each line search, and no stopping test.
    return _minimize(fun, x0, "Powell", bounds, maxfev=NO_CAP, ftol=value_tolerance(accuracy))


@boxed
@relayed
def nelder_mead(
    fun: Relay,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    bounds: Bounds | None = None,
    accuracy: float | None = None,
    adaptive: bool = False,
) -> Vector:
    tolerances = {"xatol": step_tolerance(accuracy), "fatol": value_tolerance(accuracy)}
    options = {"initial_simplex": _simplex(x0, bounds), "adaptive": adaptive, **tolerances}
    return _minimize(fun, x0, "Nelder-Mead", bounds, maxfev=NO_CAP, **options)


def _simplex(x0: Vector, bounds: Bounds | None) -> Matrix:
    """SciPy's first simplex, with its legs turned inward. SciPy's clipping can leave it flat."""
    lower, upper = sides(bounds, x0.size)
    ahead = np.where(x0 == 0, _LEG_AT_ZERO, (1 + _LEG) * x0)
    ends = np.clip([ahead, 2 * x0 - ahead], lower, upper)
    turn = (ends[0] != ahead) & (np.abs(ends[1] - x0) > np.abs(ends[0] - x0))
    vertices = np.tile(x0, (x0.size + 1, 1))
    np.fill_diagonal(vertices[1:], np.where(turn, ends[1], ends[0]))
    return vertices


_SCIPY = Requirement("scipy.optimize", "scipy", "pip install 'scipy>=1.14'")

SOLVERS = (
    Builtin(
        name="L-BFGS-B",
        solve=lbfgsb,
        origin="original",
        summary="Limited-memory BFGS with forward differences",
        source="Byrd, Lu, Nocedal and Zhu (1995), in SciPy",
        requires=_SCIPY,
    ),
    Builtin(
        name="BFGS",
        solve=bfgs,
        origin="original",
        summary="Dense BFGS with forward differences",
        source="Nocedal and Wright (2006), in SciPy",
        deviations=("SciPy's update multiplies n × n matrices, so an iteration costs O(n³).",),
        requires=_SCIPY,
    ),
    Builtin(
        name="COBYQA",
        solve=cobyqa,
        origin="original",
        summary="Trust region with quadratic models on 2n + 1 points",
        source="Ragonneau and Zhang (2022), in SciPy",
        requires=_SCIPY,
    ),
    Builtin(
        name="Powell",
        solve=powell,
        origin="original",
        summary="Conjugate directions with Brent's line search",
        source="Powell (1964), in SciPy",
        deviations=("xtol, the accuracy of a line search, keeps its default.",),
        requires=_SCIPY,
    ),
    Builtin(
        name="Nelder-Mead",
        solve=nelder_mead,
        origin="original",
        summary="The simplex method, as in MATLAB's `fminsearch`",
        source="Nelder and Mead (1965), in SciPy",
        deviations=("A leg of the first simplex that meets a bound is turned inward.",),
        requires=_SCIPY,
    ),
)
