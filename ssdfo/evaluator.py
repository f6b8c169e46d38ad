"""Where values come from when that is more than a call of f: workers, a checkpoint, or `tell`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

from ssdfo.base import Vector
from ssdfo.returned import explore, real_scalar

Function = Callable[[Vector], Any]
Batch = dict[int, Vector]  # independent points, by the numbers of their evaluations, from 1
Values = Iterator[tuple[int, float]]


class Escaped(Exception):
    """Carries a StopIteration of f through generators, which would make it a RuntimeError."""


class Evaluator(ABC):
    """A source of values. One that is not `parallel` gets one point at a time."""

    parallel = True

    @abstractmethod
    def values(self, batch: Batch, exploring: bool) -> Values:
        """Yield each number with its value, as soon as that is known. It may overwrite the points.

        `exploring` is that of `Objective`.
        """

    def replays(self, number: int) -> bool:
        """Whether an earlier call got this far, so that the time limit does not apply yet."""
        return False


class Serial(Evaluator):
    """Calls f in this thread."""

    parallel = False

    def __init__(self, fun: Function) -> None:
        self.fun = fun

    def values(self, batch: Batch, exploring: bool) -> Values:
        for number, x in batch.items():
            try:
                f = value(self.fun, exploring, x)
            except StopIteration as error:
                raise Escaped(error) from None
            yield number, f


class Converted(Evaluator):
    """Hands points on in other variables."""

    def __init__(self, inner: Evaluator, convert: Callable[[Vector], Vector]) -> None:
        self._inner, self._convert, self.parallel = inner, convert, inner.parallel

    def values(self, batch: Batch, exploring: bool) -> Values:
        return self._inner.values({k: self._convert(x) for k, x in batch.items()}, exploring)

    def replays(self, number: int) -> bool:
        return self._inner.replays(number)


def value(fun: Function, exploring: bool, x: Vector) -> float:
    return explore(fun, x) if exploring else real_scalar(fun(x))
