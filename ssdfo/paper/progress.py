"""What counts as progress."""

from dataclasses import dataclass

import numpy as np

from ssdfo.base import Vector
from ssdfo.differences import difference_steps

CREEP = 100  # difference steps (17): the gradient's error rules over so short a way


@dataclass(frozen=True)
class Progress:
    """The test of `tol`, which does not change when a small f is made smaller still."""

    f0: float
    tol: float

    def negligible(self, f: float) -> float:
        """The largest decrease to f that is no progress."""
        # A purely relative test would never end a run whose minimum is 0.
        return self.tol * max(abs(f), min(1.0, self.f0 - f))

    def made(self, before: float, after: float) -> bool:
        return before - after > self.negligible(after)

    def clear(self, before: tuple[Vector, float], after: tuple[Vector, float]) -> bool:
        """Whether there is progress between two points, and more than a creep.

        At a kink, or where f has few digits left, tiny steps can lower f for ever.
        """
        (x, f), (y, low) = before, after
        moved = (np.abs(y - x) > CREEP * np.abs(difference_steps(x))).any()
        return self.made(f, low) and bool(moved or f - low > min(abs(f), self.f0 - low) / 2)
