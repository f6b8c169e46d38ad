"""Spread tasks over this machine's cores or over a cluster, through joblib."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

import cloudpickle
from joblib import Parallel, delayed

from benchmarks.runner.pool import Pool
from benchmarks.runner.task import Task

Measure = Callable[[bytes], dict[str, Any]]


@dataclass(frozen=True)
class Workers:
    """Where runs are made: ``measure`` is called there, as ``parallel`` arranges."""

    measure: Measure
    parallel: dict[str, Any]  # arguments of joblib.Parallel
    several: bool
    obstacle: Callable[[], str] = str  # says why no run can be made now, if that is so

    def results(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, dict[str, Any]]]:
        """Yield each task with what was measured, as soon as it is."""
        calls = (
            delayed(_numbered)(self.measure, number, cloudpickle.dumps(task))
            for number, task in enumerate(tasks)
        )
        parallel = Parallel(return_as="generator_unordered", batch_size=1, **self.parallel)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib")  # on tasks left when we stop early
            with closing(parallel(calls)) as finished:
                for number, measured in finished:
                    yield tasks[number], measured


def _numbered(measure: Measure, number: int, payload: bytes) -> tuple[int, dict[str, Any]]:
    return number, measure(payload)


@contextmanager
def local_workers(jobs: int) -> Iterator[Workers]:
    """Threads are enough, since each only waits for its worker process."""
    if not hasattr(os, "fork"):
        raise OSError("runs are isolated by fork, so a study needs Linux, macOS or WSL")
    with closing(Pool()) as pool:
        yield Workers(pool.run, {"n_jobs": jobs, "backend": "threading"}, several=jobs > 1)
