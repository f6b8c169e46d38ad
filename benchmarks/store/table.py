"""Records as the table that a report reads."""

import math
from typing import Any

import pandas as pd

from benchmarks.isolation.history import initial_gap
from benchmarks.problems.families import family_of
from benchmarks.store.records import Record

_COLUMNS = [
    *("problem", "n", "solver", "seed", "status", "nf", "sec", "f0", "f_best", "f_opt"),
    *("history", "message", "own_sec", "machine", "secmax"),
    *("family", "tuning", "outside", "nf_hit", "sec_hit", "ended", "f_final", "q_final"),
]
_REAL = (
    *("sec", "f0", "f_best", "f_opt", "own_sec", "secmax"),
    *("nf_hit", "sec_hit", "f_final", "q_final"),
)


def run_table(records: list[Record], tolerance: float) -> pd.DataFrame:
    rows = [record | _derived(record, tolerance) for record in records]
    return pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_REAL, float))


def _derived(record: Record, tolerance: float) -> dict[str, Any]:
    """Return what a record implies. A run without an answer that counts has f_final = inf."""
    f_opt, f_final = record["f_opt"], record.get("f_final", math.nan)
    family = family_of(record["problem"])
    derived = {
        "family": family.name,
        "tuning": family.tuning,
        "outside": record.get("outside", 0),
        "ended": record.get("ended", record["status"]),
        "f_final": math.inf if f_final is None else f_final,
    }
    if f_opt is not None:
        gap = initial_gap(record["f0"], f_opt)
        hits = (point[:2] for point in record["history"] if (point[2] - f_opt) / gap <= tolerance)
        derived["nf_hit"], derived["sec_hit"] = next(hits, (math.nan, math.nan))
        derived["q_final"] = (derived["f_final"] - f_opt) / gap
    return derived
