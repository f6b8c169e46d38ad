"""An instance, which names a problem, and the problem that loading it gives."""

import statistics
import time
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from benchmarks.problems.box import Box
from benchmarks.problems.coordinates import Definition, rescaled, rotated
from benchmarks.problems.errors import ProblemError
from benchmarks.problems.points import Function, Vector, as_point, reference_point
from benchmarks.problems.variation import Variation

Order = NDArray[np.intp] | None  # variable i of the loaded problem is the original's order[i]
STANDARD = Variation()
ROTATION_MAX_N = 100  # the matrix is dense, and beyond this it would dwarf the cost of f


@dataclass(frozen=True, eq=False)
class Problem:
    """A function to minimise from x0.

    `fun` gives the true value, and `observe`, unless None, turns that into the value that a solver
    sees. `full_cost` is the time in seconds of a full evaluation, or None if every call is one.
    `bounds` is None or the arrays (lower, upper), between which x0 lies.
    """

    name: str
    n: int
    x0: Vector
    f_opt: float | None
    fun: Function
    observe: Callable[[float], float] | None = None
    full_cost: float | None = None
    bounds: Box | None = None


@dataclass(frozen=True)
class Instance(ABC):
    """A problem at one size, cheap to hold and to send to another process."""

    problem: str
    n: int
    f_opt: float | None
    cost_hint: float  # rough seconds an evaluation
    bounded: bool = field(default=False, kw_only=True)

    @property
    def name(self) -> str:
        return f"{self.problem}:{self.n}"

    @property
    def family(self) -> str:
        """The name that this problem shares with its siblings."""
        return self.problem

    @property
    def tuning(self) -> bool:
        """Whether the built-in solvers may be tuned on its family."""
        return False

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """A hash of what defines the function, x0 and the bounds."""

    @abstractmethod
    def define(self, order: Order, incremental: bool) -> Definition:
        """Build the function, with its variables in this order; x0 and the bounds keep theirs."""

    def check(self, variation: Variation) -> None:
        """Raise ProblemError if the variation cannot be applied to this instance."""
        if variation.rotate and self.bounded:
            raise ProblemError(
                f"rotate cannot turn the bounds of {self.name}; leave one of them out"
            )
        if variation.rotate and self.n > ROTATION_MAX_N:
            raise ProblemError(
                f"rotate is for n ≤ {ROTATION_MAX_N}, so not for {self.name}; "
                f"set max_n = {ROTATION_MAX_N}, or name smaller problems"
            )
        if variation.gap_noise and self.f_opt is None:
            raise ProblemError(
                f"gap_noise is a share of f(x0) − f_opt, and {self.name} has no f_opt; "
                "give it one, or use absolute_noise"
            )

    def load(
        self, variation: Variation = STANDARD, seed: int = 0, incremental: bool = True
    ) -> Problem:
        """Build the problem. The same seed gives the same start, variables and noise."""
        self.check(variation)
        # A stream for each part, so that adding noise, say, leaves the start where it was.
        streams = np.random.SeedSequence([seed, zlib.crc32(self.name.encode())]).spawn(5)
        for_start, for_order, for_noise, for_axes, for_units = map(np.random.default_rng, streams)
        order = for_order.permutation(self.n) if variation.permute else None
        made = self.define(order, incremental)
        made = _started(made, variation.moved(made.x0, made.bounds, for_start), order)
        if variation.rotate:
            made = rotated(self.name, made, for_axes)
        if variation.rescale:
            made = rescaled(self.name, made, for_units)
        cost = full_cost(made.fun, made.x0, made.units) if made.incremental else None
        observe = variation.observer(for_noise, self._gap(made) if variation.gap_noise else 0.0)
        return Problem(self.name, self.n, made.x0, self.f_opt, made.fun, observe, cost, made.bounds)

    def _gap(self, made: Definition) -> float:
        assert self.f_opt is not None
        return abs(made.fun(made.x0) - self.f_opt)


def _started(made: Definition, x0: Vector, order: Order) -> Definition:
    """Put the start in, and bring it and the bounds into the function's order."""
    if order is None:
        return replace(made, x0=x0)
    box = made.bounds and Box(made.bounds.lower[order], made.bounds.upper[order])
    return replace(made, x0=x0[order], bounds=box)


def guarded(fun: Callable[[Vector], float], name: str, n: int, order: Order) -> Function:
    """Return fun, taking its variables in the given order and always a checked copy of them."""
    return partial(_call, fun, name, n, None if order is None else np.argsort(order))


def _call(fun: Callable[[Vector], float], name: str, n: int, inverse: Order, x: ArrayLike) -> float:
    point = as_point(name, n, x)
    return fun(point if inverse is None else point[inverse])


def full_cost(fun: Function, x0: Vector, units: Vector | float = 1.0) -> float:
    """Time calls that change every coordinate, for a few milliseconds.

    The median of short wall-clock samples is CPU time, since few of them are interrupted, and it
    does not depend on the resolution of the system's CPU clock.
    """
    here, there = (reference_point(x0 / units, k) * units for k in (1, 2))

    def sample(pairs: int) -> float:
        begin = time.perf_counter()
        for _ in range(pairs):
            fun(here)
            fun(there)
        return (time.perf_counter() - begin) / (2 * pairs)

    rough = max(sample(1), 1e-7)
    pairs = max(1, round(5e-5 / rough))
    return statistics.median(sample(pairs) for _ in range(21 if rough < 2e-4 else 5))
