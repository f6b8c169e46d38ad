"""Numbers and the terms of a study, worded once for tables, figures and the page."""

import math

from profiles.output.view import View
from profiles.study import counted

Q = r"\(q=(f-f_\mathrm{opt})/(f_0-f_\mathrm{opt})\)"


def number(value: float, digits: int = 0) -> str:
    """Round halves up, as the page does."""
    if math.isnan(value):
        return "–"
    return f"{math.floor(value * 10**digits + 0.5) / 10**digits:.{digits}f}".replace("-", "−")


def ends(low: float, high: float, digits: int = 1) -> str:
    return "" if math.isnan(low) else f"[{number(low, digits)}, {number(high, digits)}]"


def stopping_test(view: View, tolerance: float | None) -> str:
    terms = [f"q ≤ {tolerance:g}"] if tolerance is not None else []
    terms = terms + _limits(view) or ["as recorded in the status column"]
    return f"{'final answer' if view.score == 'final' else 'stopping test'}: {', '.join(terms)}"


def setting(view: View) -> list[str]:
    """Return a sentence on each way in which the problems or the costs are not the usual ones."""
    sentences = []
    if view.study.variation:
        sentences.append(f"The problems are varied: {view.study.variation}.")
    if view.study.optimum == "local":
        sentences.append("f_opt is the local reference value, not the best known one.")
    if view.families:
        sentences.append(f"Only the {view.families} families.")
    return sentences + added_cost(view)


def added_cost(view: View) -> list[str]:
    seconds = view.evaluation_cost
    return [f"sec includes {seconds:g} s more for each evaluation."] if seconds else []


def conditions(view: View, tolerance: str | None = None) -> str:
    """Say what solved means, at the report's tolerance or this one, and under which setting."""
    if tolerance is None and view.tolerance is not None:
        tolerance = f"{view.tolerance:g}"
    where = "at the final answer" if view.score == "final" else "at any evaluation"
    test = f"{Q} ≤ {tolerance} {where}" if tolerance else "as recorded with the runs"
    limits = f"Limits: {', '.join(_limits(view)) or 'not recorded'}."
    return " ".join([f"Solved: {test}.", limits, *setting(view)])


def extent(view: View) -> str:
    """Return the number of instances, with their dimensions and seeds."""
    comparison = view.comparison
    low, high = comparison.cases["n"].min(), comparison.cases["n"].max()
    sizes = f"n = {low}" if low == high else f"{low} ≤ n ≤ {high}"
    seeds = f" and {comparison.seeds} seeds" if comparison.seeds > 1 else ""
    return f"{counted(comparison.instances, 'instance')} ({sizes}){seeds}"


def _limits(view: View) -> list[str]:
    study = view.study
    limits = [f"sec ≤ {study.secmax:g}"] if study.secmax is not None else []
    if study.nfmax_per_n is None:
        return limits
    if study.nfmax_plus == study.nfmax_per_n:
        return [*limits, f"nf ≤ {study.nfmax_plus}(n + 1)"]
    plus = f" + {study.nfmax_plus}" if study.nfmax_plus else ""
    return [*limits, f"nf ≤ {study.nfmax_per_n:.10g}n{plus}"]
