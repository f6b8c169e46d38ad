"""Slopes and curvatures along lines through a point, from steps that are fitted to f.

A step is right when its second difference stands just clear of the noise. That test (Gill, Murray,
Saunders and Wright 1983) does not depend on a variable's units.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ssdfo.base import Indices, Matrix, Vector
from ssdfo.objective import Objective

LEAP = 1e4  # the most that a step changes in one round
CREEP = 1.5  # a smaller change is not worth a round

# From some of the lines and their steps to the two offsets taken on each, and f's rises there.
Probe = Callable[[Indices, Vector], tuple[Matrix, Matrix]]


class Band(NamedTuple):
    """The second difference to aim for, and those to accept."""

    least: float
    wanted: float
    most: float


class Lines(NamedTuple):
    """What was found on each line. `bends` are the second differences at `steps`."""

    steps: Vector
    slopes: Vector
    bends: Vector
    jumps: Vector  # where no step was right since f jumps: the height of the jump; elsewhere 0
    finest: float  # the least change in f that was seen, other than none


def fit_lines(
    probe: Probe, steps: Vector, shortest: Vector, longest: Vector, band: Band, rounds: int
) -> Lines:
    """Probe each line on both sides, and again while its step is far off."""
    k, h = steps.size, np.clip(steps, shortest, np.maximum(longest, shortest))
    taken, slopes, bends, jumps = np.empty(k), np.empty(k), np.empty(k), np.zeros(k)
    below, above = np.zeros(k), np.full(k, np.inf)  # steps that were too short, and too long
    todo, finest = np.arange(k), np.inf
    for _ in range(rounds):
        offsets, rises = probe(todo, h[todo])
        step = h[todo]
        slopes[todo], bend = _parabola(offsets, rises, step)
        taken[todo], bends[todo] = step, bend
        finest = min(finest, np.abs(rises).min(where=rises != 0, initial=np.inf))
        size = np.abs(bend)
        short, long = size < band.least, size > band.most
        below[todo[short]], above[todo[long]] = step[short], step[long]
        jumps[todo[long]], jumps[todo[~(short | long)]] = size[long], 0.0
        new = step * np.clip(np.sqrt(band.wanted / size), 1 / LEAP, LEAP)
        low, high = below[todo], above[todo]
        new = np.where((2 * low < new) & (2 * new < high), new, np.sqrt(low) * np.sqrt(high))
        h[todo] = np.maximum(np.minimum(new, longest[todo]), shortest[todo])
        todo = todo[(short & (h[todo] > CREEP * step)) | (long & (CREEP * h[todo] < step))]
        if not todo.size:
            break
    return Lines(taken, slopes, bends, jumps, finest)


def _parabola(offsets: Matrix, rises: Matrix, step: Vector) -> tuple[Vector, Vector]:
    """The slope at 0 and the second difference; with one value only, its quotient and inf."""
    (a, b), (first, second) = offsets, rises / offsets
    slope, bend = (first * b - second * a) / (b - a), 2 * (first - second) * step * (step / (a - b))
    if np.isfinite(slope + bend).all():
        return slope, bend
    choices = [slope, first, second]
    slope = np.select([np.isfinite(choice) for choice in choices], choices, 0.0)
    return slope, np.where(np.isfinite(bend), bend, np.inf)


def along_axes(objective: Objective, x: Vector, f: float, variables: Indices) -> Probe:
    """Probe ±h along the axes of `variables`; beside a bound, h and 2h away from it."""

    def probe(lines: Indices, h: Vector) -> tuple[Matrix, Matrix]:
        chosen = variables[lines]
        here = x[chosen]
        entries = here + np.outer([1, -1], h)
        if objective.box is not None:
            lower, upper = objective.box.lower[chosen], objective.box.upper[chosen]
            inward = np.where(upper - here > here - lower, upper - here, lower - here)
            inward = np.sign(inward) * np.minimum(h, np.abs(inward) / 2)
            fits = (entries[0] <= upper) & (entries[1] >= lower)
            entries = np.where(fits, entries, here + np.outer([1, 2], inward)).clip(lower, upper)
        values = objective.sweep(x, np.tile(chosen, 2), entries.ravel())
        return entries - here, values.reshape(2, -1) - f

    return probe


def along_rows(objective: Objective, x: Vector, f: float, rows: Matrix) -> Probe:
    """Probe ±h times each of `rows`, for which the box must have room."""

    def probe(lines: Indices, h: Vector) -> tuple[Matrix, Matrix]:
        values = objective.span(x, np.vstack([np.diag(h), np.diag(-h)]), rows[lines])
        return np.array([h, -h]), values.reshape(2, -1) - f

    return probe
