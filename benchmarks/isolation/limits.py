"""What ends a run, and what it is scored on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """Without ``f_opt`` there is no target. With ``final`` the target does not end the run."""

    nfmax: int
    secmax: float
    memory_mb: int
    tolerance: float
    f_opt: float | None
    final: bool = False  # the solver's answer is scored, and not its first value at the target
