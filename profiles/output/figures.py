"""Figures 1 to 3, and the log-ratio, convergence and interval plots, as PDF and PNG."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from profiles.measures.intervals import LEVEL
from profiles.measures.performance import FLOORS, Curve, log_ratios
from profiles.output import caveats, drawing
from profiles.output.escaping import file_name, plain, write_csv
from profiles.output.view import View
from profiles.reading.runs import ROUNDING, Floats, descent, instance_names

_COSTS = {"nf": "evaluations", "sec": "seconds"}
_TITLES = {"solved": "Solved", "nf_eff": "Efficiency in nf", "sec_eff": "Efficiency in sec"}
_MOST_ROWS = 60  # of the interval plot; intervals.csv has every solver


def write_figures(view: View, folder: Path) -> None:
    curves = {
        (kind, cost): view.comparison.curves(kind, cost, view.drawn)
        for cost in view.comparison.cost_measures
        for kind in ("data", "performance")
    }
    write_csv(_coordinates(curves), folder / "profiles.csv")
    with drawing.house_style():
        drawing.save(profiles_figure(view, curves), folder, "profiles")
        drawing.save(intervals_figure(view), folder, "intervals")
        if len(view.pair) == 2:
            pair = view.comparison.among(view.pair)
            ratios = {cost: log_ratios(*pair.costs(cost).T) for cost in pair.cost_measures}
            bars = pair.cases.assign(first=view.pair[0], second=view.pair[1], **ratios)
            write_csv(bars, folder / "log-ratio.csv")
            drawing.save(log_ratio_figure(view, ratios), folder, "log-ratio")
        for name in view.instances:
            drawing.save(convergence_figure(view, name), folder, f"convergence-{file_name(name)}")


def profiles_figure(view: View, curves: dict[tuple[str, str], dict[str, Curve]]) -> Figure:
    """Draw data profiles on the left and performance profiles on the right, a row a cost."""
    figure, panels = drawing.panels(len(curves) // 2, 2, legend=view.drawn)
    for axes, ((kind, cost), lines) in zip(panels, curves.items(), strict=True):
        axes.set_title(f"{kind.capitalize()} profile in {cost}{_clock_warning(view, cost)}")
        if kind == "data":
            axes.set(xlabel=rf"$\kappa$, {_COSTS[cost]} / $(n+1)$", ylabel=r"$\delta(\kappa)$")
        else:
            axes.set(
                xlabel=rf"$\tau$, {_COSTS[cost]} / those of the best solver", ylabel=r"$\rho(\tau)$"
            )
        _draw_profiles(axes, view, lines, from_one=kind == "performance")
    drawing.legend(figure, {name: view.styles[name] for name in view.drawn}, caveats.labels(view))
    return figure


def log_ratio_figure(view: View, ratios: dict[str, Floats]) -> Figure:
    """Draw a bar for each case: below the axis where the first solver of the pair is cheaper."""
    figure, panels = drawing.panels(1, len(ratios))
    for axes, (cost, values) in zip(panels, ratios.items(), strict=True):
        axes.set_title(f"Log-ratio in {cost}{_clock_warning(view, cost)}")
        axes.set(xlabel="instances" if view.comparison.seeds == 1 else "instances × seeds")
        axes.set(ylabel=rf"$\log_2$ of the ratio of {_COSTS[cost]}")
        _draw_log_ratios(axes, view, np.sort(values[~np.isnan(values)]))
    drawing.footnote(figure, "Pale bars at full height: the other solver failed.")
    return figure


def convergence_figure(view: View, instance: str) -> Figure:
    """Draw q against each cost, a line a run."""
    runs = view.recorded[view.recorded["solver"].isin(view.drawn)].dropna(subset="history")
    runs = runs[np.array(instance_names(runs), dtype=object) == instance]
    figure, panels = drawing.panels(1, 2, legend=view.drawn)
    descents = [descent(run) for run in runs.itertuples()]
    qs = [q for _, _, q in descents]
    target = view.tolerance or 1.0
    bottom = max(min([target, *(q[q > 0].min(initial=1) for q in qs)]), target * 1e-4) / 3
    for axes, cost in zip(panels, _COSTS, strict=True):
        axes.set(xscale="log", yscale="log", xlabel=_COSTS[cost], ylabel="$q$", ylim=(bottom, 2))
        axes.set_title(f"{plain(instance)} in {cost}{_clock_warning(view, cost)}", parse_math=False)
        axes.axhline(target, color="0.5", linewidth=0.6, zorder=1)
        for run, (nf, sec, q) in zip(runs.itertuples(), descents, strict=True):
            nf, sec = np.append(nf, run.nf), np.append(sec, run.sec)
            x = np.maximum(nf if cost == "nf" else sec + view.evaluation_cost * nf, FLOORS[cost])
            drawing.run_line(
                axes, x, np.maximum(np.append(q, q[-1]), bottom), view.styles[run.solver]
            )
    drawing.legend(figure, {name: view.styles[name] for name in view.drawn}, caveats.labels(view))
    note = "Markers: the ends of the runs. Grey line: the target."
    if any((q < bottom).any() for q in qs):
        note += " A lower q is drawn on the bottom edge."
    if (lowest := np.nanmin(np.concatenate([[0.0], *qs]))) < -ROUNDING:
        note += f" The lowest, {lowest:.3g}, is below f_opt."
    drawing.footnote(figure, note)
    return figure


def intervals_figure(view: View) -> Figure:
    """Draw each solver's paired difference to the leader, with its interval."""
    solvers = view.comparison.solvers[:_MOST_ROWS]
    measures = view.intervals.groupby("measure", sort=False)
    height = 1.0 + 0.17 * len(solvers)
    figure, panels = drawing.panels(1, measures.ngroups, height=height, share_y=True)
    for axes, (measure, rows) in zip(panels, measures, strict=True):
        axes.set_title(_TITLES[measure] + _clock_warning(view, measure.removesuffix("_eff")))
        axes.set_xlabel(
            f"points against {drawing.short(rows['against'].iloc[0])}", parse_math=False
        )
        axes.axvline(0, color="0.3", linewidth=0.6)
        for y, row in enumerate(rows.head(_MOST_ROWS).itertuples()):
            style = view.styles[row.solver]
            axes.plot([row.difference_low, row.difference_high], [y, y], color=style.colour)
            axes.plot(row.difference, y, **drawing.line_options(style))
        axes.tick_params(axis="y", length=0)
    labels = caveats.labels(view)
    panels[0].set_yticks(
        range(len(solvers)), [drawing.short(labels[name]) for name in solvers], parse_math=False
    )
    panels[0].set_ylim(len(solvers) - 0.4, -0.6)
    drawing.footnote(figure, f"Paired differences with {LEVEL}% bootstrap intervals over families.")
    return figure


