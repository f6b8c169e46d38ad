"""The status of a run of the paper's variants, which have no test of convergence of their own."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from ssdfo.base import Point
from ssdfo.objective import Objective
from ssdfo.plus.check.verdict import Check
from ssdfo.plus.model import Model
from ssdfo.plus.options import Ingredients, PlusOptions
from ssdfo.status import Status, Stop

Method = Callable[[Objective, Any], Iterator[Point]]
CHECKS = 3  # a check that finds lower ground may have reached the minimum with its own step


def judged(method: Method) -> Method:
    """Follow a method with the local part of SSDFO+'s check."""

    def iterate(objective: Objective, options: Any) -> Iterator[Point]:
        # Forward differences leave half the digits, so no more is asked of them.
        local = PlusOptions(tol=math.sqrt(options.tol), memory=1, poll=False)
        model = Model(objective, local, Ingredients())
        yield from method(objective, options)
        with objective.exploring():
            for _ in range(CHECKS):
                if (status := Check(model, far=True).verdict()) is not None:
                    raise Stop(status)
        raise Stop(Status.STALLED)

    return iterate
