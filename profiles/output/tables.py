"""The report's tables: the paper's Tables 2 to 4, the comparison with them, and the intervals."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from profiles.measures import paper
from profiles.measures.intervals import LEVEL, resample_count
from profiles.measures.ratios import first_hits
from profiles.output import caveats
from profiles.output.escaping import write_csv
from profiles.output.formats import Table, as_latex, as_markdown
from profiles.output.view import View
from profiles.reading.runs import COLUMNS, FINAL, KEY
from profiles.study import counted

_COUNTS = {"solved": "solved", "nfmax": "#n", "secmax": "#t", "failed": "#f"}
_FURTHER = ("hit", "nf_hit_eff", "mean_nf", "mean_nf_hit", "nf_over_hit", "outside")
_AS_RECORDED = "as recorded in the status column"
_MEAN_NF = (
    "eff% is of the whole run. mean nf: geometric means over the solver's own solved runs; "
    "ratios.md compares solvers on the same instances."
)
_FEW_FAMILIES = 20
MEASURE_TITLES = {"solved": "solved %", "nf_eff": "nf eff%", "sec_eff": "sec eff%"}


def build_tables(view: View) -> dict[str, Table]:
    """Return the tables by the stem of their files."""
    marks = caveats.marks(view)
    tables = {"table": _results(view, marks)}
    if len(both := _beside_paper(view)):
        tables["paper"] = _paper(view, both, marks)
    tables["intervals"] = _intervals(view, marks)
    return tables | ({"ratios": _ratios(view, marks)} if len(view.ratios) else {})


def write_tables(view: View, tables: dict[str, Table], folder: Path) -> None:
    data = {
        "table": results_frame(view),
        "paper": _beside_paper(view).round(4).reset_index(),
        "intervals": view.intervals.round(4),
        "ratios": view.ratios.round(4),
    }
    for stem, table in tables.items():
        write_csv(_with_marks(data[stem], table), folder / f"{stem}.csv")
        (folder / f"{stem}.md").write_text(as_markdown(table), encoding="utf-8")
        (folder / f"{stem}.tex").write_text(as_latex(table), encoding="utf-8")
    write_csv(runs_frame(view), folder / "runs.csv")
    if len(missing := view.comparison.missing()):
        write_csv(missing, folder / "missing.csv")


def results_frame(view: View) -> pd.DataFrame:
    """Return the numbers of ``table.csv``."""
    summary = _summary(view)
    results = summary[[*_COUNTS, "nf_eff", "sec_eff", *summary.columns.intersection(_FURTHER)]]
    results = results.copy()
    for name, values in results.items():
        if name == "nf_over_hit" or (name in (*_COUNTS, "hit") and view.comparison.seeds > 1):
            results[name] = values.round(2)
        else:
            results[name] = np.floor(values + 0.5).astype("Int64")
    return results.reset_index()


def runs_frame(view: View) -> pd.DataFrame:
    """Return the rows of ``runs.csv``."""
    further = FINAL * (view.score == "final") + ["outside"] * _has_outside(view)
    runs = view.comparison.runs[COLUMNS + further].sort_values(KEY, ignore_index=True)
    for name in runs.columns.intersection(["nf", "nf_hit", "outside"]):
        runs[name] = runs[name].where(np.isfinite(runs[name])).round().astype("Int64")
    return runs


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


def stopping_test(view: View, tolerance: float | None) -> str:
    study = view.study
    target = [f"q ≤ {tolerance:g}"] if tolerance is not None else []
    limits = [f"sec ≤ {study.secmax:g}"] if study.secmax is not None else []
    if study.nfmax_per_n is not None:
        limits.append(f"nf ≤ {_budget(study.nfmax_per_n, study.nfmax_plus)}")
    if view.score == "final":
        return "final answer: " + (", ".join(target + limits) or _AS_RECORDED)
    return "stopping test: " + (", ".join(target + limits) or _AS_RECORDED)


def _budget(per_n: float, plus: int) -> str:
    if plus == per_n:
        return f"{plus}(n + 1)"
    return f"{per_n:.10g}n" + (f" + {plus}" if plus else "")


def verdict(view: View) -> str:
    """Say whether the lead in robustness is more than the choice of problems could explain."""
    rows = view.intervals.query("measure == 'solved' and solver != against").dropna()
    if rows.empty:
        return ""
    row = rows.iloc[0]
    clear = row["difference_low"] > 0 or row["difference_high"] < 0
    return (
        f"Share solved, {row['solver']} minus {row['against']}: {_number(row['difference'], 1)} "
        f"points, {LEVEL}% interval {_ends(row['difference_low'], row['difference_high'])}. "
        + ("The interval excludes 0." if clear else "These problems do not tell the two apart.")
    )


def _results(view: View, marks: dict[str, list[str]]) -> Table:
    comparison = view.comparison
    summary, n = _summary(view), comparison.cases["n"]
    places = int(comparison.seeds > 1)
    absent = [key for key in ("missing", "left_out") if summary[key].any()]
    # A group's title, and the key, heading and decimals of each of its columns.
    groups = {
        f"dim in [{n.min()}, {n.max()}]": [("solved", "solved", places)]
        + [("share", "%", 0)] * bool(absent),
        "# of anomalies": [(key, _COUNTS[key], places) for key in list(_COUNTS)[1:]]
        + [(key, key.replace("_", " "), places) for key in absent],
        "eff%": [("nf_eff", "nf", 0), ("sec_eff", "sec", 0)],
    }
    if "hit" in summary:
        groups["first hit"] = [("hit", "reached", places), ("nf_hit_eff", "nf eff%", 0)]
        means = [("mean_nf", "total", 0), ("mean_nf_hit", "first hit", 0)]
        groups["mean nf"] = [*means, ("nf_over_hit", "ratio", 2)]
    if "outside" in summary:
        groups["nf"] = [("outside", "outside", 0)]
    columns = [column for group in groups.values() for column in group]
    solved = f"{comparison.solved_instances} of {comparison.instances} problems solved"
    return Table(
        heading=[stopping_test(view, view.tolerance), solved],
        groups=[(title, len(each) + (k == 0)) for k, (title, each) in enumerate(groups.items())],
        columns=["solver", *(title for _, title, _ in columns)],
        rows=[
            [name, *(_number(row[key], decimals) for key, _, decimals in columns)]
            for name, row in summary.to_dict("index").items()
        ],
        marks=marks,
        notes=[_MEAN_NF] * ("hit" in summary) + caveats.notes(view),
    )


def _ratios(view: View, marks: dict[str, list[str]]) -> Table:
    table, places = view.ratios, int(view.comparison.seeds > 1)
    solver, costs = table["solver"].iloc[0], view.counted_costs
    titles = {"nf": "whole run" if view.score == "final" else "nf", "nf_hit": "first hit"}
    rows = []
    for row in table.to_dict("records"):
        cells = [_number(row[key], places) for key in ("both", "only_solver", "only_rival")]
        for cost in costs:
            ends = _ends(row[f"{cost}_low"], row[f"{cost}_high"], 2)
            mean = f"{_number(row[f'{cost}_ratio'], 2)} {ends}".strip()
            cells += [mean, _number(row[f"{cost}_sum_ratio"], 2)]
        rows.append([row["rival"], *cells])
    return Table(
        heading=[
            f"Evaluations of {solver} over those of each rival, where both solved",
            stopping_test(view, view.tolerance),
        ],
        groups=[("", 1), ("solved by", 3), *((titles[cost], 2) for cost in costs)],
        columns=["rival", "both", f"only {solver}", "only rival", *["mean", "sums"] * len(costs)],
        rows=rows,
        marks=marks,
        notes=[
            f"mean: the geometric mean of the ratios, with its {LEVEL}% bootstrap interval. sums: "
            f"the ratio of the sums. Below 1, {solver} is cheaper."
        ],
    )


def _beside_paper(view: View) -> pd.DataFrame:
    """Return no rows unless the study is a band of the paper, scored as the paper scores it."""
    changed = view.score != "target" or view.families or view.evaluation_cost
    if view.study.band is None or view.tolerance != paper.TOLERANCE or changed:
        return pd.DataFrame()
    return paper.side_by_side(view.comparison, view.study.band)


def _paper(view: View, both: pd.DataFrame, marks: dict[str, list[str]]) -> Table:
    band = str(view.study.band)
    pairs = [(measure, f"paper_{measure}") for measure in paper.MEASURES]
    correlations = ", ".join(
        f"{_number(paper.rank_correlation(both[ours], both[theirs]), 2)} in {title}"
        for (ours, theirs), title in zip(pairs, MEASURE_TITLES.values(), strict=True)
    )
    written = [name for name, origin in view.study.origins.items() if origin == "written here"]
    ours, theirs = view.comparison.instances, both["paper_instances"].iloc[0]
    rivals = len(paper.published(band))
    notes = [
        f"The instances differ: {ours} here, {theirs} in the paper, which does not list them. "
        "Compare percentages, not counts.",
        f"Efficiencies here are among these {counted(len(both), 'solver')} alone"
        + ("." if len(both) == rivals else f"; the paper's are among {rivals}, which lowers them."),
    ]
    if len(both) > 2:
        notes.insert(0, f"Rank correlation with the paper (Spearman): {correlations}.")
    return Table(
        heading=[
            f"Beside Table {paper.TABLE_NUMBERS[band]} of the paper",
            f"{ours} instances here, {theirs} in the paper",
        ],
        groups=[("", 1), *((title, 2) for title in MEASURE_TITLES.values())],
        columns=["solver", *["here", "paper"] * len(pairs)],
        rows=[
            [name, *(_number(row[column]) for pair in pairs for column in pair)]
            for name, row in both.to_dict("index").items()
        ],
        marks={"Written here from its description; not the code that the paper ran.": written}
        | marks,
        notes=notes,
    )


def _intervals(view: View, marks: dict[str, list[str]]) -> Table:
    cells = {name: [name] for name in view.comparison.solvers}
    for row in view.intervals.itertuples():
        gap = f"{_number(row.difference, 1)} {_ends(row.difference_low, row.difference_high)}"
        own = f"{_number(row.value)} {_ends(row.low, row.high, 0)}"
        cells[row.solver] += [own.strip(), "" if row.solver == row.against else gap.strip()]
    leaders = view.intervals.groupby("measure", sort=False)["against"].first()
    return Table(
        heading=[f"Percentages and paired differences, with {LEVEL}% bootstrap intervals"],
        groups=[("", 1), *((MEASURE_TITLES[measure], 2) for measure in leaders.index)],
        columns=["solver", *(title for name in leaders for title in ("value", f"minus {name}"))],
        rows=list(cells.values()),
        marks=marks,
        notes=_resampling(int(view.comparison.families.max()) + 1),
    )


def _resampling(families: int) -> Sequence[str]:
    if families < 2:
        return ["One family of problems gives no interval."]
    return [
        f"{resample_count(families):,} resamples of the {families} families; a family is a problem "
        "and its siblings, with all their sizes and seeds. Where the interval of a difference "
        "holds 0, these problems do not tell the two solvers apart."
        + (" With so few families, intervals tend to be too narrow." * (families < _FEW_FAMILIES))
    ]


def _with_marks(data: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Add the footnotes as a last column, if the table has any."""
    texts = dict(table.footnotes())
    if not texts:
        return data
    notes = {
        row[0]: " ".join(texts[letter] for letter in letters.split(",") if letter)
        for row, letters in table.marked_rows()
    }
    return data.assign(note=data[table.columns[0]].map(notes))


def _number(value: float, digits: int = 0) -> str:
    """Round halves up, as the page does."""
    if math.isnan(value):
        return "–"
    return f"{math.floor(value * 10**digits + 0.5) / 10**digits:.{digits}f}".replace("-", "−")


def _ends(low: float, high: float, digits: int = 1) -> str:
    return "" if math.isnan(low) else f"[{_number(low, digits)}, {_number(high, digits)}]"
