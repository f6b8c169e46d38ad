"""The limited-memory matrix adaptation evolution strategy: λ paths stand for the matrix."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg.blas import dgemm

from solvers.contract import Builtin, Function, Matrix, Vector
from solvers.parts.budget import budgeted
from solvers.parts.recombination import Recombination, check_step_size
from solvers.parts.stopping import step_tolerance


class Paths:
    """Averages of the selected samples: row 0 steers σ, and the rest, ever slower, shape them."""

    def __init__(self, n: int, recombination: Recombination) -> None:
        count = recombination.offspring
        j = np.arange(count)
        # The published rates assume a large n; above 1, an average is no longer one.
        self._rates = np.minimum(np.append(2, 0.25**j) * count / n, 1)[:, None]  # c_s, c_c
        self._gains = np.sqrt(recombination.effective * self._rates * (2 - self._rates))
        self._shares = (1 / (1.5**j * n)).tolist()  # c_d
        self._generations = 0
        self.rows = np.zeros((count + 1, n))

    def shape(self, z: Matrix) -> Matrix:
        """Apply d ← (1 − c_d)d + c_d·m(mᵀd) to each row of z, for each path m in use."""
        d = z.copy().T  # in the order in which BLAS can change it in place
        for share, path in zip(self._shares, self.rows[1 : 1 + self._generations], strict=False):
            d = dgemm(share, path[:, None], (path @ d)[None], 1 - share, d, overwrite_c=True)
        return d.T

    def update(self, step: Vector) -> float:
        """Learn from the recombined sample Σwz. Return the factor for σ."""
        self.rows *= 1 - self._rates
        self.rows += self._gains * step
        self._generations += 1
        s = self.rows[0]
        return float(np.exp(self._rates[0, 0] / 2 * (s @ s / s.size - 1)))


@budgeted
def solve(
    fun: Function,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    accuracy: float | None = None,
    sigma: float = 1.0,
) -> Iterator[Vector]:
    check_step_size(sigma)
    rng = np.random.default_rng(seed)
    recombination = Recombination(x0.size, from_parents=True)
    paths = Paths(x0.size, recombination)
    mean, tolerance = x0, step_tolerance(accuracy)
    while True:
        z = rng.standard_normal((recombination.offspring, x0.size))
        d = paths.shape(z)
        points = mean + sigma * d
        if not tolerance < np.abs(points - mean).max() < np.inf:
            return
        best = recombination.select(fun, points)
        mean = mean + sigma * (recombination.weights @ d[best])
        sigma *= paths.update(recombination.weights @ z[best])
        yield mean


SOLVERS = (
    Builtin(
        name="LMMAES",
        solve=solve,
        origin="written here",
        summary="Matrix adaptation evolution strategy in O(n log n) time and memory",
        source="Loshchilov, Glasmachers and Beyer (2019)",
        deviations=(
            "The rates c_s = 2λ/n and c_c = λ/(4ʲn) are capped at 1. As published, c_s exceeds 1 "
            "for n ≤ 25, and for n ≤ 9 it exceeds 2, where the path is not a real vector.",
            "The paper gives no first step size: `sigma` is 1.",
            "With a target, it stops only when no sample differs from the mean, or one overflows. "
            "Its answer is the mean.",
        ),
    ),
)
