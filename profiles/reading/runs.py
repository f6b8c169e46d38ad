"""The table of runs: its columns, its checks, and the quotient q (§5.3.1)."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from profiles.study import ReportError

Floats = NDArray[np.float64]

STATUSES = ("solved", "nfmax", "secmax", "stopped", "crashed")
REQUIRED = ("problem", "n", "solver", "status", "nf")
KEY = ["problem", "n", "solver", "seed"]
COLUMNS = [*KEY, "status", "nf", "sec", "f0", "f_best", "f_opt", "q"]
ROUNDING = 1e-12  # a q this little below 0 says nothing against f_opt
FINAL = ["nf_hit", "sec_hit", "q_final"]  # what a run has besides under final scoring
_NUMBERS = ("nf", "sec", "f0", "f_best", "f_opt", "secmax", "own_sec", *FINAL, "f_final", "outside")


def prepare(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a checked copy with every column, ``f_opt`` filled in, and ``q``.

    Where no run gives ``f_opt`` it is the best value of any run. ``open_ended`` marks the runs
    with a history and no target: only their histories say when they were solved.
    """
    if len(runs) == 0:
        raise ReportError("there are no runs to report")
    if absent := [name for name in REQUIRED if name not in runs]:
        raise ReportError(f"the runs lack the column {', '.join(absent)}")
    runs = _typed(runs.reset_index(drop=True))
    _check(runs)
    runs["open_ended"] = runs["f_opt"].isna() & runs["history"].notna()
    lowest = np.fmin(runs["f_best"], runs["f_final"])
    finite = lowest.where(np.isfinite(lowest))
    instances = runs.assign(best=finite).groupby(["problem", "n"], observed=True)
    least = instances[["f_opt", "best"]].transform("min")
    runs["f_opt"] = runs["f_opt"].fillna(least["f_opt"]).fillna(least["best"])
    runs["q"] = quotient(runs["f_best"], runs["f0"], runs["f_opt"])
    answers = pd.Series(quotient(runs["f_final"], runs["f0"], runs["f_opt"]))
    runs["q_final"] = runs["q_final"].fillna(answers)
    return runs


def quotient(f: ArrayLike, f0: ArrayLike, f_opt: ArrayLike) -> Floats:
    """Return q = (f − f_opt)/(f0 − f_opt): 0 at f_opt even if f0 = f_opt, and negative below."""
    with np.errstate(all="ignore"):
        gap = np.asarray(f, dtype=float) - np.asarray(f_opt)
        return np.where(gap == 0, 0.0, gap / np.abs(np.asarray(f0) - np.asarray(f_opt)))


def descent(run: Any) -> tuple[Floats, Floats, Floats]:
    """Return nf, sec and q along a run's history. A run that never improved stays at f0."""
    nf, sec, f = np.transpose(run.history if len(run.history) else [[run.nf, run.sec, run.f0]])
    return nf, sec, quotient(f, run.f0, run.f_opt)


def without_history(runs: pd.DataFrame) -> pd.Series:
    """Mark the runs that reached a finite value and have no history. An empty one is a history."""
    return runs["history"].isna() & (np.isfinite(runs["f_best"]) | (runs["status"] == "solved"))


def has_histories(runs: pd.DataFrame) -> bool:
    return runs["history"].notna().any() and not without_history(runs).any()


def instance_names(table: pd.DataFrame) -> list[str]:
    return [f"{problem}:{n}" for problem, n in zip(table["problem"], table["n"], strict=True)]


def run_names(runs: pd.DataFrame) -> list[str]:
    pairs = zip(runs["solver"], instance_names(runs), strict=True)
    return [f"{solver} on {instance}" for solver, instance in pairs]


def _typed(runs: pd.DataFrame) -> pd.DataFrame:
    for name in ("problem", "n", "solver", "status"):
        if runs[name].isna().any():
            raise ReportError(f"row {runs[name].isna().argmax()} of the runs has no {name}")
    if (unknown := ~runs["status"].isin(STATUSES)).any():
        status = runs["status"][unknown].iloc[0]
        raise ReportError(f"unknown status {status!r}; use one of {', '.join(STATUSES)}")
    typed = pd.DataFrame({name: _names(runs[name]) for name in ("problem", "solver")})
    typed["status"] = runs["status"].astype(pd.CategoricalDtype(STATUSES))
    # How a run ended, whether or not its answer is good enough.
    ended = runs["ended"].where(runs["ended"].isin(STATUSES)) if "ended" in runs else np.nan
    ended = pd.Series(ended, runs.index, typed["status"].dtype).fillna(typed["status"])
    typed["ended"] = ended.mask(ended == "solved", "stopped")
    typed["family"] = typed["problem"]
    if "family" in runs:
        family = runs["family"].astype(object)
        typed["family"] = _names(family.where(family.notna(), typed["problem"].astype(object)))
    if "tuning" in runs:
        typed["tuning"] = runs["tuning"].isin([True])
    for name, kind, default in (
        ("n", np.int64, 0),
        ("seed", np.int64, 0),
        *((number, np.float64, np.nan) for number in _NUMBERS),
    ):
        try:
            typed[name] = runs[name].astype(kind) if name in runs else default
        except (TypeError, ValueError) as error:
            raise ReportError(f"the column {name} must hold numbers: {error}") from None
    for name in ("message", "machine"):
        typed[name] = runs[name].astype(object).fillna("") if name in runs else ""
    typed["history"] = _histories(runs["history"]) if "history" in runs else None
    return typed


def _names(column: pd.Series) -> pd.Categorical:
    """Return the names as categories in alphabetical order, whatever the order of the rows."""
    names = pd.Categorical(column).remove_unused_categories().rename_categories(str)
    return names.reorder_categories(sorted(names.categories))


def _histories(column: pd.Series) -> NDArray[np.object_]:
    histories = np.full(len(column), None, dtype=object)
    for index, history in enumerate(column):
        if isinstance(history, list | tuple | np.ndarray):
            histories[index] = np.asarray(history, dtype=float).reshape(-1, 3)
    return histories


def _check(runs: pd.DataFrame) -> None:
    faults = {
        "is there twice; give repeated runs different seeds": runs.duplicated(KEY),
        "has a dimension below 1": runs["n"] < 1,
        "has a negative cost": (runs[["nf", "sec", "nf_hit", "sec_hit"]] < 0).any(axis=1),
        "is solved at no finite cost": (runs["status"] == "solved")
        & (~np.isfinite(runs["nf"]) | np.isinf(runs["sec"])),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise ReportError(f"the run of {run_names(runs[rows].head(1))[0]} {fault}")
