"""Check the points that a solver passes."""

from collections.abc import Callable

import numpy as np

from solvers.contract import Vector


def as_point(x: object, n: int) -> Vector:
    """Convert what a solver passed. A wrong point is the solver's error, not the problem's."""
    if np.iscomplexobj(x):  # type: ignore[arg-type]
        raise TypeError("fun takes real numbers, and was given complex ones")
    point = np.array(x, dtype=float)
    if point.size != n:
        raise ValueError(f"fun takes {n} numbers, and was given an array of shape {point.shape}")
    return point.reshape(n)


def box_test(lower: Vector, upper: Vector) -> Callable[[Vector], bool]:
    """Return a test of lower ≤ x ≤ upper, with no allowance for rounding. NaN is outside."""
    count, n = np.count_nonzero, len(lower)  # counting is twice as quick as all()
    return lambda x: count(x >= lower) + count(x <= upper) == 2 * n
