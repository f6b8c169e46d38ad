"""Data and performance profiles, as in Figures 1 to 3."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from profiles.measures.comparison import Comparison
from profiles.measures.performance import Curve
from profiles.output import marks
from profiles.output.figures import captions, drawing
from profiles.output.view import View

_MARKERS = 5  # on each curve


def profiles_figure(
    view: View, panels: Sequence[str] = (), tolerances: Sequence[float] = ()
) -> Figure:
    """Draw panels such as "data-nf" two to a row, or with ``tolerances`` a column for each."""
    if tolerances:
        panels = panels or view.all_panels[:2]
        levels = [view.at(tolerance, view.evaluation_cost) for tolerance in tolerances]
        columns = len(levels)
    else:
        panels, levels = panels or view.all_panels, [view.comparison]
        columns = min(len(panels), 2)
    costs = dict.fromkeys(panel.partition("-")[2] for panel in panels)
    shares = _shares(view, levels, "nf" if "nf_hit" not in costs or len(costs) > 1 else "nf_hit")
    if len(costs) > 1 and "nf_hit" in costs and not view.all_instances:
        shares += " Those of first hits are of the instances where some solver had one."
    text = captions.caption(view, view.drawn, shares, "ε" if tolerances else None)
    labels = marks.labels(view)
    legend = [(labels[name], view.styles[name]) for name in view.drawn]
    count = len(panels) * len(levels)
    figure, grid = drawing.panels(count, columns, text, legend, share_y=bool(tolerances))
    for k, (axes, (panel, level)) in enumerate(zip(grid, product(panels, levels), strict=True)):
        kind, _, cost = panel.partition("-")
        title, unit = (
            f"{kind.capitalize()} profile in {captions.cost_title(view, cost)}",
            captions.COSTS[cost],
        )
        if kind == "data":
            axes.set(xlabel=rf"$\kappa$, {unit} / $(n+1)$", ylabel=r"$\delta(\kappa)$")
        else:
            best = "the best solver's" if columns < 3 else "the best"
            axes.set(xlabel=rf"$\tau$, {unit} / {best}", ylabel=r"$\rho(\tau)$")
        if tolerances:
            axes.set_ylabel("" if k % columns else f"{title}\n{axes.get_ylabel()}")
            title = f"ε = {tolerances[k % columns]:g}"
        axes.set_title(title)
        lines = level.curves(kind, cost, view.drawn, view.all_instances)
        _draw(axes, view, lines, from_one=kind == "performance")
    return figure


def coordinates(view: View, comparison: Comparison) -> pd.DataFrame:
    """Return every step of the curves of the whole figure."""
    return pd.concat(
        pd.DataFrame({"profile": kind, "cost": cost, "solver": name, "x": curve.x, "y": curve.y})
        for kind, _, cost in (panel.partition("-") for panel in view.all_panels)
        for name, curve in comparison.curves(kind, cost, view.drawn, view.all_instances).items()
    )


def _shares(view: View, levels: Sequence[Comparison], cost: str) -> str:
    """Say what the curves are shares of: the paper leaves out what no solver solved."""
    comparison = view.comparison
    unit = "instances" if comparison.seeds == 1 else "pairs of instance and seed"
    if comparison.uncontested.any():
        unit += " with runs of two solvers or more"
    total = np.count_nonzero(comparison.ran.any(axis=1) & ~comparison.uncontested)
    counts = [np.isfinite(level.costs(cost)).any(axis=1).sum() for level in levels]
    if view.all_instances or set(counts) == {total}:
        return f"Shares are of all {total} {unit}."
    *others, last = map(str, counts)
    solved = f"{', '.join(others)} and {last}" if others else last
    return f"Shares are not of all {total} {unit}, but of the {solved} that some solver solved."


def _draw(axes: Axes, view: View, lines: dict[str, Curve], from_one: bool) -> None:
    steps = np.concatenate([curve.x for curve in lines.values()])
    left, right = (steps.min(), steps.max()) if steps.size else (1.0, 10.0)
    left = 1.0 if from_one else left / 1.3
    right = max(right * (right / left) ** 0.04, 2 * left)
    drawing.log_x(axes, left, right)
    axes.set_ylim(-0.015, 1.015)
    if not steps.size:
        drawing.remark(axes, "No problem solved")
        return
    for rank, (name, curve) in enumerate(lines.items()):
        # Each solver's markers stand at its own places, so that equal curves can both be seen.
        shares = (np.arange(_MARKERS) + (rank + 0.5) / len(lines)) / _MARKERS
        places = left * (right / left) ** shares
        drawing.step_line(axes, curve, (left, right), places, view.styles[name], rank)
