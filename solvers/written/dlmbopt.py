"""DLMBOPT: LMBOPT without bounds, on forward-difference gradients.

Equation numbers and the constants, from §5.2, are those of Kimiaei, Neumaier and Azmi (2022).
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from solvers.contract import Builtin, Function, Vector
from solvers.parts.budget import budgeted
from solvers.parts.goldstein import goldstein_search, is_efficient
from solvers.parts.sampler import Sampler
from solvers.parts.stopping import step_tolerance
from ssdfo.base import EPS
from ssdfo.differences import difference_steps
from ssdfo.memory import Memory
from ssdfo.paper.directions import enforce_angle, quasi_newton_direction

PAIRS = 12  # m
ANGLE = 1e-12  # Δ_a
EFFICIENCY = 0.001  # β_CG
RESTART = 2.5  # rfac
ZIGZAG = 1e-8  # θ
DIAGONAL_RANGE = 1e10  # Δ_D
WILD_SLOPE = 100.0  # Δ_g
FIRST_CHANGE = 1e-8  # facf
LEAST_CHANGE = 1e-13  # Δ_m
NULL_STEPS = 3  # nnulmax
NUDGE = 1e-10  # del


class Pairs(Memory):
    """S, Y and H of §2.1."""

    def diagonal(self) -> Vector:
        """(31): from the oldest and the newest pair only."""
        ends = self.order[[0, -1]]
        d = np.hypot(*self.Y[ends]) / np.hypot(*self.S[ends])
        return np.where((d > 1 / DIAGONAL_RANGE) & (d < DIAGONAL_RANGE), d, 1.0)


class Move(NamedTuple):
    """The next point and its value."""

    x: Vector
    f: float
    quadratic: bool = False  # whether the conjugate-gradient step gained about what it promised


class Iteration:
    """The state of Algorithm 3."""

    def __init__(self, fun: Function, x0: Vector) -> None:
        self.fun, self.x, self.f = fun, x0, fun(x0)
        self.g = gradient(fun, self.x, self.f)
        self.pairs = Pairs(x0.size, min(PAIRS, x0.size))
        self.step: Vector | None = None
        self.conjugate = 0  # steps since the last restart; the next is conjugate to them
        self.best = self.f
        self.stuck = 0  # iterations since the best value last fell
        self.null_steps = 0
        first = FIRST_CHANGE * abs(self.f) if 0 < abs(self.f) < math.inf else 1.0  # (52)
        self.changes = deque([first], maxlen=2)  # Df, recent changes in f; the last is δ_f

    def propose(self) -> Move:
        """Lines 12 to 27: the conjugate-gradient step if it does well, else a line search."""
        start = self._downhill(self._starting_direction())
        p = self._conjugate_step(start)
        slope = np.dot(self.g, p)
        if not -math.inf < slope < 0:  # (48)
            return self._line_search(start)
        f = self.fun(self.x + p)
        quadratic = is_efficient((f - self.f) / slope, EFFICIENCY)
        if quadratic or (self.stuck and f <= self.f + self.changes[-1]):  # §4.2
            return Move(self.x + p, f, quadratic)
        return self._line_search(self._downhill(p))

    def accept(self, move: Move) -> None:
        """Lines 35 to 41: go to the new point, and learn from the step."""
        self._record_change(move.f)
        self._count_conjugate(move.quadratic)
        if (move.x == self.x).all():
            self.null_steps += 1
            return
        g = gradient(self.fun, move.x, move.f)
        self.step, y = move.x - self.x, g - self.g
        if abs(g @ y) >= EPS * (self.g @ self.g):  # (49)
            self.pairs.store(self.step, y)
        self.x, self.f, self.g, self.null_steps = move.x, move.f, g, 0

    def _record_change(self, f: float) -> None:
        """updateInfo (§3.2)."""
        self.stuck = 0 if f < self.best else self.stuck + 1
        self.best = min(self.best, f)
        change = self.f - f
        if change < 0:
            change = max(2 * self.changes[-1], LEAST_CHANGE * (abs(f) + abs(self.f)))
        if 0 < change < math.inf:
            self.changes.append(change)

    def _count_conjugate(self, quadratic: bool) -> None:
        """Go on with conjugate steps while f looks quadratic; else restart from quasi-Newton."""
        go_on = self.conjugate <= len(self.pairs) if self.stuck else quadratic
        if go_on and self.step is not None and self.conjugate + 2 <= RESTART * self.x.size:
            self.conjugate += 1
        else:
            self.conjugate = 0

    def _line_search(self, p: Vector) -> Move:
        """CLS-new and nullStep (§3.2)."""
        allowance = max(self.changes)
        alpha, f = goldstein_search(
            lambda alpha: self.fun(self.x + alpha * p),
            self.f,
            np.dot(self.g, p),
            self._good_step(p, allowance),
            allowance,
        )
        x = self.x + alpha * p
        if self.null_steps < NULL_STEPS or (x != self.x).any():
            return Move(x, f)
        x = np.where(x == 0, NUDGE, (1 - NUDGE) * x)
        return Move(x, self.fun(x))

    def _starting_direction(self) -> Vector:
        """p_init of §2.4."""
        g = self.g
        if self.step is None:
            return np.where(g < 0, 1.0, -1.0) * np.where(self.x == 0, 1.0, np.abs(self.x))
        if self.conjugate == 0 and len(self.pairs):
            return quasi_newton_direction(self.pairs, g)
        ratios = np.abs(g / self.step)
        beta = ZIGZAG * ratios.max(initial=0.0, where=np.isfinite(ratios))  # (50)
        return beta * self.step - (1 + beta * (g @ self.step)) / (g @ g) * g  # (35), (36)

    def _downhill(self, p: Vector) -> Vector:
        """enforceAngle (§2.4)."""
        g = self.g
        p = enforce_angle(-p if g @ p > 0 else p, g, ANGLE)
        return p if -math.inf < g @ p < -EPS * (np.abs(g) @ np.abs(p)) else -g  # (51)

    def _good_step(self, p: Vector, change: float) -> float:
        """goodStep (§3.1): the step expected to alter f by ``change``, or just above rounding."""
        slope = abs(np.dot(self.g, p))
        moving = p != 0
        resolution = max(abs(self.f) / slope, np.abs(self.x[moving] / p[moving]).min())
        return max(min(1.0, 5 * EPS * resolution), change / slope)

    def _conjugate_step(self, start: Vector) -> Vector:
        """§2.3: the model's minimizer in the span of ``start`` and the steps since the restart.

        The curvature γ along ``start`` costs one evaluation.
        """
        g, pairs = self.g, self.pairs
        slope = g @ start
        alpha = self._good_step(start, self.changes[-1]) * max(1, 2 * self.stuck)
        change = self.fun(self.x + alpha * start) - self.f
        gamma = 2 * (abs(change - alpha * slope) + EPS) / alpha / alpha
        rows = pairs.order[max(0, len(pairs) - self.conjugate) :]
        if not rows.size:
            return -slope / gamma * start
        S = pairs.S[rows]
        q = pairs.Y[rows] @ start
        try:
            z, r = np.linalg.solve(pairs.H[np.ix_(rows, rows)], np.column_stack([-S @ g, q])).T
        except np.linalg.LinAlgError:
            return -slope / gamma * start
        error = (abs(change) + alpha * (np.abs(g) @ np.abs(start))) / alpha / alpha  # half of (44)
        denominator = gamma - q @ r
        denominator += math.copysign(EPS * (error + np.abs(q) @ np.abs(r)), denominator)  # (45)
        zeta = (slope + q @ z) / denominator  # (47)
        return (z + zeta * r) @ S - zeta * start  # (46)


def gradient(fun: Function, x: Vector, f: float) -> Vector:
    """Forward differences. An entry that is not finite is replaced as in adjustGrad (§4.4)."""
    ahead = x + difference_steps(x)
    g = (Sampler(fun).sweep(x, np.arange(x.size), ahead) - f) / (ahead - x)
    return np.nan_to_num(g, nan=-WILD_SLOPE, posinf=WILD_SLOPE, neginf=-WILD_SLOPE)


@budgeted
def solve(
    fun: Function, x0: Vector, *, maxfev: int, seed: int, accuracy: float | None = None
) -> Vector:
    """Algorithm 3."""
    iteration = Iteration(fun, x0)
    while iteration.g @ iteration.g > step_tolerance(accuracy) ** 2:
        iteration.accept(iteration.propose())
    return iteration.x


SOLVERS = (
    Builtin(
        name="DLMBOPT",
        solve=solve,
        origin="written here",
        summary="Limited-memory quasi-Newton and conjugate-gradient steps on forward differences, "
        "with a Goldstein-type line search.",
        source="Kimiaei, Neumaier and Azmi 2022; the original is github.com/GS1400/LMBOPT",
        deviations=(
            "No bounds. The original needs exact gradients, and the study's finite-difference "
            "version of it is not published.",
            "Its tolerance on the gradient is 0 unless final answers are scored.",
            "From the original code, where its paper is silent or differs: when the conjugate "
            "steps restart, the absolute value in the curvature estimate, the larger of the two "
            "bounds for the least step, and at most 4 trials in a line search.",
            "The line search brackets as in the paper's Algorithm 2, and returns its best trial "
            "unless that raises f by more than 20 times the recent change. The original has more "
            "cases, and widens the allowance at every 20th gradient.",
            "Until the memory is full, the quasi-Newton system holds only the stored pairs. The "
            "original pads it with zeros, which makes it singular.",
            "A conjugate-gradient step that leaves f unchanged is not taken as a success.",
        ),
    ),
)
