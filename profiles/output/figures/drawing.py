"""The house style of the figures, on Matplotlib's objects alone: no pyplot and no global state."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from profiles.measures.performance import Curve
from profiles.output.figures.lettering import add_legend, caption_lines, legend_columns
from profiles.output.styles import Style
from profiles.reading.runs import Floats

_WIDTH = 6.5  # inches: the text width of a one-column paper, so that type keeps its size
_SINGLE_WIDTH = 3.4  # of one panel alone: a column of a two-column paper
_PANEL_HEIGHT, _SMALL_PANEL_HEIGHT = 2.6, 2.1
_SCREEN_DPI = 120
MOST_STEPS = 3000  # a curve with more is sampled, at four points to a pixel
_SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "xtick.major.width": 0.6,
    "xtick.minor.width": 0.4,
    "ytick.major.width": 0.6,
    "ytick.minor.width": 0.4,
    "figure.constrained_layout.wspace": 0.05,
    "figure.constrained_layout.hspace": 0.05,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


class HouseFigure(Figure):
    """A figure that keeps the house style when it is saved, and that a notebook shows by itself."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with house_style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue(), {"width": round(_SCREEN_DPI * self.get_figwidth())}


def panels(
    count: int,
    columns: int,
    caption: str,
    legend: Sequence[tuple[str, Style]] = (),
    height: float | None = None,
    share_y: bool = False,
) -> tuple[Figure, list[Axes]]:
    """Return a figure with its legend and caption, and its axes row by row."""
    width, rows = _WIDTH if columns > 1 else _SINGLE_WIDTH, math.ceil(count / columns)
    lines = caption_lines(caption, width)
    across = legend_columns([label for label, _ in legend], width)
    words = 0.2 * math.ceil(len(legend) / across) + 0.15 * len(lines) + 0.1
    height = height or (_PANEL_HEIGHT if columns < 3 else _SMALL_PANEL_HEIGHT)
    figure = HouseFigure((width, rows * height + words), dpi=250, layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, sharey=share_y).flat)
    for spare in grid[count:]:
        spare.remove()
    if legend:
        entries = [(name, s.bold, Line2D([], [], **line_options(s))) for name, s in legend]
        add_legend(figure, entries, across)
    text = "\n".join(lines)
    figure.supxlabel(text, x=0.01, ha="left", fontsize=8, color="0.25", linespacing=1.35)
    return figure, grid[:count]


def finish(figure: Figure) -> Figure:
    """Lay a figure out once. While it has an engine, each save draws it twice."""
    FigureCanvasAgg(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    return figure


def save(figure: Figure, folder: Path, stem: str) -> None:
    finish(figure).savefig(folder / f"{stem}.png")
    figure.savefig(folder / f"{stem}.pdf", metadata={"CreationDate": None})


def line_options(style: Style, **changes: Any) -> dict[str, Any]:
    return {
        "color": style.colour,
        "linestyle": (0, style.dash) if style.dash else "-",
        "linewidth": 2.0 if style.bold else 1.2,
        "marker": style.marker,
        "markersize": (6.5 if style.marker == "*" else 4.3) + style.bold,
        "markerfacecolor": style.colour if style.bold else "white",
        "markeredgewidth": 0.8,
        **changes,
    }


def step_line(
    axes: Axes, curve: Curve, limits: tuple[float, float], places: Floats, style: Style, rank: int
) -> None:
    """Draw every step of a profile across the axis, with a marker at each of ``places``."""
    steps = curve.x if curve.x.size <= MOST_STEPS else np.geomspace(*limits, MOST_STEPS)
    x = np.unique(np.concatenate([steps, limits, places]))
    y = np.append(0, curve.y)[np.searchsorted(curve.x, x, side="right")]
    marked = np.searchsorted(x, places)
    layer = 2 + style.bold + 1 / (rank + 2)  # those under test on top, and then the leader
    axes.plot(x, y, drawstyle="steps-post", **line_options(style, marker="", zorder=layer))
    markers = line_options(style, linestyle="", zorder=layer, clip_on=False, in_layout=False)
    axes.plot(x[marked], y[marked], **markers)


def run_line(axes: Axes, x: Floats, y: Floats, style: Style) -> None:
    axes.plot(x, y, drawstyle="steps-post", **line_options(style, marker=""))
    axes.plot(x[-1], y[-1], clip_on=False, zorder=3, **line_options(style))


def log_x(axes: Axes, left: float, right: float) -> None:
    """Make a logarithmic x axis; a short one is labelled at 1, 2 and 5."""
    axes.set(xscale="log", xlim=(left, right))
    if right / left < 100:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def remark(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", color="0.35", transform=axes.transAxes)


def corner_label(axes: Axes, corner: tuple[float, float]) -> Text:
    x, y = corner
    align = {"ha": "left" if x < 0.5 else "right", "va": "bottom" if y < 0.5 else "top"}
    return axes.text(x, y, "", align, transform=axes.transAxes, in_layout=False)
