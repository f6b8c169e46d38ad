"""The memory that a run shares with its worker, so that a killed run leaves its results behind."""

import math
import mmap
import struct

import numpy as np
from numpy.typing import NDArray

# Indices of ``Ledger.cells``.
STARTED = 0  # evaluations begun
FINISHED = 1  # evaluations completed
SEC = 2  # the run's clock at its last reading
OWN_SEC = 3  # the solver's part of that
CPU = 4  # the CPU time of the run's processes at that reading
HELPER_CPU = 5  # CPU time of the processes that the solver started; the watchdog writes it
STATUS = 6  # 0 while the run lasts, then a position in STATUSES
OUTSIDE = 7  # evaluations outside the bounds
F_FINAL = 8  # the true value at the answer; until there is one, at the lowest value seen
SCORING = 9  # 1 while the answer is being evaluated
BEGUN = 10  # 1 once the warm-up is over
HELPER_CPU_BEFORE = 11  # what the solver's processes had used by then, which is not charged
_CELLS = 12

FAULT = "fault"
STATUSES = ("", "solved", "nfmax", "secmax", "stopped", "crashed", FAULT)

POINT = struct.Struct("3d")  # nf, sec, f
MESSAGE_BYTES = 1500
_POINTS = 8192  # History's slots grow geometrically, so no budget fills these


class Ledger:
    """Counters, improvements and the verdict of one run. Its size is fixed."""

    def __init__(self) -> None:
        self.cells = memoryview(mmap.mmap(-1, 8 * _CELLS)).cast("d")
        self.cells[F_FINAL] = math.inf
        self.points = mmap.mmap(-1, POINT.size * _POINTS)
        self._message = mmap.mmap(-1, MESSAGE_BYTES)

    @property
    def status(self) -> str:
        return STATUSES[int(self.cells[STATUS])]

    @property
    def message(self) -> str:
        return self._message[:].rstrip(b"\0").decode(errors="ignore")

    @property
    def evaluating(self) -> bool:
        return self.cells[STARTED] > self.cells[FINISHED]

    def overrule(self, status: str, message: str) -> None:
        self.cells[STATUS] = 0
        self._message[:] = bytes(MESSAGE_BYTES)
        self.close(status, message)

    def close(self, status: str, message: str = "") -> None:
        """Give the verdict, unless there is one. A long message keeps its end."""
        if not self.status:
            text = message.strip().encode(errors="replace")[-MESSAGE_BYTES:]
            self._message[: len(text)] = text
            self.cells[STATUS] = STATUSES.index(status)

    def improvements(self) -> NDArray[np.float64]:
        """Return the rows (nf, sec, f) written so far."""
        rows = np.frombuffer(self.points).reshape(-1, 3)
        used = 64
        while used < len(rows) and rows[used, 0]:  # reading a page would allocate it
            used *= 2
        return rows[:used][rows[:used, 0] > 0]
