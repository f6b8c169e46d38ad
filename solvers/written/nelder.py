"""NELDER: Nelder–Mead with a test of sufficient decrease and oriented restarts (Kelley 1999)."""

import math

import numpy as np

from solvers.contract import Builtin, Function, Vector
from solvers.parts.budget import budgeted
from solvers.parts.simplex import (
    EXPAND,
    INSIDE,
    OUTSIDE,
    REFLECT,
    GradientSimplex,
    regular_vertices,
)
from solvers.parts.stopping import value_tolerance

_GAIN = 1e-4
_FAILURES = 3


@budgeted
def solve(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    simplex = GradientSimplex(fun, regular_vertices(x0))
    n, alpha, failures = x0.size, math.nan, 0
    while simplex.values[-1] - simplex.values[0] > value_tolerance(accuracy):
        square = simplex.gradient @ simplex.gradient
        if not 0.0 < alpha < math.inf:  # set by the first simplex that has a finite gradient
            alpha = _GAIN * _edges(simplex).max() / np.sqrt(square)
        move, value = _best_move(simplex)
        if move is None:
            simplex.shrink()
        elif not (simplex.values[-1] - value) / (n + 1) < alpha * square / n:
            simplex.accept(move, value)
        elif (failures := failures + 1) < _FAILURES:
            _restart(simplex)
        else:
            break
    return simplex.best


def _best_move(simplex: GradientSimplex) -> tuple[float | None, float]:
    """The move and its value; None where the simplex has to shrink."""
    values, reflected = simplex.values, simplex.probe(REFLECT)
    if reflected < values[0] and (expanded := simplex.probe(EXPAND)) < reflected:
        return EXPAND, expanded
    if reflected < values[-2]:
        return REFLECT, reflected
    if reflected < values[-1]:
        value = simplex.probe(OUTSIDE)
        return OUTSIDE if value <= reflected else None, value
    value = simplex.probe(INSIDE)
    return INSIDE if value < values[-1] else None, value


def _edges(simplex: GradientSimplex) -> Vector:
    return np.linalg.norm(simplex.vertices[simplex.order[1:]] - simplex.best, axis=1)


def _restart(simplex: GradientSimplex) -> None:
    """Legs along the axes, against the gradient, of half the shortest edge from the best vertex."""
    legs = np.where(simplex.gradient < 0.0, 0.5, -0.5) * _edges(simplex).min()
    simplex.rebuild(np.vstack([simplex.best, simplex.best + np.diag(legs)]), simplex.values[0])


SOLVERS = (
    Builtin(
        name="NELDER",
        solve=solve,
        origin="written here",
        summary="Nelder–Mead that restarts when the mean value falls too little.",
        source="Kelley 1999, Iterative Methods for Optimization, §8.1",
        deviations=(
            "The original leaves the first simplex to its caller. Here it is that of NMSMAX: "
            "regular, with edges of max(‖x₀‖∞, 1).",
            "Its tolerance on the spread of the values is 0 unless final answers are scored.",
            "The simplex gradient is updated in O(n), not solved for in O(n³).",
            "The test of decrease waits while a vertex has no finite value.",
        ),
    ),
)
