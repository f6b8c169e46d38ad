"""One colour, dash and marker for each solver, the same in every figure and on the page.

The colours are Okabe and Ito's, with three of Paul Tol's, all chosen for colour-blind readers.
In grey, dash and marker together tell up to 91 solvers apart.
"""

from collections.abc import Collection, Iterable
from itertools import count
from typing import NamedTuple


class Style(NamedTuple):
    colour: str
    dash: tuple[float, ...]  # lengths on and off, in line widths; empty for a solid line
    marker: str  # Matplotlib's name
    symbol: str  # Plotly's name for the same marker
    bold: bool = False  # under test: a thick line, filled markers and a bold name


_COLOURS = (
    *("#000000", "#D55E00", "#0072B2", "#009E73", "#E69F00"),
    *("#CC79A7", "#56B4E9", "#332288", "#999933", "#882255"),
)
_OWN_COLOURS = ("#AA3377", "#117733", "#997700", "#6699CC")  # Tol's, for new solvers under test
_DASHES = (
    *((4, 1.2, 1, 1.2, 1, 1.2), (5, 1.5), (1, 1.3), (5, 1.3, 1, 1.3)),
    *((2.5, 1.5), (9, 2), (1, 1, 1, 3.5)),
)
_MARKERS = {
    "o": "circle",
    "s": "square",
    "^": "triangle-up",
    "D": "diamond",
    "v": "triangle-down",
    "P": "cross",
    "X": "x",
    "<": "triangle-left",
    "*": "star",
    ">": "triangle-right",
    "p": "pentagon",
    "d": "diamond-tall",
    "h": "hexagon",
}
# The study's solvers keep their styles from band to band. Names ten places apart share a colour,
# so each that tends to lead is paired with ones that seldom stand in the same figure.
_RESERVED = (
    *("SSDFO", "SSDFO+", "L-BFGS-B", "VRBBO", "VRDFON"),
    *("SDBOX", "FMINUNC", "FMINUNCL", "NEWUOA", "UOBYQA"),
    *("LMMAES", "ADSMAX", "DSPFD", "BFO", "COBYQA"),
    *("NOMAD", "DFOTR", "SSDFO-basic", "DLMBOPT", "NOMAD2"),
    *("NELDER", "NOMAD1", "NMSMAX", "FMAES", "BCDFO", "CMA-ES"),
    *("MIGRAD", "Py-BOBYQA", "BOBYQA", "Py-BOBYQA-noise", "Nelder-Mead", "Powell", "SBPLX"),
)


def assign_styles(solvers: Iterable[str], under_test: Collection[str] = ()) -> dict[str, Style]:
    """Give other solvers, in alphabetical order, the places that the study's leave free."""
    names = sorted(set(solvers))
    places = {name: _RESERVED.index(name) for name in names if name in _RESERVED}
    taken = set(places.values())
    free = (place for place in count() if place not in taken)
    styles = {name: _style(places[name] if name in places else next(free)) for name in names}
    for rank, name in enumerate(sorted(set(under_test) - set(places))):
        colour = _OWN_COLOURS[rank % len(_OWN_COLOURS)]
        styles[name] = styles[name]._replace(colour=colour, dash=styles[name].dash if rank else ())
    return {name: style._replace(bold=name in under_test) for name, style in styles.items()}


def _style(place: int) -> Style:
    """Only the first place has a solid line."""
    marker = list(_MARKERS)[place % len(_MARKERS)]
    colour, dash = _COLOURS[place % len(_COLOURS)], _DASHES[place % len(_DASHES)]
    return Style(colour, dash if place else (), marker, _MARKERS[marker])
