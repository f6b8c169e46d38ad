"""The words on a figure, so that it can be read without the rest of the report."""

from collections.abc import Sequence

from profiles.output.view import View
from profiles.output.wording import conditions, extent
from profiles.study import counted

COSTS = {"nf": "evaluations", "sec": "seconds", "nf_hit": "evaluations"}


def cost_title(view: View, cost: str) -> str:
    if cost == "sec" and len(view.comparison.machines) > 1:
        return "sec (mixed machines)"
    return "nf of the first hit" if cost == "nf_hit" else cost


def caption(view: View, shown: Sequence[str], own: str, tolerance: str | None = None) -> str:
    """Return the figure's ``own`` words between the conditions and the marks of those shown."""
    solvers = len(view.comparison.solvers)
    drawn = f", of which {len(shown)} are drawn" if 1 < len(shown) < solvers else ""
    among = f"Computed on {extent(view)}, among {counted(solvers, 'solver')}{drawn}."
    return " ".join(filter(None, [conditions(view, tolerance), among, own, key(view, shown)]))


def key(view: View, shown: Sequence[str]) -> str:
    return "Bold: under test." if set(shown) & set(view.under_test) else ""
