"""The two ways to start a worker: as a fork of this process, or as a new interpreter."""

import contextvars
import multiprocessing
import os
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from multiprocessing.connection import Connection, Pipe
from typing import NamedTuple

import numpy as np

from ssdfo.evaluator import Function
from ssdfo.workers.draws import Generators
from ssdfo.workers.sending import Unsendable, dumps
from ssdfo.workers.serving import serve

LARGEST_STACK = 2**28  # bytes, for `ulimit -s unlimited`; only what is used takes memory
BOOT = (
    "import sys; sys.path[:] = sys.argv[3:]; from ssdfo.workers.serving import boot; "
    "boot(int(sys.argv[1]), int(sys.argv[2]))"
)


class Worker(NamedTuple):
    """`code` gives None while it lives, and then its exit code, or minus the signal."""

    pipe: Connection
    code: Callable[[], int | None]
    kill: Callable[[], None]


def fork_workers(fun: Function, count: int, generators: Generators) -> Iterator[Worker]:
    """A fork inherits f with all that it refers to, so nothing has to pickle.

    It has only the thread that forked. GNU OpenMP keeps a team of threads for each thread that has
    used it, and would wait for ever for that team. So the fork is made by a thread that has none.
    """
    context, current = multiprocessing.get_context("fork"), multiprocessing.current_process()
    errors = np.geterr()

    def fork() -> Worker:
        ours, theirs = Pipe()
        process = context.Process(
            target=serve, args=(fun, generators, theirs, os.getpid(), errors), daemon=False
        )
        # A daemon, such as a worker of a pool, may start no process, lest that outlive it. Ours
        # end with their parent. And Python 3.12 and later object to any second thread.
        daemon, current.daemon = current.daemon, False
        try:
            with theirs, warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
                process.start()
        finally:
            current.daemon = daemon
        return Worker(ours, lambda: process.exitcode, process.kill)

    for _ in range(count):
        yield _in_new_thread(fork)


def _in_new_thread(work: Callable[[], Worker]) -> Worker:
    """With this thread's context, and a stack as deep as a main thread's."""
    import resource  # which Windows lacks

    future: Future[Worker] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    thread = threading.Thread(target=contextvars.copy_context().run, args=(run,))
    limit = resource.getrlimit(resource.RLIMIT_STACK)[0]
    before = threading.stack_size(limit if 0 < limit < LARGEST_STACK else LARGEST_STACK)
    try:
        thread.start()
        thread.join()
    finally:
        threading.stack_size(before)
    return future.result()


def spawn_workers(fun: Function, count: int, generators: Generators) -> Iterator[Worker]:
    """New interpreters, which are sent f. They do not run the script, and find their generators."""
    message, pipes = (dumps(fun), sys.argv, np.geterr()), []
    for _ in range(count):
        ours, theirs = Pipe()
        with theirs:
            arguments = [str(theirs.fileno()), str(os.getpid()), *map(str, sys.path)]
            process = subprocess.Popen(
                [sys.executable, "-c", BOOT, *arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
            )
        pipes.append(ours)
        yield Worker(ours, process.poll, process.kill)
    try:
        for pipe in pipes:
            pipe.send(message)
        refusals = [pipe.recv() for pipe in pipes]
    except (EOFError, OSError):
        refusals = [f"{sys.executable} ended before it had loaded it"]
    if any(refusals):
        raise Unsendable(next(filter(None, refusals)))
