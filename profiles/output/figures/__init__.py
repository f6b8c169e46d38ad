"""The report's figures: which there are, and their files."""

from pathlib import Path

from profiles.measures.performance import log_ratios
from profiles.output.escaping import file_name, write_csv
from profiles.output.figures import drawing
from profiles.output.figures.convergence import convergence_figure
from profiles.output.figures.paired import intervals_figure, log_ratio_figure
from profiles.output.figures.profiles import coordinates, profiles_figure
from profiles.output.view import View


def write_figures(view: View, folder: Path) -> None:
    write_csv(coordinates(view, view.comparison), folder / "profiles.csv")
    with drawing.house_style():
        drawing.save(profiles_figure(view), folder, "profiles")
        for panel in view.panels:
            drawing.save(profiles_figure(view, [panel]), folder, f"profiles-{panel}")
        if view.tolerances:
            figure = profiles_figure(view, view.panels, view.tolerances)
            drawing.save(figure, folder, "profiles-tolerances")
        drawing.save(intervals_figure(view), folder, "intervals")
        if len(view.pair) == 2:
            pair = view.comparison.among(view.pair)
            ratios = {cost: log_ratios(*pair.costs(cost).T) for cost in pair.cost_measures}
            bars = pair.cases.assign(first=view.pair[0], second=view.pair[1], **ratios)
            write_csv(bars, folder / "log-ratio.csv")
            drawing.save(log_ratio_figure(view, ratios), folder, "log-ratio")
        for name in view.instances:
            drawing.save(convergence_figure(view, name), folder, f"convergence-{file_name(name)}")
