"""What a solver is, and what a built-in one says about itself.

A solver is one function, ``solve(fun, x0, *, maxfev, seed, bounds, **options)``, which names only
the keywords that it wants. ``fun`` returns a float that may be NaN or infinite, neither keeps nor
changes its argument, and ends the run by raising, so a solver lets every exception pass. It
returns its answer: a vector, an object with one as its ``.x``, or None for the lowest point seen.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Function = Callable[[Vector], float]
Bounds = tuple[Vector, Vector]  # lower and upper, with ±inf for an open side


class Run(Protocol):
    """A loaded solver. ``accuracy`` is the study's tolerance where the final answer is scored."""

    def __call__(
        self,
        fun: Function,
        x0: Vector,
        *,
        maxfev: int,
        seed: int,
        bounds: Bounds | None = None,
        accuracy: float | None = None,
    ) -> Vector | None: ...


@dataclass(frozen=True)
class Requirement:
    """A package that a wrapped solver needs."""

    module: str  # imported before the clock starts
    distribution: str  # its version is part of the solver's fingerprint
    cure: str  # what to do when it does not load


@dataclass(frozen=True)
class Builtin:
    """A registry entry. A solver's module lists its entries in a tuple named ``SOLVERS``.

    The study supplies ``maxfev`` and ``seed``, and to a ``solve`` that names them ``bounds`` and
    ``accuracy``, both None by default. Its other keyword-only parameters are its options.
    """

    name: str
    solve: Callable[..., object]
    origin: Literal["ssdfo", "original", "written here"]
    summary: str
    source: str
    deviations: tuple[str, ...] = ()
    requires: Requirement | None = None
