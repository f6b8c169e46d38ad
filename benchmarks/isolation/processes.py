"""Measure and end the processes of a run. Any of them may vanish at any moment."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress

import psutil

_BUSY = (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)


def own_descendants() -> list[psutil.Process]:
    """Return what this process has started. Usually nothing, which is found out cheaply."""
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return []
    return psutil.Process().children(recursive=True)


def own_descendants_cpu() -> float:
    return cpu_seconds(own_descendants()) + sum(os.times()[2:4])


def cpu_seconds(processes: Iterable[psutil.Process]) -> float:
    """Return the CPU time of processes, with that of their ended children."""
    total = 0.0
    for process in processes:
        with suppress(psutil.Error):
            user, system, *of_children = process.cpu_times()[:4]
            total += max(user + system, _exact_cpu(process.pid)) + sum(of_children)
    return total


def _exact_cpu(pid: int) -> float:
    """Read a process's own clock, as clock_getcpuclockid(3) names it; psutil counts 10 ms ticks."""
    with suppress(OSError):
        return time.clock_gettime(~pid << 3 | 2) if psutil.LINUX else 0.0
    return 0.0


def resident_bytes(processes: Iterable[psutil.Process]) -> int:
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def is_busy(process: psutil.Process) -> bool:
    """Say whether any thread of the process is on a CPU or waiting for one."""
    with suppress(psutil.Error):
        if process.status() in _BUSY:
            return True
        if psutil.LINUX:  # where a thread's id serves as a process id
            return any(psutil.Process(thread.id).status() in _BUSY for thread in process.threads())
    return False


def kill_all(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