def _draw_profiles(axes: Axes, view: View, lines: dict[str, Curve], from_one: bool) -> None:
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
        places = np.geomspace(left, right, 6)[:-1] * (right / left) ** (
            (rank + 0.5) / len(lines) / 5
        )
        drawing.step_line(axes, curve, (left, right), places, view.styles[name], rank)


def _draw_log_ratios(axes: Axes, view: View, ratios: Floats) -> None:
    if not ratios.size:
        drawing.remark(axes, "No problem to compare on")
        return
    top = 1.15 * np.abs(ratios[np.isfinite(ratios)]).max(initial=1)
    edges = np.linspace(0, ratios.size, min(ratios.size, drawing.MOST_STEPS) + 1).astype(int)
    for name, side, corner in zip(view.pair, (-1, 1), ((0.98, 0.03), (0.02, 0.97)), strict=True):
        wins = side * ratios > 0
        for chosen, alpha in ((wins & np.isfinite(ratios), 0.85), (wins & np.isinf(ratios), 0.3)):
            heights = np.where(chosen, np.clip(ratios, -top, top), 0)[edges[:-1]]
            axes.fill_between(
                edges,
                np.append(heights, 0),
                step="post",
                color=view.styles[name].colour,
                alpha=alpha,
                linewidth=0,
            )
        # Sorted bars leave the upper left and the lower right empty, unless one solver wins all.
        drawing.corner_label(axes, f"{drawing.short(name)} cheaper on {wins.sum()}", corner)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set(xlim=(0, ratios.size), ylim=(-1.22 * top, 1.22 * top))
    axes.locator_params(integer=True)


def _clock_warning(view: View, cost: str) -> str:
    mixed = cost == "sec" and len(view.comparison.machines) > 1
    return " (mixed machines)" if mixed else ""


def _coordinates(curves: dict[tuple[str, str], dict[str, Curve]]) -> pd.DataFrame:
    parts = [
        pd.DataFrame({"profile": kind, "cost": cost, "solver": name, "x": curve.x, "y": curve.y})
        for (kind, cost), lines in curves.items()
        for name, curve in lines.items()
    ]
    return pd.concat(parts)
