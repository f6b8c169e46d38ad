"""Bounds in the one form that every package accepts."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.contract import Bounds, Function, Vector


def boxed(solve: Callable[..., Vector | None]) -> Callable[..., Vector | None]:
    """Give ``solve`` a start inside its bounds, and hide the variables that they fix.

    It gets no bounds where the free variables have none. Its points are clipped, since a package
    that maps or scales its variables can overshoot a bound by a rounding error.
    """

    @functools.wraps(solve)
    def run(
        fun: Function, x0: Vector, *, bounds: Bounds | None = None, **options: Any
    ) -> Vector | None:
        if bounds is None:
            return solve(fun, x0, **options)
        start, free = np.clip(x0, *bounds), bounds[0] < bounds[1]
        lower, upper = bounds[0][free], bounds[1][free]

        def whole(part: Vector) -> Vector:
            x = start.copy()
            x[free] = np.minimum(np.maximum(part, lower), upper)
            return x

        if not free.any():
            fun(start)
            return start
        inner = (lower, upper) if np.isfinite([lower, upper]).any() else None
        answer = solve(lambda part: fun(whole(part)), start[free], bounds=inner, **options)
        return None if answer is None else whole(answer)

    return run


def sides(bounds: Bounds | None, n: int) -> Bounds:
    """The bounds, or infinite ones."""
    return bounds or (np.full(n, -np.inf), np.full(n, np.inf))
