"""Where f does not change with a variable: find the plateau's edge, and look over it."""

import math

import numpy as np

from ssdfo.base import Vector
from ssdfo.objective import Objective

OUTWARD = (0.5, 2.0, 10.0, 1e2, 1e4, 1e8)  # times the size
INWARD = (0.3, 0.1, 1e-2, 1e-4, 1e-8)  # times x, since a rate or a width acts by its logarithm
NEAR = 0.05  # of the size: a side that a bound ends sooner says nothing
HALVINGS = 12  # of the stretch in which the edge lies


def on_plateau(objective: Objective, i: int, size: float, negligible: float) -> bool | None:
    """Say whether f depends on variable i, and yet stays level to the end of one side.

    A level floor between two slopes is no plateau. None means that f ignores the variable. The
    best point moves if there is lower ground.
    """
    x, f = objective.best_x, objective.best_f
    ends = []
    for sign in (-1.0, 1.0) if x[i] > 0 else (1.0, -1.0):
        entries = x[i] + sign * np.append(size * np.array(OUTWARD), max(1.0, size * OUTWARD[-1]))
        if sign * x[i] < 0:
            entries = np.append(entries, x[i] * np.array(INWARD))
        if (box := objective.box) is not None:
            entries = entries.clip(box.lower[i], box.upper[i])
        entries = sign * np.unique(sign * entries[entries != x[i]])
        if entries.size and abs(entries[-1] - x[i]) > NEAR * size:
            ends.append(_level_to_the_end(objective, x, f, i, entries, negligible))
        if objective.best_f < f - negligible:
            return False
    return None if all(ends) else any(ends)


def _level_to_the_end(
    objective: Objective, x: Vector, f: float, i: int, entries: Vector, negligible: float
) -> bool:
    def rise(entry: float) -> float:
        return float(objective.sweep(x, np.array([i]), np.array([entry]))[0] - f)

    level = x[i]
    for beyond in entries:
        if abs(change := rise(beyond)) > negligible:
            break
        level = beyond
    else:
        return True
    if change == math.inf and level != x[i]:  # the domain ends, or f overflows
        return True
    for _ in range(HALVINGS):
        if change < -negligible or (change < 1e3 * negligible and change > negligible):
            break
        middle = (level + beyond) / 2
        if level * beyond > 0:
            middle = math.copysign(math.sqrt(abs(level)) * math.sqrt(abs(beyond)), level)
        if abs(change := rise(middle)) > negligible:
            beyond = middle
        else:
            level = middle
    return False
