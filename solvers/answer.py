"""The point that a solver gives as its answer."""

import reprlib

import numpy as np

from solvers.contract import Vector


def as_answer(returned: object, n: int, *, scored: bool) -> Vector | None:
    """A returned vector, or its ``.x``. Anything else is an error only where answers are scored."""
    point = getattr(returned, "x", returned)
    if point is None:
        return None
    try:
        vector = np.asarray(point)
    except Exception:  # a ragged pair (x, f), or an array type that refuses
        vector = np.empty(0)
    if vector.size == n and vector.dtype.kind in "fiu":
        return vector.astype(np.float64).reshape(n)
    if scored:
        raise TypeError(
            f"the solver returned {reprlib.repr(returned)}, but an answer is a vector of {n} real "
            "numbers, an object that has one as its .x, or None for the lowest point seen"
        )
    return None
