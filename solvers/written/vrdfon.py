"""VRDFON: line searches along coordinate, subspace and model directions, built for noise.

Section numbers and the constants, from Table 1, are those of the implementation notes,
impVRDFON.pdf.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from solvers.contract import Builtin, Function, Matrix, Vector
from solvers.parts.budget import budgeted
from solvers.parts.extrapolation import Direction, Incumbent, extrapolate, is_usable
from solvers.parts.reduced_model import box_minimum, fit_quadratic, model_dimension
from solvers.parts.samples import Samples
from solvers.parts.stopping import step_tolerance
from ssdfo.base import Indices

MAX_SAMPLES = 230  # m̄
ROUNDS = 5  # T₀
EXPANSION = 3.0  # γ_e
SUFFICIENT = 1e-6  # γ
REDUCTION = 1.5  # Q
MIN_DELTA = 1e-50  # δ_min
RADIUS_FACTOR = 2.0  # γ_d1
MIN_RADIUS, MAX_RADIUS = 1e-4, 1e3  # d_min, d_max
MODEL_WEIGHT = 0.25  # γ_p
PERTURBATION_DECAY = 0.85  # γ_κ
RESTART_FACTOR = 1e-5  # γ_a
EXTRAPOLATIONS = 300  # no limit in the notes; this keeps α² finite


def _forcing(step: float) -> float:
    return SUFFICIENT * step * step


class Steps:
    """§1.7: the step size α, and the interval from which it is renewed."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.delta = 1.0
        self.alpha = self.delta
        self.low, self.high = 0.01, 0.99
        self.floor = 1e-3 * (1 - rng.random())  # α_min

    @property
    def middle(self) -> float:
        return math.sqrt(self.low * self.high)

    def renew(self) -> None:
        self.alpha = max(self.middle, self.delta)

    def succeed(self, alpha: float) -> None:
        self.alpha = alpha
        if alpha > self.low:
            self.high = alpha
        else:
            self.low = alpha

    def fail(self) -> None:
        self.alpha = max(self.floor, min(self.middle, self.alpha / EXPANSION))


