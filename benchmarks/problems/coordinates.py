"""The same problem in other variables: rotated, or each in a unit of its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.problems.box import Box
from benchmarks.problems.points import Function, Vector, as_point

DECADES = 9  # a rescaled variable is multiplied by one of 1e-9, 1e-8, …, 1e9


@dataclass(frozen=True)
class Definition:
    """A function, its start and its bounds."""

    fun: Function
    x0: Vector
    incremental: bool = False
    bounds: Box | None = None
    units: Vector | float = 1.0  # what a change of 1 in the original variables is in these


def rotated(name: str, plain: Definition, rng: np.random.Generator) -> Definition:
    """Return the problem in the variables y = Qᵀx, for a uniformly random orthogonal Q."""
    q, r = np.linalg.qr(rng.standard_normal((plain.x0.size, plain.x0.size)))
    q *= np.sign(np.diag(r))  # LAPACK's choice of signs would bias Q
    y0 = q.T @ plain.x0
    return Definition(_Rotated(name, plain, q, y0.copy()), y0)


def rescaled(name: str, plain: Definition, rng: np.random.Generator) -> Definition:
    """Return the problem in the variables yᵢ = sᵢxᵢ, for random powers of ten sᵢ."""
    scales = np.array([float(f"1e{k}") for k in rng.integers(-DECADES, DECADES + 1, plain.x0.size)])
    fun = _Rescaled(name, plain, scales, _scaled(plain.bounds, scales))
    return Definition(
        fun, plain.x0 * scales, plain.incremental, _scaled(plain.bounds, scales), scales
    )


def _scaled(box: Box | None, scales: Vector) -> Box | None:
    with np.errstate(over="ignore"):
        return None if box is None else Box(box.lower * scales, box.upper * scales)


@dataclass(frozen=True, eq=False)
class _Rotated:
    name: str
    plain: Definition
    q: Vector
    y0: Vector

    def __call__(self, y: ArrayLike) -> float:
        # Taken from the start, so that rounding cannot move the start across a jump of f.
        with np.errstate(all="ignore"):
            x = self.plain.x0 + self.q @ (as_point(self.name, self.y0.size, y) - self.y0)
        return self.plain.fun(x)


@dataclass(frozen=True, eq=False)
class _Rescaled:
    name: str
    plain: Definition
    scales: Vector
    bounds: Box | None

    def __call__(self, y: ArrayLike) -> float:
        point = as_point(self.name, self.scales.size, y)
        with np.errstate(all="ignore"):
            x = point / self.scales
        # Rounding is monotonic, so only a y that is on its bound could come back outside the box.
        for scaled, true in zip(self.bounds or (), self.plain.bounds or (), strict=True):
            np.copyto(x, true, where=point == scaled)
        return self.plain.fun(x)
