"""Points at which a problem is evaluated."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from benchmarks.problems.errors import ProblemError

Vector = NDArray[np.float64]
Function = Callable[[ArrayLike], float]


def as_point(name: str, n: int, x: ArrayLike) -> Vector:
    """Return a fresh, contiguous float64 copy of the n real numbers in a vector, row or column."""
    try:
        given = np.asarray(x)
        if given.dtype.kind not in "biufO" or (given.dtype.kind == "O" and None in given):
            raise TypeError(f"got {type(x).__name__} of {given.dtype}")
        values = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ProblemError(f"{name} takes {n} real numbers: {error}") from None
    if values.size != n or max(values.shape, default=1) != n:
        raise ProblemError(f"{name} takes a vector of {n} numbers, not shape {values.shape}")
    point = np.empty(n)
    point[:] = values.ravel()
    return point


def reference_point(x0: Vector, k: int, bounds: tuple[Vector, Vector] | None = None) -> Vector:
    """Return the point of the catalogue's column f0, f1 or f2, for k = 0, 1, 2."""
    point = x0 + 0.01 * k * np.sin(k * np.arange(1, x0.size + 1)) * np.maximum(np.abs(x0), 1)
    return point if bounds is None else np.clip(point, *bounds)
