"""The subspace information S, Y and H of (18) to (21), and updateSY (§2.3)."""

import numpy as np

from ssdfo.base import EPS, SQRT_EPS, Indices, Matrix, Vector, norm


def is_curved(s: Vector, y: Vector) -> bool:
    """Whether a step and its gradient difference show a curvature that is clearly positive."""
    return bool(s @ y > SQRT_EPS * max(EPS, norm(s) * norm(y)))


class Memory:
    """The last m steps and gradient differences, in a ring buffer. A pair is a row of S and Y.

    H is SᵀY of (21), made symmetric: an entry is the newer y times the older s.
    """

    def __init__(self, n: int, m: int) -> None:
        self._s, self._y, self._h = np.empty((m, n)), np.empty((m, n)), np.empty((m, m))
        self._added = 0
        self._expose(0)

    def __len__(self) -> int:
        return len(self.order)

    def _expose(self, count: int) -> None:
        self.S: Matrix = self._s[:count]
        self.Y: Matrix = self._y[:count]
        self.H: Matrix = self._h[:count, :count]
        self.order: Indices = np.arange(self._added - count, self._added) % len(self._h)  # by age

    def add(self, s: Vector, y: Vector) -> bool:
        """updateSY. Say whether the pair was taken."""
        if not is_curved(s, y):
            return False
        self.store(s, y)
        return True

    def store(self, s: Vector, y: Vector) -> None:
        row = self._added % len(self._h)
        self._added += 1
        self._expose(min(self._added, len(self._h)))
        self._s[row], self._y[row] = s, y
        self.H[row] = self.H[:, row] = self.S @ y

    def diagonal(self) -> Vector:
        """D of §2.4. An entry that is 0, NaN or infinite becomes 1."""
        d = np.sqrt(np.einsum("ij,ij->j", self.Y, self.Y) / np.einsum("ij,ij->j", self.S, self.S))
        return np.where(np.isfinite(d) & (d > 0), d, 1.0)
