"""A look along the axes, for lower ground and for variables that the region has not reached."""

from typing import NamedTuple

import numpy as np

from ssdfo.base import Vector
from ssdfo.objective import Objective

RADII = (0.125, 0.5, 1.0, 2.0)  # times a variable's size
FARTHER = tuple(10.0 ** np.arange(1, 13))  # for a variable that has not yet changed f at all
MISJUDGED = 100.0  # a variable that changes f only this far out was given too small a size


class Restart(NamedTuple):
    x: Vector
    f: float
    sizes: Vector


def poll(objective: Objective, x: Vector, f: float, sizes: Vector, margin: float) -> Restart | None:
    """Find a value below f by more than `margin`, or better sizes."""
    silent, better = np.ones(x.size, bool), sizes.copy()
    for radius in RADII + FARTHER:
        entries = objective.inside(x + np.outer([radius, -radius], sizes))
        sides, axes = np.nonzero((entries != x) & (silent | (radius in RADII)))
        if not axes.size:
            break
        with objective.exploring():
            values = objective.sweep(x, axes, entries[sides, axes])
            if values[best := values.argmin()] < f - margin:
                axis, point = axes[best], x.copy()
                point[axis] = entries[sides[best], axis]
                if (again := objective(point)) < f - margin / 2:  # and so no outlier
                    better[axis] = max(radius, 1) * sizes[axis]
                    return Restart(point, again, better)
        higher = values > f + margin
        if radius >= MISJUDGED:
            felt = axes[higher & np.isfinite(values)]
            better[felt] = radius * sizes[felt]
        silent[axes[higher]] = False
        if objective.box is not None:
            silent &= (entries != objective.box).any(axis=0)
    return Restart(x, f, better) if (better != sizes).any() else None
