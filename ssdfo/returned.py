"""What a call of f comes to: a number, no value, or an error."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ssdfo.base import Vector


class ComplexValue(ValueError):
    """f returned a complex number, as a Python float's root does outside its domain."""


def real_scalar(value: Any) -> float:
    """Return what f returned as a float, or say what is wrong with it. A masked value is NaN."""
    if isinstance(value, float):
        return float(value)
    try:
        array = np.asarray(value)
    except ValueError:  # such as a value with its gradient
        raise ValueError(f"fun must return one real number, not a {type(value).__name__}") from None
    if array.size != 1:
        raise ValueError(f"fun must return one real number, not an array of shape {array.shape}")
    if _masked(value):
        return math.nan
    item = array.item()
    if array.dtype.kind == "c":
        raise ComplexValue(f"fun must return one real number, not the complex number {item!r}")
    if not hasattr(item, "__float__"):
        raise ValueError(f"fun must return one real number, not {item!r}")
    return float(item)


def _masked(value: Any) -> bool:
    """`np.asarray` drops a mask, also that of an entry of a list."""
    while isinstance(value, list | tuple):
        value = value[0]
    return isinstance(value, np.ma.MaskedArray) and bool(np.ma.is_masked(value))


def explore(fun: Callable[[Vector], Any], x: Vector) -> float:
    """Call f where it need not be defined. An error that says that it is not gives NaN."""
    try:
        return real_scalar(fun(x))
    except (ArithmeticError, ComplexValue):
        return math.nan
    except ValueError as error:
        if str(error).startswith(_DOMAIN_ERRORS):
            return math.nan
        raise


def _domain_errors() -> tuple[str, ...]:
    """How `math` words them, which from Python 3.14 on depends on the function."""
    messages = {"math domain error"}
    for function in (
        math.log,
        math.log1p,
        math.sqrt,
        math.acos,
        math.acosh,
        math.atanh,
        math.gamma,
    ):
        try:
            function(-2.0)
        except ValueError as error:
            messages.add(str(error).partition(", got")[0])
    return tuple(messages)


_DOMAIN_ERRORS = _domain_errors()
