"""The objective as the differences and the line search of ``ssdfo`` want it."""

import math

import numpy as np

from solvers.contract import Function, Vector
from ssdfo.base import Indices


class Sampler:
    """Stands for ``ssdfo.objective.Objective``, so that work on that changes no competitor.

    ``fun`` gives +inf for NaN, and never gets a point that is not finite.
    """

    met_nonfinite = True  # so that each sweep is looked through for such values

    def __init__(self, fun: Function) -> None:
        self._fun = fun

    def __call__(self, x: Vector) -> float:
        return self._fun(x) if np.isfinite(x).all() else math.inf

    def sweep(self, x: Vector, indices: Indices, entries: Vector) -> Vector:
        """Return f at x with entry ``indices[k]`` set to ``entries[k]``, for each k."""
        x, origins, values = x.copy(), x[indices], []
        entries = np.where(np.isfinite(entries), entries, origins)
        for i, entry, origin in zip(
            *(a.tolist() for a in (indices, entries, origins)), strict=True
        ):
            x[i] = entry
            values.append(self._fun(x))
            x[i] = origin
        return np.array(values)
