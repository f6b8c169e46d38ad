"""Why a run ended."""

from enum import IntEnum


class Status(IntEnum):
    """The ``status`` of a result."""

    CONVERGED = 0
    FTARGET = 1
    GTOL = 2
    MAXFEV = 3
    MAXTIME = 4
    MAXITER = 5
    NONFINITE_START = 6
    UNBOUNDED = 7
    BLOCKED = 8
    INTERRUPTED = 9
    PLATEAU = 10
    KINK = 11
    STALLED = 12
    RUNNING = 97
    ERROR = 98
    CALLBACK = 99  # SciPy's number for it

    @property
    def success(self) -> bool:
        return self in _SUCCESSES

    @property
    def message(self) -> str:
        return _MESSAGES[self]


_SUCCESSES = (Status.CONVERGED, Status.FTARGET, Status.GTOL)
_MESSAGES = {
    Status.CONVERGED: "Converged: no direction lowers f by more than tol, or than the error in f.",
    Status.FTARGET: "The target was reached: f <= ftarget.",
    Status.GTOL: "Converged: the norm of the estimated gradient is at most gtol.",
    Status.MAXFEV: "The evaluations ran out before convergence. Raise maxfev, or restart from x.",
    Status.MAXTIME: "The time ran out before convergence. Raise maxtime, or restart from x.",
    Status.MAXITER: "The iterations ran out before convergence. Raise maxiter, or restart from x.",
    Status.NONFINITE_START: "f is not finite at x0 (NaN or inf). Start where f has a value.",
    Status.UNBOUNDED: "f appears to be unbounded below, or to have no minimum at a finite x.",
    Status.BLOCKED: (
        "No progress, and right beside x is a wall, where f jumps to NaN, inf or a large value. "
        "x need not be a minimum. Give bounds, or transform the variables so that there is no wall."
    ),
    Status.PLATEAU: (
        "x is on a plateau: f never changed, or it no longer changes with some variable, so x need "
        "not be a minimum. Start where f depends on every variable, or give bounds."
    ),
    Status.KINK: (
        "No progress at a kink of f, which need not be a minimum. "
        "Smooth f, as by squaring an absolute value, or restart from another point."
    ),
    Status.STALLED: (
        "The method stalled, though f still falls near x. "
        "Go on from x with variant='plus', or give x_scale."
    ),
    Status.INTERRUPTED: "The run was interrupted from the keyboard.",
    Status.RUNNING: "The run has not ended. This is the best point so far.",
    Status.ERROR: "An exception ended the run. This is the best point before it.",
    Status.CALLBACK: "The callback raised StopIteration.",
}


class Stop(Exception):
    """Ends a run from wherever the reason is found."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status
