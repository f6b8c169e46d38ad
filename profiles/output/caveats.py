"""What a reader must know before trusting a table: the notes under it."""

from collections.abc import Iterator

from profiles.output.mathematics import misses_formula
from profiles.output.view import View
from profiles.output.wording import setting
from profiles.reading.runs import ROUNDING, run_names
from profiles.study import counted, listing

_NAMED = 3  # runs named in a note; the files hold the rest


def notes(view: View) -> list[str]:
    sources = (_partial, _seeds, _scoring, _outside, _below_optimum, _crashes, _clocks, _sources)
    found = (note for source in sources for note in source(view))
    return [*setting(view), *found, *view.study.notes]


def _sources(view: View) -> Iterator[str]:
    solvers = view.comparison.solvers
    borrowed = [name for name in solvers if name in view.study.borrowed]
    if len(others := [name for name in solvers if name not in borrowed]) < len(borrowed):
        but = f", but for those of {listing(others, 30)}" if others else ""
        yield f"The runs are taken from a baseline{but}."
    elif borrowed:
        yield f"Taken from a baseline: {listing(borrowed, 30)}."
    if unclear := [name for name in solvers if misses_formula(name)]:
        yield f"Shown as text, since the formula is not understood: {listing(unclear)}."


def _outside(view: View) -> Iterator[str]:
    runs = view.comparison.runs
    outside = runs[runs["outside"] > 0].sort_values(["solver", "problem", "n"])
    if len(outside):
        names = listing(run_names(outside.head(_NAMED)), _NAMED, len(outside))
        yield f"{counted(len(outside), 'run')} evaluated f outside the bounds: {names}."
    elif view.study.bounded and runs["outside"].notna().all():
        yield "No evaluation was outside the bounds."


def _partial(view: View) -> Iterator[str]:
    comparison, unavailable = view.comparison, view.study.unavailable
    missing = comparison.missing()
    if total := len(missing):
        first = missing.head(_NAMED)
        names = run_names(first)
        if view.comparison.seeds > 1:
            names = [f"{name} (seed {s})" for name, s in zip(names, first["seed"], strict=True)]
        yield (
            f"Partial report: {total} of {total + len(comparison.runs)} runs missing, and not "
            f"counted as failures: {listing(names, _NAMED, total)} (see missing.csv)."
        )
    if alone := len(comparison.cases[comparison.uncontested].drop_duplicates(["problem", "n"])):
        yield f"Efficiencies and profiles leave out {counted(alone, 'instance')} that no rival ran."
    planned = set(map(tuple, view.study.instances))
    unfit = [
        name
        for name in view.absent
        if name in view.study.left_out and planned <= set(map(tuple, view.study.left_out[name]))
    ]
    if unfit:
        yield f"Left out, for taking no bounds: {listing(unfit, 30)}."
    if waiting := [name for name in view.absent if name not in (*unavailable, *unfit)]:
        yield f"Partial report: all runs of {listing(waiting, 30)} are missing."
    for name in view.absent:
        if name in unavailable:
            yield f"{name} was not available: {unavailable[name]}"


def _seeds(view: View) -> Iterator[str]:
    if view.comparison.seeds > 1:
        yield (
            f"{view.comparison.seeds} seeds: solvers are compared seed by seed, counts are means "
            "over the seeds, and percentages and profiles pool them."
        )


def _scoring(view: View) -> Iterator[str]:
    runs, tolerance = view.comparison.runs, view.tolerance
    if total := len(runs[runs["open_ended"]].drop_duplicates(["problem", "n"])):
        yield (
            f"No f_opt is known for {counted(total, 'instance')}: the best value of any run stands "
            "in, and costs are read from thinned histories, so they can be a little high."
        )
    if view.score != view.study.score:
        yield "Scored by the first hit, although the runs went on to a final answer."
    if tolerance is not None and tolerance != view.study.tolerance:
        if view.score == "target":
            yield f"Scored at q ≤ {tolerance:g} from the stored histories."
        elif view.study.tolerance is not None:
            yield (
                f"The answers are scored at q ≤ {tolerance:g}; the solvers' stopping tests were "
                f"set for {view.study.tolerance:g}."
            )
        if f"{tolerance:e}"[:8] not in ("1.000000", "2.000000", "5.000000"):
            yield "Histories are exact at 1, 2 and 5 times a power of ten; these costs can be high."


def _below_optimum(view: View) -> Iterator[str]:
    runs = view.recorded
    runs = runs[runs["solver"].isin(view.comparison.solvers)]
    below = runs[(runs["f_best"] < runs["f_opt"]) & ~(runs["q"] >= -ROUNDING)]  # q may be NaN
    if len(below):
        lowest = below.sort_values(["q", "problem", "n", "solver"]).head(_NAMED)
        names = [
            f"{name} (q = {q:.3g})" for name, q in zip(run_names(lowest), lowest["q"], strict=True)
        ]
        yield (
            f"{counted(len(below), 'run')} ended below f_opt: {listing(names, _NAMED, len(below))}."
        )


def _crashes(view: View) -> Iterator[str]:
    runs = view.comparison.runs
    crashed = runs[runs["status"] == "crashed"].sort_values(["solver", "problem", "n"])
    if len(crashed):
        names = listing(run_names(crashed.head(_NAMED)), _NAMED, len(crashed))
        yield f"{counted(len(crashed), 'run')} crashed, counted under #f: {names}."


def _clocks(view: View) -> Iterator[str]:
    runs = view.comparison.runs
    if (machines := len(view.comparison.machines)) > 1:
        yield f"The runs come from {machines} machines, so their times are not comparable."
    untimed = runs["solver"][(runs["status"] == "solved") & runs["sec"].isna()].unique()
    if len(untimed) and "sec" in view.comparison.cost_measures:
        yield f"Left out of the comparison in sec, for lack of times: {listing(sorted(untimed))}."
