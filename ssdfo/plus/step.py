"""Getting all that can be had from one gradient: along a direction, and in a subspace."""

import math

import numpy as np

from ssdfo.base import SQRT_EPS, Matrix, Point, Vector, norm
from ssdfo.plus.bounded import last_breakpoint, on_bound
from ssdfo.plus.model import Model
from ssdfo.plus.search import Accuracy, search_share, stake, value_search
from ssdfo.plus.subspace import SMALLEST_N, Schedule, minimize_in_subspace, subspace_basis

SHORTEST = 10 * SQRT_EPS  # of the sizes: the slope from FinDiff says nothing about a shorter step
LAST_STEPS = 2  # that the subspace holds


class Stepper:
    """Searches along the projected path, and runs the subspace stage while that pays."""

    def __init__(self, model: Model) -> None:
        self.model, self._schedule = model, Schedule()

    def __call__(self, point: Point, p: Vector) -> tuple[Vector, float]:
        """Return the new x and f; the old ones if the search fails."""
        model, objective = self.model, self.model.objective
        if not -math.inf < (slope := float(point.gradient @ p)) < 0:
            return point.x, point.f
        box, reach = objective.box, model.scale.reach(p, point.x)
        n = p.size if box is None else np.count_nonzero(p)  # what a gradient costs
        accuracy = Accuracy(
            search_share(n) if model.parts.tight_search else math.inf,  # type: ignore[arg-type]
            model.precision.negligible(point.f),
            SHORTEST / reach if model.gradients.diagonal is None and reach else 0.0,
            math.inf if box is None else last_breakpoint(box, point.x, p),
        )
        alpha, f = value_search(objective, point.x, point.f, p, slope, 1.0, accuracy)
        if not alpha:
            return point.x, point.f
        x = objective.inside(point.x + alpha * p)
        wanted = model.parts.subspace and n >= SMALLEST_N and not model.precision.noisy(f)
        if not (wanted and point.f - f > accuracy.negligible and self._schedule.due()):
            return x, f
        units = model.scale.typical
        if len(basis := self._basis(x, p / units)) < 2:
            return x, f
        spent, length = objective.nfev, alpha * norm(p / units)
        size = max(1.0, norm(x / units) / math.sqrt(x.size))
        x, f_new = minimize_in_subspace(
            objective, x, f, basis * units, length, point.f, accuracy.negligible, size
        )
        cost = objective.nfev - spent
        self._schedule.record(paid=(f - f_new) * n > stake(point.f - f, f) * cost)
        return x, f_new

    def _basis(self, x: Vector, p: Vector) -> Matrix:
        """The subspace of the variables that are on no bound, in units of their sizes."""
        model, box = self.model, self.model.objective.box
        steps = model.curvature.last_steps(LAST_STEPS) / model.scale.typical
        if box is None:
            return subspace_basis(p, steps, model.parts.groups)
        free = np.flatnonzero(~on_bound(box, x))
        if free.size < SMALLEST_N:
            return np.empty((0, x.size))
        part = subspace_basis(p[free], steps[:, free], model.parts.groups)
        basis = np.zeros((len(part), x.size))
        basis[:, free] = part
        return basis
