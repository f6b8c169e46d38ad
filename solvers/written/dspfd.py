"""DSPFD: direct search by probabilistic descent (Gratton, Royer, Vicente and Zhang 2019)."""

from collections.abc import Iterator

import numpy as np

from solvers.contract import Builtin, Function, Vector
from solvers.parts.budget import budgeted
from solvers.parts.stopping import step_tolerance

_GAIN = 1e-4
_MAX_STEP, _MIN_STEP = 20.0, 1e-10


@budgeted
def solve(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    x, f, alpha = x0, fun(x0), 1.0
    least = step_tolerance(accuracy, _MIN_STEP)
    for direction in _directions(x.size, np.random.default_rng(seed)):
        step, needed = alpha * direction, _GAIN * min(1.0, alpha * alpha)
        value = fun(trial := x + step)
        if not f - value > needed:
            value = fun(trial := x - step)
        if f - value > needed:
            x, f, alpha = trial, value, min(2.0 * alpha, _MAX_STEP)
        elif (alpha := 0.5 * alpha) < least:
            break
    return x


def _directions(n: int, rng: np.random.Generator) -> Iterator[Vector]:
    """Normalised uniform draws from a cube, made in blocks that fit the cache."""
    while True:
        block = rng.random((1 + 8192 // n, n))
        block -= 0.5
        block *= 1.0 / np.sqrt(np.einsum("ij,ij->i", block, block))[:, None]
        yield from block


SOLVERS = (
    Builtin(
        name="DSPFD",
        solve=solve,
        origin="written here",
        summary="Direct search along one random direction and its opposite.",
        source="Gratton, Royer, Vicente and Zhang 2019",
        deviations=("No bounds or linear constraints.",),
    ),
)
