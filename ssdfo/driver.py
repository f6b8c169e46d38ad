"""`minimize`: check the arguments, set up the evaluation of f, and run a variant."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from ssdfo.arguments import WithArguments, take_scipy_arguments
from ssdfo.checkpoint.file import Checkpoint
from ssdfo.checkpoint.replay import Mismatch, Replay, Storing, start_anew
from ssdfo.evaluator import Evaluator, Serial
from ssdfo.job import Job, read_job
from ssdfo.workers import start_workers


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    variant: str = "plus",
    maxfev: float | None = None,
    maxtime: float | None = None,
    ftarget: float | None = None,
    callback: Callable[..., Any] | None = None,
    workers: int | Callable[..., Any] | None = 1,
    *,
    bounds: Any = None,
    x_scale: ArrayLike | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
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
        Evaluates the difference points in parallel; -1 takes all cores that the process may use.
    bounds : sequence of (lower, upper) pairs, or `scipy.optimize.Bounds`, optional
        ``fun`` is never called outside them. None or inf leaves a side open. For SSDFO+ only.
    x_scale : float or array_like, optional
        The size of a typical change in each variable.
    checkpoint : path, optional
        A file that gets each value before it is used. The same call goes on from there, after a
        crash or with a larger ``maxfev``. See ``docs/costly.md``.
    **options
        ``tol`` (1e-12, the relative decrease that counts as progress), ``gtol``, ``maxiter``,
        ``disp``, and the variant's own, such as ``noise``. See ``docs/minimize.md``.

    Returns
    -------
    OptimizeResult
        ``x`` is the best point seen and ``fun`` its value; also ``nfev``, ``nit``, ``success``,
        ``status`` (a `Status`) and ``message``. Any exception carries it as ``.result``.
    """
    if not callable(fun):
        raise ValueError(f"fun must be callable, not {fun!r}")
    take_scipy_arguments(options)
    job = read_job(x0, variant, maxfev, maxtime, ftarget, callback, bounds, x_scale, options)
    args = args if isinstance(args, tuple) else (args,)
    bound = WithArguments(fun, args) if args else fun
    with ExitStack() as stack:
        if checkpoint is not None:
            file = stack.enter_context(Checkpoint(checkpoint, job.variables, job.maxfev))
        if parallel := start_workers(bound, workers):
            stack.callback(parallel.close)
        if checkpoint is None:
            return job.run(parallel or bound).finish(job.method)
        return _resume(job, file, Storing(file, parallel or Serial(bound)))


def _resume(job: Job, file: Checkpoint, fresh: Evaluator) -> OptimizeResult:
    while True:
        try:
            return Replay(file, fresh).run(job).finish(job.method)
        except Mismatch as caught:
            mismatch = caught
        start_anew(file, mismatch)