class Search:
    """The state that one round hands to the next."""

    def __init__(self, fun: Function, x0: Vector, rng: np.random.Generator) -> None:
        n = x0.size
        self.rng = rng
        self.point = Incumbent(fun, x0, fun(x0))
        self.samples = Samples(min(n * (n + 3) // 2, MAX_SAMPLES), x0, self.point.f)
        self.steps = Steps(rng)
        self.evaluations = 1

    def round(self) -> None:
        """One pass through the loop of Algorithm 1."""
        f_start = self.point.f
        self.steps.renew()
        for axis in self.rng.permutation(self.point.x.size).tolist():
            self._search(axis)
        if self.samples.size >= 3:
            self._search_until_failure(self._subspace_directions())
        if self.samples.size >= 2:
            self._search_until_failure(self._model_directions())
        if self.point.f == f_start:
            self._restart_interval()

    def _search(self, direction: Direction) -> bool:
        """One line search of §1.7. Returns whether it moved the point."""
        point, steps = self.point, self.steps
        gained, failed = extrapolate(
            point, direction, steps.alpha, EXPANSION, _forcing, EXTRAPOLATIONS
        )
        self.evaluations += len(gained) + len(failed)
        best = min(gained or failed)
        if gained:
            steps.succeed(abs(best.step))
        else:
            steps.fail()
        if not best.f < point.f:  # in a flat region, any decrease is taken
            return False
        point.move(direction, best)
        self.samples.add(point.x, point.f)
        return True

    def _search_until_failure(self, directions: Iterable[Vector]) -> None:
        self.steps.renew()
        for direction in directions:
            if not (is_usable(direction) and self._search(direction)):
                return

    def _subspace_directions(self) -> Iterator[Vector]:
        """§1.3."""
        while True:
            yield self.samples.random_direction(self.point.x, self.rng)

    def _model_directions(self) -> Iterator[Vector]:
        """§1.4: fit a quadratic in a random subset of the coordinates, and follow it."""
        samples, x = self.samples, self.point.x
        subset = self.rng.permutation(x.size)[: model_dimension(samples.size)]
        gradient, hessian = fit_quadratic(
            samples.points[:, subset] - x[subset],
            samples.values - self.point.f,
            power=3 if subset.size == x.size else 2,
        )
        if np.isfinite(hessian).all():
            return self._trust_region_directions(subset, gradient, hessian)
        return self._perturbed_directions(subset, gradient)

    def _trust_region_directions(
        self, subset: Indices, gradient: Vector, hessian: Matrix
    ) -> Iterator[Vector]:
        """§1.6: the model's step, added to the step to the mean of the samples."""
        direction = self._to_mean()
        radius = min(max(RADIUS_FACTOR * math.sqrt(direction @ direction), MIN_RADIUS), MAX_RADIUS)
        while True:
            direction[subset] += MODEL_WEIGHT * box_minimum(gradient, hessian, radius)
            yield direction
            direction = self._to_mean()
            radius *= 0.5 + self.rng.random()

    def _to_mean(self) -> Vector:
        size = self.samples.size
        return self.samples.combination(np.full(size, 1 / size), self.point.x)

    def _perturbed_directions(self, subset: Indices, gradient: Vector) -> Iterator[Vector]:
        """§1.5: random directions, bent so that the model's slope along them is −1."""
        while True:
            kappa = (1 + self.evaluations) ** -PERTURBATION_DECAY
            noise = kappa * (self.rng.random(subset.size) - 0.5)
            direction = np.zeros_like(self.point.x)
            direction[subset] = noise - (1 + gradient @ noise) / (gradient @ gradient) * gradient
            yield direction

    def _restart_interval(self) -> None:
        """Lines 28 to 35 of Algorithm 1: a new interval from the spread of the samples."""
        x, points = self.point.x, self.samples.points
        ratios = np.abs(x) / np.maximum(points.max(axis=0) - x, x - points.min(axis=0))
        reach = RESTART_FACTOR * ratios.min(initial=np.inf, where=ratios > 0)
        if reach < np.inf:
            self.steps.low, self.steps.high = (reach * np.sort(self.rng.random(2))).tolist()


@budgeted
def solve(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    """§1.9: repeat the decrease search, and lower δ when it fails."""
    search = Search(fun, x0, np.random.default_rng(seed))
    steps = search.steps
    while steps.delta > step_tolerance(accuracy, MIN_DELTA):
        f_start = search.point.f
        for _ in range(ROUNDS):
            search.round()
        if search.point.f < f_start:
            steps.delta = max(steps.delta, steps.middle)
        else:
            steps.delta /= REDUCTION
    return search.point.x


SOLVERS = (
    Builtin(
        name="VRDFON",
        solve=solve,
        origin="written here",
        summary="Line searches along coordinates, random subspace directions and the steps of a "
        "reduced quadratic model.",
        source="Kimiaei, VRDFON and its implementation notes; the original is "
        "github.com/GS1400/VRDFON",
        deviations=(
            "Follows the published version, which is later than the one that the study cites.",
            "As in the original code, a round opens with n coordinate directions and no scaled "
            "random ones, and only a successful search changes the step interval. The "
            "interval is not widened at the first success.",
            "The coordinate directions are exact; the original perturbs them by 1e-30.",
            "Where code and notes differ, these follow the notes: 5 rounds for each δ (code: n), "
            "a first radius of twice the distance to the mean (code: 0.1 times), a model from 2 "
            "points on (code: 5), its weights, and the restart of the interval.",
            "The model is centred at the best point, and its step is taken in the coordinates "
            "that it was fitted in. The original draws them anew.",
            "The box subproblem is solved locally by SciPy's L-BFGS-B, not by MINQ8.",
            "The fit leaves out values that are not finite and sets to 0 what the data leave "
            "open, where the original puts in 100. The perturbed gradient is thus seldom needed.",
            "A search extrapolates at most 300 times, and not at all away from a point with no "
            "finite value.",
        ),
    ),
)
