"""The noisy stage from its start to its status."""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from ssdfo.base import Matrix, Point, Vector
from ssdfo.objective import Objective
from ssdfo.plus.noisy.ending import CALM, Ending
from ssdfo.plus.noisy.level import CERTAIN, Noise
from ssdfo.plus.noisy.poll import Restart, poll
from ssdfo.plus.noisy.search import Search, State
from ssdfo.plus.noisy.subspace import SubspaceSearch
from ssdfo.plus.options import PlusOptions
from ssdfo.status import Status, Stop

LARGEST_N = 50  # for a model in all the variables, whose cost grows as n³
# Tuned:
FIRST_STEP, LOCAL_STEP = 0.4, 0.1  # shares of the sizes, with the poll and without


class Stage:
    """Minimizes a noisy f. `f0` is its value at the start of the whole run."""

    def __init__(self, objective: Objective, options: PlusOptions, noise: Noise, f0: float) -> None:
        self._objective, self._options, self._noise, self._f0 = objective, options, noise, f0

    def finish(
        self, x: Vector, f: float, sizes: Vector, reach: float = math.inf
    ) -> Iterator[Point]:
        """Like `run`, but the end of the stage is that of the whole run."""
        raise Stop((yield from self.run(x, f, sizes, reach)))

    def run(
        self, x: Vector, f: float, sizes: Vector, reach: float
    ) -> Generator[Point, None, Status]:
        """Yield the iterates from x. No first step exceeds `reach` times the `sizes`."""
        self._objective.noise = self._noise(f)
        while isinstance(end := (yield from self._descend(x, f, sizes, reach)), tuple):
            (x, f, sizes), reach = end, math.inf
        return end

    def _descend(
        self, x: Vector, f: float, sizes: Vector, reach: float
    ) -> Generator[Point, None, Status | Restart]:
        """Search until the end, or until the poll finds a point to start again from."""
        objective, noise = self._objective, self._noise
        polled_at = math.inf if self._options.poll else -math.inf
        objective.answer = (x, f) if noise.random else None
        search = self._search(x, f, sizes, reach)
        if isinstance(search, Search) and search.flat(f):
            return Status.PLATEAU if len(search.sample) > 1 else Status.BLOCKED
        calm = CALM if isinstance(search, Search) else 2
        ending = Ending(self._f0, self._options.tol, sizes, objective.nfev, calm)
        while True:
            before, state = objective.nfev, search.iterate()
            self._offer(state)
            level = noise(state.f)
            ending.watch(state, level, noise.random, objective.nfev)
            yield Point(state.x, state.f, state.slope)
            done = ending.done or search.collapsed or objective.nfev == before  # no finite point
            if (done or ending.settled) and state.f < polled_at - CERTAIN * level:
                polled_at, far = state.f, np.maximum(sizes, np.abs(state.x))
                margin = CERTAIN * level + self._options.tol * abs(self._f0 - state.f)
                if found := poll(objective, state.x, state.f, far, margin):
                    if (found.x == state.x).all():  # there f is only an estimate
                        return found._replace(f=state.value)
                    return found
            if done:
                break
        if noise.random:  # a value that had no say in the choice of x is free of luck
            with objective.exploring():
                if (value := objective(state.x)) < math.inf:
                    objective.answer = state.x, value
        if isinstance(search, Search) and search.flat(self._f0):
            return Status.PLATEAU
        return Status.BLOCKED if search.blocked else Status.CONVERGED

    def _search(self, x: Vector, f: float, sizes: Vector, reach: float) -> Search | SubspaceSearch:
        objective = self._objective
        steps = min(reach, FIRST_STEP if self._options.poll else LOCAL_STEP) * sizes
        if x.size > LARGEST_N:
            return SubspaceSearch(objective, x, f, steps, self._noise, sizes)
        return Search(partial(_values, objective), x, f, steps, self._noise, objective.box, sizes)

    def _offer(self, state: State) -> None:
        """Keep the answer current, since the run may end at any evaluation."""
        objective = self._objective
        objective.noise = self._noise(state.f)
        if self._noise.random:
            objective.answer = state.x, state.value
        elif state.value == objective.best_f:  # among equal values the model knows best
            objective.best_x = state.x


def _values(objective: Objective, points: Matrix) -> Vector:
    n = points.shape[1]
    with objective.exploring():  # wide steps can leave the domain of f
        return objective.span(np.zeros(n), points, np.eye(n))
