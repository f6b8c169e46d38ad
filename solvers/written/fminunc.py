"""MATLAB's quasi-Newton ``fminunc``, from its documentation: dense BFGS on differences."""

import numpy as np
from scipy.linalg.blas import dspmv, dspr2

from solvers.contract import Builtin, Function, Vector
from solvers.parts.budget import budgeted
from solvers.parts.quasi_newton import descend


class DenseInverse:
    """The BFGS inverse Hessian as a packed triangle, updated in place: 324 MB at n = 9000."""

    def __init__(self) -> None:
        self._upper: Vector | None = None  # the identity, until a step gives it a scale

    def times(self, gradient: Vector) -> Vector:
        if self._upper is None:
            return gradient
        return dspmv(gradient.size, 1.0, self._upper, gradient)

    def update(self, s: Vector, y: Vector) -> None:
        n, curvature = s.size, s @ y
        if self._upper is None:
            self._upper = np.zeros(n * (n + 1) // 2)
            self._upper[np.arange(1, n + 1).cumsum() - 1] = curvature / (y @ y)
        image = self.times(y)
        # (I − syᵀ/sᵀy) H (I − ysᵀ/sᵀy) + ssᵀ/sᵀy = H + svᵀ + vsᵀ
        v = ((1 + y @ image / curvature) / 2 * s - image) / curvature
        self._upper = dspr2(n, 1.0, s, v, self._upper, overwrite_ap=True)


@budgeted
def solve(
    fun: Function,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    accuracy: float | None = None,
    objective_limit: float | None = None,
) -> Vector:
    return descend(fun, x0, DenseInverse(), objective_limit, accuracy)


SOLVERS = (
    Builtin(
        name="FMINUNC",
        solve=solve,
        origin="written here",
        summary="Dense BFGS with forward differences and a cubic Wolfe search",
        source="The documentation of MATLAB's fminunc, whose code is closed",
        deviations=(
            "Unless `objective_limit` is set, it is the paper's -1e-50, which ends the run at the "
            "first iterate with a negative value. Under final scoring it is MATLAB's -1e20.",
            "The line search is SSDFO's, with ρ = 0.01 and σ = 0.9. A slope in it costs one "
            "evaluation, not a gradient.",
            "A difference that meets a value that is not finite is taken backwards.",
        ),
    ),
)
