"""When a run has got down to the noise, and when more values no longer improve its answer."""

import math
from collections import deque
from statistics import median

from ssdfo.base import Vector
from ssdfo.plus.noisy.search import State

# All tuned. Counts of values are multiples of n + 1.
SETTLED = 8  # values without a gain above the noise, after which the run is down to it
PATIENCE = {True: 100, False: 20}  # such values after which it ends, for a random f or another
SHARE = {True: 0.003, False: 0.03}  # of the noise: a promise that is no longer worth pursuing
FINE = 1e-6  # nor is a promise below the noise, if it is this small beside f and its decrease
SMALL = 100.0  # times √tol, the share of the sizes below which a region is small
CALM = 7  # iterations in a row that must promise so little


class Ending:
    """Watches the estimates of f. `f0` is the value at the start of the whole run."""

    def __init__(self, f0: float, tol: float, sizes: Vector, nfev: int, calm: int = CALM) -> None:
        self._f0, self._tol, self._round, self._needed = f0, tol, sizes.size + 1, calm
        self._sizes = sizes
        self._mark, self._marked_at = float("inf"), nfev  # the last gain above the noise
        self._calm, self._estimates = 0, deque[float](maxlen=calm)
        self.settled = self.done = False

    def watch(self, state: State, level: float, random: bool, nfev: int) -> None:
        self._estimates.append(state.f)
        if (f := median(self._estimates)) < self._mark - level:
            self._mark, self._marked_at = f, nfev
        self._mark = max(self._mark, f)  # a lucky estimate is no mark to beat
        idle, decrease = nfev - self._marked_at, self._f0 - state.f
        fine = min(level, FINE * min(abs(state.f), decrease))
        # Where the minimum is 0 no promise is small beside f, so there the region must be small.
        small = (state.radii <= SMALL * math.sqrt(self._tol) * self._sizes).all()
        exact = self._tol * (
            decrease if small else max(min(abs(state.f), decrease), self._tol * decrease)
        )
        self._calm = (
            self._calm + 1 if state.promise <= max(SHARE[random] * level, fine, exact) else 0
        )
        patience = max(PATIENCE[random] * self._round, self._marked_at // (1 if random else 4))
        self.done = self._calm >= self._needed or idle >= patience
        self.settled = self.done or idle >= max(SETTLED * self._round, self._marked_at / 4)
