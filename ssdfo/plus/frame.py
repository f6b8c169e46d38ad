"""Conjugate directions: BFGS in the product form H = ZᵀZ, where each row of Z has unit curvature.

Differences along such rows see a skew valley as well as those along the axes see a straight one.
"""

import math

import numpy as np
from scipy.linalg.lapack import dgesv

from ssdfo.base import Indices, Matrix, Vector
from ssdfo.memory import Memory


class Frame:
    """A row for each of `variables`, which moves only those."""

    def __init__(self, rows: Matrix, variables: Indices) -> None:
        self.rows, self.variables = rows, variables

    @classmethod
    def of_pairs(cls, diagonal: Vector, memory: Memory, variables: Indices) -> "Frame":
        """The frame of the BFGS matrix, from the steps that moved no other variable."""
        rows = np.zeros((variables.size, diagonal.size))
        rows[np.arange(variables.size), variables] = diagonal[variables] ** -0.5
        frame = cls(rows, variables)
        for k in memory.order:
            if frame.holds(memory.S[k]):
                frame.learn(memory.S[k], memory.Y[k])
        return frame

    def holds(self, step: Vector) -> bool:
        return np.count_nonzero(step) == np.count_nonzero(step[self.variables])

    def direction(self, g: Vector) -> Vector:
        return -(self.rows @ g) @ self.rows

    def gradient(self, slopes: Vector) -> Vector:
        """The gradient's entries for `variables`, from the slopes along the rows."""
        return _solve(self.rows[:, self.variables], slopes)

    def diagonal(self, guess: Vector) -> Vector:
        """The Hessian's diagonal for `variables`. The `guess` keeps the inversion well scaled."""
        guess = guess[self.variables]
        inverse = _solve(self.rows[:, self.variables] * np.sqrt(guess), np.eye(guess.size))
        return guess * (inverse**2).sum(axis=1) if np.isfinite(inverse).all() else guess

    def learn(self, s: Vector, y: Vector) -> None:
        """The BFGS update (Brodlie, Gourlay and Greenstadt 1973)."""
        z = _solve(self.rows[:, self.variables].T, s[self.variables])
        sy, zz = float(s @ y), float(z @ z)
        if 0 < sy < math.inf and 0 < zz < math.inf:
            change = z / math.sqrt(sy) / math.sqrt(zz) - self.rows @ y / sy
            if np.isfinite(change).all():
                self.rows = self.rows + change[:, None] * s


def _solve(matrix: Matrix, rhs: Vector) -> Vector:
    _, _, solution, singular = dgesv(matrix, rhs)
    return np.full_like(rhs, np.nan) if singular else solution
