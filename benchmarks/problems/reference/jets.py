"""First and second derivatives of a formula, by forward differentiation of a whole batch."""

from collections.abc import Callable
from functools import cache, partial
from types import CodeType
from typing import Any

import numpy as np

from benchmarks.problems.points import Vector

# A function of one variable, and its first and second derivatives in terms of x and the value y.
RULES: dict[str, tuple[Callable, Callable]] = {
    "sin": (np.sin, lambda x, y: (np.cos(x), -y)),
    "cos": (np.cos, lambda x, y: (-np.sin(x), -y)),
    "tan": (np.tan, lambda x, y: (1 + y * y, 2 * y * (1 + y * y))),
    "tanh": (np.tanh, lambda x, y: (1 - y * y, -2 * y * (1 - y * y))),
    "exp": (np.exp, lambda x, y: (y, y)),
    "log": (np.log, lambda x, y: (1 / x, -1 / x**2)),
    "sqrt": (np.sqrt, lambda x, y: (0.5 / y, -0.25 / (x * y))),
    "arccos": (np.arccos, lambda x, y: (-1 / np.sin(y), -x / np.sin(y) ** 3)),
    "cosh": (np.cosh, lambda x, y: (np.sinh(x), y)),
    "arctan": (np.arctan, lambda x, y: (1 / (1 + x * x), -2 * x / (1 + x * x) ** 2)),
    "absolute": (np.abs, lambda x, y: (np.sign(x), 0 * x)),
    "_sign": (np.sign, lambda x, y: (0 * x, 0 * x)),
}


class Jet:
    """Values at m nodes, with their gradients (k × m) and Hessians (k × k × m) in k inputs."""

    __array_ufunc__ = None  # so that an array on the left leaves the operation to us

    def __init__(self, value: Vector, slope: Vector, curvature: Vector) -> None:
        self.value, self.slope, self.curvature = value, slope, curvature

    def chain(self, value: Vector, first: Vector, second: Vector) -> "Jet":
        """Return the jet of a function of this one, given that function's derivatives."""
        outer = self.slope[:, None] * self.slope
        return Jet(value, first * self.slope, first * self.curvature + second * outer)

    def __add__(self, other: Any) -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.slope, self.curvature)
        return Jet(
            self.value + other.value, self.slope + other.slope, self.curvature + other.curvature
        )

    def __mul__(self, other: Any) -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value * other, self.slope * other, self.curvature * other)
        mixed = self.slope[:, None] * other.slope
        return Jet(
            self.value * other.value,
            self.slope * other.value + self.value * other.slope,
            self.curvature * other.value
            + self.value * other.curvature
            + mixed
            + mixed.swapaxes(0, 1),
        )

    def __pow__(self, p: Any) -> "Jet":
        if isinstance(p, Jet):
            return _apply("exp", p * _apply("log", self))
        x = self.value
        first = np.where(p == 0, 0, p * x ** (p - 1))
        return self.chain(x**p, first, np.where(p * (p - 1) == 0, 0, p * (p - 1) * x ** (p - 2)))

    def __rpow__(self, base: Any) -> "Jet":
        return _apply("exp", self * np.log(base))

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __pos__(self) -> "Jet":
        return self

    def __sub__(self, other: Any) -> "Jet":
        return self + -other

    def __rsub__(self, other: Any) -> "Jet":
        return -self + other

    def __truediv__(self, other: Any) -> "Jet":
        return self * other**-1.0

    def __rtruediv__(self, other: Any) -> "Jet":
        return self**-1.0 * other

    def __lt__(self, other: Any) -> Vector:
        return 1.0 * (self.value < _value(other))

    def __le__(self, other: Any) -> Vector:
        return 1.0 * (self.value <= _value(other))

    def __gt__(self, other: Any) -> Vector:
        return 1.0 * (self.value > _value(other))

    def __ge__(self, other: Any) -> Vector:
        return 1.0 * (self.value >= _value(other))

    __radd__, __rmul__ = __add__, __mul__


def differentiate(formula: str, inputs: Vector, parameters: Vector) -> Jet:
    """Return the jet of a formula at m nodes, given a row of m values for each of its arguments."""
    k, m = inputs.shape
    if m > 1 and ("if " in formula or "max(" in formula):  # each node takes its own branch
        jets = [differentiate(formula, inputs[:, [i]], parameters[:, [i]]) for i in range(m)]
        return Jet(
            *map(
                partial(np.concatenate, axis=-1),
                zip(*(vars(j).values() for j in jets), strict=True),
            )
        )
    flat = np.zeros((k, k, m))
    names: dict[str, Any] = {f"p{i}": row for i, row in enumerate(parameters)}
    for i, unit in enumerate(np.eye(k)):
        names[f"v{i}"] = Jet(inputs[i], np.outer(unit, np.ones(m)), flat)
    exec(_compiled(formula), _FUNCTIONS, names)
    return Jet(np.zeros(m), flat[0], flat) + names["f_"]  # a branch may give a constant


@cache
def _compiled(formula: str) -> CodeType:
    return compile(formula, "<formula>", "exec")


def _value(x: Any) -> Any:
    return x.value if isinstance(x, Jet) else x


def _apply(name: str, x: Any) -> Any:
    function, derivatives = RULES[name]
    y = function(_value(x))
    return x.chain(y, *derivatives(x.value, y)) if isinstance(x, Jet) else y


def _arctan2(y: Any, x: Any) -> Any:
    """Turn the point onto the first axis, where the angle agrees with y/x to second order."""
    a, b = _value(x), _value(y)
    return (a * y - b * x) / (a * x + b * y) + np.arctan2(b, a)


_FUNCTIONS = {name: partial(_apply, name) for name in RULES} | {"arctan2": _arctan2}
