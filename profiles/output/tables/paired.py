"""The tables that set solvers against one of them: differences of scores, and ratios of costs."""

from profiles.measures.intervals import LEVEL, resample_count
from profiles.output.tables.formats import Table
from profiles.output.tables.results import EFFICIENCY, solved_when
from profiles.output.view import View
from profiles.output.wording import ends, extent, number, setting, stopping_test

MEASURE_TITLES = {"solved": "solved %", "nf_eff": "nf eff%", "sec_eff": "sec eff%"}
_FEW_FAMILIES = 20


def intervals_table(view: View, marks: dict[str, list[str]]) -> Table:
    cells = {name: [name] for name in view.comparison.solvers}
    for row in view.intervals.itertuples():
        gap = f"{number(row.difference, 1)} {ends(row.difference_low, row.difference_high)}"
        own = f"{number(row.value)} {ends(row.low, row.high, 0)}"
        cells[row.solver] += [own.strip(), "" if row.solver == row.against else gap.strip()]
    leaders = view.intervals.groupby("measure", sort=False)["against"].first()
    return Table(
        heading=[f"Percentages and paired differences, with {LEVEL}% bootstrap intervals"],
        groups=[("", 1), *((MEASURE_TITLES[measure], 2) for measure in leaders.index)],
        columns=["solver", *(title for name in leaders for title in ("value", f"minus {name}"))],
        rows=list(cells.values()),
        marks=marks,
        notes=[_resampling(int(view.comparison.families.max()) + 1), *setting(view)],
        legend=[
            f"{extent(view)}; {stopping_test(view, view.tolerance)}.",
            f"solved %: the share of the runs where {solved_when(view)}.",
            EFFICIENCY,
            "minus: the difference in points to the solver named, over the runs that both made.",
        ],
        scores=range(1, 2 * len(leaders), 2),
    )


def ratios_table(view: View, marks: dict[str, list[str]]) -> Table:
    table, places = view.ratios, int(view.comparison.seeds > 1)
    solver, costs = table["solver"].iloc[0], view.counted_costs
    titles = {"nf": "whole run" if view.score == "final" else "nf", "nf_hit": "first hit"}
    rows = []
    for row in table.to_dict("records"):
        cells = [number(row[key], places) for key in ("both", "only_solver", "only_rival")]
        for cost in costs:
            interval = ends(row[f"{cost}_low"], row[f"{cost}_high"], 2)
            mean = f"{number(row[f'{cost}_ratio'], 2)} {interval}".strip()
            cells += [mean, number(row[f"{cost}_sum_ratio"], 2)]
        rows.append([row["rival"], *cells])
    return Table(
        heading=[
            f"Evaluations of {solver} over each rival's, where both solved",
            stopping_test(view, view.tolerance),
        ],
        groups=[("", 1), ("solved by", 3), *((titles[cost], 2) for cost in costs)],
        columns=["rival", "both", f"only {solver}", "only rival", *["mean", "sums"] * len(costs)],
        rows=rows,
        marks=marks,
        notes=[
            *(f"{solver}: {text}" for text, solvers in marks.items() if solver in solvers),
            f"mean: the geometric mean of the ratios, with its {LEVEL}% bootstrap interval. sums: "
            f"the ratio of the sums. Below 1, {solver} is cheaper.",
            *setting(view),
        ],
        legend=[f"solved by: of {extent(view)}, those where {solved_when(view)}."],
    )


def _resampling(families: int) -> str:
    if families < 2:
        return "One family of problems gives no interval."
    return (
        f"{resample_count(families):,} resamples of the {families} families; a family is a problem "
        "and its siblings, with all their sizes and seeds. Where the interval of a difference "
        "holds 0, these problems do not tell the two solvers apart."
        + (" With so few families, intervals tend to be too narrow." * (families < _FEW_FAMILIES))
    )
