"""DFOTR: a trust region on least-norm quadratic models (Bandeira, Scheinberg and Vicente 2012)."""

import math
import sys

import numpy as np
from scipy.linalg.lapack import dposv

from solvers.contract import Builtin, Function, Matrix, Vector
from solvers.parts.budget import budgeted
from solvers.parts.interpolation import LeastNormSet, axis_sample
from solvers.parts.stopping import step_tolerance, value_tolerance
from solvers.parts.trust_region import ball_step

_ACCEPT, _EXPAND = sys.float_info.epsilon, 0.5  # levels of ρ
_GROWTH, _MAX_RADIUS, _MIN_RADIUS = 1.5, 1e3, 1e-5
_MIN_GAIN = 1e-7
_FAR = 50.0  # radii
_NEWTON_REACH = 1.2  # radii: a convex model's minimiser is taken up to this distance
_FLAT = 1e-3  # a model whose ‖H‖/‖g‖ is below this counts as linear
_PIVOT = 1e-8  # the least Lagrange value, beside the largest, at which a point can be replaced


@budgeted
def solve(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    x, f, radius = x0, fun(x0), 1.0
    least = step_tolerance(accuracy, _MIN_RADIUS), value_tolerance(accuracy, _MIN_GAIN)
    while radius > least[0] and (start := axis_sample(fun, x, f, (radius, -radius))):
        sample = LeastNormSet(*start)
        radius = _descend(fun, sample, radius, *least)
        x, f = sample.x, sample.f
    return x


def _descend(
    fun: Function, sample: LeastNormSet, radius: float, least_radius: float, least_gain: float
) -> float:
    """Iterate until converged or the set is singular. Return the radius to go on with, or 0."""
    enough = math.ceil(1.05 * (sample.n + 1))
    shrink = 0.5 ** (10 / (10 + sample.n))
    while radius > least_radius and (model := sample.model(radius)):
        step, predicted = _step(*model, radius)
        if not predicted > least_gain:
            return 0.0
        trial = sample.x + step
        value = fun(trial)
        ratio = (sample.f - value) / predicted if math.isfinite(value) else -math.inf
        grew = math.isfinite(value) and _take_in(sample, trial, value, ratio >= _ACCEPT)
        distances = sample.distances(sample.x)
        if ratio >= _EXPAND:
            radius = min(_GROWTH * radius, _MAX_RADIUS)
        elif ratio < _ACCEPT and (not grew or (distances <= _FAR * radius).sum() >= enough):
            radius *= shrink
        _drop_far(sample, distances, _FAR * radius)
    return shrink * radius


def _step(gradient: Vector, hessian: Matrix, radius: float) -> tuple[Vector, float]:
    """The trial step, and the decrease that the model predicts for it."""
    slope = math.hypot(*gradient)
    if np.linalg.norm(hessian) < _FLAT * slope:
        return -radius / slope * gradient, radius * slope
    _, newton, indefinite = dposv(hessian, -gradient)
    if not indefinite and math.hypot(*newton) <= _NEWTON_REACH * radius:
        return newton, -0.5 * float(gradient @ newton)
    return ball_step(gradient, hessian, radius)


def _take_in(sample: LeastNormSet, trial: Vector, value: float, accepted: bool) -> bool:
    """Add the trial point, or let it replace the farthest. Say whether the set gained by it."""
    index = sample.add(trial, value)
    gained = index is not None
    if index is None:
        weights = sample.lagrange_values(trial)
        distances = sample.distances(trial if accepted else sample.x)
        distances[~(np.abs(weights) > _PIVOT * np.abs(weights).max())] = 0.0
        index = int(distances.argmax())
        if not accepted and distances[index] <= np.linalg.norm(trial - sample.x):
            return False
        sample.replace(index, trial, value, weights)
        gained = distances[index] > _FAR * np.linalg.norm(trial - sample.x)
    if accepted:
        sample.centre = index
    return gained


def _drop_far(sample: LeastNormSet, distances: Vector, limit: float) -> None:
    while sample.size > sample.n + 1 and distances[index := int(distances.argmax())] > limit:
        if sample.drop(index):  # the last point takes its place
            distances[index] = distances[sample.size]
            distances = distances[: sample.size]
        else:
            distances[index] = 0.0


SOLVERS = (
    Builtin(
        name="DFOTR",
        solve=solve,
        origin="written here",
        summary="Trust region on quadratic models of least Frobenius norm, with no geometry steps.",
        source="Bandeira, Scheinberg and Vicente 2012; a descendant is github.com/LiyuanCao/DFOTR",
        deviations=(
            "The Lagrange polynomials are updated in O(n⁴), where the original solves a "
            "new system in O(n⁶). So the set has to stay poised: a trial point that would "
            "make it singular replaces another, and a far point stays while the rest lie in a "
            "hyperplane.",
            "A failed trial point that brings the set no new or nearer point always shrinks the "
            "radius.",
            "A set that rounding has made singular is sampled afresh along the axes.",
            "A point with no finite value is left out of the set.",
        ),
    ),
)
