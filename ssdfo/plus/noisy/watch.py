"""Noticing, in the course of a smooth run, that f is noisy or rough after all."""

import math

import numpy as np

from ssdfo.base import Matrix, Vector, norm
from ssdfo.objective import Objective
from ssdfo.plus.noise import generic, noise_level
from ssdfo.plus.noisy.design import axis_entries
from ssdfo.plus.noisy.level import LOUD, Noise
from ssdfo.plus.precision import Precision
from ssdfo.status import Status, Stop

# Tuned:
FIRST_RISE = 100.0  # noise levels, by which the first steps at a noise floor should change f
LENGTH = 0.04  # of the sizes, for the line that shows roughness
LOW, HIGH = 4, 7  # degrees of polynomials; the higher fits a smooth f far better
EVEN = 1e-5  # of the values' spread: a quartic that misses the first ones by less shows no jump
UNIMPROVED = 0.25  # the share of the error that it leaves of a rough one
BOTH_WAYS = 0.25  # a jump bends f down about as much as up; a kink bends it one way
STRAIGHT = 1e-3  # of the range of the bends: a lesser one may be a rounding error
PENALTY = 0.3  # of |f| or its decrease: a larger jump is a wall
AGAIN = 10.0  # f must fall by this factor before a line that showed nothing is tried again

# Uneven, and all on one side of x, where a kink or a wall would mislead.
NODES = (np.arange(16) + 2 + 0.3 * generic(16)) / 17
FIRST = np.arange(NODES.size) % 3 == 0  # these suffice to clear most smooth functions


def _misfit(nodes: Vector, degree: int) -> Matrix:
    """Turns the values at the nodes into what the best polynomial leaves of them."""
    powers = np.vander(nodes - nodes.mean(), degree + 1)
    return np.eye(nodes.size) - powers @ np.linalg.pinv(powers)


_FIRST_MISFIT, _RESIDUALS = _misfit(NODES[FIRST], LOW), (_misfit(NODES, LOW), _misfit(NODES, HIGH))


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
        self._weighed_at = self._looked_at = math.inf  # f, at the last test of each kind
        self._looked_after = 0  # evaluations
        self._crossed = math.inf  # a value that would be a gain over that of the wide steps

    def listen(self, sizes: Vector, troubled: bool) -> None:
        """Weigh the noise as it was last measured and, if the run is `troubled`, look for jumps."""
        self._weigh(sizes)
        if not troubled:
            return
        f, nfev = self._objective.best_f, self._objective.nfev
        fallen = abs(f) * AGAIN < abs(self._looked_at)
        if not fallen and f > self._crossed:  # wide steps and short ones are both spent
            raise Stop(Status.CONVERGED)
        if nfev > 2 * self._looked_after or (fallen and self._objective.noise):
            self._looked_at, self._looked_after = f, nfev
            level = roughness(self._objective, self._objective.best_x, LENGTH * sizes)
            if self._matters(level, f):
                raise Handover(Noise(level, f, given=True), LENGTH)

    def resume(self) -> None:
        """The smooth method goes on, after wide steps have crossed the jumps."""
        f, level = self._objective.best_f, self._objective.noise
        self._crossed = f - level if level < PENALTY * abs(f) else math.inf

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
        if loud and matters and abs(f) * AGAIN < abs(self._weighed_at):
            self._weighed_at = f
            aside = axis_entries(x, min(reach, LENGTH) * sizes * generic(x.size, 1), objective.box)
            with objective.exploring():  # a kink at x does not show there
                there = objective(aside)
                level = noise_level(objective, aside, there, sizes) if there < math.inf else 0.0
            if level > LOUD * abs(there) and self._matters(level, f):
                raise Handover(Noise(level, f, jagged=True), reach)

    def _matters(self, level: float, f: float) -> bool:
        """Whether an error near the value f is neither too slight to heed nor a wall."""
        decrease = self._precision.f0 - f
        least = max(LOUD * abs(f), self._precision.tol * decrease)
        return least < level < PENALTY * max(abs(f), decrease)


def roughness(objective: Objective, x: Vector, lengths: Vector) -> float:
    """The deviation of f from a smooth curve along a line, if that is due to jumps; otherwise 0.

    An ODE solver's result, say, is smooth over short steps, and jumps where its own steps change.
    """
    direction = axis_entries(x, lengths * generic(x.size, 1), objective.box) - x
    values = np.zeros(NODES.size)
    for nodes in FIRST, ~FIRST:
        with objective.exploring():
            values[nodes] = objective.span(x, NODES[nodes, None], direction[None])
        spread = np.ptp(values[FIRST])
        if not (np.isfinite(values).all() and norm(_FIRST_MISFIT @ values[FIRST]) > EVEN * spread):
            return 0.0
    values = (values - values[0]) / spread
    low, high = (norm(residual @ values) for residual in _RESIDUALS)
    bends = np.diff(np.diff(values) / np.diff(NODES)) / (NODES[2:] - NODES[:-2])
    if min(bends.max(), -bends.min()) < STRAIGHT * np.ptp(bends):  # many kinks, all of one sign
        return 0.0
    up, down = bends.max() - np.median(bends), np.median(bends) - bends.min()
    if high > UNIMPROVED * low and min(up, down) > BOTH_WAYS * max(up, down):
        return float(spread * high / math.sqrt(NODES.size - HIGH - 1))
    return 0.0
