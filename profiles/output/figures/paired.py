"""The figures that set solvers against one another: log-ratios, and differences with intervals."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from profiles.measures.intervals import LEVEL
from profiles.output import marks
from profiles.output.figures import captions, drawing
from profiles.output.figures.lettering import lettering
from profiles.output.view import View
from profiles.output.wording import conditions, extent
from profiles.reading.runs import Floats

_MOST_ROWS = 60  # of the interval plot, besides those under test; intervals.csv has every solver


def log_ratio_figure(view: View, ratios: dict[str, Floats]) -> Figure:
    """Draw a bar for each case: below the axis where the first solver of the pair is cheaper."""
    text = (
        f"{conditions(view)} Two solvers on {extent(view)}: a bar for each that either solved. "
        f"Pale bars at full height: the other solver failed. {captions.key(view, view.pair)}"
    )
    figure, panels = drawing.panels(len(ratios), len(ratios), text)
    for axes, (cost, values) in zip(panels, ratios.items(), strict=True):
        axes.set_title(f"Log-ratio in {captions.cost_title(view, cost)}")
        axes.set(xlabel="instances" if view.comparison.seeds == 1 else "instances × seeds")
        axes.set(ylabel=rf"$\log_2$ of the ratio of {captions.COSTS[cost]}")
        _draw_log_ratios(axes, view, np.sort(values[~np.isnan(values)]))
    return figure


def intervals_figure(view: View) -> Figure:
    """Draw each solver's paired difference to the leader, with its interval."""
    ranking = view.comparison.solvers
    solvers = [name for name in ranking if name in (*ranking[:_MOST_ROWS], *view.under_test)]
    measures = view.intervals.groupby("measure", sort=False)
    own = f"Paired differences with {LEVEL}% bootstrap intervals over families of problems."
    text, columns = captions.caption(view, solvers, own), measures.ngroups
    height = 0.8 + 0.17 * len(solvers)
    figure, panels = drawing.panels(columns, columns, text, height=height, share_y=True)
    for axes, (measure, rows) in zip(panels, measures, strict=True):
        cost = captions.cost_title(view, measure.removesuffix("_eff")).replace(" (", "\n(")
        axes.set_title("Solved" if measure == "solved" else f"Efficiency in {cost}")
        axes.xaxis.label.set(**lettering(rows["against"].iloc[0], "points against {}"))
        axes.axvline(0, color="0.3", linewidth=0.6)
        for y, row in enumerate(rows[rows["solver"].isin(solvers)].itertuples()):
            style = view.styles[row.solver]
            line = drawing.line_options(style, linestyle="-", marker="")
            axes.plot([row.difference_low, row.difference_high], [y, y], **line)
            axes.plot(row.difference, y, **drawing.line_options(style))
        axes.tick_params(axis="y", length=0)
    labels = marks.labels(view)
    names = [lettering(labels[name], bold=view.styles[name].bold) for name in solvers]
    panels[0].set_yticks(range(len(solvers)), [name["text"] for name in names], parse_math=False)
    for tick, name in zip(panels[0].get_yticklabels(), names, strict=True):
        tick.set(**name)
    panels[0].set_ylim(len(solvers) - 0.4, -0.6)
    return figure


def _draw_log_ratios(axes: Axes, view: View, ratios: Floats) -> None:
    if not ratios.size:
        drawing.remark(axes, "No problem to compare on")
        return
    top = 1.15 * np.abs(ratios[np.isfinite(ratios)]).max(initial=1)
    edges = np.linspace(0, ratios.size, min(ratios.size, drawing.MOST_STEPS) + 1).astype(int)
    for name, side, corner in zip(view.pair, (-1, 1), ((0.98, 0.03), (0.02, 0.97)), strict=True):
        wins, style = side * ratios > 0, view.styles[name]
        for chosen, alpha in ((wins & np.isfinite(ratios), 0.85), (wins & np.isinf(ratios), 0.3)):
            heights = np.append(np.where(chosen, np.clip(ratios, -top, top), 0)[edges[:-1]], 0)
            axes.fill_between(edges, heights, step="post", color=style.colour, alpha=alpha, lw=0)
        # Sorted bars leave the upper left and the lower right empty, unless one solver wins all.
        words = lettering(name, f"{{}} cheaper on {wins.sum()}", style.bold)
        drawing.corner_label(axes, corner).set(**words)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set(xlim=(0, ratios.size), ylim=(-1.22 * top, 1.22 * top))
    axes.locator_params(integer=True)
