"""The budget of evaluations, kept in one place so that no solver has to count."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from solvers.contract import Function, Vector

NO_CAP = 10**9  # for a package's own counters, which may have 32 bits and be doubled


class _Over(BaseException):
    """The run is over. Not an Exception, so that no library's handler can swallow it."""


def budgeted(solve: Callable[..., object]) -> Callable[..., Vector | None]:
    """Let ``solve`` loop as if there were no budget.

    ``solve`` gets a private float copy of x0, and a ``fun`` that gives +inf for NaN and ends the
    run quietly when it is called once too often. NumPy's floating-point warnings are off.

    ``solve`` returns its answer. When the budget ends it, the answer is None, which means the
    lowest point seen. A method that would answer otherwise yields its answers as it goes.
    """

    @functools.wraps(solve)
    def run(fun: Function, x0: Vector, *, maxfev: int, **options: Any) -> Vector | None:
        left, answer = maxfev, None

        def counted(x: Vector) -> float:
            nonlocal left
            if left <= 0:
                raise _Over(counted)
            left -= 1
            try:
                value = fun(x)
            except StopIteration as error:  # map() would take it for the end of its items
                raise _Over(counted) from error
            return value if value == value else math.inf

        try:
            with np.errstate(all="ignore"):
                result = solve(counted, np.array(x0, dtype=np.float64), maxfev=maxfev, **options)
                for latest in answers(result):
                    answer = latest
        except _Over as over:
            if over.args[0] is not counted:  # the budget of a solver that runs this one
                raise
            if over.__cause__ is not None:
                raise over.__cause__ from None
        return answer

    return run


def answers(result: Any) -> Iterator[Any]:
    """What a solver yields, or else what it has returned."""
    return result if isinstance(result, Iterator) else iter([result])
