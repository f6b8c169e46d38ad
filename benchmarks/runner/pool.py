"""Warm workers, started on demand, for any thread that has a run to make.

A worker is a fresh interpreter of our own and not joblib's or Dask's process: it has one thread,
so it can fork safely, and its death costs one run a second try and nothing more.
"""

import os
import subprocess
import sys
import threading
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from benchmarks.isolation.guard import Guard, kill_group
from benchmarks.isolation.ledger import FAULT
from benchmarks.runner.environment import worker_environment

ATTEMPTS = 4  # at a run whose worker dies

# -P keeps the working directory off the path; the worker imports the very packages that we did.
_START = """import sys
if sys.argv[1] not in sys.path: sys.path.insert(0, sys.argv[1])
from ssdfo_bench.folders import claim
claim()
from benchmarks.runner.worker import serve
serve(int(sys.argv[2]))"""


class _Process:
    """A worker, in a session of its own so that Ctrl-C reaches only the study's process."""

    def __init__(self) -> None:
        self._guard = Guard()
        self._connection, theirs = Pipe()
        root = Path(__file__).parents[2]
        with theirs:
            self._popen = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(root), str(theirs.fileno())],
                env=worker_environment(os.environ),
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )
        self._guard.watch(self._popen.pid)
        self._greeted = False

    def ask(self, payload: bytes) -> dict[str, Any]:
        if not self._greeted:
            self._connection.send([os.path.abspath(entry) for entry in sys.path if entry])
            self._greeted = True
        self._connection.send_bytes(payload)
        return self._connection.recv()

    def kill(self) -> None:
        kill_group(self._popen.pid)

    def close(self) -> int:
        self.kill()
        self._guard.dismiss()
        self._connection.close()
        return self._popen.wait()


class Pool:
    """As many workers as threads call ``run`` at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._closed = False

    def run(self, payload: bytes) -> dict[str, Any]:
        """Return what was measured for a pickled task, or a fault."""
        why = "the study was stopped"
        for _ in range(ATTEMPTS):
            if (process := self._acquire()) is None:
                break
            healthy = False
            try:
                measured = process.ask(payload)
                healthy = True
                return measured
            except (EOFError, OSError):
                pass
            finally:
                exit_code = self._release(process, healthy)
            why = f"its worker died {ATTEMPTS} times, last with exit code {exit_code}"
        return {"status": FAULT, "message": why}

    def close_idle(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for process in idle:
            process.close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._busy:
                process.kill()  # the thread that waits for it does the rest
        self.close_idle()

    def _acquire(self) -> _Process | None:
        with self._lock:
            if self._closed:
                return None
            process = self._idle.pop() if self._idle else _Process()
            self._busy.add(process)
            return process

    def _release(self, process: _Process, healthy: bool) -> int | None:
        with self._lock:
            self._busy.remove(process)
            if healthy and not self._closed:
                self._idle.append(process)
                return None
        return process.close()
