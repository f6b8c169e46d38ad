"""A look along the axes, at steps too long for a gradient to see."""

import numpy as np

from ssdfo.base import Indices, Vector
from ssdfo.objective import Objective
from ssdfo.plus.model import Model

RADII = (0.125, 0.5, 1.0, 2.0)  # times the sizes
LAST_RADII = (0.5, 2.0, 0.125)  # before stopping; at a short one any f agrees with a parabola
MARGIN = 4  # times what is negligible: a decrease that is more than the luck of many probes
STEEP = 1e3  # times |f|: an axis that rises so over its size has little room for another minimum
AGREES = 0.7  # of the parabola's rise: f shows no sign of turning down again


def escaped(model: Model, pace: float) -> bool:
    """Poll for a point that gains more than the last step's `pace`, and move there."""
    f = model.objective.best_f
    if not model.options.poll or model.precision.perfect(f):
        return False
    enough = max(MARGIN * model.precision.negligible(f), pace)
    poll(model, enough)
    return model.objective.best_f < f - enough


def poll(model: Model, negligible: float, diagonal: Vector | None = None) -> Indices:
    """Move the best point out of a shallow minimum, or return the variables with a level side.

    Given the Hessian's `diagonal`, a side is left as soon as f agrees with it there. On a steep
    axis only the mirror image of the variable is tried, where a square has its other root.
    """
    objective, box = model.objective, model.objective.box
    x, f = objective.best_x, objective.best_f
    variables, steps = np.tile(model.every, 2), np.outer([1, -1], model.scale(x)).ravel()
    if diagonal is not None:
        steep = diagonal[variables] * steps**2 > STEEP * abs(f)
        mirror = np.flatnonzero(steep & (steps * x[variables] < 0))
        images = x[variables[mirror]] + RADII[-1] * steps[mirror]
        if _lowered(objective, variables[mirror], images, negligible)[0]:
            return variables[:0]
        variables, steps = variables[~steep], steps[~steep]
    last, level = x[variables], np.zeros(x.size, bool)
    for radius in RADII if diagonal is None else LAST_RADII:
        entries = x[variables] + radius * steps
        if box is not None:
            entries = entries.clip(box.lower[variables], box.upper[variables])
        variables, steps, entries = (a[entries != last] for a in (variables, steps, entries))
        moved, rises = _lowered(objective, variables, entries, negligible)
        if moved:
            return variables[:0]
        far = np.abs(entries - x[variables]) >= RADII[0] / 2 * np.abs(steps)  # or a bound is near
        level[variables[far & (rises <= negligible)]] = True
        if diagonal is not None:
            parabola = 0.5 * diagonal[variables] * (entries - x[variables]) ** 2
            doubt = rises <= np.maximum(AGREES * parabola, negligible)
            variables, steps, entries = variables[doubt], steps[doubt], entries[doubt]
        last = entries
    return np.flatnonzero(level)


def _lowered(
    objective: Objective, variables: Indices, entries: Vector, negligible: float
) -> tuple[bool, Vector]:
    """Try each entry for its variable, and then together those that gain. Return f's rises too."""
    f = objective.best_f
    rises = objective.sweep(objective.best_x, variables, entries) - f
    lower = np.flatnonzero(rises < -negligible)
    lower = lower[np.argsort(rises[lower], kind="stable")]
    firsts = np.sort(np.unique(variables[lower], return_index=True)[1])
    for k in lower[firsts][1:]:
        objective.sweep(objective.best_x, variables[[k]], entries[[k]])
    return lower.size > 0, rises
