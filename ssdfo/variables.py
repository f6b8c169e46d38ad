"""The solver's variables: the caller's, less the fixed ones, in the units of `x_scale`."""

import copy
from typing import Any

import numpy as np

from ssdfo.arguments import warn
from ssdfo.base import Vector
from ssdfo.box import Box, read_bounds


class Variables:
    """`start`, `box` and `typical` are in the solver's variables; `x0` and `bounds` are not."""

    def __init__(self, x0: Vector, bounds: Any, x_scale: Any) -> None:
        self.bounds = read_bounds(bounds, x0.size)
        self.x0 = x0 if self.bounds is None else _moved_inside(x0, self.bounds)
        scale = None if x_scale is None else _read_scale(x_scale, x0.size)
        self._free = np.arange(x0.size)
        if self.bounds is not None:
            self._free = np.flatnonzero(self.bounds.lower < self.bounds.upper)
        self.unchanged = scale is None and self._free.size == x0.size
        # Powers of two, so that a point and its bounds convert without rounding.
        self.units = np.ones(self._free.size)
        self.typical: Vector | None = None
        if scale is not None:
            self.units = np.exp2(np.floor(np.log2(scale[self._free])))
            self.typical = scale[self._free] / self.units
        with np.errstate(all="ignore"):
            self.start = self.x0[self._free] / self.units
            sides = [side[self._free] / self.units for side in self.bounds or ()]
        if not np.isfinite(self.start).all():
            i = self._free[np.isfinite(self.start).argmin()]
            raise ValueError(f"x_scale is too small for x0[{i}], which is {self.x0[i]}")
        self.box = Box(*sides) if np.isfinite(sides).any() else None

    def starting_at(self, x: Vector) -> "Variables":
        """The same variables from another start, which is in the caller's terms and bounds."""
        moved = copy.copy(self)
        moved.x0, moved.start = x, x[self._free] / self.units
        return moved

    def outer(self, point: Vector) -> Vector:
        """The caller's x for a point of the solver, as a new vector."""
        x = self.x0.copy()
        with np.errstate(all="ignore"):
            x[self._free] = np.nan_to_num(point * self.units)
        return x if self.bounds is None else self.bounds.clip(x)


def _moved_inside(x0: Vector, box: Box) -> Vector:
    inside = box.clip(x0)
    if (moved := np.flatnonzero(inside != x0)).size:
        i, others = moved[0], f", as were {moved.size - 1} more" if moved.size > 1 else ""
        message = f"x0[{i}] = {x0[i]} is outside its bounds, and was moved to {inside[i]}{others}"
        warn(message)
    return inside


def _read_scale(x_scale: Any, n: int) -> Vector:
    try:
        given = np.asarray(x_scale)
        if given.dtype.kind not in "iufO":
            raise TypeError
        scale = given.astype(float).ravel()
    except (TypeError, ValueError):
        raise ValueError(
            f"x_scale must be a positive number or vector, not {x_scale!r:.60}"
        ) from None
    if scale.size not in (1, n):
        raise ValueError(f"x_scale has length {scale.size}, but x0 has length {n}")
    if (bad := np.flatnonzero(~((scale > 0) & (scale < np.inf)))).size:
        where = f"x_scale[{bad[0]}]" if given.ndim else "it"
        raise ValueError(f"x_scale must be positive and finite, but {where} is {scale[bad[0]]}")
    return np.broadcast_to(scale, n)
