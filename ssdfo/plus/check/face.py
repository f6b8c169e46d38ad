"""The bounds around a point that is to be surveyed."""

import numpy as np

from ssdfo.base import Indices, Vector
from ssdfo.box import Box
from ssdfo.objective import Objective

ROOM = 3  # steps, which a variable is moved off a bound that does not hold it firmly
FIRM = 10  # times the rise that the curvature should give: surely that of a slope
STRAIGHT = 2.5  # f rises 2 times as much at twice the step on a slope, and 4 times on a parabola


def leave_bounds(
    objective: Objective, box: Box, h: Vector, rise: float, error: float
) -> tuple[Vector, float, Indices]:
    """Put the variables that a bound holds exactly on it, and make room around the others.

    The steps h should change f by about `rise`. Return the point, f there, and the free variables.
    """
    x, f = objective.best_x, objective.best_f
    h = np.minimum(h, (box.upper - box.lower) / (2 * ROOM))
    beside = np.flatnonzero(np.minimum(x - box.lower, box.upper - x) <= h)
    low = (x - box.lower < box.upper - x)[beside]
    inward = np.where(low, h[beside], -h[beside])
    rises = objective.sweep(x, beside, x[beside] + inward) - f
    firm = rises > FIRM * rise
    unsure = np.flatnonzero(~firm & (rises > error))
    further = objective.sweep(x, beside[unsure], (x[beside] + 2 * inward)[unsure]) - f
    firm[unsure] = further < STRAIGHT * rises[unsure]
    centre = x.copy()
    centre[beside] = np.where(low, box.lower[beside], box.upper[beside])
    if (centre != x).any():
        f = objective.prefer(centre)
    firm |= x[beside] + inward == x[beside]  # the box is only a few rounding errors wide
    if not firm.all():
        centre[beside[~firm]] += ROOM * inward[~firm]
        f = objective(centre)
    return centre, f, np.setdiff1d(np.arange(x.size), beside[firm])
