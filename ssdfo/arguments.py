"""The caller's arguments, in the forms that the solver works with."""

import inspect
import sys
import warnings
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ssdfo.base import Vector
from ssdfo.returned import real_scalar


def warn(message: str) -> None:
    """Give a RuntimeWarning that points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("ssdfo."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, level)


def starting_point(x0: Any) -> Vector:
    """Return x0 as a new vector of floats."""
    try:
        given = np.asarray(x0)
        if given.dtype.kind not in "biufO" or x0 is None:
            raise TypeError(f"got {x0!r:.60}")
        x = given.astype(float).ravel()
    except (TypeError, ValueError) as error:
        raise ValueError(f"x0 must be a vector of real numbers: {error}") from None
    if x.size == 0:
        raise ValueError("x0 is empty; it needs at least one variable")
    if given.squeeze().ndim > 1:
        raise ValueError(f"x0 must be a vector, not of shape {given.shape}; pass x0.ravel()")
    if (bad := np.flatnonzero(~np.isfinite(x))).size:
        raise ValueError(f"x0 must be finite, but x0[{bad[0]}] is {x[bad[0]]}")
    return x


def told_values(values: Any, count: int) -> list[float]:
    """The argument of `Optimizer.tell`, which must be `count` numbers."""
    if isinstance(values, str | bytes | Mapping | Set):
        raise ValueError(f"tell takes a sequence of numbers, not {values!r:.60}")
    entries = list(values) if np.iterable(values) else [values]
    if len(entries) != count:
        raise ValueError(
            f"tell got {len(entries)} value(s) for the {count} point(s) of ask. "
            "Give one for each, in their order, and NaN for one that failed"
        )
    told = []
    for k, entry in enumerate(entries):
        try:
            told.append(real_scalar(entry))
        except (TypeError, ValueError):
            raise ValueError(
                f"values[{k}] must be one real number, or NaN if it failed, not {entry!r:.60}"
            ) from None
    return told


@dataclass(frozen=True)
class WithArguments:
    """f with its extra arguments; unlike a closure, it pickles."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Vector) -> Any:
        return self.fun(x, *self.args)


def take_scipy_arguments(options: dict[str, Any]) -> None:
    """Remove what `scipy.optimize.minimize` passes to every method, and refuse what matters."""
    constraints = options.pop("constraints", None)
    if constraints is not None and not (isinstance(constraints, list | tuple) and not constraints):
        raise ValueError(
            "ssdfo takes bounds, but does not support constraints. "
            "Transform the variables, or use a solver such as SciPy's COBYQA"
        )
    for name in ("jac", "hess", "hessp"):
        if options.pop(name, None):
            warn(f"ssdfo uses values only, and ignores {name}")


def result_callback(callback: Callable[..., Any]) -> Callable[[OptimizeResult], Any]:
    """Adapt either of SciPy's signatures: ``callback(xk)``, ``callback(intermediate_result)``."""
    if not callable(callback):
        raise ValueError(f"callback must be callable, not {callback!r}")
    if _parameters(callback) == {"intermediate_result"}:
        return lambda result: callback(intermediate_result=result)
    return lambda result: callback(result.x)


def _parameters(function: Callable[..., Any]) -> set[str]:
    """The names of the parameters. An annotation may name what only a type checker imports."""
    unevaluated: dict[str, Any] = {}
    if sys.version_info >= (3, 14):
        import annotationlib

        unevaluated["annotation_format"] = annotationlib.Format.FORWARDREF
    try:
        return set(inspect.signature(function, **unevaluated).parameters)
    except (TypeError, ValueError):  # some built-ins have no signature
        return set()
