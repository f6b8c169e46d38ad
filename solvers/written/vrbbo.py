"""VRBBO: line searches along coordinate, quasi-Newton, subspace and random directions.

Equation numbers and the constants, from Table 4, are those of Kimiaei and Neumaier (2022).
"""

import math

import numpy as np

from solvers.contract import Builtin, Function, Vector
from solvers.parts.budget import budgeted
from solvers.parts.extrapolation import Direction, Incumbent, Trial, extrapolate, is_usable
from solvers.parts.lbfgs import lbfgs_direction
from solvers.parts.samples import Samples
from solvers.parts.stopping import value_tolerance
from ssdfo.memory import Memory

MEMORY = 5  # ms_max points and mq_max pairs
EXPANSION = 4.0  # γ_e
EXTRAPOLATIONS = 10  # E
MIN_STEP = 1e-50  # α_min
FIRST_GAIN = 1e-3  # Δ_max and γ_max
SUFFICIENT = 1e-6  # γ_min
GAIN_REDUCTION = 2.0  # Q
LENGTH_FACTOR = 1e6  # γ_δ
CURVATURE_FACTOR = 1e-6  # γ_λ


class Search:
    """The state that one sweep hands to the next."""

    def __init__(self, fun: Function, x0: Vector, rng: np.random.Generator) -> None:
        n = x0.size
        self.rng = rng
        self.point = Incumbent(fun, x0, fun(x0))
        self.samples = Samples(min(n + 1, MEMORY), x0, self.point.f)
        self.pairs = Memory(n, min(n, MEMORY))
        self.previous: tuple[Vector, Vector] | None = None  # the last sweep's x and gradient
        self.subspace_slots = range(n + 1, n + 1 + min(n // 10 + 1, 5))
        first = self.subspace_slots.stop
        self.random_slots = range(first, first + min(n // 10 + 1, 20))
        self.steps = [1.0] * (self.random_slots.stop + 1)  # a(t), one for each slot of a sweep
        self.gain = FIRST_GAIN  # Δ
        self.curvature = 1.0  # λ
        self.scale = np.ones(n)  # s

    def sweep(self) -> bool:
        """MLS of §6: search every direction once, and say whether any gained enough."""
        point, n = self.point, self.point.x.size
        start, f_start = point.x.copy(), point.f
        gradient = np.array([self._search(i, i) for i in range(n)])
        self._search_or_draw(n, self._quasi_newton(np.where(np.isfinite(gradient), gradient, 0.0)))
        for slot in self.subspace_slots:
            spanned = self.samples.size >= 3
            self._search_or_draw(
                slot, self.samples.random_direction(point.x, self.rng) if spanned else None
            )
        for slot in self.random_slots:
            self._search_or_draw(slot, None)
        self._search_or_draw(self.random_slots.stop, point.x - start)  # (52)
        self.samples.add(point.x, point.f)
        return point.f < f_start

    def set_scales(self) -> None:
        """§5.3 to §5.5: estimate Δ, λ and s from the best points of the opening sweeps."""
        n = self.point.x.size
        extent = np.abs(self.samples.points - self.point.x).max(axis=0)
        self.scale = np.where(extent > 0, extent, 1.0)  # (63)
        spread = float(np.median(np.abs(self.samples.values - self.point.f)))  # (60)
        self.gain = FIRST_GAIN
        if 0 < spread < math.inf:
            self.gain *= min(spread, 1.0)  # (61)
            self.curvature = CURVATURE_FACTOR * math.sqrt(spread) / math.sqrt(n)  # (62)

    def _search(self, slot: int, direction: Direction) -> float:
        """Algorithm 1 along one direction. Returns the slope that it saw, (66) or (67)."""
        point, step = self.point, self.steps[slot]
        f, threshold = point.f, SUFFICIENT * self.gain
        gained, failed = extrapolate(
            point, direction, step, EXPANSION, lambda _: threshold, EXTRAPOLATIONS
        )
        if gained:
            last = gained[-1]
            point.move(direction, last)
            self.steps[slot] = abs(last.step)
        else:
            last = failed[-1]
            self.steps[slot] = max(step / EXPANSION, MIN_STEP)  # (24)
        if failed and failed[0].step * last.step < 0:
            self._bound_curvature(direction, f, failed[0], gained[0] if gained else last)
        return (last.f - f) / last.step

    def _bound_curvature(self, direction: Direction, f: float, ahead: Trial, behind: Trial) -> None:
        """(20): a second difference is a lower bound for the Lipschitz constant."""
        squared = ahead.step * ahead.step
        if not isinstance(direction, int):
            squared *= float(direction @ direction)
        second = abs(ahead.f + behind.f - 2 * f)
        if self.curvature * squared < second < math.inf and squared > 0:
            self.curvature = second / squared

    def _search_or_draw(self, slot: int, direction: Vector | None) -> None:
        """Search along ``direction``, or along a random one if there is none to use."""
        if direction is None or not is_usable(direction):
            direction = self._to_length(slot, self.rng.random(self.point.x.size) - 0.5)
        self._search(slot, direction)

    def _to_length(self, slot: int, direction: Vector) -> Vector:
        """(23) and (64): scale so that the slot's first trial step has the length δ."""
        root, step = math.sqrt(direction.size), self.steps[slot]
        length = math.sqrt(step * LENGTH_FACTOR * self.gain / self.curvature)
        length = max(1e-4 * root, min(length, 0.1 * root))
        scaled = self.scale * direction
        return scaled * (length / step / np.linalg.norm(scaled))

    def _quasi_newton(self, gradient: Vector) -> Vector:
        """The L-BFGS direction for the slopes that the coordinate searches saw (§5.6)."""
        x = self.point.x
        if self.previous is not None:
            self.pairs.add(x - self.previous[0], gradient - self.previous[1])
        self.previous = x.copy(), gradient
        direction = lbfgs_direction(self.pairs, gradient)
        return direction if len(self.pairs) else self._to_length(x.size, direction)


@budgeted
def solve(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    """Algorithm 4, after the opening sweeps of setScales."""
    search = Search(fun, x0, np.random.default_rng(seed))
    for _ in range(2 * min(x0.size + 1, MEMORY)):  # T₀
        search.sweep()
    search.set_scales()
    while search.gain > value_tolerance(accuracy):
        if not search.sweep():
            search.gain /= GAIN_REDUCTION
    return search.point.x


SOLVERS = (
    Builtin(
        name="VRBBO",
        solve=solve,
        origin="written here",
        summary="Line searches along coordinate, L-BFGS, subspace, random and cumulative "
        "directions.",
        source="Kimiaei and Neumaier 2022; the original is github.com/GS1400/VRBBO",
        deviations=(
            "As in the original code, and unlike its paper, a search starts at its stored step "
            "rather than at 1, and for n < 5 the memories hold n + 1 points and n pairs.",
            "The original evaluates the first good point of every search twice; this does not, "
            "and so needs fewer evaluations.",
            "A slope is the change in f over the signed step of one coordinate search. The "
            "original measures from the start of the sweep and drops the sign.",
            "The cumulative direction starts where the sweep did, as in the paper, not at x0.",
            "Steps and the curvature bound outlast a failed sweep, as in the paper. The original "
            "goes back to those of the opening sweeps.",
            "The curvature bound comes only from searches that tried both signs, the scaling from "
            "absolute differences, and the first bound from the paper's formula (62).",
            "L-BFGS takes its pairs in order of age. Its direction is not bent to meet the angle "
            "condition, whose bound of 1e-20 lies below rounding.",
            "A slope that is not finite counts as 0, and a step away from a point with no finite "
            "value is not extended.",
        ),
    ),
)
