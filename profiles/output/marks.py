"""What sets a solver apart from the others in a table: its footnotes, and its legend's label."""

from collections.abc import Iterator

import pandas as pd

from profiles.output.view import View
from profiles.study import counted

Mark = tuple[str, list[str]]  # a footnote, and the solvers that it applies to


def marks(view: View) -> dict[str, list[str]]:
    """Return each footnote with the solvers that it applies to."""
    sources = (_origins, _other_limits, _unfinished, _fewer_seeds, _bounds, _other_machines)
    return dict(mark for source in sources for mark in source(view))


def labels(view: View) -> dict[str, str]:
    """Return each solver's name in a legend, where there is no room for footnotes."""
    runs, usual = view.comparison.runs, view.study.secmax
    labels = {name: name for name in view.comparison.solvers}
    if usual is not None:
        other = runs[runs["secmax"].notna() & (runs["secmax"] != usual)]
        for name, limit in other.groupby("solver", observed=True)["secmax"].min().items():
            labels[name] += f" ({limit:g} s)"
    summary = view.comparison.summary
    for column, words in (("missing", "partial"), ("left_out", "no bounds")):
        labels |= {name: f"{labels[name]} ({words})" for name in summary.index[summary[column] > 0]}
    return labels


def _origins(view: View) -> Iterator[Mark]:
    written = [name for name, origin in view.study.origins.items() if origin == "written here"]
    yield "Written here from its description; not its authors' code.", written
    yield "Under test in this study.", list(view.under_test)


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
