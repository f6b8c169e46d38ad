"""The main table, laid out as the paper's Tables 2 to 4, and the table of runs."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from profiles.measures.ratios import first_hits
from profiles.output import caveats
from profiles.output.tables.formats import Table
from profiles.output.view import View
from profiles.output.wording import Q, number, stopping_test
from profiles.reading.runs import COLUMNS, FINAL, KEY

_COUNTS = ("solved", "nfmax", "secmax", "failed", "missing", "left_out", "hit")
_IN_CSV = (
    *("solved", "nfmax", "secmax", "failed", "nf_eff", "sec_eff"),
    *("hit", "nf_hit_eff", "mean_nf", "mean_nf_hit", "nf_over_hit", "outside"),
)
_SCORES = ("nf_eff", "sec_eff", "hit", "nf_hit_eff")
EFFICIENCY = (
    "eff%: the mean of 100 × (lowest cost of any solver compared)/(this solver's cost), with 0 for "
    "a failure, over the instances that some solver solved; the cost is nf, the evaluations of f, "
    "or sec, the seconds."
)
_FIRST_HIT = (
    "eff% is of the whole run. First hit: the first evaluation within the tolerance. Mean nf: "
    "geometric means over the solver's own solved runs, so not over the same instances for all."
)


class Column(NamedTuple):
    key: str  # in the summary
    title: str
    meaning: str = ""


def results_table(view: View, marks: dict[str, list[str]]) -> Table:
    comparison, summary = view.comparison, _summary(view)
    groups = _groups(view, summary)
    columns = [column for group in groups.values() for column in group]
    keys = [column.key for column in columns]
    scores = ("share" if "share" in keys else "solved", *_SCORES)
    solved = f"{comparison.solved_instances} of {comparison.instances} problems solved"
    return Table(
        heading=[stopping_test(view, view.tolerance), solved],
        groups=[(title, len(each) + (k == 0)) for k, (title, each) in enumerate(groups.items())],
        columns=["solver", *(column.title for column in columns)],
        rows=[
            [name, *(number(row[key], _decimals(view, key)) for key in keys)]
            for name, row in summary.to_dict("index").items()
        ],
        marks=marks,
        notes=[_FIRST_HIT] * ("hit" in keys) + caveats.notes(view),
        legend=[column.meaning for column in columns if column.meaning],
        scores=[place for place, key in enumerate(keys, start=1) if key in scores],
    )


def results_frame(view: View) -> pd.DataFrame:
    """Return the numbers of ``table.csv``."""
    summary = _summary(view)
    columns = {
        key: values.round(2) if _decimals(view, key) else np.floor(values + 0.5).astype("Int64")
        for key in _IN_CSV
        if (values := summary.get(key)) is not None
    }
    return pd.DataFrame(columns).reset_index()


def runs_frame(view: View) -> pd.DataFrame:
    """Return the rows of ``runs.csv``."""
    further = FINAL * (view.score == "final") + ["outside"] * _has_outside(view)
    runs = view.comparison.runs[COLUMNS + further].sort_values(KEY, ignore_index=True)
    for name in runs.columns.intersection(["nf", "nf_hit", "outside"]):
        runs[name] = runs[name].where(np.isfinite(runs[name])).round().astype("Int64")
    return runs


def solved_when(view: View) -> str:
    where = "the final answer" if view.score == "final" else "some evaluation"
    return f"{Q} meets the tolerance at {where}"


def _groups(view: View, summary: pd.DataFrame) -> dict[str, list[Column]]:
    """Return the columns after the solver's, under their common titles."""
    n = view.comparison.cases["n"]
    solved = [Column("solved", "solved", f"solved: the instances where {solved_when(view)}.")]
    absent = [
        column
        for column in (
            Column("missing", "missing", "missing: runs not made."),
            Column(
                "left_out", "left out", "left out: instances with bounds, for a solver without."
            ),
        )
        if summary[column.key].any()
    ]
    if absent:
        solved.append(Column("share", "%", "%: their share of the solver's own runs."))
    groups = {
        f"dim in [{n.min()}, {n.max()}]": solved,
        "# of anomalies": [
            Column("nfmax", "#n", "#n, #t, #f: unsolved runs that were ended by the limit on nf,"),
            Column("secmax", "#t", "by that on sec,"),
            Column("failed", "#f", "or by the solver's own stop or a crash."),
            *absent,
        ],
        "eff%": [Column("nf_eff", "nf", EFFICIENCY), Column("sec_eff", "sec")],
    }
    if "hit" in summary:
        groups["first hit"] = [
            Column("hit", "reached", "reached: the runs that met the tolerance at any time."),
            Column("nf_hit_eff", "nf eff%"),
        ]
        groups["mean nf"] = [
            Column("mean_nf", "total"),
            Column("mean_nf_hit", "first hit"),
            Column("nf_over_hit", "ratio", "ratio: total over first hit."),
        ]
    if "outside" in summary:
        groups["nf"] = [Column("outside", "outside", "outside: evaluations outside the bounds.")]
    return groups


def _decimals(view: View, key: str) -> int:
    return 2 if key == "nf_over_hit" else int(key in _COUNTS and view.comparison.seeds > 1)


def _has_outside(view: View) -> bool:
    return bool(view.study.bounded or (view.comparison.runs["outside"] > 0).any())


def _summary(view: View) -> pd.DataFrame:
    comparison = view.comparison
    summary = comparison.summary
    if "nf_hit" in view.counted_costs:
        summary = summary.join(first_hits(comparison))
    if _has_outside(view):
        outside = comparison.runs.groupby("solver", observed=True)["outside"].sum(min_count=1)
        summary = summary.assign(outside=outside)
    return summary
