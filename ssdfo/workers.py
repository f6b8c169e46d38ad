"""Evaluating f at several points at once."""

import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from numbers import Integral
from typing import Any

from ssdfo.base import Vector
from ssdfo.objective import Escaped
from ssdfo.returned import explore

Function = Callable[[Vector], Any]
Task = Callable[[bool, Vector], Any]
Parallel = Callable[[list[Vector], bool], Iterable[Any]]  # the flag is `Objective.exploring`

_inherited: Function  # f, in a forked worker


@contextmanager
def parallel_map(fun: Function, workers: Any) -> Iterator[Parallel | None]:
    """Yield a function from points to their values, or None for one worker."""
    if callable(workers):
        yield lambda points, exploring: map(
            _unwrap, workers(partial(_call, fun, exploring), points)
        )
        return
    if not isinstance(workers, Integral) or (int(workers) < 1 and workers != -1):
        raise ValueError(
            f"workers must be a count, -1 for all cores, or a map-like callable, not {workers!r}"
        )
    count = (os.cpu_count() or 1) if workers == -1 else int(workers)
    if count == 1:
        yield None
        return
    pool, task = _pool(fun, count)
    try:
        yield lambda points, exploring: map(_unwrap, pool.map(partial(task, exploring), points))
    finally:
        pool.shutdown(cancel_futures=True)


def _pool(fun: Function, count: int) -> tuple[Executor, Task]:
    """Forked workers inherit f, so it need not pickle. Without fork, threads share it."""
    if "fork" not in multiprocessing.get_all_start_methods():
        return ThreadPoolExecutor(count), partial(_call, fun)
    context = multiprocessing.get_context("fork")
    return ProcessPoolExecutor(count, context, _start_worker, (fun, os.getpid())), _call_inherited


def _start_worker(fun: Function, parent: int) -> None:
    global _inherited
    _inherited = fun
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker without a traceback
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """An executor's workers would outlive a parent that is killed."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _call_inherited(exploring: bool, x: Vector) -> Any:
    try:
        return _call(_inherited, exploring, x)
    except Exception as error:
        if _pickles(error):
            raise
        described = repr(error)
    # Raised out here, since tblib, which Dask brings, would pickle a chained exception too.
    raise RuntimeError(f"fun raised {described}, which cannot leave its process")


def _pickles(error: Exception) -> bool:
    """An exception that does not would break the pool, and hide the cause."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return False
    return True


def _call(fun: Function, exploring: bool, x: Vector) -> Any:
    try:
        return explore(fun, x) if exploring else fun(x)
    except StopIteration as error:  # a map would take it for the end of the points
        return Escaped(error)


def _unwrap(value: Any) -> Any:
    if isinstance(value, Escaped):
        raise value
    return value
