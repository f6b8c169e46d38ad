"""BCDFO: a trust region with self-correcting geometry (Gratton, Toint and Tröltzsch 2011)."""

import math
import sys

import numpy as np

from solvers.contract import Builtin, Function, Matrix, Vector
from solvers.parts.budget import budgeted
from solvers.parts.interpolation import SubBasisSet, axis_sample
from solvers.parts.stopping import step_tolerance
from solvers.parts.trust_region import ball_step

_ACCEPT, _VERY_GOOD = 1e-4, 0.9  # levels of ρ
_LEAST_SHRINK, _SHRINK, _GROWTH = 0.01, 0.5, 2.0
_MIN_RADIUS, _MAX_RADIUS = 1e-10, 1e5
_SWITCH = 1e-5  # below this radius, a failure that improves the set does not shrink it
_CRITICAL = 1e-5  # a model gradient this small is checked on new points
_PIVOT, _CLOSE_PIVOT = 1e-10, 1.2  # the Lagrange values at which a point can be replaced


@budgeted
def solve(
    fun: Function,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    accuracy: float | None = None,
    always_shrink: bool = True,
) -> Vector | None:
    """With ``always_shrink``, a failed step halves the radius even when it improves the set."""
    radius, switch = 1.0, _SWITCH if always_shrink else math.inf
    critical = step_tolerance(accuracy, _CRITICAL)
    sample = _new_set(fun, x0, fun(x0), (radius,))
    while sample and radius >= _MIN_RADIUS:
        model = sample.model(radius)
        if model is None:
            radius *= _SHRINK
            sample = _new_set(fun, sample.x, sample.f, (radius,))
            continue
        if math.hypot(*model[0]) <= critical:
            sample = _new_set(fun, sample.x, sample.f, (critical, -critical))
            if not (sample and (model := sample.model(critical))):
                break
            if (slope := math.hypot(*model[0])) <= critical:
                break
            radius = min(slope, _MAX_RADIUS)
        radius = _iterate(fun, sample, model, radius, switch)
    return sample.x if sample else None


def _new_set(fun: Function, x: Vector, f: float, steps: tuple[float, ...]) -> SubBasisSet | None:
    start = axis_sample(fun, x, f, steps)
    return SubBasisSet(*start) if start else None


def _iterate(
    fun: Function, sample: SubBasisSet, model: tuple[Vector, Matrix], radius: float, switch: float
) -> float:
    """Try the model's step and update the set. Return the next radius, or 0 on a stall."""
    x, f = sample.x, sample.f
    step, predicted = ball_step(*model, radius)
    length = math.sqrt(step @ step)
    if length <= 10.0 * sys.float_info.epsilon * math.sqrt(x @ x):
        return 0.0
    trial = x + step
    value = fun(trial)
    if not math.isfinite(value):
        return _SHRINK * length
    if f - value >= _ACCEPT * predicted > 0.0:
        _take_success(sample, trial, value)
        return min(max(radius, _GROWTH * length), _MAX_RADIUS)
    if _take_failure(sample, trial, value, radius):
        return _SHRINK * radius if radius > switch else radius
    return _shrink_factor(model[0].dot(step), predicted, value - f) * length


def _take_success(sample: SubBasisSet, trial: Vector, value: float) -> None:
    index = sample.add(trial, value)
    if index is None:
        weights = sample.lagrange_values(trial)
        sizes = np.abs(weights)
        index = int((sample.distances(trial) ** 2 * sizes * (sizes > _PIVOT)).argmax())
        sample.replace(index, trial, value, weights)
    sample.centre = index


def _take_failure(sample: SubBasisSet, trial: Vector, value: float, radius: float) -> bool:
    """Add the point, or let it replace a far one, or else a close one. Say whether it got in."""
    if sample.add(trial, value) is not None:
        return True
    weights = sample.lagrange_values(trial)
    sizes = np.abs(weights)
    sizes[sample.centre] = 0.0
    far = sample.distances(sample.x) > 1.001 * radius  # not a boundary point with rounding errors
    candidates = far & (sizes > _PIVOT)
    if not candidates.any():
        candidates = sizes > _CLOSE_PIVOT
    if not candidates.any():
        return False
    index = int((sample.distances(trial) ** 2 * sizes * candidates).argmax())
    sample.replace(index, trial, value, weights)
    return True


def _shrink_factor(slope: float, predicted: float, rise: float) -> float:
    """The share of the step at which ρ would be 0.9, if f were a parabola along it."""
    share = (1.0 - _VERY_GOOD) * slope
    share /= share - _VERY_GOOD * predicted - rise
    return min(float(share), _SHRINK) if share > _LEAST_SHRINK else _LEAST_SHRINK


SOLVERS = (
    Builtin(
        name="BCDFO",
        solve=solve,
        origin="written here",
        summary="Trust region on quadratic models whose geometry the failed steps correct.",
        source="Gratton, Toint and Tröltzsch 2011; a descendant is github.com/DLR-SC/sqpdfo",
        deviations=(
            "No bounds, and so no active sets.",
            "The defaults are those of the descendant. By them a failed "
            "step that improves the set still halves a radius above 1e-5; always_shrink=false "
            "keeps the radius, which was the default of its first authors.",
            "A small model gradient is checked on 2n new points along the axes, which become the "
            "set. The original replaces points one by one, at maxima of Lagrange polynomials.",
            "The Lagrange polynomials are updated in O(n⁴). A point is added if its pivot is not "
            "a rounding error, where the original bounds the condition number.",
            "A set that rounding has made singular is sampled afresh along the axes.",
            "The Moré–Sorensen equation is solved in the Hessian's eigenvectors.",
            "A point with no finite value is left out of the set, and halves the step.",
        ),
    ),
)
