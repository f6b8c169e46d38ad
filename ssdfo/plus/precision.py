"""How exactly f is known, and how exactly its minimum is wanted."""

import math

import numpy as np

from ssdfo.base import EPS, Vector
from ssdfo.objective import Objective
from ssdfo.plus.noise import noise_level
from ssdfo.plus.scale import Scale

TINY = 1e-300
NOISY = 1e-9  # the relative noise above which forward differences are too rough
# After a start far up a wall the decrease says little, so |f| times this caps the yardstick.
CAP = 1e3
CANCELLING = 0.1  # of the worst case, since the errors of many residuals cancel in part
RECENT = 10  # times |f|: noise that was measured below this tells what f's own constants add
NEARBY = 1e-3  # of |f|: after a smaller change the noise is not measured again
SURPRISE = 3  # times the noise that was assumed
WIDEST = 1e10  # times the step whose bend is as large as the error, for the noise line's sizes
FALLING = 1e-4  # of |f|: a decrease that says that f may be on its way to 0
PERFECT = 5 / 3  # the power of tol, 1e-20 by default, at which the residuals have 10 digits


class Precision:
    """The noise in f, and the test of `tol`. Neither depends on the units of x or of f."""

    def __init__(self, objective: Objective, scale: Scale, tol: float, noise: float | None) -> None:
        self.f0, self.tol, self.given = objective.best_f, tol, bool(noise)
        self._objective, self._scale, self._given = objective, scale, noise
        self.forget()

    def forget(self) -> None:
        self._noise, self._noise_at = 0.0, math.inf

    def measure(self, x: Vector, f: float, diagonal: Vector | None) -> bool:
        """Measure the noise at x, unless that has just been done. Say whether it is a surprise."""
        assumed = self.noise(f)
        if self._given is None and not abs(f - self._noise_at) <= NEARBY * abs(f):
            sizes = self._scale(x)
            if diagonal is not None:  # a size may be far too large, and a bend is no noise
                sizes = np.minimum(sizes, WIDEST * np.sqrt(self.error(x, f, diagonal) / diagonal))
            self._noise = noise_level(self._objective, x, f, np.maximum(np.abs(x), sizes))
            self._noise_at = f
        return self.noise(f) > SURPRISE * assumed

    def noise(self, f: float) -> float:
        """The error to expect in a value near f."""
        # A measured noise is taken to shrink with f. If it does not, a search fails, and it is
        # measured again.
        shrunk = self._noise * min(1.0, abs(f / self._noise_at)) if self._noise_at else self._noise
        return max(self._given or shrunk, EPS * abs(f), TINY)

    def noisy(self, f: float) -> bool:
        return self.noise(f) > NOISY * abs(f)

    def error(self, x: Vector, f: float, diagonal: Vector | None) -> float:
        """The noise, or what a rounding error in each variable does to a sum of squares."""
        if diagonal is None:
            return self.noise(f)
        gain = abs(self.f0 - f or f)
        lengths = np.abs(x)
        if not (self._noise and abs(self._noise_at) <= RECENT * abs(f)):
            lengths = np.maximum(lengths, np.minimum(self._scale(x), np.sqrt(gain / diagonal)))
        grain = float(diagonal @ (EPS * lengths) ** 2)
        cancelled = CANCELLING * math.sqrt(grain) * math.sqrt(min(abs(f), gain))
        return max(self.noise(f), min(max(grain, cancelled), NOISY * gain))

    def negligible(self, f: float) -> float:
        """The largest decrease to f that is no progress."""
        return max(self.tol * min(self.f0 - f, CAP * abs(f)), self.noise(f))

    def perfect(self, f: float) -> bool:
        """Whether f has fallen almost to 0, which nearly always means a fit with nothing lower."""
        return abs(f) <= self.tol**PERFECT * (self.f0 - f)

    def settled(self, decrease: float, f: float, step: Vector, x: Vector) -> bool:
        """Whether a step to x, which lowers the value to f, is too small to matter.

        Where the minimum is 0 no decrease is small beside f, so there the step must be short.
        """
        if decrease <= self.negligible(f):
            return True
        share = self.tol * (self.f0 - f)
        if not decrease <= share:
            return False
        if self.perfect(f) and self._scale.reach(step, x) <= self.tol ** (1 / 3):
            return True
        falling = decrease >= FALLING * abs(f)
        return falling and bool((np.abs(step) <= math.sqrt(self.tol) * np.abs(x)).all())
