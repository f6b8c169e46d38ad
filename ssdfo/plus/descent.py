"""Quasi-Newton steps, until the model promises nothing more or the remedies run out."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ssdfo.base import SQRT_EPS, Point, Vector
from ssdfo.plus.check.kinks import MOST_VARIABLES
from ssdfo.plus.check.poll import escaped
from ssdfo.plus.model import Model
from ssdfo.plus.step import Stepper

FIRST_CALIBRATION = 30  # iterations; a problem that takes longer repays the extra evaluations
FEW = 20  # variables, for which a survey costs no more than the remedies
SHORT = 1e3 * SQRT_EPS  # of the sizes: a step for which the error of FinDiff begins to count
LATE = 1e-6  # of the decrease so far: a gain that says that the minimum is near
LAST_STEP = 100  # times what is negligible: a decrease that is left to the survey's Newton step
TIGHT = 1e-8  # a `tol` at which the model is good enough for that
RESPITE = 3  # iterations after a survey that came too early
FASTEST = 1e-3  # the least that the next gain is expected to be, as a share of the last
FAITHFUL = 0.3  # the share by which a gain may miss the promise, and the model keep its credit
SHORTFALL = 1.0  # decades: a gain this far below its promise is a poor one
PARABOLIC = 0.2  # the share by which a gain may differ from that of a parabola's minimum
DEBT = 8  # decades of such shortfalls, net of better steps, that suggest kinks
SUSPECT = 1e4  # times what is negligible: a promise whose failure suggests noise

Remedy = Callable[[Point], Point]


class Descent:
    """`trusted` says that the last survey still holds, since each step has kept its promise.

    `rough` says that a run ended because the steps kept falling far short of theirs.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.objective, self.precision = model, model.objective, model.precision
        self.trusted = self.rough = False
        self._step, self._few = Stepper(model), model.every.size <= FEW
        self._count, self._next_calibration = 0, FIRST_CALIBRATION

    def run(self, point: Point) -> Iterator[Point]:
        """Yield the iterates. One at which no gradient was taken has zeros for it."""
        model, remedies, last = self.model, self._remedies(), math.inf
        self._scaled, self._since, self._credit, self.rough = True, self._count, 0.0, False
        while True:
            p = model.direction(point, self._scaled)
            promise = -0.5 * float(point.gradient @ p)
            if model.curved and promise >= 0 and self._small(promise, point.f, p, point.x):
                if promise > self.precision.noise(point.f) and model.scale.reach(p, point.x) < 1:
                    self.objective(point.x + p)
                return
            x, f = self._step(point, p)
            gain = point.f - f
            self.trusted &= abs(gain - promise) < FAITHFUL * promise
            if gain > self.precision.negligible(f):
                if model.curved and self._disappointed(point, promise, x, f):
                    yield Point(x, f, np.zeros(x.size))
                    return
                if self._nearly_there(point, x, f, max(FASTEST, min(1.0, gain / last))):
                    yield Point(x, f, np.zeros(x.size))
                    return
                point, remedies, last = self._advance(point, x, f), self._remedies(), gain
                yield Point(point.x, point.f, model.projected(point))
                continue
            with self.objective.exploring():
                if not (model.curved and promise < SUSPECT * self.precision.negligible(f)):
                    model.measure_noise(x, f)
                if (remedy := next(remedies, None)) is None:
                    return
                point = remedy(point)

    def _remedies(self) -> Iterator[Remedy]:
        """What to try after each failed search in a row. For few variables the survey does best."""
        if self._few and self._count and not self.precision.noisy(self.objective.best_f):
            return
        yield from (self._better_gradient, self._without_pairs, self._without_diagonal)

    def _better_gradient(self, point: Point) -> Point:
        again = self.model.gradients.diagonal is not None
        return self.model.calibrated(self.objective.best_x, self.objective.best_f, central=again)

    def _without_pairs(self, point: Point) -> Point:
        self.model.forget()
        return self._better_gradient(point) if self.precision.noisy(point.f) else point

    def _without_diagonal(self, point: Point) -> Point:
        self._scaled = False
        return point

    def _disappointed(self, point: Point, promise: float, x: Vector, f: float) -> bool:
        """Keep the record of the share of each promise that was kept, and say if kinks are likely.

        A step that is merely too long shows nothing, since f is then still a parabola along it.
        """
        gain, fall = point.f - f, float(point.gradient @ (point.x - x))
        if x.size > MOST_VARIABLES:
            return False
        decades = max(math.log10(gain / promise), -2 * SHORTFALL)
        if abs(2 * gain - fall) < PARABOLIC * fall:
            decades = max(decades, -SHORTFALL / 2)
        self._credit = min(0.0, self._credit + decades + SHORTFALL / 2)
        if self._credit < -DEBT:
            self._credit = 0.0
            with self.objective.exploring():
                self.model.measure_noise(x, f)
            self.rough = not self.precision.noisy(f)
        return self.rough

    @property
    def _eager(self) -> bool:
        """Whether to hand over to the survey early: not just after one, nor with a loose `tol`."""
        fresh = self._since and (self.trusted or self._count < self._since + RESPITE)
        return not fresh and self.precision.tol <= TIGHT

    def _small(self, gain: float, f: float, step: Vector, x: Vector) -> bool:
        """Whether a step is no more than the check can take care of."""
        slack = LAST_STEP if self._eager else 1
        return self.precision.settled(gain / slack, f - gain, step, x)

    def _nearly_there(self, point: Point, x: Vector, f: float, rate: float) -> bool:
        """Whether the survey should take the place of the next gradient."""
        if not (self._eager and self._few and self.model.curved):
            return False
        gain, step = point.f - f, x - point.x
        if self._too_short(step, x) and gain < LATE * (self.precision.f0 - f):
            return True
        return self._small(rate * gain, f, math.sqrt(rate) * step, x)

    def _too_short(self, step: Vector, x: Vector) -> bool:
        return self.model.gradients.diagonal is None and self.model.scale.reach(step, x) < SHORT

    def _advance(self, point: Point, x: Vector, f: float) -> Point:
        """Take the gradient at x, and learn from the step."""
        model, objective, gain = self.model, self.objective, point.f - f
        self._count, self._scaled = self._count + 1, True
        if self._too_short(x - point.x, x):  # noise, bad scaling or a near minimum
            with objective.exploring():
                if gain > LATE * (self.precision.f0 - f):
                    model.measure_noise(x, f)
                new = model.calibrated(x, f, before=point)
            if self.precision.noisy(f):
                model.forget()
                return new
        elif self._count >= self._next_calibration:
            self._next_calibration = 2 * self._count
            with objective.exploring():
                if escaped(model, gain):
                    model.forget()
                    return model.calibrated(objective.best_x, objective.best_f)
                model.measure_noise(x, f)
                new = model.calibrated(x, f, model.gradients.central, point)
        else:
            new = model.point(x, f, point)
        model.learn(point, new)
        return new
