"""Evaluations compared directly: one solver's over each rival's, and a run's over its first hit."""

import numpy as np
import pandas as pd

from profiles.measures.comparison import SOLVED, Comparison
from profiles.measures.intervals import estimate
from profiles.measures.performance import column_means


def ratios(comparison: Comparison, solver: str, costs: tuple[str, ...] = ("nf",)) -> pd.DataFrame:
    """Return a row a rival, over the cases that both ran.

    For each cost, ``_ratio`` is the geometric mean of the solver's over the rival's where both
    solved, with its interval, and ``_sum_ratio`` is the ratio of their sums there.
    """
    own = [comparison.solvers.index(solver)]
    solved = comparison.status == SOLVED
    lost = comparison.ran & ~solved
    both = solved & solved[:, own]
    counts = {
        "both": both,
        "only_solver": lost & solved[:, own],
        "only_rival": solved & lost[:, own],
    }
    table = pd.DataFrame({"solver": solver, "rival": comparison.solvers})
    for name, cases in counts.items():
        table[name] = cases.sum(axis=0) / comparison.seeds
    for cost in costs:
        matrix = comparison.costs(cost)
        theirs, ours = np.where(both, matrix, np.nan), np.where(both, matrix[:, own], np.nan)
        ends = np.exp(estimate(np.log(ours / theirs), comparison.families))
        table[[f"{cost}_ratio", f"{cost}_low", f"{cost}_high"]] = ends.T
        table[f"{cost}_sum_ratio"] = column_means(ours) / column_means(theirs)
    return table.drop(index=own).reset_index(drop=True)


def first_hits(comparison: Comparison) -> pd.DataFrame:
    """Return a row a solver: how its first hits score, and its mean costs where it solved."""
    hits, solved = comparison.values("nf_hit"), comparison.status == SOLVED
    total, first = (
        np.exp(column_means(np.log(np.where(solved, np.maximum(costs, 1), np.nan))))
        for costs in (comparison.values("nf"), hits)
    )
    columns = {
        "hit": np.where((solved & np.isnan(hits)).any(axis=0), np.nan, comparison.count(hits >= 0)),
        "nf_hit_eff": column_means(comparison.scores("nf_hit_eff")),
        "mean_nf": total,
        "mean_nf_hit": first,
        "nf_over_hit": total / first,
    }
    return pd.DataFrame(columns, index=comparison.summary.index)
