"""The run's clock: the solver's own CPU time, plus every evaluation at the price of a full one.

Reading CPU time is a system call that costs as much as a small evaluation. So evaluations are timed
by the cheap wall clock, and CPU time is read only once a window has passed. Whatever the wall ran
ahead in a window was spent off the CPU. A pause of any weight overruns the window at once, so it
fell in the stretch that has just ended, and is taken off that one: the evaluation or the solver.
"""

from time import perf_counter, process_time

from benchmarks.isolation.ledger import CPU, HELPER_CPU, OWN_SEC, SEC, Ledger

WINDOW = 200e-6  # seconds; well below a scheduler's time slice


class Clock:
    """Starts when made. The meter adds to ``inside``, and calls ``read`` once ``due`` is past."""

    def __init__(self, ledger: Ledger, full_cost: float | None) -> None:
        self._cells = ledger.cells
        self._full_cost = full_cost
        self._own = self._evaluating = 0.0  # CPU seconds before this window
        self._helpers = 0.0  # the part of the last reading that is other processes'
        self.inside = 0.0  # wall seconds spent evaluating in this window
        self._cells[CPU] = self._cpu = process_time()
        self._wall = perf_counter()
        self.due = self._wall + WINDOW
        self._origin = self._wall  # the wall time at which the uncharged clock would have read 0

    def read(self, nf: float, *, after_evaluation: bool) -> float:
        """Close the window, publish the time in the ledger and return it."""
        cpu, wall = process_time(), perf_counter()
        used, inside = cpu - self._cpu, self.inside
        if after_evaluation:
            inside -= (wall - self._wall) - used
        inside = min(max(inside, 0.0), used)
        self._evaluating += inside
        self._own += used - inside
        self._cpu, self._wall, self.inside, self.due = cpu, wall, 0.0, wall + WINDOW

        cells = self._cells
        helpers = self._helpers = cells[HELPER_CPU]
        own = self._own + helpers
        self._origin = wall - own - (self._evaluating if self._full_cost is None else 0.0)
        sec = self.estimate(nf, wall)
        cells[SEC], cells[OWN_SEC], cells[CPU] = sec, own, cpu + helpers
        return sec

    def correct_helpers(self, helpers: float) -> float:
        """Put the helpers' exact time into the last reading, without the time taken to find it."""
        more, self._helpers = max(helpers - self._helpers, 0.0), helpers
        self._cells[OWN_SEC] += more
        self._cells[SEC] += more
        return self._cells[SEC]

    def estimate(self, nf: float, wall: float) -> float:
        """Return the time at a moment of this window, to within the window's length."""
        if self._full_cost is None:
            return wall - self._origin
        return wall - self._origin - self.inside + nf * self._full_cost
