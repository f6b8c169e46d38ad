"""Problems of the user's own, from a function that yields (name, fun, x0[, f_opt[, bounds]])."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.problems.box import Box, as_box, project
from benchmarks.problems.cache import digest
from benchmarks.problems.errors import ProblemError
from benchmarks.problems.points import Vector, as_point
from benchmarks.problems.problem import Definition, Instance, Order, guarded
from solvers.errors import SolverError, one_line
from solvers.user.functions import UserFunction, locate

FIELDS = ("name", "fun", "x0", "f_opt", "bounds")
FORM = "(name, fun, x0), with f_opt and then bounds if it has them, or a dict with those keys"


@dataclass(frozen=True)
class UserInstance(Instance):
    """Carries the user's code as text, and runs it again wherever it is loaded."""

    source: UserFunction = field(repr=False)
    code: str  # a digest of the source
    x0: tuple[float, ...] = field(repr=False)
    f0: float | None  # None if two evaluations at x0 differed
    sides: tuple[tuple[float, ...], ...] = field(default=(), repr=False)  # lower and upper, if any

    @property
    def fingerprint(self) -> str:
        # f(x0) stands for the data that the code reads; rounded, so that machines agree on it.
        value = None if self.f0 is None else f"{self.f0:.8e}"
        return digest("user", self.code, self.problem, self.x0, value, *self.sides)

    def define(self, order: Order, incremental: bool) -> Definition:
        x0 = np.array(self.x0)
        fun = next((each.fun for each in _yielded(self.source) if each.label == self.name), None)
        if fun is None or not self._starts_as_listed(fun, x0):
            raise ProblemError(
                f"{self.name} is not what {self.source.function} gave when the study began; seed"
                " its random numbers, and leave its data files unchanged during a study"
            )
        checked = guarded(partial(_value, self.name, fun), self.name, self.n, order)
        return Definition(
            checked, x0, bounds=Box(*map(np.array, self.sides)) if self.sides else None
        )

    def _starts_as_listed(self, fun: Callable, x0: Vector) -> bool:
        return self.f0 is None or math.isclose(
            _start_value(self.name, fun, x0), self.f0, rel_tol=1e-6, abs_tol=1e-12
        )


@dataclass(frozen=True)
class _Yielded:
    name: str
    fun: Callable
    x0: Vector
    f_opt: float | None
    bounds: Box | None

    @property
    def label(self) -> str:
        return f"{self.name}:{self.x0.size}"


def user_instances(
    reference: str | UserFunction, base: Path | str | None = None
) -> list[UserInstance]:
    """Return the problems that "file.py:function" or "module:function" yields.

    A file is looked for from `base`, or the working directory; a bare file means its `problems`.
    """
    try:
        if isinstance(reference, UserFunction):
            source, reference = reference, reference.function
        else:
            reference = reference.strip()
            bare = reference.lower().endswith(".py")
            source = locate(reference + ":problems" * bare, Path(base or "."))
        code = digest(source.digest(), source.version())
    except SolverError as error:
        raise ProblemError(str(error).replace("no solver file", "no problem file")) from error
    instances = [_instance(each, source, code) for each in _yielded(source)]
    if not instances:
        raise ProblemError(f"{reference} gave no problems; it should yield {FORM}")
    name, times = Counter(each.name for each in instances).most_common(1)[0]
    if times > 1:
        raise ProblemError(f"{reference} gave {name} {times} times; give each its own name")
    return instances


def _instance(given: _Yielded, source: UserFunction, code: str) -> UserInstance:
    first = _start_value(given.label, given.fun, given.x0)
    begin = time.perf_counter()
    second = _start_value(given.label, given.fun, given.x0)
    cost = time.perf_counter() - begin
    f0 = first if first == second else None
    if f0 is not None and given.f_opt is not None and given.f_opt > f0 + 1e-9 * max(abs(f0), 1):
        raise ProblemError(f"{given.label}: f_opt = {given.f_opt} is above f(x0) = {f0}")
    x0 = tuple(given.x0.tolist())
    sides = tuple(tuple(side.tolist()) for side in given.bounds or ())
    return UserInstance(
        given.name, len(x0), given.f_opt, cost, source, code, x0, f0, sides, bounded=bool(sides)
    )


def _yielded(source: UserFunction) -> Iterator[_Yielded]:
    where = f"{source.function} in {source.location}"
    try:
        items: Any = source.load()()
        if not isinstance(items, Iterator | list | tuple):
            raise ProblemError(f"{where} should yield {FORM}, not return {type(items).__name__}")
        for number, item in enumerate(items, 1):
            yield _checked(item, f"problem {number} of {where}")
    except (SolverError, ProblemError) as error:
        raise ProblemError(str(error)) from error
    except (Exception, SystemExit) as error:
        raise ProblemError(f"{where} raised {one_line(error)}") from error


def _fields(item: object, where: str) -> list[Any]:
    if isinstance(item, Mapping):
        if not set(FIELDS[:3]) <= set(item) <= set(FIELDS):
            raise ProblemError(f"{where} has the keys {list(item)}; expected {FORM}")
        return [item.get(name) for name in FIELDS]
    if all(hasattr(item, name) for name in FIELDS[:3]):
        return [getattr(item, name, None) for name in FIELDS]
    if isinstance(item, tuple | list) and len(item) in (3, 4, 5):
        return [*item, None, None][:5]
    raise ProblemError(f"{where} is {item!r:.60}; expected {FORM}")


def _checked(item: object, where: str) -> _Yielded:
    name, fun, x0, f_opt, bounds = _fields(item, where)
    if not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise ProblemError(f"{where}: its name must be one line of text, not {name!r:.60}")
    if not callable(fun):
        raise ProblemError(f"{name}: fun must be a function, not {fun!r:.60}")
    try:
        start = as_point(name, np.size(x0), x0)
    except ValueError:
        start = np.empty(0)
    if not (start.size and np.isfinite(start).all()):
        raise ProblemError(f"{name}: x0 must be a vector of finite real numbers, not {x0!r:.60}")
    if f_opt is not None and not math.isfinite(f_opt := _real(f_opt, f"{name}: f_opt")):
        raise ProblemError(f"{name}: f_opt must be finite, or None if unknown, not {f_opt}")
    box = as_box(name, start.size, bounds)
    return _Yielded(str(name), fun, project(start, box), f_opt, box)


def _start_value(name: str, fun: Callable, x0: Vector) -> float:
    try:
        with np.errstate(all="ignore"):
            returned = fun(x0.copy())
    except (Exception, SystemExit) as error:
        raise ProblemError(f"{name}: fun(x0) raised {one_line(error)}") from error
    value = _real(returned, f"{name}: fun(x0)")
    if not math.isfinite(value):
        raise ProblemError(f"{name}: fun(x0) is {value}, so no progress can be measured from it")
    return value


def _value(name: str, fun: Callable, x: Vector) -> float:
    """Take overflow and domain errors as values, as the catalogue does, since solvers stray."""
    try:
        with np.errstate(all="ignore"):
            value = fun(x)
    except ArithmeticError:
        return math.nan
    except ValueError as error:
        if str(error) == "math domain error":
            return math.nan
        raise
    if isinstance(value, float):
        return float(value)
    # Python gives a complex number for a fractional power of a negative one.
    return math.nan if isinstance(value, complex) else _real(value, f"{name}: fun(x)")


def _real(value: Any, what: str) -> float:
    try:
        return float(as_point(what, 1, value)[0])
    except ProblemError:
        raise ProblemError(f"{what} must be one real number, not {value!r:.60}") from None
