"""Where to measure: along the axes at first, and then where the model learns most."""

import math

import numpy as np

from ssdfo.base import Matrix, Vector
from ssdfo.box import Box
from ssdfo.plus.noisy.model import JITTER, TINY, Model
from ssdfo.plus.noisy.region import Region
from ssdfo.plus.noisy.sample import Sample
from ssdfo.plus.noisy.step import Outlook

# Tuned:
FACTOR, ROUNDS = 5.0, 7  # a first step changes by 5, 5, 25, 25, 125, ... times
TOO_HIGH = 100.0  # times |f|, or times 100 noise levels: a first step that rises more is too long
SIGNAL = 4.0  # noise levels; first steps that all change f by less are too short
TINY_SIZE = 0.05  # below this, so is any single one that does
RADII = np.array([0.25, 0.5, 1.0, 2.0])  # of the candidates
AIMED = 3  # directions of candidates that lean to where the gradient is least known


def axis_entries(x: Vector, steps: Vector, box: Box | None) -> Vector:
    """x + steps, entry by entry; backwards where there is more room for that."""
    if box is None:
        return x + steps
    ahead, behind = box.clip(x + steps), box.clip(x - steps)
    return np.where((ahead == x + steps) | (abs(ahead - x) >= abs(behind - x)), ahead, behind)


def first_steps(sample: Sample, steps: Vector, box: Box | None, level: float) -> Vector:
    """Step along each axis, again where that was far too long or short. Return the steps."""
    x, f = sample.points[0], sample.means[0]
    steps, rises, todo = steps.copy(), np.zeros(x.size), np.arange(x.size)
    shortened = np.zeros(x.size, bool)
    sample.ceiling = f + TOO_HIGH * max(abs(f), 100 * level)
    for attempt in range(ROUNDS):
        entries = axis_entries(x, steps, box)[todo]
        points = np.tile(x, (todo.size, 1))
        points[np.arange(todo.size), todo] = entries
        rises[todo] = sample.measure(points)[0] - f
        taken = np.abs(entries - x[todo])
        steps[todo] = np.where(taken > 0, np.copysign(taken, steps[todo]), steps[todo])
        factor = FACTOR ** (1 + attempt // 2)
        high = rises == math.inf
        silent = np.abs(rises) <= SIGNAL * level
        shortened |= high
        # A start near 0 may say nothing of a variable's size.
        short = silent & ~shortened & (silent.all() | (np.abs(steps) * factor < TINY_SIZE))
        todo = np.flatnonzero(high | short)
        if attempt == ROUNDS - 1 or not todo.size:
            break
        steps[short] *= factor
        steps[high] /= -factor  # backwards, since x may lie against a wall
    return np.abs(steps)


def informative_points(
    model: Model,
    region: Region,
    outlook: Outlook,
    count: int,
    sites: Matrix | None,
    rng: np.random.Generator,
) -> Matrix:
    """Pick `count` points, each of which lessens the doubt most after those before it.

    If `sites` are given there is no room for more, so that a new point costs one of them, and to
    measure one of them again may be better.
    """
    n = model.x.size
    directions = rng.standard_normal((min(n, AIMED) + count, outlook.curvatures.size))
    aimed = directions[:AIMED] @ outlook.weights.T @ model.covariance @ outlook.directions
    directions[:AIMED] = aimed
    directions = directions @ outlook.directions.T
    directions /= np.linalg.norm(directions, axis=1, keepdims=True) + TINY
    Z = (np.append(RADII, -RADII)[:, None, None] * directions).reshape(-1, n)
    points = np.where(outlook.held, model.x, region.points(model.x, Z))
    costs = np.zeros(len(points))
    if sites is not None:
        costs += np.sort(model.worth(outlook.weights))[count // 2]
        points, costs = np.vstack([points, sites]), np.append(costs, np.zeros(len(sites)))
    Z = region.coordinates(points - model.x)
    return points[_greedy(model, Z, outlook.weights, costs, count)]


def _greedy(model: Model, Z: Matrix, weights: Matrix, costs: Vector, count: int) -> list[int]:
    rises, V = model.predict(Z)
    effects = model.with_gradient(Z, V) @ weights
    before = model.prior.variance(Z)
    least = JITTER * before + model.error(Z, rises)
    variances = least + np.maximum(before - np.einsum("ij,ij->j", V, V), 0)
    picks, columns = [], np.empty((count, len(Z)))  # of a Cholesky factor of their covariance
    for k in range(count):
        best = int(
            np.fmax(np.einsum("ij,ij->i", effects, effects) / variances - costs, -np.inf).argmax()
        )
        picks.append(best)
        if k + 1 < count:
            shared = model.prior(Z[[best]], Z)[0] - V[:, best] @ V - columns[:k, best] @ columns[:k]
            deviation = math.sqrt(variances[best])
            columns[k], costs[best] = shared / deviation, np.inf
            effects = effects - np.outer(columns[k], effects[best] / deviation)
            variances = np.maximum(variances - columns[k] ** 2, least)
    return picks
