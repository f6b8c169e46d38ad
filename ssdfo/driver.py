"""`minimize`: check the arguments, run a variant, and say how it ended."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ssdfo.arguments import WithArguments, result_callback, starting_point, take_scipy_arguments
from ssdfo.base import Point, Vector
from ssdfo.convergence import final_status
from ssdfo.objective import Escaped, Objective
from ssdfo.options import LIMIT, NON_NEGATIVE, NUMBER, Options, build_options
from ssdfo.paper.iteration import iterate as iterate_paper
from ssdfo.paper.options import BasicOptions, PaperOptions
from ssdfo.plus.iteration import iterate as iterate_plus
from ssdfo.plus.options import PlusOptions
from ssdfo.status import Status, Stop
from ssdfo.variables import Variables
from ssdfo.workers import Function, Parallel, parallel_map

Method = Callable[[Objective, Any], Iterator[Point]]

VARIANTS: dict[str, tuple[type[Options], Method]] = {
    "plus": (PlusOptions, iterate_plus),
    "paper": (PaperOptions, iterate_paper),
    "basic": (BasicOptions, iterate_paper),
}
ARGUMENTS = "args variant maxfev maxtime ftarget callback workers bounds x_scale".split()  # noqa: SIM905


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    variant: str = "plus",
    maxfev: float | None = None,
    maxtime: float | None = None,
    ftarget: float | None = None,
    callback: Callable[..., Any] | None = None,
    workers: int | Callable[..., Any] = 1,
    *,
    bounds: Any = None,
    x_scale: ArrayLike | None = None,
    **options: Any,
) -> OptimizeResult:
    """Minimize a smooth function of a vector from its values alone.

    Also works as ``method=`` of `scipy.optimize.minimize`.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args)`` returns one real number. NaN and inf mark points to stay away from.
    x0 : array_like
        The start. ``fun`` gets, and the result holds, a flat vector of floats.
    args : tuple
        Extra arguments of ``fun``.
    variant : {"plus", "paper", "basic"}
        SSDFO+, or Algorithm 2 or 1 of Kimiaei, Neumaier and Faramarzi.
    maxfev : int, optional
        The most calls of ``fun``, never exceeded. The default is 1000n.
    maxtime : float, optional
        Seconds of wall time after which no further call starts.
    ftarget : float, optional
        Stop at the first value at or below this.
    callback : callable, optional
        ``callback(xk)`` or ``callback(intermediate_result)``, called with the best point after
        each iteration. It may raise StopIteration.
    workers : int or map-like callable
        Evaluates the difference points in parallel; -1 takes all cores.
    bounds : sequence of (lower, upper) pairs, or `scipy.optimize.Bounds`, optional
        ``fun`` is never called outside them. None or inf leaves a side open. For SSDFO+ only.
    x_scale : float or array_like, optional
        The size of a typical change in each variable.
    **options
        ``tol`` (1e-12, the relative decrease that counts as progress), ``gtol``, ``maxiter``,
        ``disp``, and the variant's own, such as ``noise``. See ``docs/minimize.md``.

    Returns
    -------
    OptimizeResult
        ``x`` is the best point seen and ``fun`` its value; also ``nfev``, ``nit``, ``success``,
        ``status`` (a `Status`) and ``message``. A KeyboardInterrupt carries it as ``.result``.
    """
    if not callable(fun):
        raise ValueError(f"fun must be callable, not {fun!r}")
    if not isinstance(variant, str) or variant not in VARIANTS:
        raise ValueError(
            f"variant must be one of {', '.join(map(repr, VARIANTS))}, not {variant!r}"
        )
    take_scipy_arguments(options)
    kind, method = VARIANTS[variant]
    others = {name: other for name, (other, _) in VARIANTS.items()}
    settings = build_options(kind, options, ARGUMENTS, others)
    x = starting_point(x0)
    variables = Variables(x, bounds, x_scale)
    if variables.bounds is not None and variant != "plus":
        raise ValueError(
            f"variant {variant!r} does not support bounds; SSDFO+ does, with variant='plus'"
        )
    maxfev = 1000 * x.size if maxfev is None else LIMIT.check("maxfev", maxfev)
    maxtime = None if maxtime is None else NON_NEGATIVE.check("maxtime", maxtime)
    ftarget = None if ftarget is None else NUMBER.check("ftarget", ftarget)
    notify = None if callback is None else result_callback(callback)
    args = args if isinstance(args, tuple) else (args,)
    bound = WithArguments(fun, args) if args else fun
    with parallel_map(bound, workers) as parallel:
        seen, seen_parallel = _in_variables(variables, bound, parallel)
        objective = Objective(
            seen,
            variables.start,
            maxfev,
            maxtime,
            ftarget,
            seen_parallel,
            variables.box,
            variables.typical,
        )
        return _Run(objective, variables, settings, notify).finish(method)


def _in_variables(
    variables: Variables, fun: Function, parallel: Parallel | None
) -> tuple[Function, Parallel | None]:
    """f and its parallel map, for points in the solver's variables."""
    if variables.unchanged:
        return fun, parallel

    def converted(points: list[Vector], exploring: bool) -> Iterable[Any]:
        assert parallel
        return parallel([variables.outer(point) for point in points], exploring)

    return lambda point: fun(variables.outer(point)), parallel and converted


class _Run:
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
                return self._result(final_status(self.objective))
        except Stop as stop:
            return self._result(stop.status)
        except KeyboardInterrupt as interrupt:
            # Swallowing it would keep a loop around minimize going, so it carries the result.
            result = interrupt.result = self._result(Status.INTERRUPTED)  # type: ignore[attr-defined]
            x = np.array2string(result.x, separator=", ", floatmode="unique")
            interrupt.add_note(
                f"Best so far, kept in this exception's .result: f({x}) = {result.fun}"
            )
            raise
        except Escaped as escaped:
            error = escaped.args[0]
        raise error

    def _after_iteration(self, point: Point) -> None:
        self.nit += 1
        self.objective.check_divergence(point.x)
        if self.options.disp:
            print(
                f"nit {self.nit:6d}  nfev {self.objective.nfev:9d}  f {self.objective.best_f:.12g}",
                flush=True,
            )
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
        x = self.variables.outer(seen.best_x)
        return OptimizeResult(x=x, fun=seen.best_f, nfev=seen.nfev, nit=self.nit)

    def _result(self, status: Status) -> OptimizeResult:
        result = self._state()
        result.update(success=status.success, status=status, message=status.message)
        if self.options.disp:
            print(f"{status.message} f = {result.fun:.12g} after {result.nfev} evaluations.")
        return result
