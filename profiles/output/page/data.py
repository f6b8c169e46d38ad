"""What the page's scripts are given. Every matrix is indexed by solver, then by case."""

import math
from typing import Any

import numpy as np
import pandas as pd

from profiles.measures.comparison import Comparison
from profiles.measures.performance import FLOORS
from profiles.measures.scoring import can_rescore
from profiles.output import marks
from profiles.output.mathematics import readable
from profiles.output.tables.formats import Table
from profiles.output.view import View
from profiles.output.wording import stopping_test
from profiles.reading.runs import ROUNDING, STATUSES, Floats, descent

_POINTS = 120_000  # of all histories together, which keeps a full study's page under 10 MB
_FEWEST_POINTS = 4  # of one history
_MESSAGE_LENGTH = 600  # the end of a traceback says the most
_DECADES = range(1, 13)


def page_data(view: View, table: Table) -> dict[str, Any]:
    comparison = view.comparison
    letters = {row[0]: each for row, each in table.marked_rows()}
    labels = marks.labels(view)
    tolerances = _tolerances(view)
    return {
        "statuses": STATUSES,
        "floors": FLOORS,
        "rounding": ROUNDING,
        "seeds": comparison.seeds,
        "final": view.score == "final",
        "hits": "nf_hit" in view.counted_costs,
        "outside": "outside" in table.columns,
        "cases": comparison.cases.to_dict("list"),
        "solvers": [
            {"name": name, "title": readable(name), "label": readable(labels[name])}
            | {"marks": letters[name], "repeats": repeats.tolist()}
            | view.styles[name]._asdict()
            for name, repeats in zip(comparison.solvers, comparison.repeats.T, strict=True)
        ],
        "levels": [_level(view, tolerance) for tolerance in tolerances],
        "level": tolerances.index(view.tolerance),
        "runs": _runs(view, "outside" in table.columns),
    }


def _tolerances(view: View) -> list[float | None]:
    """Return the report's tolerance, the study's, and the looser powers of ten."""
    known = {limit for limit in (view.tolerance, view.study.tolerance) if limit is not None}
    runs = view.recorded[view.recorded["solver"].isin(view.comparison.solvers)]
    if not known or not can_rescore(runs, view.score):
        return [view.tolerance]
    looser = {limit for k in _DECADES if (limit := float(f"1e-{k}")) > min(known)}
    return [*sorted(known | looser, reverse=True)]


def _level(view: View, tolerance: float | None) -> dict[str, Any]:
    """Return the costs as measured; the page adds the cost of an evaluation itself."""
    same = tolerance == view.tolerance and not view.evaluation_cost
    comparison = view.comparison if same else view.at(tolerance)
    costs = [*view.counted_costs, "sec"]
    return {
        "tolerance": tolerance,
        "test": stopping_test(view, tolerance),
        "status": comparison.status.T.tolist(),
        **{cost: [_numbers(row) for row in comparison.values(cost).T] for cost in costs},
    }


def _runs(view: View, bounded: bool) -> list[list[dict[str, Any] | None]]:
    """Return each run as it really ended, whatever the tolerance."""
    comparison = Comparison.of(view.recorded, view.comparison.solvers, view.study)
    points = max(_POINTS // len(comparison.runs), _FEWEST_POINTS)
    runs = [_run(run, points, comparison.machines, bounded) for run in comparison.runs.itertuples()]
    return [[None if cell < 0 else runs[cell] for cell in row] for row in comparison.cells.T]


def _run(run: Any, points: int, machines: list[str], bounded: bool) -> dict[str, Any]:
    numbers = {"nf": 16, "sec": 4, "own_sec": 3, "f0": 10, "f_best": 10, "f_opt": 10, "q": 3}
    numbers |= {"q_final": 3} | ({"outside": 16} if bounded else {})
    details: dict[str, Any] = {
        name: _rounded(value, digits) if math.isfinite(value) else str(value)
        for name, digits in numbers.items()
        if not pd.isna(value := getattr(run, name))
    }
    if run.history is not None:
        nf, sec, q = descent(run)
        kept = _landmarks(nf, q, points)
        columns = {"nf": nf[kept], "sec": sec[kept], "q": q[kept]}
        details["history"] = {
            name: _numbers(values, 16 if name == "nf" else 3) for name, values in columns.items()
        }
    if message := str(run.message):
        details["message"] = "…" * (len(message) > _MESSAGE_LENGTH) + message[-_MESSAGE_LENGTH:]
    if len(machines) > 1 and run.machine in machines:
        details["machine"] = machines.index(run.machine) + 1
    return {"status": run.status, "ended": run.ended, **details}


def _landmarks(nf: Floats, q: Floats, points: int) -> np.ndarray:
    """Choose about ``points`` entries of a history, evenly along its curve on log-log axes."""
    if len(q) <= points:
        return np.arange(len(q))
    height = np.log10(np.clip(np.nan_to_num(q, nan=1.0), 1e-16, 10))
    steps = np.hypot(np.diff(np.log10(np.maximum(nf, 1))), np.diff(height))
    length = np.append(0, np.cumsum(steps))
    chosen = np.searchsorted(length, np.linspace(0, length[-1], points)[:-1])
    return np.unique(np.append(chosen, len(q) - 1))


def _numbers(values: Floats, digits: int = 17) -> list[float | None]:
    return [_rounded(value, digits) if math.isfinite(value) else None for value in values.tolist()]


def _rounded(value: float, digits: int) -> float:
    """Return a number with a short JSON form."""
    rounded = float(f"{value:.{digits}g}")
    if not math.isfinite(rounded):  # rounded up from just below the largest float
        return value
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded
