"""For many variables: wide differences choose a few directions, and the search runs in those."""

import math

import numpy as np

from ssdfo.base import Matrix, Vector, norm
from ssdfo.bfgs import bfgs_direction
from ssdfo.memory import Memory
from ssdfo.objective import Objective
from ssdfo.plus.noisy.design import axis_entries
from ssdfo.plus.noisy.level import Noise
from ssdfo.plus.noisy.search import Search, State

PAIRS = 20
# Tuned:
FIRST_STEP = 0.25  # share of the search's first steps, for the differences
LEAST_BEND, MOST_BEND = 30.0, 1e4  # noise levels that a second difference should come to
CHANGE = 4.0  # the factor by which a difference step changes at most, in one iteration
REPEATS = 8  # values of a random f at each iterate
FEWEST, MOST = 12, 60  # values for one subspace, or n/2 in between
ENOUGH = 0.03  # share of its gain so far that a subspace must still promise


class SubspaceSearch:
    """Like `Search`, in O(n) memory. The subspace holds the quasi-Newton step and the last step."""

    def __init__(
        self, objective: Objective, x: Vector, f: float, steps: Vector, noise: Noise, sizes: Vector
    ) -> None:
        self._objective, self.noise, self._sizes = objective, noise, sizes
        self._state = State(x, f, f, np.zeros(x.size), math.inf, steps)
        self._steps, self._memory = FIRST_STEP * steps, Memory(x.size, PAIRS)
        self._last: tuple[Vector, Vector] | None = None  # a point and its gradient
        self.blocked = self.collapsed = False

    def iterate(self) -> State:
        x, f = self._state.x, self._state.f
        level = self.noise(f)
        g, diagonal, errors = self._differences(x, f, level)
        directions = self._directions(x, g, diagonal)
        slope = np.hypot(g, errors)
        if not (basis := _basis(directions, np.sqrt(diagonal))).size:
            self._state = self._state._replace(slope=slope, promise=0.0)
            return self._state
        # In this basis a step of length 1 raises the diagonal model by ½.
        length = max(norm(directions[0] * np.sqrt(diagonal)), math.sqrt(LEAST_BEND * level))
        reach = np.abs(basis / np.maximum(self._sizes, np.abs(x))).max(axis=1)
        steps = np.minimum(length * np.append(1, np.full(len(basis) - 1, 0.3)), 1 / reach)

        def evaluate(rows: Matrix) -> Vector:
            with self._objective.exploring():
                return np.concatenate([self._objective.span(x, row[None], basis) for row in rows])

        inner = self._state
        search = Search(evaluate, np.zeros(len(basis)), f, steps, self.noise)
        while search.sample.spent < np.clip(x.size // 2, FEWEST, MOST) and not search.collapsed:
            inner = search.iterate()
            if inner.promise < ENOUGH * (f - inner.f):
                break
        self.blocked = search.blocked
        if inner is not self._state and inner.x.any():
            moved = self._objective.inside(x + inner.x[None] @ basis)[0]
            self._state = State(moved, inner.f, inner.value, slope, 0.0, self._steps)
        if self.noise.random:  # estimates that are handed on would gather good luck
            self._measure_again()
        # One subspace says little of the next, so the diagonal model must agree that all is done.
        promise = 0.5 * float(slope @ (slope / diagonal)) + max(f - self._state.f, 0)
        self._state = self._state._replace(slope=slope, promise=promise)
        return self._state

    def _measure_again(self) -> None:
        x, f, value = self._state[:3]
        with self._objective.exploring():
            values = [v for _ in range(REPEATS) if (v := self._objective(x)) < math.inf] or [value]
        f = float(np.mean(values))
        for first, second in zip(values[::2], values[1::2], strict=False):
            self.noise.repeated(f, (first - second) / math.sqrt(2))
        self._state = self._state._replace(f=f, value=values[-1])

    def _differences(self, x: Vector, f: float, level: float) -> tuple[Vector, Vector, Vector]:
        """The gradient, the Hessian's diagonal and the gradient's errors, from 2n values."""
        objective, h = self._objective, self._steps
        ahead = axis_entries(x, h, objective.box)
        mirrored = 2 * x - ahead
        behind = np.where(objective.inside(mirrored) == mirrored, mirrored, (x + ahead) / 2)
        with objective.exploring():
            values = objective.sweep(x, np.tile(np.arange(x.size), 2), np.append(ahead, behind))
        self.noise.heed_rounding(values, f)
        a, b = ahead - x, behind - x
        first, second = (values.reshape(2, -1) - f) / (a, b)
        bend = 2 * (first - second) / (a - b)
        quotients = [first - bend * a / 2, first, second]
        g = np.select([np.isfinite(q) for q in quotients], quotients, 0.0)
        signal = np.cbrt(abs(f) / level) if level else MOST_BEND
        wanted = level * np.clip(signal, LEAST_BEND, MOST_BEND)
        rise = np.maximum(np.abs(bend) * h * h, 2 * level)
        factors = np.clip(np.sqrt(wanted / rise), 1 / CHANGE**2, CHANGE)
        factors[~np.isfinite(rise * factors)] = 1 / CHANGE
        sizes = np.maximum(self._sizes, np.abs(x))
        self._steps = np.clip(h * factors, 1e-11 * sizes, sizes)
        diagonal = np.where(np.isfinite(rise), rise, CHANGE**2 * wanted) / (h * h)
        if objective.box is not None:
            g[(x == objective.box.lower) & (g > 0) | (x == objective.box.upper) & (g < 0)] = 0
        # No variable is sent farther than its size.
        diagonal = np.maximum(diagonal, np.abs(g) / sizes + np.finfo(float).tiny)
        return g, diagonal, level / h * (g != 0)

    def _directions(self, x: Vector, g: Vector, diagonal: Vector) -> list[Vector]:
        directions = [-g / diagonal]
        if self._last is not None:
            s, y = x - self._last[0], g - self._last[1]
            if s @ y > LEAST_BEND * self.noise(self._state.f):
                self._memory.store(s, y)
            if len(self._memory):
                directions.insert(0, bfgs_direction(self._memory, g, diagonal))
            directions.append(s)
        self._last = x, g
        if (box := self._objective.box) is not None:
            held = (g == 0) & ((x == box.lower) | (x == box.upper))
            return [np.where(held, 0.0, direction) for direction in directions]
        return directions


def _basis(directions: list[Vector], weights: Vector) -> Matrix:
    """Rows that span the directions, and are orthonormal once multiplied by the weights."""
    rows: list[Vector] = []
    for direction in directions:
        rest = weights * direction
        length = norm(rest)
        for row in rows:
            rest = rest - (row @ rest) * row
        if 1e-3 * length < norm(rest) < math.inf:
            rows.append(rest / norm(rest))
    return np.array(rows).reshape(-1, weights.size) / weights
