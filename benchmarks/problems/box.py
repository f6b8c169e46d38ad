"""Bounds on the variables of a problem."""

from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from benchmarks.problems.errors import ProblemError
from benchmarks.problems.points import Vector, as_point

FORMS = "a (lower, upper) pair for each variable, or scipy.optimize.Bounds(lower, upper)"
SIF_INFINITY = 1e20  # CUTEst takes a bound of this size for none


class Box(NamedTuple):
    """The points with lower ≤ x ≤ upper. An open side is ±inf, and equal bounds fix a variable."""

    lower: Vector
    upper: Vector


def project(x: Vector, box: Box | None) -> Vector:
    """Return the point of the box that is nearest to x."""
    return x if box is None else np.clip(x, box.lower, box.upper)


def sif_box(lower: Vector, upper: Vector) -> Box | None:
    """Return the box that CUTEst or S2MPJ means by these bounds, or None if they bound nothing."""
    return _unless_open(
        np.where(lower <= -SIF_INFINITY, -np.inf, lower),
        np.where(upper >= SIF_INFINITY, np.inf, upper),
    )


def as_box(name: str, n: int, bounds: Any) -> Box | None:
    """Check a user's bounds, in one of SciPy's forms. Return None if they bound nothing."""
    if bounds is None:
        return None
    try:
        lower, upper = (as_point(name, n, side) for side in _sides(n, bounds))
    except (TypeError, ValueError):
        raise ProblemError(
            f"{name} has {n} variables, and its bounds must be {FORMS}, not {bounds!r:.60}"
        ) from None
    empty = ~(lower <= upper) | (lower == np.inf) | (upper == -np.inf)
    if empty.any():
        i = int(empty.argmax())
        raise ProblemError(
            f"{name}: no number lies between the bounds of x[{i}], {lower[i]} and {upper[i]}; "
            "put the lower one first, and None for an open side"
        )
    return _unless_open(lower, upper)


def _sides(n: int, bounds: Any) -> tuple[Any, Any]:
    if isinstance(bounds, Box):
        return bounds
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return np.broadcast_to(bounds.lb, n), np.broadcast_to(bounds.ub, n)
    if isinstance(bounds, Mapping | Set):
        raise TypeError("the pairs have no order")
    pairs = [(low, high) for low, high in bounds]
    lower = [-np.inf if low is None else low for low, _ in pairs]
    upper = [np.inf if high is None else high for _, high in pairs]
    return np.broadcast_to(lower, n), np.broadcast_to(upper, n)  # as in SciPy, one pair serves all


def _unless_open(lower: Vector, upper: Vector) -> Box | None:
    return Box(lower, upper) if np.isfinite([lower, upper]).any() else None
