"""Performance ratios, efficiencies and profiles (§5.3.2 to §5.3.4).

A cost matrix has a row for each case and a column for each solver. A failure costs infinity.
A missing run is NaN: it leaves its own solver's sums and their denominators, and no others.
``output/page/measures.js`` holds the same mathematics for the browser.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from profiles.reading.runs import Floats

FLOORS = {"nf": 1.0, "sec": 1e-6}  # a lower cost is raised to this, so that ratios exist


class Curve(NamedTuple):
    """A step function: 0 left of ``x[0]``, and ``y[i]`` from ``x[i]`` on."""

    x: Floats
    y: Floats


def without_unsolved(costs: Floats) -> Floats:
    """Blank the cases that no solver solved."""
    return np.where(np.isfinite(costs).any(axis=1, keepdims=True), costs, np.nan)


def performance_ratios(costs: Floats) -> Floats:
    """Return each cost over the lowest of its case, pr in §5.3.2."""
    costs = without_unsolved(costs)
    return costs / np.fmin.reduce(costs, axis=1, keepdims=True)


def cost_ratios(costs: Floats, n: NDArray[np.int64]) -> Floats:
    """Return each cost over n + 1, cr in (56)."""
    return without_unsolved(costs) / (n[:, None] + 1)


def efficiencies(costs: Floats) -> Floats:
    """Return the inverse performance ratios in percent; a failure scores 0."""
    return 100 / performance_ratios(costs)


def column_means(values: Floats) -> Floats:
    """Average each column over its entries that are not NaN; NaN if it has none."""
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0)


def profile(ratios: Floats) -> Curve:
    """Return the share of one solver's ratios that are at most x: (56) or (57)."""
    x, counts = np.unique(ratios[np.isfinite(ratios)], return_counts=True)
    return Curve(x, np.cumsum(counts) / np.count_nonzero(~np.isnan(ratios)))


def log_ratios(first: Floats, second: Floats) -> Floats:
    """Return log₂(first/second): ±inf where one failed, NaN where both did or one is missing."""
    with np.errstate(invalid="ignore"):
        return np.log2(first) - np.log2(second)
