"""One run of a method, from its first evaluation to its result."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ssdfo.base import Point
from ssdfo.evaluator import Escaped
from ssdfo.objective import Objective
from ssdfo.options import Options
from ssdfo.status import Status, Stop
from ssdfo.variables import Variables

Method = Callable[[Objective, Any], Iterator[Point]]


class Run:
    """Counts the iterations of a method, and turns its end into a result."""

    def __init__(
        self,
        objective: Objective,
        variables: Variables,
        options: Options,
        notify: Callable[[OptimizeResult], Any] | None,
    ) -> None:
        self.variables = variables
        self.objective, self.options, self.notify = objective, options, notify
        self.nit = 0

    def finish(self, method: Method) -> OptimizeResult:
        try:
            with np.errstate(all="ignore"):  # the parts test their results for NaN and inf
                self.objective.start()
                if not self.variables.start.size:  # the bounds fix every variable
                    raise Stop(Status.CONVERGED)
                for point in method(self.objective, self.options):
                    self._after_iteration(point)
                return self._result(Status.CONVERGED)  # for any other end a method raises Stop
        except Stop as stop:
            return self._result(stop.status)
        except KeyboardInterrupt as interrupt:
            # Swallowing it would keep a loop around minimize going, so it carries the result.
            result = self._result(Status.INTERRUPTED)
            name = _attach(interrupt, result)
            x = np.array2string(result.x, separator=", ", floatmode="unique")
            kept = f", kept in this exception's .{name}" if name else ""
            interrupt.add_note(f"Best so far{kept}: f({x}) = {result.fun}")
            raise
        except Escaped as escaped:
            error = escaped.args[0]
        except BaseException as other:
            _attach(other, self.so_far(Status.ERROR))
            raise
        _attach(error, self.so_far(Status.ERROR))
        raise error

    def so_far(self, status: Status) -> OptimizeResult:
        """The result if the run ended here. It evaluates nothing, and changes nothing."""
        result = self._state()
        for x, f in self.objective.set_aside:
            if f < result.fun:
                result.update(x=self.variables.outer(x), fun=f)
        noise = f" The noise in f near x is about {result.noise:.2g}." if result.noise else ""
        result.update(success=status.success, status=status, message=status.message + noise)
        return result

    def _after_iteration(self, point: Point) -> None:
        self.nit += 1
        self.objective.check_divergence(point.x)
        if self.options.disp:
            nfev, f = self.objective.nfev, self.objective.result()[1]
            print(f"nit {self.nit:6d}  nfev {nfev:9d}  f {f:.12g}", flush=True)
        if self.notify:
            try:
                with self.objective.callers_settings():
                    self.notify(self._state())
            except StopIteration:
                raise Stop(Status.CALLBACK) from None
        # A gradient of exactly 0 may only mean that the differences vanished.
        gtol = self.options.gtol
        if gtol and 0 < np.linalg.norm(point.gradient / self.variables.units) <= gtol:
            raise Stop(Status.GTOL)
        if self.nit >= self.options.maxiter:
            raise Stop(Status.MAXITER)

    def _state(self) -> OptimizeResult:
        seen = self.objective
        x, f = seen.result()
        x = self.variables.outer(x)
        return OptimizeResult(x=x, fun=f, nfev=seen.nfev, nit=self.nit, noise=seen.noise)

    def _result(self, status: Status) -> OptimizeResult:
        result = self.so_far(status)
        if self.options.disp:
            print(f"{result.message} f = {result.fun:.12g} after {result.nfev} evaluations.")
        return result


def _attach(error: BaseException, result: OptimizeResult) -> str | None:
    """Let an exception carry the result, under a name that it does not use. Return that name."""
    for name in ("result", "ssdfo_result"):
        with suppress(Exception):  # from a `__getattr__` of its own
            if not hasattr(type(error), name) and not hasattr(error, name):
                vars(error)[name] = result  # also where `__setattr__` refuses, as in a dataclass
                return name
    return None
