"""From the evidence at the best point to a status, or to lower ground."""

import math

import numpy as np

from ssdfo.base import Indices
from ssdfo.plus.check.finding import Finding, Ground
from ssdfo.plus.check.kinks import cross_kinks
from ssdfo.plus.check.plateau import on_plateau
from ssdfo.plus.check.poll import MARGIN, poll
from ssdfo.plus.check.survey import Survey
from ssdfo.plus.model import Model
from ssdfo.status import Status

CLOSER = 1e-2  # of the usual second differences, for a second survey of a curved valley
RUNAWAY = 1e3  # times its size at the start: a variable that may be on its way to infinity

ROUGH = Ground.KINK, Ground.WALL  # where a probe that is lower leads only to the next such place
STATUS = {
    Ground.REGULAR: Status.CONVERGED,
    Ground.DEGENERATE: Status.CONVERGED,
    Ground.UNRESOLVED: Status.STALLED,
    Ground.KINK: Status.KINK,
    Ground.WALL: Status.BLOCKED,
}


class Check:
    """After a verdict, `exact` says that f agreed with a model that is convex in every direction.

    `doubtful` says that the point is neither such a minimum nor a perfect fit.
    """

    def __init__(self, model: Model, far: bool) -> None:
        self._far = far  # whether to look for the edge of a plateau
        self.model, self.objective, self.precision = model, model.objective, model.precision
        self.exact = self.doubtful = False
        self._finding = Finding(Ground.REGULAR)

    def verdict(self, surveyed: bool = False, rough: bool = False) -> Status | None:
        """None means that the best point has moved to lower ground. Call it while exploring.

        `rough` says that the descent has been behaving as it does among kinks.
        """
        stationary = rough and cross_kinks(self.model)
        if rough:
            self.model.restart()
        if (rough or not surveyed) and self._moved_by_survey():
            return None
        model, ground, self.exact = self.model, self._finding.ground, False
        if ground is Ground.KINK and (stationary or cross_kinks(model)):
            ground = Ground.DEGENERATE
        x, f = self.objective.best_x, self.objective.best_f
        perfect, negligible = self.precision.perfect(f), MARGIN * self.precision.negligible(f)
        if perfect and ground is Ground.UNRESOLVED:  # the slope is that of rounding errors
            ground = Ground.DEGENERATE
        level = self._level(perfect and ground is Ground.REGULAR, negligible)
        plateau = self._plateau(level, negligible) and not (perfect and f < self.precision.f0)
        if self.objective.best_f < f - negligible:
            model.restart()
            return None
        far = (np.abs(x) > RUNAWAY * model.scale.typical) & ~model.scale.unknown
        runaway = far.any() and (ground is Ground.DEGENERATE or self._finding.flat)
        status = Status.PLATEAU if plateau or (runaway and not perfect) else STATUS[ground]
        regular = ground is Ground.REGULAR and not plateau
        self.doubtful = model.options.poll and not (regular or perfect or f == self.precision.f0)
        return status

    def survey(self, closeness: float = 1.0) -> Finding:
        self._finding = Survey(self.model, closeness).run()
        return self._finding

    def _moved_by_survey(self) -> bool:
        """Survey, and once more if the noise or the length of the probes may have misled."""
        objective, model = self.objective, self.model
        x, f = objective.best_x, objective.best_f

        def moved() -> bool:
            self.exact = self._finding.ground is Ground.REGULAR and self._finding.complete
            left, y, low = self._finding.left, objective.best_x, objective.best_f
            return not self.precision.settled(left * (f - low), low, math.sqrt(left) * (y - x), y)

        ground = self.survey().ground
        smooth = ground not in ROUGH
        if ground is Ground.REGULAR or (smooth and moved()):
            return moved()
        if model.measure_noise(x, f):
            self.survey()
        elif smooth and not self.precision.perfect(f):
            closer = self.survey(CLOSER)
            if closer.ground is Ground.REGULAR:  # but not at the usual distance
                self._finding = closer._replace(ground=Ground.DEGENERATE)
        return self._finding.ground not in ROUGH and moved()

    def _level(self, certain: bool, negligible: float) -> Indices:
        """The variables with which f may not change. The poll shows them, if there is one."""
        model, x, f = self.model, self.objective.best_x, self.objective.best_f
        if model.options.poll and not certain:
            return poll(model, negligible, model.diagonal(x, f))
        return self._finding.level

    def _plateau(self, level: Indices, negligible: float) -> bool:
        """Whether f has never changed, or no longer does with one of the `level` variables."""
        model, objective = self.model, self.objective
        x, f = objective.best_x, objective.best_f
        if not self._far:
            return level.size > 0
        found = []
        for i in level:
            if objective.best_f >= f - negligible:
                found.append(on_plateau(model, i, negligible))
        return any(found) or found.count(None) == x.size
