"""BFO: polls along random orthonormal bases (Porcelli and Toint 2020, Algorithm 2.1)."""

from collections.abc import Iterable, Iterator

import numpy as np

from solvers.contract import Builtin, Function, Vector
from solvers.parts.budget import budgeted
from solvers.parts.random_basis import random_basis
from solvers.parts.stopping import step_tolerance

# The trained defaults: δ, α, γ, β, η and ε.
_FIRST_STEP, _GROWTH, _MAX_STEP, _SHRINK = 1.0368, 1.4248, 2.3599, 0.1997
_GAIN, _FINEST = 1e-4, 1e-4
_INERTIA = 11  # steps in the mean
_PATIENCE = 2  # failures in a row, after which the step shrinks by β²
_LAST_BASES = 5


@budgeted
def solve(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    rng, n, finest = np.random.default_rng(seed), x0.size, step_tolerance(accuracy, _FINEST)
    x, f, h = x0, fun(x0), _FIRST_STEP
    steps, weights = np.zeros((_INERTIA, n)), np.ones(_INERTIA)
    basis: Iterable[Vector] = _axes(n)
    successes = failures = checks = 0
    while checks < _LAST_BASES:
        if found := _poll(fun, x, f, h, basis):
            step, f = found
            x += step
            steps[successes % _INERTIA] = step
            successes, failures, checks = successes + 1, 0, 0
            h = min(_GROWTH * h, _MAX_STEP)
            lead = weights @ steps
        else:
            failures += 1
            if h <= finest:
                checks += 1
            else:
                h = max(h * (_SHRINK if failures <= _PATIENCE else _SHRINK**2), 0.5 * finest)
            lead = rng.random(n) - 0.5
        basis = random_basis(lead, rng)
    return x


def _poll(
    fun: Function, x: Vector, f: float, h: float, basis: Iterable[Vector]
) -> tuple[Vector, float] | None:
    """The first step of length h with a sufficient decrease, and its value."""
    needed = _GAIN * h * h
    for direction in basis:
        step = h * direction
        value = fun(x + step)
        if f - value >= needed:
            return step, value
        # Where f is convex, it falls no more on one side than it rises on the other.
        if not value - f < needed and f - (value := fun(x - step)) >= needed:
            return -step, value
    return None


def _axes(n: int) -> Iterator[Vector]:
    return (np.eye(1, n, i)[0] for i in range(n))


SOLVERS = (
    Builtin(
        name="BFO",
        solve=solve,
        origin="written here",
        summary="Direct search along random orthonormal bases, led by the mean of recent steps.",
        source="Porcelli and Toint 2020; the original is github.com/m01marpor/BFO",
        deviations=(
            "Continuous variables only: no bounds, structure, search step or training.",
            "The mean step is polled forwards first. In the original, a QR factorization decides "
            "the sign.",
            "After a failure the first direction is random. The original derives it from the "
            "failed poll's differences: it is the gradient for n = 2 and after the first poll.",
            "Directions after the 32nd of a basis come from a randomised Hartley basis, so that "
            "each costs O(n).",
        ),
    ),
)
