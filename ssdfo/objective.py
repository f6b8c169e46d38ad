"""The counted objective: the one place that calls f, keeps the best point and holds the limits."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from ssdfo.base import Indices, Matrix, Vector
from ssdfo.box import Box
from ssdfo.errorstate import current_error_state
from ssdfo.evaluator import Escaped, Evaluator
from ssdfo.returned import explore, real_scalar
from ssdfo.status import Status, Stop

HUGE = 1e100  # beyond this multiple of their start, x and f count as diverged
BLOCK_FLOATS = 2**15  # points are made in blocks that fit in the processor's cache
PARALLEL_POINTS = 64  # and go to workers in batches of whole blocks, of at least this many


def _finite(x: Vector) -> bool:
    return bool(x.dot(x) < math.inf or np.isfinite(x).all())  # the first is quicker, and the rule


class Objective:
    """f as the solver sees it: NaN reads as +inf, and a limit raises `Stop`.

    f always gets a finite point that nothing else uses, and that is moved into the `box` first.
    `typical` is the size of a change in each variable, if the caller gave it. An `Evaluator` may
    stand for `fun`.
    """

    def __init__(
        self,
        fun: Callable[[Vector], Any] | Evaluator,
        x0: Vector,
        maxfev: float = math.inf,
        maxtime: float | None = None,
        ftarget: float | None = None,
        box: Box | None = None,
        typical: Vector | None = None,
    ) -> None:
        self.box, self.typical = box, typical
        self._exploring = False
        self.set_aside: list[tuple[Vector, float]] = []  # the true best points, within `aside`
        self.nfev = 0
        self.met_nonfinite = False
        self.best_x, self.best_f = x0.copy(), math.inf
        self.noise = 0.0  # the standard deviation of f near the answer, once noise is noticed
        self.answer: tuple[Vector, float] | None = None  # for a random f, in the best point's place
        self.callers_settings = current_error_state()
        self._fun: Any = fun
        self._evaluator = fun if isinstance(fun, Evaluator) else None
        self._maxfev = maxfev
        self._deadline = None if maxtime is None else time.monotonic() + maxtime
        self._ftarget = -math.inf if ftarget is None else ftarget
        self._f_limit = -math.inf
        self._x_limit = HUGE * max(1.0, float(np.abs(x0).max(initial=0)))
        self._block = self._batch = max(BLOCK_FLOATS // max(x0.size, 1), 1)
        if self._evaluator and self._evaluator.parallel:
            self._batch *= math.ceil(PARALLEL_POINTS / self._block)

    def start(self) -> float:
        """Evaluate x0, whatever the time limit says."""
        x0, deadline, self._deadline = self.best_x, self._deadline, None
        self.best_f = self._map([x0.copy()], lambda k: x0)[0]
        if not self.best_f < math.inf:
            raise Stop(Status.NONFINITE_START)
        self._deadline, self._f_limit = deadline, -HUGE * max(1.0, abs(self.best_f))
        return self.best_f

    @property
    def left(self) -> float:
        """The evaluations that the budget still allows."""
        return self._maxfev - self.nfev

    def result(self) -> tuple[Vector, float]:
        """The point to report, and a value that f returned there."""
        if self.answer is None or self.best_f <= max(self._ftarget, self._f_limit):
            return self.best_x, self.best_f
        return self.answer

    @contextmanager
    def exploring(self) -> Iterator[None]:
        """Within this, a point where f raises an arithmetic or a domain error has no value."""
        before, self._exploring = self._exploring, True
        try:
            yield
        finally:
            self._exploring = before

    def inside(self, points: Matrix) -> Matrix:
        """Where f is really evaluated, for one point or for each row."""
        return points if self.box is None else self.box.clip(points)

    def __call__(self, x: Vector) -> float:
        x = self.inside(x)
        if not _finite(x):
            return math.inf
        f = self._map([x.copy()], lambda k: x.copy())[0]
        return f if f < math.inf else math.inf

    def sweep(self, x: Vector, indices: Indices, entries: Vector) -> Vector:
        """Return f at x with entry ``indices[k]`` set to ``entries[k]``, for each k."""
        if not _finite(x):
            return np.full(len(indices), math.inf)
        if not math.isfinite(entries.dot(entries)):
            entries = np.where(np.isfinite(entries), entries, x[indices])
        if self.box is not None:
            entries = np.clip(entries, self.box.lower[indices], self.box.upper[indices])
        values: list[float] = []

        def remake(k: int) -> Vector:
            point, k = x.copy(), len(values) + k
            point[indices[k]] = entries[k]
            return point

        for start in range(0, len(indices), self._batch):
            columns = indices[start : start + self._batch]
            points = x[None].repeat(columns.size, axis=0)
            points[np.arange(columns.size), columns] = entries[start : start + self._batch]
            values += self._map(points, remake)
        return self._nan_as_inf(values)

    def span(self, x: Vector, coefficients: Matrix, basis: Matrix) -> Vector:
        """Return f at x + cᵀ·basis, for each row c of `coefficients`."""
        values = []
        for start in range(0, len(coefficients), self._batch):
            points = self.inside(x + self._product(coefficients[start:][: self._batch], basis))
            if not _finite(points.ravel()):
                return np.full(len(coefficients), math.inf)
            values += self._map(points.copy(), points.__getitem__)
        return self._nan_as_inf(values)

    def prefer(self, x: Vector) -> float:
        """Evaluate x, and make it the best point also if it only ties."""
        if (f := self(x)) == self.best_f:
            self.best_x = self.inside(x).copy()
        return f

    @contextmanager
    def aside(self, x: Vector) -> Iterator[bool]:
        """Let x stand for the best point for a while, and say whether f has a value there."""
        f = self(x)
        self.set_aside.append(kept := (self.best_x, self.best_f))
        if f < math.inf:
            self.best_x, self.best_f = self.inside(x).copy(), f
        try:
            yield f < math.inf
        finally:
            self.set_aside.pop()
            if kept[1] <= self.best_f:
                self.best_x, self.best_f = kept

    def check_divergence(self, x: Vector) -> None:
        """Stop when the iterates run off to infinity, though f may fall only slowly."""
        if np.abs(x).max() > self._x_limit:
            raise Stop(Status.UNBOUNDED)

    def _product(self, rows: Matrix, basis: Matrix) -> Matrix:
        """Block by block, since the rounding depends on the shape, and must not on the workers."""
        if len(rows) <= self._block:
            return rows @ basis
        starts = range(0, len(rows), self._block)
        return np.vstack([rows[start : start + self._block] @ basis for start in starts])

    def _delegated(self, points: Iterable[Vector], remake: Callable[[int], Vector]) -> list[float]:
        """Like `_map`, but a batch is finished once begun, and in any order."""
        assert self._evaluator
        points, first = list(points), self.nfev + 1
        values, size = [math.nan] * len(points), len(points) if self._evaluator.parallel else 1
        lowest = -1  # of equal values the first is the best, whichever arrives first
        with self.callers_settings():
            while (start := self.nfev + 1 - first) < len(points):
                self._check_limits()
                allowed = points[start : start + int(min(size, self._maxfev - self.nfev))]
                batch = dict(enumerate(allowed, first + start))
                for number, f in self._evaluator.values(batch, self._exploring):
                    k = number - first
                    values[k] = f
                    self.nfev += 1
                    if f < self.best_f or (f == self.best_f and k < lowest):
                        self.best_x, self.best_f, lowest = remake(k), f, k
                    elif not f < math.inf:
                        self.met_nonfinite = True
                self._check_best()
        return values

    def _map(self, points: Iterable[Vector], remake: Callable[[int], Vector]) -> list[float]:
        """The inner loop. f may overwrite a point, so ``remake(k)`` gives the k-th one anew."""
        if self._evaluator:
            return self._delegated(points, remake)
        fun, inf = partial(explore, self._fun) if self._exploring else self._fun, math.inf
        unchecked = self._maxfev if self._deadline is None else 0
        values: list[float] = []
        with self.callers_settings():
            for x in points:
                if self.nfev >= unchecked:
                    self._check_limits()
                self.nfev += 1
                try:
                    f = fun(x)
                except StopIteration as error:
                    raise Escaped(error) from None
                if type(f) is not float:
                    f = real_scalar(f)
                values.append(f)
                if not self.best_f <= f < inf:
                    self._note(values, remake)
                    self._check_best()
        return values

    def _note(self, values: list[float], remake: Callable[[int], Vector]) -> None:
        if values[-1] < self.best_f:
            self.best_x, self.best_f = remake(len(values) - 1), values[-1]
        elif not values[-1] < math.inf:
            self.met_nonfinite = True

    def _nan_as_inf(self, values: list[float]) -> Vector:
        array = np.fromiter(values, float, len(values))
        return np.fmin(array, math.inf) if self.met_nonfinite else array

    def _check_limits(self) -> None:
        if self.nfev >= self._maxfev:
            raise Stop(Status.MAXFEV)
        late = self._deadline is not None and time.monotonic() >= self._deadline
        if late and not (self._evaluator and self._evaluator.replays(self.nfev + 1)):
            raise Stop(Status.MAXTIME)

    def _check_best(self) -> None:
        if self.best_f <= self._f_limit:
            raise Stop(Status.UNBOUNDED)
        if self.best_f <= self._ftarget:
            raise Stop(Status.FTARGET)
