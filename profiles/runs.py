"""The table of runs: its columns, its checks, and the score of each run (§5.3.1)."""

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
_NUMBERS = ("nf", "sec", "f0", "f_best", "f_opt", "secmax", "own_sec")


def prepare(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a checked copy with every column, ``f_opt`` filled in, and ``q``.

    Where ``f_opt`` is unknown it is the best value of any run, and ``open_ended`` marks the runs
    with a history: they had no target, so only their histories say when they were solved.
    """
    if len(runs) == 0:
        raise ReportError("there are no runs to report")
    if absent := [name for name in REQUIRED if name not in runs]:
        raise ReportError(f"the runs lack the column {', '.join(absent)}")
    runs = _typed(runs.reset_index(drop=True))
    _check(runs)
    runs["open_ended"] = runs["f_opt"].isna() & runs["history"].notna()
    finite = runs["f_best"].where(np.isfinite(runs["f_best"]))
    best = finite.groupby([runs["problem"], runs["n"]], observed=True).transform("min")
    runs["f_opt"] = runs["f_opt"].fillna(best)
    runs["q"] = quotient(runs["f_best"], runs["f0"], runs["f_opt"])
    return runs


def quotient(f: ArrayLike, f0: ArrayLike, f_opt: ArrayLike) -> Floats:
    """Return q = (f − f_opt)/(f0 − f_opt): 0 at f_opt even if f0 = f_opt, and negative below."""
    with np.errstate(all="ignore"):
        gap = np.asarray(f, dtype=float) - np.asarray(f_opt)
        return np.where(gap == 0, 0.0, gap / np.abs(np.asarray(f0) - np.asarray(f_opt)))


def score(runs: pd.DataFrame, tolerance: float | None, run_at: float | None) -> pd.DataFrame:
    """Return prepared runs as they would have ended at ``tolerance``; they ran to ``run_at``."""
    if tolerance is None:
        return runs
    if tolerance != run_at:
        _check_tolerance(runs, tolerance, run_at)
    again = runs[runs["history"].notna() & (runs["open_ended"] | (tolerance != run_at))]
    hits = {
        run.Index: run.history[np.argmax(reached)]
        for run in again[["history", "f0", "f_opt"]].itertuples()
        if (reached := quotient(run.history[:, 2], run.f0, run.f_opt) <= tolerance).any()
    }
    runs = runs.copy()
    if hits:
        runs.loc[list(hits), ["nf", "sec", "f_best"]] = np.array(list(hits.values()))
        runs.loc[list(hits), "status"] = "solved"
        runs["q"] = quotient(runs["f_best"], runs["f0"], runs["f_opt"])
    return runs


def has_histories(runs: pd.DataFrame) -> bool:
    """Say whether every run that reached a finite value has a history."""
    absent = runs["history"].isna()
    reached = np.isfinite(runs["f_best"]) | (runs["status"] == "solved")
    return not absent.all() and not (absent & reached).any()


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
        if isinstance(history, list | tuple | np.ndarray) and len(history):
            histories[index] = np.asarray(history, dtype=float).reshape(-1, 3)
    return histories


def _check(runs: pd.DataFrame) -> None:
    faults = {
        "is there twice; give repeated runs different seeds": runs.duplicated(KEY),
        "has a dimension below 1": runs["n"] < 1,
        "has a negative cost": (runs["nf"] < 0) | (runs["sec"] < 0),
        "is solved at no finite cost": (runs["status"] == "solved")
        & (~np.isfinite(runs["nf"]) | np.isinf(runs["sec"])),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise ReportError(f"the run of {run_names(runs[rows].head(1))[0]} {fault}")


def _check_tolerance(runs: pd.DataFrame, tolerance: float, run_at: float | None) -> None:
    if not 0 < tolerance < 1:
        raise ReportError(f"the tolerance must lie between 0 and 1, not {tolerance:g}")
    had_target = (~runs["open_ended"] & runs["history"].notna()) | (runs["status"] == "solved")
    if run_at is not None and tolerance < run_at and had_target.any():
        raise ReportError(
            f"the tolerance {tolerance:g} is tighter than {run_at:g}, at which the runs were "
            f"ended; set tolerance = {tolerance:g} in the study's config and run it again"
        )
    if not has_histories(runs):
        raise ReportError(
            f"scoring at the tolerance {tolerance:g} needs each run's history, which these runs "
            "lack; leave the tolerance out, or report on the store that `ssdfo-bench run` wrote"
        )
