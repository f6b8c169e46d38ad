"""Lower and upper bounds on the variables."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds

from ssdfo.base import Matrix, Vector

FORMS = "a (lower, upper) pair for each variable, or a scipy.optimize.Bounds"


class Box(NamedTuple):
    """An open side is ±inf."""

    lower: Vector
    upper: Vector

    def clip(self, points: Matrix) -> Matrix:
        """The nearest point of the box, for one point or for each row."""
        return np.minimum(np.maximum(points, self.lower), self.upper)

    def room(self, x: Vector, directions: Matrix) -> Vector:
        """How far x can go along each row of `directions` and stay inside."""
        gaps = np.where(directions > 0, self.upper - x, x - self.lower)
        return np.where(directions == 0, np.inf, gaps / np.abs(directions)).min(axis=-1)


def read_bounds(bounds: Any, n: int) -> Box | None:
    """Check bounds in one of SciPy's forms. None means that they bound nothing."""
    if bounds is None or (isinstance(bounds, list | tuple) and not bounds):
        return None
    lower, upper = _sides(bounds, n)
    box = Box(_numbers(lower, "lower", -np.inf), _numbers(upper, "upper", np.inf))
    empty = (box.lower > box.upper) | (box.lower == np.inf) | (box.upper == -np.inf)
    if empty.any():
        i = int(empty.argmax())
        raise ValueError(
            f"the bounds of x[{i}] leave it no finite value: "
            f"the lower is {box.lower[i]} and the upper is {box.upper[i]}"
        )
    return box if np.isfinite(box).any() else None


def _sides(bounds: Any, n: int) -> tuple[Any, Any]:
    if isinstance(bounds, Bounds):
        sides = np.ravel(bounds.lb), np.ravel(bounds.ub)
    else:
        try:
            pairs = list(bounds)
        except TypeError:
            raise ValueError(f"bounds must be {FORMS}, not {bounds!r:.60}") from None
        sides = np.empty(len(pairs), object), np.empty(len(pairs), object)
        for i, pair in enumerate(pairs):
            try:
                sides[0][i], sides[1][i] = pair
            except (TypeError, ValueError):
                raise ValueError(f"bounds must be {FORMS}, but x[{i}] has {pair!r:.60}") from None
    for side in sides:
        # A single pair could be a mistake, but a Bounds of two numbers is SciPy's way to say "all".
        if side.size != n and not (side.size == 1 and isinstance(bounds, Bounds)):
            cause = f"x[{side.size}] has none" if side.size < n else f"there is no x[{n}]"
            raise ValueError(
                f"bounds has length {side.size} and x0 has length {n}, so {cause}; give {FORMS}"
            )
    return np.broadcast_to(sides[0], n), np.broadcast_to(sides[1], n)


def _numbers(side: Any, name: str, default: float) -> Vector:
    numbers = np.empty(len(side))
    for i, entry in enumerate(side.tolist()):
        try:
            value = default if entry is None else np.asarray(entry).item()
            numbers[i] = np.nan if isinstance(value, str | bytes) else value
        except (TypeError, ValueError):
            numbers[i] = np.nan
    if np.isnan(numbers).any():
        i = int(np.isnan(numbers).argmax())
        raise ValueError(
            f"the {name} bound of x[{i}] must be a number, or None for no bound, "
            f"not {side.tolist()[i]!r:.60}"
        )
    return numbers
