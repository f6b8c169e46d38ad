"""The size of each variable, which stands where the paper has max(|x|, 1)."""

import numpy as np

from ssdfo.base import EPS, Vector
from ssdfo.objective import Objective

# The entries of x0 are taken to share one unit while their logarithms deviate by less than this.
# Normal random numbers give 1.1.
ALIKE = 2.3
ORDINARY = 100  # entries of x0 within this factor of 1 suggest no unit other than 1
FARTHEST = 1e3  # times its size: as far as a variable is expected to go
LEAST_SHARE = 1e-6  # of |x|: a given size below this leaves a step too few digits
SMALLEST = 1e-150  # a size whose square is still a number


def _common_unit(entries: Vector) -> float:
    """From x0's nonzero entries: the largest of tiny ones, the smallest of large ones, or 1."""
    if entries.size and entries.max() < 1 / ORDINARY:
        return float(entries.max())
    return float(entries.min()) if entries.size and entries.max() >= ORDINARY else 1.0


class Scale:
    """Sizes from `x_scale`, or else from x0 and the bounds, until the curvature corrects them."""

    def __init__(self, objective: Objective, x0: Vector) -> None:
        self.given = objective.typical is not None
        box = objective.box
        self.widths = np.full(x0.size, np.inf) if box is None else box.upper - box.lower
        self.unknown = (x0 == 0) & (not self.given)
        logs = np.log(np.abs(x0[x0 != 0]))
        self.alike = not self.given and (logs.size < 2 or logs.std() < ALIKE)
        if objective.typical is not None:
            typical = objective.typical
        elif self.alike:
            typical = np.full(x0.size, _common_unit(np.exp(logs)))
        else:
            typical = np.where(self.unknown, 1.0, np.abs(x0))
        self.typical = np.clip(np.minimum(typical, self.widths), SMALLEST, 1 / SMALLEST)

    def __call__(self, x: Vector) -> Vector:
        """The size of a large change in each variable at x."""
        if self.given:
            return np.maximum(LEAST_SHARE * np.abs(x), self.typical)
        return np.maximum(np.abs(x), self.typical)

    def steps(self, x: Vector) -> Vector:
        """The difference steps (17), for use while the curvature is not known."""
        sizes = self(x)
        lengths = np.sqrt(EPS * sizes) * np.sqrt(np.maximum(np.abs(x), sizes))
        return np.where(x < 0, -lengths, lengths)

    def reach(self, step: Vector, x: Vector) -> float:
        """The length of a step, as a share of the sizes."""
        return float((np.abs(step) / self(x)).max())

    def correct(self, slopes: Vector, diagonal: Vector) -> None:
        """Take the length of Newton's step along an axis, where the start said too little."""
        if self.given:
            return
        newton = np.abs(slopes) / diagonal
        gains = 0.5 * np.abs(slopes) * np.minimum(newton, FARTHEST * self.typical)
        natural = np.sqrt(gains.max() / diagonal)
        lengths = np.fmin(np.minimum(newton, natural), 2 * gains.max() / np.abs(slopes))
        lengths = np.where(self.unknown, lengths, np.minimum(lengths, 1.0))
        corrected = np.where(lengths > ORDINARY * self.typical, lengths, self.typical)
        off = self.unknown & (natural < self.typical / ORDINARY) & (natural > 0)
        corrected = np.where(off, natural, corrected)
        self.typical = np.clip(np.minimum(corrected, self.widths), SMALLEST, 1 / SMALLEST)
