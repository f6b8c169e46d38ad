"""The points at which f is known."""

import math
from collections.abc import Callable

import numpy as np

from ssdfo.base import Indices, Matrix, Vector
from ssdfo.plus.noisy.level import Noise

Evaluate = Callable[[Matrix], Vector]  # f at each row, with inf for no value
NUDGE = 1e-6  # of the way to another site: a step that changes only the error of f


class Sample:
    """Sites, each with the mean of its values, their count, and the last of them.

    `centre` is the index of the site that is believed to be lowest. A value at or above `ceiling`
    is a wall, and reads as no value.
    """

    def __init__(self, evaluate: Evaluate, x: Vector, f: float, noise: Noise) -> None:
        self._evaluate, self._noise = evaluate, noise
        self.points: Matrix = x[None].copy()
        self.means, self.counts, self.last = np.array([f]), np.ones(1), np.array([f])
        self.centre, self.spent = 0, 0
        self.ceiling = math.inf

    def __len__(self) -> int:
        return len(self.points)

    def measure(self, points: Matrix) -> tuple[Vector, Indices]:
        """Evaluate a batch. Return the values and their sites; -1 where there is no value."""
        values = self._evaluate(points)
        values[values >= self.ceiling] = math.inf
        self.spent += len(points)
        sites = np.full(len(points), -1)
        for k in np.flatnonzero(values < math.inf):
            sites[k] = self._record(points[k], float(values[k]))
        return values, sites

    def repeat_centre(self) -> None:
        """Learn the noise from another value at the centre or, if that can't differ, beside it."""
        x, f = self.points[self.centre], float(self.means[self.centre])
        if self._noise.random or not self._noise.jagged:
            self.measure(x[None])
            return
        self.spent += 1
        beside = x + NUDGE * (self.points[self.spent % len(self)] - x)
        if (value := self._evaluate(beside[None])[0]) < self.ceiling:
            self._noise.repeated(f, (value - f) / math.sqrt(2))

    def drop(self, sites: Indices) -> None:
        kept = np.ones(len(self), bool)
        kept[sites] = False
        kept[self.centre] = True
        self.centre = int(kept[: self.centre].sum())
        self.points, self.means = self.points[kept], self.means[kept]
        self.counts, self.last = self.counts[kept], self.last[kept]

    def _record(self, x: Vector, f: float) -> int:
        same = (self.points == x).all(axis=1)
        if not same[site := int(same.argmax())]:
            self.points = np.concatenate([self.points, x[None]])
            self.means, self.last = (
                np.concatenate([self.means, [f]]),
                np.concatenate([self.last, [f]]),
            )
            self.counts = np.concatenate([self.counts, [1]])
            return len(self) - 1
        count, surprise = self.counts[site], f - self.means[site]
        self.means[site] += surprise / (count + 1)
        self.counts[site], self.last[site] = count + 1, f
        if surprise:
            self._noise.random = self._noise.jagged = True
        self._noise.repeated(self.means[site], surprise * math.sqrt(count / (count + 1)))
        return site
