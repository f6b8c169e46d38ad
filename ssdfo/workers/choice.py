"""What the argument `workers` means on this system."""

import os
import sys
from numbers import Integral
from typing import Any

from ssdfo.arguments import warn
from ssdfo.evaluator import Function
from ssdfo.workers.borrowed import Mapped, Parallel, Threads
from ssdfo.workers.pool import Pool
from ssdfo.workers.sending import Unsendable
from ssdfo.workers.starting import fork_workers, spawn_workers


def start_workers(fun: Function, workers: Any) -> Parallel | None:
    """Return what evaluates f in parallel, which must be closed, or None for one worker."""
    if callable(workers):
        return Mapped(fun, workers)
    return _pool(fun, count) if (count := _count(workers)) > 1 else None


def _count(workers: Any) -> int:
    if workers is None:
        return 1
    if not isinstance(workers, Integral) or (int(workers) < 1 and workers != -1):
        raise ValueError(
            f"workers must be a count, -1 for all cores, or a map-like callable, not {workers!r}"
        )
    if workers != -1:
        return int(workers)
    if hasattr(os, "sched_getaffinity"):  # the cores that a batch system has given us
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _pool(fun: Function, count: int) -> Parallel | None:
    if not hasattr(os, "fork"):
        return Threads(fun, count)
    if sys.platform != "darwin":  # whose system libraries do not survive a fork
        return Pool(fun, count, fork_workers)
    try:
        return Pool(fun, count, spawn_workers)
    except Unsendable as error:
        # Threads would share the state of an f that was written to have its own.
        warn(
            f"fun is evaluated without workers, since it cannot be sent to a new process: {error}. "
            "Define it in a module, or install cloudpickle. If it is thread-safe, "
            "pass workers=ThreadPoolExecutor().map"
        )
        return None
