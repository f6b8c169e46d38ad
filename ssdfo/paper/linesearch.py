"""WLS-inexact (§3.2), which seeks the Wolfe conditions (24) and (25), and §4.2's heuristic step."""

import math
from typing import NamedTuple

import numpy as np

from ssdfo.base import EPS, SQRT_EPS, Point, Vector
from ssdfo.differences import directional_slope
from ssdfo.objective import Objective


class Trial(NamedTuple):
    """A step size, with f and the estimated slope there."""

    alpha: float
    f: float
    slope: float


def lower_threshold(f: float) -> float:
    """f̄ of line 2 of Algorithms 1 and 2."""
    return f - 1e8 * (1 + abs(f))


def wolfe_search(
    objective: Objective,
    point: Point,
    p: Vector,
    alpha: float,
    floor: float,
    rho: float = 1e-4,
    sigma: float = 0.9,
    step: float = SQRT_EPS,
    tol: float = 0.0,
) -> Trial | None:
    """Return a step that satisfies (24) and (25) or reaches `floor` (10); None if there is none.

    Invariant: `a` is the lowest trial that satisfies (24), and f falls from `a` towards `b`.
    """
    x, f0, slope0 = point.x, point.f, float(point.gradient @ p)
    if not -math.inf < rho * slope0 < 0:
        return None
    longest = (floor - f0) / (rho * slope0)  # (26)
    # The estimated slopes say nothing about a bracket far shorter than the difference step.
    shortest = 1e-3 * step / (np.abs(p) / np.maximum(np.abs(x), 1.0)).max()
    a, b = Trial(0.0, f0, slope0), None
    alpha = min(max(alpha, 10 * shortest), longest)
    while True:
        f = objective(x + alpha * p)
        if f <= floor:
            return Trial(alpha, f, math.nan)
        slope = directional_slope(objective, x + alpha * p, f, p, step) if f < math.inf else f
        trial = Trial(alpha, f, slope)
        if f > f0 + rho * alpha * slope0 or f >= a.f:  # (27)
            b = trial
        elif abs(slope) <= -sigma * slope0:  # (25)
            return trial
        elif b is None and slope < 0:
            if alpha >= longest:
                return trial
            low, high = 2 * alpha - a.alpha, alpha + 9 * (alpha - a.alpha)  # (14)
            a, alpha = trial, cubic_minimiser(a, trial, min(low, longest), min(high, longest))
            continue
        else:
            downhill = b is not None and (b.alpha - a.alpha) * slope < 0  # (29)
            a, b = trial, b if downhill else a
        assert b is not None
        width = b.alpha - a.alpha
        resolved = max(shortest, 4 * EPS * a.alpha) < abs(width) < math.inf
        if not resolved or abs(width * a.slope) <= max(tol, EPS * abs(a.f)):  # (28)
            return None
        alpha = cubic_minimiser(a, b, a.alpha + 0.1 * width, b.alpha - 0.5 * width)  # (12)


def cubic_minimiser(a: Trial, b: Trial, start: float, end: float) -> float:
    """Minimise the Hermite cubic through a and b between `start` and `end`; `end` if undefined."""
    width = b.alpha - a.alpha
    c1 = a.slope * width
    c2 = 3 * (b.f - a.f) - (2 * a.slope + b.slope) * width
    c3 = (a.slope + b.slope) * width - 2 * (b.f - a.f)
    if not math.isfinite(c2 + c3) or width == 0:
        return end
    candidates = [end, start]
    discriminant = c2 * c2 - 3 * c3 * c1
    if discriminant >= 0 and (denominator := c2 + math.sqrt(discriminant)) != 0:
        minimiser = a.alpha - width * c1 / denominator
        if min(start, end) < minimiser < max(start, end):
            candidates.append(minimiser)

    def cubic(alpha: float) -> float:
        t = (alpha - a.alpha) / width
        return t * (c1 + t * (c2 + t * c3))

    return min(candidates, key=cubic)


def heuristic_step(point: Point, p: Vector, factor: float) -> float:
    """§4.2: a tiny step size, for when the search finds none."""
    moving = p != 0
    if not moving.any():
        return 1.0
    alpha = np.abs(point.f / (point.gradient @ p))
    if point.x.any():
        alpha = max(alpha, np.abs(point.x[moving] / p[moving]).min())
    return float(factor * alpha)
