"""Limited-memory BFGS, on whichever diagonal has best predicted the recent pairs."""

import math

import numpy as np

from ssdfo.base import Matrix, Point, Vector
from ssdfo.bfgs import bfgs_direction
from ssdfo.memory import Memory

FADING = 0.8  # the weight of the past, in the diagonal and in the candidates' errors


class Curvature:
    """What the steps so far have shown of the Hessian."""

    def __init__(self, n: int, pairs: int, scaled: bool = True) -> None:
        self.memory = Memory(n, pairs)
        self._scaled = scaled
        self._ss, self._yy = np.zeros(n), np.zeros(n)
        # The root of the paper's D (§2.4), the identity, D, the measured diagonal and its root.
        self._candidates: Matrix = np.ones((5, n))
        self._errors = np.zeros(5)
        self._measured: Vector | None = None

    def direction(self, g: Vector, measured: Vector | None) -> Vector:
        """The quasi-Newton direction. `measured` is the Hessian's diagonal, if that is known."""
        self._offer(measured)
        d = self._candidates[self._errors.argmin() if self._scaled else 1]
        newest = self.memory.order[-1]
        s, y = self.memory.S[newest], self.memory.Y[newest]
        # The geometric mean of the two Barzilai-Borwein scalings.
        return bfgs_direction(self.memory, g, d * np.sqrt(y.dot(y / d) / s.dot(d * s)))

    def learn(self, old: Point, new: Point, measured: Vector | None) -> None:
        """Take in the step from `old` to `new`."""
        s, y = new.x - old.x, new.gradient - old.gradient
        sy = float(s.dot(y))
        if not 0 < sy < np.inf:
            return
        self.memory.store(s, y)
        self._offer(measured)
        ss, yy = s * s / sy, y * y / sy
        # By Cauchy-Schwarz the logarithm is 0 where y is a multiple of Ds, and positive elsewhere.
        error = np.log(self._candidates.dot(ss) * (1 / self._candidates).dot(yy))
        if math.isfinite(sum(error.tolist())):
            self._errors = FADING * self._errors + error
        self._ss, self._yy = FADING * self._ss + ss, FADING * self._yy + yy
        secant = np.sqrt(self._yy / self._ss)
        if not math.isfinite(secant.dot(1 / secant)):
            known = (secant > 0) & (secant < np.inf)
            secant[~known] = np.exp(np.log(secant[known]).mean()) if known.any() else 1.0
        self._candidates[0], self._candidates[2] = np.sqrt(secant), secant
        if self._measured is None:  # D stands in, and hands on its record
            self._candidates[3:] = self._candidates[2::-2]

    def _offer(self, measured: Vector | None) -> None:
        if measured is not None and measured is not self._measured:
            self._measured, self._candidates[3:] = measured, (measured, np.sqrt(measured))
