"""The size of the error in f, as a part that stays and a part that shrinks with f."""

import math
from collections import deque

import numpy as np

from ssdfo.base import Matrix, Vector
from ssdfo.plus.noisy.grain import grain

LOUD = 1e-7  # below this share of f, a repeatable error is left to fitted differences
CLEAR = 3.0  # standard deviations beyond which a difference is no luck
CERTAIN = 5.0  # and the same for the largest of many differences
ROUNDING = 12**-0.5  # the deviation of a rounding error, over the grain
REPEATS = 60  # differences between repeated values that are remembered
INERTIA = 3.0  # values that the last estimate counts as, in an update; tuned
LEAST_SHARE = 0.1  # of the part that stays, so that it can grow again
MINOR = 0.3  # below this share, that part shrinks with f too
NEWEST = 0.25  # the weight of the last repeat in the measured variance
MOST = 4.0  # times the measured level, which a model's errors cannot raise it above
MISJUDGED = 30.0  # the factor by which the first estimate of the level may be too low
STALE = 4.0  # a level is measured again once f has shrunk by this factor


def rescaling(seen: Vector, expected: Vector, inertia: float) -> Vector:
    """Factors for standard deviations, from the squared errors that they explain and predict.

    This is a damped step of the fixed-point iteration for the largest marginal likelihood.
    """
    ratios = (seen + inertia) / (np.maximum(expected, 0) + inertia)
    return np.sqrt(np.fmin(np.fmax(ratios, 0.25), 9))


class Noise:
    """A standard deviation `level` at the value f, which is taken to shrink with f at first.

    `random` says that f has given two values at one point, and `jagged` that the least step shows
    the whole error, as it does not for rounding or for rare jumps. A `given` level is a floor.
    """

    def __init__(
        self,
        level: float,
        f: float,
        random: bool = False,
        jagged: bool = False,
        given: bool = False,
    ) -> None:
        self.random, self.jagged = random, jagged or random
        self._floor = level if given else 0.0
        self._reference = abs(f) or 1.0
        stays = given or abs(f) <= CLEAR * level
        self._levels = np.array([level, 0.0] if stays else [0.0, level])
        self._repeats: deque[tuple[float, float]] = deque(maxlen=REPEATS)
        self._measured, self._measured_at = level, abs(f)
        self._learnt_at = abs(f)
        # Without a limit, noise that stays would pass for a huge share of values that are near 0.
        self._most_shrinking = min(MISJUDGED * level, self._reference / CLEAR)
        self._least = 0.0 if self.jagged else LEAST_SHARE * level / max(abs(f), level)  # of |f|

    def __call__(self, f: float) -> float:
        """The standard deviation of a value near f."""
        stays, shrinks = self._levels.tolist()
        return math.hypot(stays, shrinks * min(abs(f) / self._reference, 1))

    def parts(self, values: Vector) -> Matrix:
        """A row for each part, with its standard deviation at each of the values."""
        shares = np.ones((2, values.size))
        shares[1] = np.minimum(np.abs(values) / self._reference, 1)
        return self._levels[:, None] * shares

    def in_doubt(self, f: float, decrease: float) -> bool:
        """Whether to measure the level again, after this `decrease` failed to come."""
        shrunk = abs(f) * (STALE if decrease < CLEAR * self._measured else STALE**2)
        return self.jagged and (shrunk < self._measured_at or self(f) > CLEAR * self._measured)

    def repeated(self, f: float, error: float) -> None:
        """Take in a repeated value, as an `error` that has the deviation of a single value."""
        if not (self.random or error):
            return
        self._repeats.append((f, error))
        if abs(f) * STALE < self._measured_at:
            if not self(f) / 10 < abs(error) < CLEAR * self(f):
                self._levels[0] = max(abs(error), self._levels[0] / 100, self._floor)
            self._measured, self._measured_at = self(f), abs(f)
        self._measured = math.hypot((1 - NEWEST) ** 0.5 * self._measured, NEWEST**0.5 * error)
        self._measured = max(self._measured, self._floor)
        self._measured_at = max(self._measured_at, abs(f))

    def learn(self, seen: Vector, expected: Vector, f: float) -> None:
        """Update both parts from a model's errors near f, as in `rescaling`, and the repeats."""
        if self._levels[0] < MINOR * self(self._learnt_at) and abs(f) < self._learnt_at:
            self._levels[0] *= abs(f) / self._learnt_at  # nothing has shown that it stays
        self._learnt_at = abs(f)
        if self._repeats:
            values, errors = np.array(self._repeats).T
            parts = self.parts(values)
            total = np.hypot(*parts)
            shares = (parts / total) ** 2
            seen, expected = seen + shares @ (errors / total) ** 2, expected + shares.sum(axis=1)
        self._levels *= rescaling(seen, expected, INERTIA)
        if self.jagged and self(f) > MOST * self._measured:  # a poor fit is no noise
            self._levels *= MOST * self._measured / self(f)
        self._levels[1] = min(self._levels[1], self._most_shrinking)
        self._levels[0] = max(self._levels[0], LEAST_SHARE * self(f), self._floor)
        if self(f) < self._least * abs(f):  # no repeat can show an error that a model has hidden
            self._levels[0] = self._least * abs(f)

    def heed_rounding(self, values: Vector, f: float) -> None:
        """Rounded values near f show their error, however well or badly a model fits them."""
        level = 0.0 if self.random else ROUNDING * grain(values)
        if level > self(f) or (level and self(f) > MOST * level and not self.jagged):
            self._levels[:] = max(level, self._floor), 0
