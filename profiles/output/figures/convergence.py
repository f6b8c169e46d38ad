"""How each solver converged on one instance."""

import numpy as np
from matplotlib.figure import Figure

from profiles.measures.performance import FLOORS
from profiles.output import marks
from profiles.output.escaping import plain
from profiles.output.figures import captions, drawing
from profiles.output.view import View
from profiles.output.wording import conditions
from profiles.reading.runs import ROUNDING, descent, instance_names


def convergence_figure(view: View, instance: str) -> Figure:
    """Draw q against each cost, a line a run."""
    runs = view.recorded[view.recorded["solver"].isin(view.drawn)].dropna(subset="history")
    runs = runs[np.array(instance_names(runs), dtype=object) == instance]
    descents = [descent(run) for run in runs.itertuples()]
    qs = [q for _, _, q in descents]
    target = view.tolerance or 1.0
    bottom = max(min([target, *(q[q > 0].min(initial=1) for q in qs)]), target * 1e-4) / 3
    shown = [name for name in view.drawn if name in set(runs["solver"])]
    note = "Lines: the lowest q so far. Markers: the ends of the runs. Grey line: the target."
    if any((q < bottom).any() for q in qs):
        note += " A lower q is drawn on the bottom edge."
    if (lowest := np.nanmin(np.concatenate([[0.0], *qs]))) < -ROUNDING:
        note += f" The lowest, {lowest:.3g}, is below f_opt."
    labels = marks.labels(view)
    legend = [(labels[name], view.styles[name]) for name in shown]
    text = f"{conditions(view)} {note} {captions.key(view, shown)}"
    figure, panels = drawing.panels(2, 2, text, legend)
    for axes, cost in zip(panels, FLOORS, strict=True):
        axes.set(xscale="log", yscale="log", ylim=(bottom, 2))
        axes.set(xlabel=captions.COSTS[cost], ylabel="$q$")
        axes.set_title(f"{plain(instance)} in {captions.cost_title(view, cost)}", parse_math=False)
        axes.axhline(target, color="0.5", linewidth=0.6, zorder=1)
        for run, (nf, sec, q) in zip(runs.itertuples(), descents, strict=True):
            nf, sec = np.append(nf, run.nf), np.append(sec, run.sec)
            x = np.maximum(nf if cost == "nf" else sec + view.evaluation_cost * nf, FLOORS[cost])
            y = np.maximum(np.append(q, q[-1]), bottom)
            drawing.run_line(axes, x, y, view.styles[run.solver])
    return figure
