"""Getting past kinks, and telling whether a kink is a minimum.

An exact line search ends on a kink, where no gradient holds. BFGS with a loose search steps over it
and learns it as a very large curvature (Lewis and Overton 2013). A kink is stationary if some mean
of the gradients around it is 0 (Burke, Lewis and Overton 2005).
"""

import math

import numpy as np
from scipy.optimize import nnls

from ssdfo.base import EPS, Matrix, Vector, norm
from ssdfo.plus.model import Model
from ssdfo.plus.noise import generic

MOST_VARIABLES = 500  # for the dense matrix of BFGS
RADIUS = 1e-5  # of the sizes: gradients this near to a point count as its own
STEP = 1e-4 * RADIUS  # of the differences, so that few of them straddle a kink
ARMIJO, WOLFE = 1e-4, 0.5  # Lewis and Overton's constants
BALANCED = 1e-6  # of the longest gradient: a mean this short is 0
MOST_GRADIENTS = 100  # around one point
ATTEMPTS = 5
# Tuned:
OFFSET, FIRST_STEP = 100 * RADIUS, 0.1  # of the sizes: from the kink to BFGS's start, and on
ASIDE = 0.03  # of a sample's offset, which keeps it off the kinks that hold the others
RESOLVED, BLURRED = 1e3, 10  # times the noise: a difference to aim for, and one that may be 0
LOOSEST = 1e-3  # the most that noise may raise BALANCED to


def cross_kinks(model: Model) -> bool:
    """Move the best point as far down as the kinks allow, and say whether it is stationary."""
    objective = model.objective
    for attempt in range(ATTEMPTS):
        before = objective.best_f
        if model.every.size <= MOST_VARIABLES:
            _loose_bfgs(_Around(model), attempt)
        if _stationary(_Around(model)):
            return True
        if before - objective.best_f <= model.precision.negligible(objective.best_f):
            break
    return False


class _Around:
    """f around the best point, in units of the sizes. Beyond a bound it rises, as at a kink."""

    def __init__(self, model: Model) -> None:
        self._objective = model.objective
        self._x, self.f = model.objective.best_x, model.objective.best_f
        self._sizes, self.n = model.scale(self._x), model.every.size
        self._penalty = max(model.precision.f0 - self.f, abs(self.f), EPS)
        self.noise = model.precision.noise(self.f)
        self.step = min(max(STEP, RESOLVED * self.noise / self._penalty), RADIUS)

    def __call__(self, z: Vector) -> float:
        x = self._x + z * self._sizes
        return self._objective(x) + self._penalty * float(self._outside(x).sum())

    def gradient(self, z: Vector, f: float) -> Vector:
        x = self._x + z * self._sizes
        ahead, outside = x + self.step * self._sizes, self._outside(x)
        values = self._objective.sweep(self._objective.inside(x), np.arange(self.n), ahead)
        values += self._penalty * (outside.sum() + self._outside(ahead) - outside)
        return (values - f) / (ahead - x) * self._sizes

    def _outside(self, x: Vector) -> Vector:
        return np.abs(x - self._objective.inside(x)) / self._sizes


def _loose_bfgs(fun: _Around, attempt: int) -> None:
    z = OFFSET * generic(fun.n, attempt)
    f = fun(z)
    g = fun.gradient(z, f)
    inverse = np.eye(fun.n) * (FIRST_STEP / np.float64(norm(g)))
    while (found := _weak_wolfe(fun, z, f, g, -inverse @ g)) is not None:
        s, f = found
        z = z + s
        new = fun.gradient(z, f)
        y, g = new - g, new
        if (sy := s @ y) > 0:
            hy = inverse @ y / sy
            inverse += np.outer(s, s * ((1 + y @ hy) / sy) - hy) - np.outer(hy, s)


def _weak_wolfe(
    fun: _Around, z: Vector, f: float, g: Vector, p: Vector
) -> tuple[Vector, float] | None:
    """Double and bisect until f is lower and the slope has risen. Return the step, and f there."""
    slope, length = float(g @ p), float(np.abs(p).max())
    low, high, t, found = 0.0, math.inf, 1.0, None
    while -t * slope > fun.noise and fun.step < (high - low) * length and t * length < 1 / EPS:
        value = fun(z + t * p)
        if not value < f + ARMIJO * t * slope:
            high = t
        else:
            h, low, found = fun.step / length, t, (t * p, value)
            if fun(z + (t + h) * p) - value > WOLFE * h * slope:
                break
        t = 2 * t if high == math.inf else (low + high) / 2
    return found


def _stationary(fun: _Around) -> bool:
    """Add the gradient that lies against the shortest mean so far, until that mean vanishes."""
    gradients: Matrix = np.empty((0, fun.n))
    direction = np.zeros(fun.n)
    for k in range(min(3 * fun.n + 10, MOST_GRADIENTS)):
        aside = generic(fun.n, k)
        z = RADIUS * (direction + ASIDE * aside / norm(aside)) * math.sqrt(fun.n)
        gradients = np.vstack([gradients, fun.gradient(z, fun(z))])
        if not 0 < (longest := np.linalg.norm(gradients, axis=1).max()) < math.inf:
            return bool(longest == 0)
        mean = _shortest_mean(gradients / longest)
        if norm(mean) <= max(BALANCED, min(LOOSEST, BLURRED * fun.noise / fun.step / longest)):
            return True
        direction = -mean / norm(mean)
    return False


def _shortest_mean(rows: Matrix) -> Vector:
    """The point of the rows' convex hull that is nearest to 0 (Lawson and Hanson, chapter 23)."""
    target = np.append(np.zeros(rows.shape[1]), 1.0)
    try:
        weights = nnls(np.vstack([rows.T, np.ones(len(rows))]), target)[0]
    except (RuntimeError, np.linalg.LinAlgError):  # it cycled, or the rows are dependent
        weights = np.ones(len(rows))
    return weights @ rows / weights.sum()
