"""Noticing, in the course of a smooth run, that f is noisy or rough after all."""

import math

import numpy as np

from ssdfo.base import Vector, norm
from ssdfo.objective import Objective
from ssdfo.plus.noise import generic
from ssdfo.plus.noisy.design import axis_entries
from ssdfo.plus.noisy.level import LOUD, Noise
from ssdfo.plus.precision import Precision
from ssdfo.status import Status, Stop

# Tuned:
FIRST_RISE = 100.0  # noise levels, by which the first steps at a noise floor should change f
LENGTH = 0.04  # of the sizes, for the line that shows roughness
LOW, HIGH = 4, 7  # degrees of polynomials; the higher fits a smooth f far better
UNIMPROVED = 0.25  # the share of the error that it leaves of a rough one
BOTH_WAYS = 0.25  # a jump bends f down about as much as up; a kink bends it one way
PENALTY = 0.3  # of |f| or its decrease: a larger jump is a wall
AGAIN = 10.0  # f must fall by this factor before a line that showed nothing is tried again

# Uneven, and all on one side of x, where a kink or a wall would mislead.
NODES = (np.arange(16) + 2 + 0.3 * generic(16)) / 17
_FITS = [np.vander(NODES - NODES.mean(), degree + 1) for degree in (LOW, HIGH)]
_RESIDUALS = [np.eye(NODES.size) - fit @ np.linalg.pinv(fit) for fit in _FITS]


class Handover(Exception):
    """Ends the smooth method. The first wide steps are `reach` times the sizes, at most."""

    def __init__(self, noise: Noise, reach: float) -> None:
        super().__init__()
        self.noise, self.reach = noise, reach


class Watch:
    """Hears of the troubles of a smooth run, and raises `Handover` if noise is their cause."""

    def __init__(self, objective: Objective, precision: Precision) -> None:
        self._objective, self._precision = objective, precision
        self._repeatable = False
        self._crossed = math.inf  # a value that would be a gain over that of the wide steps
        self._tested_at = {True: math.inf, False: math.inf}  # f, for a short line and a long one

    def listen(self, sizes: Vector, troubled: bool) -> None:
        """Weigh the noise as it was last measured and, if the run is `troubled`, look for jumps."""
        self._weigh(sizes)
        if troubled:
            if self._objective.best_f > self._crossed:  # wide steps and short ones are both spent
                raise Stop(Status.CONVERGED)
            self._look(sizes, LENGTH)

    def resume(self) -> None:
        """The smooth method goes on, after wide steps have crossed the jumps."""
        objective = self._objective
        if objective.noise > PENALTY * abs(objective.best_f):  # so it was the shape of f
            objective.noise = 0.0
        self._crossed = objective.best_f - objective.noise if objective.noise else math.inf

    def _weigh(self, sizes: Vector) -> None:
        """The measurement takes very short steps. A kink or rounding in a fit also shows in it."""
        objective, precision = self._objective, self._precision
        x, f = objective.best_x, objective.best_f
        level = precision.noise(f)
        loud, matters = level > LOUD * abs(f), level > precision.tol * (precision.f0 - f)
        if precision.perfect(f) or not (loud or (matters and precision.noisy(f))):
            return
        reach = math.sqrt(FIRST_RISE * level / max(abs(f), precision.f0 - f, level))
        if not self._repeatable:
            if level / FIRST_RISE < abs(objective(x) - f) < math.inf:
                raise Handover(Noise(level, f, random=True, given=precision.given), reach)
            self._repeatable = True
        if loud and matters:
            self._look(sizes, min(reach, LENGTH))

    def _look(self, sizes: Vector, reach: float) -> None:
        objective, precision, f = self._objective, self._precision, self._objective.best_f
        if not abs(f) * AGAIN < abs(self._tested_at[reach < LENGTH]):
            return
        self._tested_at[reach < LENGTH] = f
        level, decrease = roughness(objective, objective.best_x, reach * sizes), precision.f0 - f
        if max(LOUD * abs(f), precision.tol * decrease) < level < PENALTY * max(abs(f), decrease):
            raise Handover(Noise(level, f, jagged=reach < LENGTH), reach)


def roughness(objective: Objective, x: Vector, lengths: Vector) -> float:
    """The deviation of f from a smooth curve along a line, if that is due to jumps; otherwise 0.

    An ODE solver's result, say, is smooth over short steps, and jumps where its own steps change.
    """
    direction = axis_entries(x, lengths * generic(x.size, 1), objective.box) - x
    with objective.exploring():
        values = objective.span(x, NODES[:, None], direction[None])
    if not (np.isfinite(values).all() and (spread := np.ptp(values)) > 0):
        return 0.0
    values = (values - values[0]) / spread
    low, high = (norm(residual @ values) for residual in _RESIDUALS)
    bends = np.diff(np.diff(values) / np.diff(NODES)) / (NODES[2:] - NODES[:-2])
    up, down = bends.max() - np.median(bends), np.median(bends) - bends.min()
    if high > max(UNIMPROVED * low, LOUD) and min(up, down) > BOTH_WAYS * max(up, down):
        return float(spread * high / math.sqrt(NODES.size - HIGH - 1))
    return 0.0
