"""Where f does not change with a variable: find the plateau's edge, and look over it."""

import math
from enum import Enum, auto

import numpy as np

from ssdfo.base import Vector
from ssdfo.plus.model import Model

OUTWARD = np.array([0.5, 2.0, 10.0, 1e2, 1e4, 1e8])  # times the size
INWARD = np.array([0.3, 0.1, 1e-2, 1e-4, 1e-8])  # times x and x0: a rate acts by its logarithm
NEAR = 0.05  # of the size: a side that a bound ends sooner says nothing
HALVINGS = 12  # of the stretch in which the edge lies
AT_THE_EDGE = 1e3  # times what is negligible: a rise so small that no dip can lie before it


class Side(Enum):
    """How f goes on from the best point, in one direction of one variable."""

    LEVEL = auto()
    FAILS = auto()  # it is level until it has no value, as when something overflows
    CHANGES = auto()


def on_plateau(model: Model, i: int, negligible: float) -> bool | None:
    """Say whether f depends on variable i, and yet stays level to the end of one side.

    A level floor between two slopes is no plateau. None means that f ignores the variable. The
    best point moves if there is lower ground.
    """
    objective = model.objective
    x, f = objective.best_x, objective.best_f
    size, sides = model.scale(x)[i], []
    entries = np.concatenate(
        [
            x[i] + np.outer([1, -1], np.append(size * OUTWARD, max(1.0, size))).ravel(),
            np.outer([x[i], model.x0[i]], INWARD).ravel(),
        ]
    )
    if objective.box is not None:
        entries = entries.clip(objective.box.lower[i], objective.box.upper[i])
    entries = np.unique(entries)
    below, above = entries[entries < x[i]][::-1], entries[entries > x[i]]
    for ladder in (below, above) if x[i] > 0 else (above, below):
        if ladder.size and abs(ladder[-1] - x[i]) > NEAR * size:
            sides.append(_climb(model, i, ladder, negligible))
        if objective.best_f < f - negligible:
            return False
    if all(side is Side.LEVEL for side in sides):
        return None
    return any(side is not Side.CHANGES for side in sides)


def _climb(model: Model, i: int, ladder: Vector, negligible: float) -> Side:
    objective = model.objective
    x, f = objective.best_x, objective.best_f

    def rise(entry: float) -> float:
        return float(objective.sweep(x, np.array([i]), np.array([entry]))[0] - f)

    level = x[i]
    for beyond in ladder:
        if abs(change := rise(beyond)) > negligible:
            break
        level = beyond
    else:
        return Side.LEVEL
    side = Side.FAILS if change == math.inf and level != x[i] else Side.CHANGES
    for _ in range(HALVINGS):
        if change < -negligible or negligible < change < AT_THE_EDGE * negligible:
            break
        middle = (level + beyond) / 2
        if level * beyond > 0:
            middle = math.copysign(math.sqrt(abs(level)) * math.sqrt(abs(beyond)), level)
        if abs(change := rise(middle)) > negligible:
            beyond = middle
        else:
            level = middle
    return side
