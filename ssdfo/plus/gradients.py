"""Gradients by the cheapest differences that are accurate enough.

FinDiff (17) serves until `calibrate` measures the Hessian's diagonal. From then on each variable
has its own step, and forward differences lose their first-order error. After a survey they are
taken along conjugate directions. Central differences are the last resort.
"""

import math

import numpy as np

from ssdfo.base import EPS, Indices, Matrix, Vector
from ssdfo.objective import Objective
from ssdfo.plus.precision import TINY, Precision
from ssdfo.plus.probes import Band, along_axes, fit_lines
from ssdfo.plus.scale import Scale

FORWARD = 4.0  # times √(noise/curvature): twice the best step, since its first-order error is known
FIRST_STEP = 1e-6  # of the sizes, for central differences
SHORTEST, LONGEST = 1e-13, 0.3  # of |x| and of the sizes: a step must change x, and be local
CLEAR = 1e4  # times the noise: the second difference that a central step aims for
LEAST_CLEAR, LEAST_KEPT = 10, 4  # the least that it aims for in a noisy f, and the least it keeps
SLACK = 100  # times its aim: the most that it keeps
CAUTION = 6  # the best central step for a well-scaled f, over the first one tried
ONE_SIDED = 100  # times the shortest step, for a forward difference


def shortest_steps(x: Vector, sizes: Vector) -> Vector:
    return SHORTEST * np.maximum(np.abs(x), EPS * sizes)


def in_range(diagonal: Vector) -> Vector:
    """Positive numbers whose inverses are numbers too."""
    return np.fmin(np.fmax(diagonal, TINY), 1 / TINY)


class Gradients:
    """Estimates gradients, and remembers what that has shown of f."""

    def __init__(self, objective: Objective, scale: Scale, precision: Precision) -> None:
        self.diagonal: Vector | None = None  # of the Hessian, in absolute value
        self.central = False
        self._first = np.empty(0)  # the entry that `first_value` has paid for
        self._objective, self._scale, self._precision = objective, scale, precision

    def __call__(self, x: Vector, f: float, variables: Indices) -> Vector:
        """The gradient's entries for `variables`."""
        if self.diagonal is None:
            known, rest, self._first = self._first, variables[self._first.size :], np.empty(0)
            return np.append(known, self._forward(x, f, rest, self._scale.steps(x)[rest])[0])
        if self.central:
            return self.calibrate(x, f, variables, rounds=2)
        diagonal = self.diagonal[variables]
        h = FORWARD * np.sqrt(self._precision.error(x, f, self.diagonal) / diagonal)
        shortest, longest = self._limits(x, variables)
        quotients, taken = self._forward(x, f, variables, np.clip(h, ONE_SIDED * shortest, longest))
        return quotients - 0.5 * taken * diagonal * (quotients != 0)

    def first_value(self, x: Vector, f: float) -> float:
        """Begin the next gradient, which must be a whole one at x. Return the value that it saw."""
        self._first, taken = self._forward(x, f, np.arange(1), self._scale.steps(x)[:1])
        return f + float(self._first[0] * taken[0])

    def conjugate(self, x: Vector, f: float, frame: Matrix) -> Vector:
        """The slopes along rows of unit curvature; not finite where there is no room for them."""
        h = np.full(len(frame), FORWARD * math.sqrt(self._precision.error(x, f, self.diagonal)))
        h = np.minimum(h, LONGEST / (np.abs(frame) / self._scale(x)).max(axis=1))
        if (box := self._objective.box) is not None:
            h = np.where(box.room(x, frame) >= h, h, -h)
            if (box.room(x, h[:, None] * frame) < 1).any():
                return np.full(len(frame), np.nan)
        rises = self._objective.span(x, np.diag(h), frame) - f
        return rises / h - 0.5 * h * (rises != 0)

    def calibrate(self, x: Vector, f: float, variables: Indices, rounds: int = 4) -> Vector:
        """Measure the diagonal, and return the gradient's entries by central differences."""
        noise = self._precision.error(x, f, self.diagonal)
        signal = max(np.cbrt(abs(f) / noise), LEAST_CLEAR)
        wanted = noise * min(signal, CLEAR)
        if self.diagonal is None:
            h = self._scale(x)[variables] * max(FIRST_STEP, 1 / (CAUTION * signal))
            diagonal = noise / (FIRST_STEP * self._scale(x)) ** 2
        else:
            h, diagonal = np.sqrt(wanted / self.diagonal[variables]), self.diagonal.copy()
        band = Band(LEAST_KEPT * noise, wanted, max(SLACK * wanted, abs(f) / CLEAR))
        probe = along_axes(self._objective, x, f, variables)
        lines = fit_lines(probe, h, *self._limits(x, variables), band, rounds)
        bends = np.where(np.isfinite(lines.bends), np.abs(lines.bends), band.most)
        diagonal[variables] = np.maximum(bends, noise) / lines.steps / lines.steps
        self.diagonal = in_range(diagonal)
        return lines.slopes

    def _limits(self, x: Vector, variables: Indices) -> tuple[Vector, Vector]:
        sizes = self._scale(x)[variables]
        return shortest_steps(x[variables], sizes), LONGEST * sizes

    def _forward(self, x: Vector, f: float, variables: Indices, h: Vector) -> tuple[Vector, Vector]:
        """The quotients, and the steps really taken. A step turns round at a bound or a wall."""
        objective, here = self._objective, x[variables]
        ahead, behind = here + h, here - h
        if objective.box is not None:
            sides = objective.box.lower[variables], objective.box.upper[variables]
            ahead, behind = ahead.clip(*sides), behind.clip(*sides)
            turn = 2 * np.abs(ahead - here) < np.abs(behind - here)
            ahead, behind = np.where(turn, behind, ahead), np.where(turn, ahead, behind)
        values = objective.sweep(x, variables, ahead)
        if not math.isfinite(values.sum()):
            failed = np.flatnonzero(np.isinf(values) & (behind != here))
            ahead[failed] = behind[failed]
            values[failed] = objective.sweep(x, variables[failed], ahead[failed])
        taken = ahead - here  # rounding makes this differ from h
        quotients = (values - f) / taken
        quotients[~np.isfinite(quotients)] = 0.0
        return quotients, taken
