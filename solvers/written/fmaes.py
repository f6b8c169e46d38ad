"""The fast matrix adaptation evolution strategy: CMA-ES without the covariance matrix."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg.blas import dgemm

from solvers.contract import Builtin, Function, Matrix, Vector
from solvers.parts.budget import budgeted
from solvers.parts.recombination import Recombination, check_step_size
from solvers.parts.stopping import value_tolerance

PATIENCE = 10  # generations for which the value at the mean may stand still


class Adaptation:
    """The matrix M that shapes the samples, and the path s that steers it and the step size."""

    def __init__(self, n: int, recombination: Recombination) -> None:
        self._weights, mu = recombination.weights, recombination.effective
        self._c_s = (mu + 2) / (n + mu + 5)
        self._c_1 = 2 / ((n + 1.3) ** 2 + mu)
        self._c_mu = min(1 - self._c_1, 2 * (mu - 2 + 1 / mu) / ((n + 2) ** 2 + mu))
        self._damping = 1 + self._c_s + 2 * max(0, math.sqrt((mu - 1) / (n + 1)) - 1)
        self._gain = math.sqrt(mu * self._c_s * (2 - self._c_s))
        self._chi = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))  # E‖N(0, I)‖
        self._rates = np.append(self._c_1, self._c_mu * self._weights)[:, None] / 2
        self.matrix = np.eye(n, order="F")
        self.path = np.zeros(n)

    def update(self, z: Matrix, d: Matrix) -> float:
        """Learn from the best samples z and their images d = Mz. Return the factor for σ."""
        self.path = (1 - self._c_s) * self.path + self._gain * (self._weights @ z)
        # M ← (1 − c₁/2 − c_μ/2)M + (c₁/2)(Ms)sᵀ + (c_μ/2)Σ w·dzᵀ, in place
        left = self._rates * np.vstack([self.matrix @ self.path, d])
        right = np.vstack([self.path, z])
        keep = 1 - (self._c_1 + self._c_mu) / 2
        self.matrix = dgemm(1, left.T, right.T, keep, self.matrix, trans_b=True, overwrite_c=True)
        length = math.sqrt(self.path @ self.path)
        return math.exp(self._c_s / self._damping * (length / self._chi - 1))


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
    recombination = Recombination(x0.size)
    adaptation = Adaptation(x0.size, recombination)
    mean, f, still, tolerance = x0, fun(x0), 0, value_tolerance(accuracy)
    while still < PATIENCE:
        z = rng.standard_normal((recombination.offspring, x0.size))
        d = z @ adaptation.matrix.T
        points = mean + sigma * d
        if not np.isfinite(points).all():
            return
        best = recombination.select(fun, points)
        mean = mean + sigma * (recombination.weights @ d[best])
        sigma *= adaptation.update(z[best], d[best])
        f, before = fun(mean), f
        still = still + 1 if f == before or abs(f - before) < tolerance else 0
        yield mean


SOLVERS = (
    Builtin(
        name="FMAES",
        solve=solve,
        origin="written here",
        summary="Matrix adaptation evolution strategy with an O(n²) update",
        source="Beyer (2020), Design principles for matrix adaptation evolution strategies",
        deviations=(
            "The paper gives no first step size: `sigma` is 1.",
            "With a target, it stops only when the value at the mean stands still for 10 "
            "generations, or a sample overflows. Its answer is the mean.",
        ),
    ),
)
