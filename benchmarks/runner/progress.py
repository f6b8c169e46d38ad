"""Show how far a study has come: a bar on a terminal, and now and then a line in a log."""

import shutil
import sys
import time
from collections.abc import Callable, Sequence

from tqdm import tqdm

from benchmarks.runner.plan import weight
from benchmarks.runner.task import Task

LOG_INTERVAL = 30.0  # seconds
IDLE_CHECK = 5.0  # seconds between looks at whether runs still end
_LAYOUT = "{desc} {percentage:3.0f}% |{bar}| {elapsed} gone, about {remaining} left"


class Progress:
    """Counts expected work and not runs, since the cheap runs go first."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self._count, self._done, self._work_done = len(tasks), 0, 0.0
        self._work = sum(map(_work, tasks))
        self._start = self._logged = self._advanced = time.monotonic()
        self._patience = LOG_INTERVAL
        self._limits = (
            f"A run may take {max(task.secmax for task in tasks):g} s of CPU time, "
            "once its problem and solver are loaded."
        )
        columns, rows = shutil.get_terminal_size()  # tqdm shows nothing where a terminal says 0
        self._bar = tqdm(
            desc=self._runs(),
            total=self._work,
            bar_format=_LAYOUT,
            ncols=columns - 1,
            nrows=rows,
            miniters=0,
            smoothing=0,
            disable=None,
        )

    def advance(self, task: Task) -> None:
        self._done += 1
        step = min(_work(task), self._work - self._work_done)
        self._work_done += step
        self._bar.set_description_str(self._runs(), refresh=False)
        self._bar.update(step)
        now = self._advanced = time.monotonic()
        self._patience = LOG_INTERVAL
        if self._bar.disable and (now - self._logged > LOG_INTERVAL or self._done == self._count):
            self._logged, gone = now, now - self._start
            left = gone * (self._work / self._work_done - 1)
            times = tqdm.format_interval(gone), tqdm.format_interval(left)
            print(f"{self._runs()}, {times[0]} gone, about {times[1]} left", file=sys.stderr)

    def idle(self, obstacle: Callable[[], str]) -> None:
        """Say so if no run has ended for a while, each time after twice as long."""
        quiet = time.monotonic() - self._advanced
        if quiet >= self._patience:
            self._patience = 2 * quiet
            since = f"{self._runs()}, and none has ended for {tqdm.format_interval(quiet)}."
            self._bar.write(f"{since} {obstacle() or self._limits}", file=sys.stderr)

    def close(self) -> None:
        self._bar.close()

    def _runs(self) -> str:
        return f"{self._done}/{self._count} runs"


def _work(task: Task) -> float:
    return min(weight(task), task.secmax)
