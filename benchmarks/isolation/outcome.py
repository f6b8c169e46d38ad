"""From the closed ledger of a run to the measured part of its record."""

import math
from typing import Any

import numpy as np

from benchmarks.isolation import ledger as cell
from benchmarks.isolation.history import initial_gap, thin
from benchmarks.isolation.ledger import FAULT, Ledger
from benchmarks.isolation.limits import Limits


def outcome(ledger: Ledger, f0: float, limits: Limits) -> dict[str, Any]:
    sec = ledger.cells[cell.SEC]
    points = thin(ledger.improvements(), f0, limits.f_opt, limits.tolerance)
    # Times within a window of the clock are estimates; a later reading bounds them.
    times = np.minimum.accumulate(np.append(points[:, 1], sec)[::-1])[:0:-1]
    if ledger.status == "solved":
        times[-1] = sec
    measured = {
        "status": ledger.status,
        "nf": int(ledger.cells[cell.FINISHED]),
        "outside": int(ledger.cells[cell.OUTSIDE]),
        "sec": _rounded(sec),
        "own_sec": _rounded(ledger.cells[cell.OWN_SEC]),
        "f0": f0,
        "f_best": float(points[-1, 2]) if len(points) else f0,
        "message": ledger.message,
        "history": [
            [int(nf), _rounded(time), float(f)]
            for (nf, _, f), time in zip(points, times, strict=True)
        ],
    }
    if limits.final and ledger.status != FAULT:
        measured |= _final_score(ledger, f0, limits)
    return measured


def _final_score(ledger: Ledger, f0: float, limits: Limits) -> dict[str, Any]:
    """A crash leaves a user with nothing, so it has no answer."""
    f, f_opt, ended = ledger.cells[cell.F_FINAL], limits.f_opt, ledger.status
    if ended == "crashed" or not math.isfinite(f):
        return {"ended": ended, "f_final": None}
    solved = f_opt is not None and (f - f_opt) / initial_gap(f0, f_opt) <= limits.tolerance
    return {"status": "solved" if solved else ended, "ended": ended, "f_final": f}


def _rounded(seconds: float) -> float:
    return float(f"{max(seconds, 1e-7):.5g}")
