"""When a run is solved, and at what cost: by its first hit (§5.3.1), or by its final answer."""

import numpy as np
import pandas as pd

from profiles.reading.runs import has_histories, quotient, without_history
from profiles.study import ReportError, StudyInfo, listing

SCORES = ("target", "final")


def score(
    runs: pd.DataFrame, tolerance: float | None, study: StudyInfo, rule: str | None = None
) -> pd.DataFrame:
    """Return prepared runs as they score at ``tolerance``, by the study's rule or by ``rule``."""
    if study.score == "target":
        return runs if tolerance is None else _first_hits(runs, tolerance, study.tolerance)
    runs = _final_answers(runs, tolerance, study.tolerance)
    if rule != "target":
        return runs
    hit = runs["nf_hit"].notna()
    return runs.assign(
        status=runs["ended"].mask(hit, "solved"),
        nf=runs["nf_hit"].where(hit, runs["nf"]),
        sec=runs["sec_hit"].where(hit, runs["sec"]),
    )


def charge(runs: pd.DataFrame, seconds: float) -> pd.DataFrame:
    """Return scored runs as if each evaluation had taken ``seconds`` longer."""
    if not seconds:
        return runs
    return runs.assign(
        sec=runs["sec"] + seconds * runs["nf"], sec_hit=runs["sec_hit"] + seconds * runs["nf_hit"]
    )


def can_rescore(runs: pd.DataFrame, rule: str) -> bool:
    """Say whether these runs hold what it takes to score them at another tolerance."""
    if rule == "final":
        return not (runs["q_final"].isna() & (runs["status"] == "solved")).any()
    return has_histories(runs)


def check_request(runs: pd.DataFrame, tolerance: float | None, study: StudyInfo, rule: str) -> None:
    """Refuse a rule or a tolerance that these runs cannot be scored by."""
    if rule == "final" and study.score != "final":
        raise ReportError(
            'these runs were ended at the target and gave no answers; set score = "final" in the '
            "study's config and run it again"
        )
    if rule != study.score and runs["nf_hit"].isna().all() and not has_histories(runs):
        raise ReportError("scoring by the first hit needs the column nf_hit, or histories")
    if tolerance is None or tolerance == study.tolerance:
        return
    if not 0 < tolerance < 1:
        raise ReportError(f"the tolerance must lie between 0 and 1, not {tolerance:g}")
    had_target = (~runs["open_ended"] & runs["history"].notna()) | (runs["status"] == "solved")
    if study.score == "target" and tolerance < (study.tolerance or 0) and had_target.any():
        raise ReportError(
            f"the tolerance {tolerance:g} is tighter than {study.tolerance:g}, at which the runs "
            f"were ended; set tolerance = {tolerance:g} in the study's config and run it again"
        )
    if can_rescore(runs, rule):
        return
    if rule == "final":
        raise ReportError(
            f"scoring answers at the tolerance {tolerance:g} needs each run's q_final"
        )
    lacking = sorted(set(runs["solver"][without_history(runs)]))
    if 0 < len(lacking) < runs["solver"].nunique():
        cure = f"those of {listing(lacking)} lack; leave out the tolerance, or those solvers"
    else:
        cure = (
            "these runs lack; leave the tolerance out, or report on the store that "
            "`ssdfo-bench run` wrote"
        )
    raise ReportError(
        f"scoring at the tolerance {tolerance:g} needs each run's history, which {cure}"
    )


def _first_hits(runs: pd.DataFrame, tolerance: float, run_at: float | None) -> pd.DataFrame:
    hits = _hits(runs[runs["open_ended"] | (tolerance != run_at)], tolerance)
    runs = runs.copy()
    if len(hits):
        runs.loc[hits.index, ["nf", "sec", "f_best"]] = hits.to_numpy()
        runs.loc[hits.index, "status"] = "solved"
        runs["q"] = quotient(runs["f_best"], runs["f0"], runs["f_opt"])
    return runs


def _final_answers(
    runs: pd.DataFrame, tolerance: float | None, run_at: float | None
) -> pd.DataFrame:
    given = runs["nf_hit"].notna().groupby(runs["solver"], observed=True).transform("any")
    known = runs["history"].notna() | (given & (tolerance == run_at))
    runs = runs.copy()
    if tolerance is not None:
        again = runs["open_ended"] | (tolerance != run_at)
        good = (runs["q_final"] <= tolerance) & (runs["ended"] != "crashed")
        runs.loc[again, "status"] = runs["ended"].mask(good, "solved")[again]
        again |= runs["history"].notna() & runs["nf_hit"].isna()
        hits = _hits(runs[again], tolerance).reindex(runs.index[again])
        runs.loc[again, ["nf_hit", "sec_hit"]] = hits[["nf", "sec"]].to_numpy()
    # An answer need not be a point that was evaluated. It is then the run's first hit.
    late = known & (runs["status"] == "solved") & runs["nf_hit"].isna()
    runs.loc[late, ["nf_hit", "sec_hit"]] = runs.loc[late, ["nf", "sec"]].to_numpy()
    return runs


def _hits(runs: pd.DataFrame, tolerance: float) -> pd.DataFrame:
    """Return the first point within the tolerance of each history that has one."""
    hits = {
        run.Index: run.history[np.argmax(reached)]
        for run in runs.loc[runs["history"].notna(), ["history", "f0", "f_opt"]].itertuples()
        if (reached := quotient(run.history[:, 2], run.f0, run.f_opt) <= tolerance).any()
    }
    points = np.reshape(list(hits.values()), (-1, 3))
    return pd.DataFrame(points, pd.Index(list(hits), dtype=np.int64), ["nf", "sec", "f"])
