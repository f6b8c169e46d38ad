"""Make runs on a Dask cluster. Each of its threads drives a warm worker, as on one machine."""

import functools
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from joblib import ParallelBackendBase

from benchmarks.runner.dispatch import Workers
from benchmarks.runner.pool import Pool
from benchmarks.waiting import doing
from solvers.errors import one_line

QUEUED = 2000  # tasks at the scheduler, so that workers that join later find some

# On a Dask worker. A pool serves one study, since its workers keep the code that they loaded.
_pools: dict[str, Pool] = {}
_pools_lock = threading.Lock()


class ClusterError(ValueError):
    """The cluster cannot be reached or has failed."""


class _DaskBackend(ParallelBackendBase):
    """joblib's own Dask backend does not pass on the loss of a task or of the scheduler."""

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client

    def effective_n_jobs(self, n_jobs: int) -> int:
        return QUEUED  # not the cluster's size, which changes; at 1 joblib would run tasks here

    def submit(self, func: Callable[[], object], callback: Callable | None = None) -> Any:
        future = self._client.submit(func, key=f"ssdfo-{uuid.uuid4().hex}")
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Any) -> object:
        return out.result()


@contextmanager
def cluster_workers(address: str, say: Callable[[str], None]) -> Iterator[Workers]:
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise ClusterError(
            '--scheduler needs the extra "cluster". Install again with [cluster] after the folder '
            'or wheel, as in: pip install ".[cluster]"'
        ) from error
    try:
        with doing(f"connecting to {address}", say):
            client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ClusterError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    study = uuid.uuid4().hex
    with client:
        try:
            threads = sum(client.nthreads().values())
            say(f"The cluster has {threads} threads now; workers may join at any time.")
            parallel = {"backend": _DaskBackend(client), "n_jobs": -1, "pre_dispatch": QUEUED}
            measure, obstacle = (
                functools.partial(_measure, study),
                functools.partial(_obstacle, client),
            )
            yield Workers(measure, parallel, several=True, obstacle=obstacle)
        except (KilledWorker, CancelledError, OSError, ImportError, RuntimeError) as error:
            raise ClusterError(
                f"the cluster failed ({one_line(error)}). The finished runs are stored, "
                "and the same command goes on from there"
            ) from error
        finally:
            if client.status == "running":
                with suppress(OSError, ImportError):
                    client.run(_release, study, on_error="ignore")


def _obstacle(client: Any) -> str:
    with suppress(Exception):  # a lost scheduler is reported through the runs
        if not client.nthreads():
            return (
                "The cluster has no workers, and this waits until one joins. If their jobs have "
                "expired, start new ones, or press Ctrl-C: the finished runs are stored."
            )
    return ""


def _measure(study: str, payload: bytes) -> dict[str, Any]:
    with _pools_lock:
        if study not in _pools:
            for other in _pools.values():  # a study that was killed could not release its own
                other.close_idle()
            _pools[study] = Pool()
        pool = _pools[study]
    return pool.run(payload)


def _release(study: str) -> None:
    with _pools_lock:
        _pools.setdefault(study, Pool()).close()  # it stays, to turn away the tasks still queued
