"""What a reader must know before trusting a table: marks on solvers, and notes on the whole."""

from collections.abc import Iterator

import pandas as pd

from profiles.output.view import View
from profiles.reading.runs import ROUNDING, run_names
from profiles.study import counted, listing

_NAMED = 3  # runs named in a note; the files hold the rest

Mark = tuple[str, list[str]]  # a footnote, and the solvers that it applies to


def marks(view: View) -> dict[str, list[str]]:
    """Return each footnote with the solvers that it applies to."""
    sources = (_other_limits, _unfinished, _fewer_seeds, _bounds, _other_machines)
    return dict(mark for source in sources for mark in source(view))


def notes(view: View) -> list[str]:
    sources = (_setting, _partial, _seeds, _scoring, _outside, _below_optimum, _crashes, _clocks)
    return [*(note for source in sources for note in source(view)), *view.study.notes]


def labels(view: View) -> dict[str, str]:
    """Return each solver's name in a legend, where there is no room for footnotes."""
    runs, usual = view.comparison.runs, view.study.secmax
    labels = {name: name for name in view.comparison.solvers}
    if usual is not None:
        other = runs[runs["secmax"].notna() & (runs["secmax"] != usual)]
        for name, limit in other.groupby("solver", observed=True)["secmax"].min().items():
            labels[name] += f" ({limit:g} s)"
    for _, solvers in _unfinished(view):
        labels |= {name: f"{labels[name]} (partial)" for name in solvers}
    return labels


def _other_limits(view: View) -> Iterator[Mark]:
    runs, usual = view.comparison.runs, view.study.secmax
    if usual is None and runs["secmax"].nunique() < 2:
        return
    for limit, group in runs[runs["secmax"] != usual].groupby("secmax"):
        instead = "" if usual is None else f" instead of {usual:g} s"
        yield f"Run with secmax = {limit:g} s{instead}.", list(group["solver"].unique())


def _unfinished(view: View) -> Iterator[Mark]:
    summary = view.comparison.summary
    if solvers := list(summary.index[summary["missing"] > 0]):
        yield "Has missing runs: its percentages cover only the runs that it has.", solvers


def _fewer_seeds(view: View) -> Iterator[Mark]:
    comparison = view.comparison
    own = pd.Series((~comparison.repeats).sum(axis=0), comparison.solvers)
    for seeds, group in own[own < comparison.seeds].groupby(own):
        text = f"Has {counted(seeds, 'seed')}, not {comparison.seeds}"
        yield f"{text}: its runs also meet the others' further seeds.", list(group.index)


def _bounds(view: View) -> Iterator[Mark]:
    summary, runs = view.comparison.summary, view.comparison.runs
    if solvers := list(summary.index[summary["left_out"] > 0]):
        text = "Takes no bounds, and is left out of the instances that have them"
        yield f"{text}: its percentages cover the others.", solvers
    if solvers := list(runs["solver"][runs["outside"] > 0].unique()):
        yield "Evaluated f outside the bounds. Such points are paid for and never score.", solvers


def _other_machines(view: View) -> Iterator[Mark]:
    runs = view.comparison.runs.dropna(subset="sec")
    if len(view.comparison.machines) > 1:
        elsewhere = runs["machine"] != runs["machine"].mode().iloc[0]
        solvers = list(runs["solver"][elsewhere].unique())
        yield "Timed, wholly or in part, on another machine than most runs.", solvers


def _setting(view: View) -> Iterator[str]:
    if view.study.variation:
        yield f"The problems are varied: {view.study.variation}."
    if view.families:
        yield f"Only the {view.families} families."
    if view.evaluation_cost:
        yield (
            f"sec includes {view.evaluation_cost:g} s more for each evaluation; the limit on sec "
            "applies to the times as measured."
        )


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
