"""Limited-memory BFGS, on whichever diagonal has best predicted the recent pairs."""

import math

import numpy as np

from ssdfo.base import Matrix, Vector
from ssdfo.bfgs import bfgs_direction
from ssdfo.memory import Memory

FADING = 0.8  # the weight of the past, in the diagonal and in the candidates' errors
# The candidates. A root is the geometric mean of that diagonal and the prior, which comes from the
# variables' sizes. The secant diagonal is the paper's D (§2.4).
SECANT_ROOT, PRIOR, SECANT, MEASURED, MEASURED_ROOT = range(5)


class Curvature:
    """What the steps so far have shown of the Hessian."""

    def __init__(self, sizes: Vector, pairs: int, scaled: bool = True) -> None:
        n = sizes.size
        self.memory = Memory(n, pairs)
        self._scaled = scaled
        self._ss, self._yy = np.zeros(n), np.zeros(n)
        self._root = np.exp(np.log(sizes).mean()) / sizes
        self._candidates: Matrix = np.tile(self._root**2, (5, 1))
        self._errors = np.zeros(5)
        self._measured: Vector | None = None

    def diagonal(self) -> Vector:
        """The diagonal that the updates start from."""
        d = self._candidates[self._errors.argmin() if self._scaled else PRIOR]
        newest = self.memory.order[-1]
        s, y = self.memory.S[newest], self.memory.Y[newest]
        # The geometric mean of the two Barzilai-Borwein scalings.
        return d * np.sqrt(y.dot(y / d) / s.dot(d * s))

    def direction(self, g: Vector) -> Vector:
        """The quasi-Newton direction."""
        return bfgs_direction(self.memory, g, self.diagonal())

    def last_steps(self, count: int) -> Matrix:
        return self.memory.S[self.memory.order[::-1][:count]]

    def learn(self, s: Vector, y: Vector) -> None:
        """Take in a step and the change of the gradient along it."""
        sy = float(s.dot(y))
        if not 0 < sy < np.inf:
            return
        self.memory.store(s, y)
        ss, yy = s * s / sy, y * y / sy
        # By Cauchy-Schwarz the logarithm is 0 where y is a multiple of Ds, and positive elsewhere.
        error = np.log(self._candidates.dot(ss) * (1 / self._candidates).dot(yy))
        if math.isfinite(sum(error.tolist())):
            self._errors = FADING * self._errors + error
        self._ss, self._yy = FADING * self._ss + ss, FADING * self._yy + yy
        secant = np.sqrt(self._yy / self._ss) / self._candidates[PRIOR]
        if not math.isfinite(secant.dot(1 / secant)):
            known = (secant > 0) & (secant < np.inf)
            secant[~known] = np.exp(np.log(secant[known]).mean()) if known.any() else 1.0
        self._candidates[SECANT] = secant * self._candidates[PRIOR]
        self._candidates[SECANT_ROOT] = np.sqrt(secant) * self._candidates[PRIOR]
        if self._measured is None:  # D stands in, and hands on its record
            self._candidates[MEASURED:] = self._candidates[SECANT::-2]

    def offer(self, measured: Vector | None) -> None:
        """Take in the Hessian's diagonal, if that is known."""
        if measured is not None and measured is not self._measured:
            self._measured = self._candidates[MEASURED] = measured
            self._candidates[MEASURED_ROOT] = np.sqrt(measured) * self._root
