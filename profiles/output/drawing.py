"""The house style of the figures, on Matplotlib's objects alone: no pyplot and no global state."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from profiles.measures.performance import Curve
from profiles.output.escaping import plain
from profiles.output.styles import Style
from profiles.reading.runs import Floats

_WIDTH = 6.5  # inches: the text width of a one-column paper, so that type keeps its size
_PANEL_HEIGHT = 2.6
_LONGEST_NAME = 40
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


def panels(
    rows: int,
    columns: int,
    legend: Sequence[str] = (),
    height: float = _PANEL_HEIGHT,
    share_y: bool = False,
) -> tuple[Figure, list[Axes]]:
    """Return a figure with room for a legend of these names, and its axes row by row."""
    legend_rows = math.ceil(len(legend) / _legend_columns(legend))
    size = (_WIDTH, rows * height + 0.2 * legend_rows + 0.1)
    figure = Figure(size, dpi=250, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, sharey=share_y).flat)


def save(figure: Figure, folder: Path, stem: str) -> None:
    # Lay out once for both files. While a figure has an engine, each save draws it twice.
    FigureCanvasAgg(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    figure.savefig(folder / f"{stem}.png")
    figure.savefig(folder / f"{stem}.pdf", metadata={"CreationDate": None})


def short(name: str) -> str:
    name = plain(name)
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def line_options(style: Style, **changes: Any) -> dict[str, Any]:
    return {
        "color": style.colour,
        "linestyle": (0, style.dash) if style.dash else "-",
        "marker": style.marker,
        "markersize": 6.5 if style.marker == "*" else 4.3,
        "markerfacecolor": "white",
        "markeredgewidth": 0.8,
        **changes,
    }


def legend(figure: Figure, styles: Mapping[str, Style], labels: Mapping[str, str]) -> None:
    """Put the legend above the panels, to be read row by row."""
    columns = _legend_columns([labels[name] for name in styles])
    names = [name for start in range(columns) for name in list(styles)[start::columns]]
    box = figure.legend(
        [Line2D([], [], **line_options(styles[name])) for name in names],
        ["-"] * len(names),  # Matplotlib drops a label that begins with an underscore
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        fontsize=9,
        handlelength=3.2,
        handletextpad=0.5,
        columnspacing=1.2,
    )
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set(text=short(labels[name]), parse_math=False)


def step_line(
    axes: Axes, curve: Curve, limits: tuple[float, float], places: Floats, style: Style, rank: int
) -> None:
    """Draw every step of a profile across the axis, with a marker at each of ``places``."""
    steps = curve.x if curve.x.size <= MOST_STEPS else np.geomspace(*limits, MOST_STEPS)
    x = np.unique(np.concatenate([steps, limits, places]))
    y = np.append(0, curve.y)[np.searchsorted(curve.x, x, side="right")]
    marked = np.searchsorted(x, places)
    layer = 2 + 1 / (rank + 2)  # the leader on top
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


def corner_label(axes: Axes, text: str, corner: tuple[float, float]) -> None:
    x, y = corner
    align = {"ha": "left" if x < 0.5 else "right", "va": "bottom" if y < 0.5 else "top"}
    axes.text(x, y, text, align, transform=axes.transAxes, parse_math=False, in_layout=False)


def footnote(figure: Figure, text: str) -> None:
    figure.supxlabel(text, fontsize=8, color="0.3", parse_math=False)


def _legend_columns(labels: Sequence[str]) -> int:
    """Return how many entries fit across the figure, evened out over the rows."""
    widths = [0.63 + 0.078 * min(len(label), _LONGEST_NAME) for label in labels]  # inches
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        if sum(max(widths[start::columns]) for start in range(columns)) <= _WIDTH:
            return columns
    return 1
