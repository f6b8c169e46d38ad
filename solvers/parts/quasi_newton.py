"""The quasi-Newton iteration of FMINUNC and FMINUNCL, which differ in their inverse Hessian."""

import math
from typing import Any, Protocol

import numpy as np

from solvers.contract import Function, Vector
from solvers.parts.sampler import Sampler
from solvers.parts.stopping import step_tolerance
from ssdfo.base import Point
from ssdfo.differences import forward_gradient
from ssdfo.memory import is_curved
from ssdfo.paper.linesearch import lower_threshold, wolfe_search

RHO, SIGMA = 0.01, 0.9  # Fletcher's constants for the Wolfe conditions
PAPERS_LIMIT, MATLABS_LIMIT = -1e-50, -1e20  # ObjectiveLimit


class InverseHessian(Protocol):
    def times(self, gradient: Vector) -> Vector: ...

    def update(self, s: Vector, y: Vector) -> None: ...


def descend(
    fun: Function, x0: Vector, inverse: InverseHessian, limit: float | None, accuracy: float | None
) -> Vector:
    """Iterate until the line search fails, or an iterate's value is at most ``limit``.

    With an ``accuracy``, it also stops once the gradient is small beside the first one.
    """
    if limit is None:
        limit = PAPERS_LIMIT if accuracy is None else MATLABS_LIMIT
    objective: Any = Sampler(fun)
    if not math.isfinite(f := fun(x0)):
        return x0
    point = Point(x0, f, forward_gradient(objective, x0, f))
    floor = lower_threshold(f)
    alpha = 1 / max(1.0, float(np.abs(point.gradient).max()))
    least_slope = step_tolerance(accuracy) / alpha  # relative, as MATLAB's OptimalityTolerance
    while accuracy is None or np.abs(point.gradient).max() > least_slope:
        p = -inverse.times(point.gradient)
        trial = wolfe_search(objective, point, p, alpha, floor, RHO, SIGMA)
        if trial is None:
            break
        x = point.x + trial.alpha * p
        if trial.f <= max(limit, floor):
            return x
        new = Point(x, trial.f, forward_gradient(objective, x, trial.f))
        s, y = x - point.x, new.gradient - point.gradient
        if is_curved(s, y):
            inverse.update(s, y)
        point, alpha = new, 1.0
    return point.x
