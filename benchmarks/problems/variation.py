"""Seeded changes to a problem: its start, its variables, and the values that a solver sees."""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from benchmarks.problems.box import Box, project
from benchmarks.problems.errors import ProblemError
from benchmarks.problems.points import Vector

STARTS = ("standard", "shifted", "random")
MOST_DIGITS = 17  # enough to tell any two doubles apart


@dataclass(frozen=True)
class Variation:
    """What a study changes in every problem. The default changes nothing.

    The noisy value is f·(1 + relative_noise·u) + absolute_noise·v + gap_noise·(f₀ − f_opt)·w, where
    u, v and w are standard normal and drawn afresh for each evaluation. A solver sees f_scale times
    that plus f_offset, rounded to `digits` significant digits.
    """

    start: str = "standard"
    permute: bool = False
    relative_noise: float = 0.0
    absolute_noise: float = 0.0
    digits: int | None = None
    rescale: bool = False
    rotate: bool = False
    f_scale: float = 1.0
    f_offset: float = 0.0
    gap_noise: float = 0.0

    def __post_init__(self) -> None:
        if self.start not in STARTS:
            raise ProblemError(f"start must be one of {', '.join(STARTS)}, not {self.start!r}")
        for name in ("permute", "rescale", "rotate"):
            if not isinstance(flag := getattr(self, name), bool):
                raise ProblemError(f"{name} must be true or false, not {flag!r}")
        for name in ("relative_noise", "absolute_noise", "gap_noise"):
            self._set_number(name, ", 0 or more", lambda level: level >= 0)
        self._set_number("f_scale", " above 0", lambda scale: scale > 0)
        self._set_number("f_offset", "", lambda _: True)
        if self.digits is not None and not (
            _is_number(self.digits, Integral) and 1 <= self.digits <= MOST_DIGITS
        ):
            raise ProblemError(
                f"digits must be a whole number from 1 to {MOST_DIGITS}, not {self.digits!r}"
            )

    def _set_number(self, name: str, limit: str, allowed: Callable[[float], bool]) -> None:
        value = getattr(self, name)
        if not (_is_number(value, Real) and abs(value) <= sys.float_info.max and allowed(value)):
            raise ProblemError(f"{name} must be a finite number{limit}, not {value!r}")
        object.__setattr__(self, name, float(value))

    def moved(self, x0: Vector, box: Box | None, rng: np.random.Generator) -> Vector:
        """Return this variation's start, inside the box, given the standard start x0."""
        x0 = project(x0, box)
        if self.start == "shifted":
            i = np.arange(1, x0.size + 1)
            return project(x0 + (-1.0) ** (i - 1) * 2 / (2 + i), box)
        if self.start == "random":
            width = np.maximum(np.abs(x0), 1)
            if box is None:
                return x0 + rng.uniform(-0.5, 0.5, x0.size) * width
            # Drawn within the box: projecting would put most starts of a narrow one in its corners.
            return project(
                rng.uniform(project(x0 - width / 2, box), project(x0 + width / 2, box)), box
            )
        return x0.copy()

    def observer(self, rng: np.random.Generator, gap: float) -> Callable[[float], float] | None:
        """Return the map from a true value to what a solver sees, or None for the identity."""
        relative, digits = self.relative_noise, self.digits
        absolute = math.hypot(self.absolute_noise, self.gap_noise * gap)  # of the two terms' sum
        scale, offset = self.f_scale, self.f_offset
        if not (relative or absolute or digits or offset or scale != 1):
            return None
        normal = _normals(rng)

        def observe(value: float) -> float:
            if not math.isfinite(value):
                return value
            if relative:
                value *= 1 + relative * next(normal)
            if absolute:
                value += absolute * next(normal)
            value = scale * value + offset
            return float(f"{value:.{digits - 1}e}") if digits else value

        return observe


def _is_number(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _normals(rng: np.random.Generator) -> Iterator[float]:
    """Draw in blocks, since a single draw costs more than a small problem's evaluation."""
    while True:
        yield from rng.standard_normal(1024).tolist()
