"""Minimizing f over a few directions, where a gradient costs k evaluations rather than n.

The directions are the last steps, as in (54), and the pieces of the search direction. Variables
that move alike form a piece, so each such group finds a step length of its own.
"""

import heapq
import math
from functools import cache

import numpy as np
from scipy.linalg.lapack import dsyev

from ssdfo.base import SQRT_EPS, Indices, Matrix, Vector, norm
from ssdfo.objective import Objective
from ssdfo.plus.gradients import FORWARD
from ssdfo.plus.search import Accuracy, stake, value_search

SMALLEST_N = 31  # below this a model of the subspace costs as much as a gradient
SIZE = 0.7  # times √n directions, so that a model costs about n/4 evaluations
ALIKE = 1e-4  # of the largest entry: a spread that the differences' error could explain
DEPENDENT = 1e-6  # of a step: too little of it is outside the span so far
FLATTEST = 1e-10  # of the largest curvature
# Tuned:
MOST_DIRECTIONS = 16
SEARCH_SHARE = 0.3  # over k², for the searches' `Accuracy`
STENCIL, TRUST = 1e-3, 10  # times the last step: the model's differences, and its longest step
DEMAND, MOST_DEMAND = 8, 0.5  # of the share of the stake that a step must gain, by its cost
SEARCH_COST = 3  # evaluations


def similar_groups(values: Vector, most: int) -> list[Indices]:
    """Split the indices into at most `most` groups of similar values, by bisecting 2-means."""
    order = values.argsort(kind="stable")
    ranked = values[order]
    alike = ALIKE * max(-ranked[0], ranked[-1])
    counts = np.arange(float(values.size))

    def best_cut(start: int, end: int) -> tuple[float, int, int, int]:
        size = end - start
        if not ranked[end - 1] - ranked[start] > alike:
            return 0.0, start, start, end
        left, sums = counts[1:size], ranked[start:end].cumsum()
        excess = sums[:-1] - left * (sums[-1] / size)
        saved = excess * excess / (left * left[::-1])
        cut = int(saved.argmax())
        return -size * saved[cut], start, start + 1 + cut, end

    heap = [best_cut(0, values.size)]
    while len(heap) < most and heap[0][0] < 0:
        _, start, cut, end = heapq.heappop(heap)
        more = len(heap) + 2 < most
        for a, b in (start, cut), (cut, end):
            heapq.heappush(heap, best_cut(a, b) if more else (0.0, a, a, b))
    return [order[start:end] for _, start, _, end in heap]


def subspace_basis(p: Vector, steps: Matrix, grouped: bool) -> Matrix:
    """Orthonormal rows that span p, in pieces, and the last `steps`."""
    size = int(min(MOST_DIRECTIONS, SIZE * math.sqrt(p.size)))
    steps = steps[: size // 2]
    basis, count = np.zeros((size, p.size)), 0
    for group in similar_groups(np.cbrt(p), size - len(steps) if grouped else 1):
        piece = p[group]
        if 0 < (length := norm(piece)) < math.inf:
            basis[count, group], count = piece / length, count + 1
    for step in steps:  # Gram-Schmidt; the pieces are orthogonal already
        rest = step - basis.dot(step).dot(basis)
        if (length := norm(rest)) > DEPENDENT * norm(step):
            basis[count], count = rest / length, count + 1
    return basis[:count]


def minimize_in_subspace(
    objective: Objective,
    x: Vector,
    f: float,
    basis: Matrix,
    length: float,
    f_before: float,
    negligible: float,
    size: float = 1.0,
) -> tuple[Vector, float]:
    """Go on from a line search that came `length` far, from `f_before` to f at x.

    A Newton step on a sampled model is followed by BFGS steps for as long as they pay.
    """
    k, n = basis.shape
    budget = objective.nfev + n // 2
    accuracy = Accuracy(SEARCH_SHARE / k**2, negligible)
    slopes, hessian = sampled_model(objective, x, f, basis, STENCIL * length)
    while math.isfinite(slopes.dot(hessian).dot(slopes)):
        curvatures, axes, _ = dsyev(hessian)
        # Negative curvature is turned round, so that the step leads away from a saddle.
        curvatures = np.maximum(np.abs(curvatures), FLATTEST * max(-curvatures[0], curvatures[-1]))
        z = -axes.dot(slopes.dot(axes) / curvatures)
        p, first = z.dot(basis), TRUST * length / max(TRUST * length, norm(z))
        alpha, f_new = value_search(objective, x, f, p, float(slopes @ z), first, accuracy)
        if not alpha:
            break
        x, f, gain = objective.inside(x + alpha * p), f_new, f - f_new
        share = min(MOST_DEMAND, DEMAND * ((k + SEARCH_COST) / n) ** 2)
        if gain <= share * stake(f_before - f, f) or objective.nfev + k > budget:
            break
        h = FORWARD * SQRT_EPS * size
        hessian = (axes * curvatures).dot(axes.T)
        rises = objective.span(x, h * _stencil(k)[0][:k], basis) - f
        new = rises / h - 0.5 * h * hessian.diagonal()
        s, y, slopes = alpha * z, new - slopes, new
        if (sy := s.dot(y)) > 0:
            hs = hessian.dot(s)
            hessian += y[:, None] * (y / sy) - hs[:, None] * (hs / s.dot(hs))
    return x, f


def sampled_model(
    objective: Objective, x: Vector, f: float, basis: Matrix, h: float
) -> tuple[Vector, Matrix]:
    """The gradient and Hessian of f in the span of `basis`, from k(k + 3)/2 evaluations."""
    k = len(basis)
    offsets, places = _stencil(k)
    rises = (objective.span(x, h * offsets, basis) - f) / h
    ahead, behind = rises[:k], rises[k : 2 * k]
    hessian = rises[places] - ahead - ahead[:, None]
    hessian.flat[:: k + 1] = ahead + behind
    return (ahead - behind) / 2, hessian / h


@cache
def _stencil(k: int) -> tuple[Matrix, Indices]:
    """The points ±eᵢ and eᵢ + eⱼ, and for each i ≠ j the place of the latter among them."""
    axes, (rows, columns) = np.eye(k), np.triu_indices(k, 1)
    places = np.zeros((k, k), dtype=np.intp)
    places[rows, columns] = places[columns, rows] = 2 * k + np.arange(rows.size)
    return np.vstack([axes, -axes, axes[rows] + axes[columns]]), places


class Schedule:
    """Runs the subspace stage while it gains more per evaluation than a gradient step does."""

    def __init__(self) -> None:
        self._wait, self._pause = 0, 1

    def due(self) -> bool:
        self._wait -= 1
        return self._wait < 0

    def record(self, paid: bool) -> None:
        self._wait, self._pause = (0, 1) if paid else (self._pause, 2 * self._pause)
