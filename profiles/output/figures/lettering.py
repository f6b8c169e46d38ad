"""Names and captions on a figure: with their formulas set, and otherwise as they stand."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from profiles.output.escaping import plain
from profiles.output.mathematics import pieces, readable
from profiles.output.wording import Q

_LONGEST_NAME = 40
_ENTRY_WIDTH, _LETTER_WIDTH = 0.63, 0.078  # inches of a legend, measured at 9 points
_CAPTION_LETTERS = 19.5  # in an inch at 8 points, with room for a line of wide ones


def lettering(label: str, template: str = "{}", bold: bool = False) -> dict[str, Any]:
    """Return the properties of a Matplotlib text that has the label in the template."""
    label = plain(label)
    text, half = readable(label), _LONGEST_NAME // 2
    has_formula = text != label and len(text) <= _LONGEST_NAME
    if has_formula:
        text = _mathtext(label)
    elif len(text) > _LONGEST_NAME:
        text = f"{text[: half - 1]}…{text[-half:]}"
    weight = "bold" if bold else "normal"
    return {"text": template.format(text), "parse_math": has_formula, "fontweight": weight}


def caption_lines(caption: str, room: float) -> list[str]:
    """Break a caption to ``room`` inches, but not beside a relation or inside its formula."""
    glued = re.sub(" ([≤=]) ", "\u00a0\\1\u00a0", plain(caption))
    stand_in = "\ue000" * len(readable(Q))  # as wide as the formula, and in no other text
    width = int(room * _CAPTION_LETTERS)
    lines = textwrap.wrap(glued.replace(Q, stand_in), width, break_on_hyphens=False)
    return [_mathtext(line.replace(stand_in, Q).replace("\u00a0", " ")) for line in lines]


def legend_columns(labels: Sequence[str], room: float) -> int:
    """Return how many entries fit across ``room`` inches, evened out over the rows."""
    letters = [min(len(readable(label)), _LONGEST_NAME) for label in labels]
    widths = [_ENTRY_WIDTH + _LETTER_WIDTH * count for count in letters]
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        if sum(max(widths[start::columns]) for start in range(columns)) <= room:
            return columns
    return 1


def add_legend(figure: Figure, entries: Sequence[tuple[str, bool, Line2D]], columns: int) -> None:
    """Put labels, bold or not, with their lines above the panels, to be read row by row."""
    entries = [entry for start in range(columns) for entry in entries[start::columns]]
    box = figure.legend(
        [line for _, _, line in entries],
        ["-"] * len(entries),  # Matplotlib drops a label that begins with an underscore
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        fontsize=9,
        handlelength=3.2,
        handletextpad=0.5,
        columnspacing=1.2,
    )
    for text, (label, bold, _) in zip(box.get_texts(), entries, strict=True):
        text.set(**lettering(label, bold=bold))


def _mathtext(text: str) -> str:
    # A backslash at the end of a plain part would escape the dollar sign after it.
    return "".join(
        part.replace("$", r"\$") + " " * part.endswith("\\")
        if isinstance(part, str)
        else f"${part.tex}$"
        for part in pieces(text)
    )
