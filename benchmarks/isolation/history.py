"""A run's improvements: noted in bounded memory while it lasts, and thinned for the store.

Both steps look at nf and f only, so the points that are kept do not depend on timing.
"""

import math
from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from benchmarks.isolation.ledger import POINT, Ledger

# The first evaluation to reach each of these values of q is always kept.
LEVELS = tuple(float(f"{digit}e-{k}") for k in range(1, 17) for digit in (5, 2, 1))
SLOT_GROWTH = 1.01  # between levels, one improvement is noted for each 1% of nf
POINTS_WITH_TARGET = 36
POINTS_WITHOUT_TARGET = 256  # such a run is scored later, at a level that is not yet known

_write_point = POINT.pack_into


def initial_gap(f0: float, f_opt: float | None) -> float:
    """Return the denominator of q. Where x0 is as good as the best known point, it is 1."""
    return 1.0 if f_opt is None or f0 <= f_opt else f0 - f_opt


class History:
    """Writes improvements to the ledger, and says when one reaches the target."""

    def __init__(self, ledger: Ledger, f0: float, f_opt: float | None, tolerance: float) -> None:
        self.best = math.nextafter(f0, math.inf)  # so that f0 itself is the first point
        self._points = ledger.points
        self._offset = -POINT.size
        self._next_slot = 0.0
        self._f_opt = -math.inf if f_opt is None else f_opt
        self._gap = initial_gap(f0, f_opt)
        self._tolerance = tolerance
        self._levels = sorted((*LEVELS, tolerance))  # those still to be reached
        self._level = self._levels[-1]

    def add(self, nf: float, sec: float, f: float) -> bool:
        """Note a value below ``best``, and return whether it is the first at the target."""
        self.best = f
        if nf >= self._next_slot:
            self._offset += POINT.size
            self._next_slot = nf * SLOT_GROWTH
        _write_point(self._points, self._offset, nf, sec, f)
        q = (f - self._f_opt) / self._gap
        if q > self._level:
            return False
        self._next_slot = 0.0  # nothing may overwrite this point
        reached = q <= self._tolerance <= self._level
        del self._levels[bisect_left(self._levels, q) :]
        self._level = self._levels[-1] if self._levels else -math.inf
        return reached


def thin(
    points: NDArray[np.float64], f0: float, f_opt: float | None, tolerance: float
) -> NDArray[np.float64]:
    """Keep the ends, the first point at each level, and others spread evenly over log nf."""
    room = POINTS_WITHOUT_TARGET if f_opt is None else POINTS_WITH_TARGET
    if len(points) <= room:
        return points
    nf, f = points[:, 0], points[:, 2]
    lowest = f[-1] if f_opt is None else f_opt
    q = (f - lowest) / initial_gap(f0, lowest)
    firsts = np.searchsorted(-q, -np.array([*LEVELS, tolerance]))
    keep = np.union1d([0, len(points) - 1], firsts[firsts < len(points)])
    marks = np.geomspace(nf[0], nf[-1], max(room - len(keep), 0) + 2)[1:-1]
    return points[np.union1d(keep, np.searchsorted(nf, marks, side="right") - 1)]
