"""The limits as seen from outside a run, for a solver that never gives ``fun`` the chance.

Wall time alone would end an honest run on a busy machine. So a run is charged its clock plus the
time that it spends asleep, and never the time that it waits for a CPU.
"""

import time
from contextlib import suppress

import psutil

from benchmarks.isolation.ledger import (
    BEGUN,
    CPU,
    HELPER_CPU,
    HELPER_CPU_BEFORE,
    SCORING,
    SEC,
    Ledger,
)
from benchmarks.isolation.limits import Limits
from benchmarks.isolation.processes import cpu_seconds, is_busy, kill_all, resident_bytes

POLL = 0.05  # seconds between looks
GRACE = 0.5  # seconds past the limit, or past the verdict, in which a run may end by itself
STALL = 2.0  # seconds without any CPU time that mean sleep; macOS may call a sleeper "running"
SEARCH = 0.5  # seconds between searches for new child processes, which read the process table
WARM_UP = 90.0  # seconds in which a run must begin; another language's interpreter may take 60


class Watchdog:
    """Follows a run's process and its helpers, which are all the processes that it starts."""

    def __init__(self, pid: int, limits: Limits, ledger: Ledger) -> None:
        self.verdict: tuple[str, str] | None = None  # status and message, if it ends the run
        self._limits, self._ledger = limits, ledger
        self._process = psutil.Process(pid)
        self._helpers: list[psutil.Process] = []
        self._inherited = resident_bytes([psutil.Process()])
        self._cpu = self._asleep = self._overtime = self._warming = 0.0
        self._looked = self._advanced = self._searched = time.monotonic()

    def has_exited(self) -> bool:
        return self._process.status() == psutil.STATUS_ZOMBIE

    def must_end(self) -> bool:
        """Look at the run, if a look is due."""
        now = time.monotonic()
        if now - self._looked < POLL:
            return False
        # A long gap means that the watchdog itself was stopped, which is not the run's doing.
        passed, self._looked = min(now - self._looked, 4 * POLL), now
        if self._ledger.status:
            self._overtime += passed
            return self._overtime > GRACE + self._ledger.cells[SCORING] * self._limits.secmax
        if not self._ledger.cells[BEGUN]:
            self._warming, self._advanced = self._warming + passed, now
            if self._warming > WARM_UP:
                self.verdict = "crashed", f"ended from outside, not begun after {WARM_UP:g} s"
            self.verdict = self.verdict or self._over_memory()
            return self.verdict is not None
        with suppress(psutil.Error):  # it has just ended
            self._account(now, passed)
            self.verdict = self._over_time() or self._over_memory()
        return self.verdict is not None

    def kill_helpers(self, *, search: bool) -> None:
        """Kill the helpers one by one, since they may have left the run's process group."""
        if search:
            self._search()
        kill_all(self._helpers)

    def _search(self) -> None:
        with suppress(psutil.Error):
            known = [helper for helper in self._helpers if helper.is_running()]
            self._helpers = list({*known, *self._process.children(recursive=True)})

    def _account(self, now: float, passed: float) -> None:
        if now - self._searched > SEARCH:
            self._searched = now
            self._search()
        cells, times = self._ledger.cells, self._process.cpu_times()
        helpers = sum(times[2:4]) + cpu_seconds(self._helpers) - cells[HELPER_CPU_BEFORE]
        cells[HELPER_CPU] = max(cells[HELPER_CPU], helpers)
        cpu = sum(times[:2]) + cells[HELPER_CPU]
        if cpu > self._cpu:
            self._advanced = now
        if now - self._advanced > STALL or not any(map(is_busy, [self._process, *self._helpers])):
            self._asleep += max(passed - (cpu - self._cpu), 0.0)
        self._cpu = cpu

    def _over_time(self) -> tuple[str, str] | None:
        cells = self._ledger.cells
        sec = cells[SEC] + max(self._cpu - cells[CPU], 0.0)
        if sec + self._asleep <= self._limits.secmax + GRACE:
            return None
        doing = "asleep or waiting" if self._asleep > GRACE else "still computing"
        return "secmax", f"ended from outside, {doing} past the limit"

    def _over_memory(self) -> tuple[str, str] | None:
        cap = self._limits.memory_mb
        if resident_bytes([self._process, *self._helpers]) - self._inherited <= cap * 2**20:
            return None
        return "crashed", f"ended from outside, over the memory cap of {cap} MB"
