"""NMSMAX: Higham's Nelder–Mead (1993), turned to minimise."""

import numpy as np

from solvers.contract import Builtin, Function, Vector
from solvers.parts.budget import budgeted
from solvers.parts.simplex import EXPAND, INSIDE, OUTSIDE, REFLECT, Simplex, regular_vertices
from solvers.parts.stopping import step_tolerance


@budgeted
def solve(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    simplex = Simplex(fun, regular_vertices(x0))
    while accuracy is None or _relative_size(simplex) > step_tolerance(accuracy):
        move, value = _best_move(simplex)
        if value < simplex.values[-2]:
            simplex.accept(move, value)
        else:
            simplex.shrink()
    return simplex.best


def _relative_size(simplex: Simplex) -> float:
    """The longest edge from the best vertex, beside that vertex or 1, in the 1-norm."""
    longest = np.abs(simplex.vertices - simplex.best).sum(axis=1).max()
    return longest / max(np.abs(simplex.best).sum(), 1.0)


def _best_move(simplex: Simplex) -> tuple[float, float]:
    values, reflected = simplex.values, simplex.probe(REFLECT)
    if reflected < values[0] and (expanded := simplex.probe(EXPAND)) < values[0]:
        return EXPAND, expanded
    if reflected < values[-2]:
        return REFLECT, reflected
    move = OUTSIDE if reflected < values[-1] else INSIDE
    return move, simplex.probe(move)


SOLVERS = (
    Builtin(
        name="NMSMAX",
        solve=solve,
        origin="written here",
        summary="Nelder–Mead from a regular simplex, with greedy expansion and strict contraction.",
        source="Higham 1993; the original is in his Matrix Computation Toolbox",
        deviations=(
            "Minimises, where the original maximises.",
            "Its test on the size of the simplex is off unless final answers are scored.",
        ),
    ),
)
