"""Carry an exception from the objective through a package that would swallow or print it."""

import functools
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from solvers.contract import Function, Vector
from solvers.parts.budget import answers, budgeted


class _Halt(BaseException):
    """Unwinds a package in place of the objective's exception, which it might take for its own."""


class Relay:
    """An objective that keeps its first exception, and evaluates nothing after it."""

    def __init__(self, fun: Function) -> None:
        self._fun = fun
        self.error: BaseException | None = None

    def __call__(self, x: Vector) -> float:
        """The value at x, for packages written in Python, which an exception unwinds."""
        value = self.value(x)
        if value is None:
            raise _Halt
        return value

    def value(self, x: Vector) -> float | None:
        """The value at x, or None when the run is over, for compiled packages."""
        if self.error is None:
            try:
                return self._fun(x)
            except BaseException as error:
                self.error = error
        return None


def relayed(solve: Callable[..., object]) -> Callable[..., Vector | None]:
    """Like ``budgeted``, but ``fun`` is a Relay, whose exception is raised once ``solve`` ends.

    The package's warnings are off. What it answers after the exception does not count, since it was
    then given values that are not the objective's.
    """

    @budgeted
    @functools.wraps(solve)
    def run(fun: Function, x0: Vector, **options: Any) -> Iterator[Vector | None]:
        relay = Relay(fun)
        try:
            with warnings.catch_warnings(action="ignore"):
                for answer in answers(solve(relay, x0, **options)):
                    if relay.error is None:
                        yield answer
        except (_Halt, Exception):
            if relay.error is None:
                raise
        if relay.error is not None:
            raise relay.error

    return run
