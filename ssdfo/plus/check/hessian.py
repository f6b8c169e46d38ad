"""The Hessian by differences: whole for few variables, and on a Krylov subspace for many."""

from typing import NamedTuple

import numpy as np

from ssdfo.base import Indices, Matrix, Vector, norm
from ssdfo.objective import Objective
from ssdfo.plus.noise import generic
from ssdfo.plus.probes import Lines

SPOT_CHECKS = 3
COUPLING = 0.2  # one entry of 1 gives at least 0.25
RESIDUAL = 1e-2  # the share of the gradient that the Krylov subspace may leave unexplained
BLIND_STEPS = 4  # from a generic vector, for the saddles that a symmetry hides from the gradient


class Quadratic(NamedTuple):
    """f(x + z·axes) − f(x) ≈ slopes·z + ½ curvatures·z². A curvature near 1 is as was expected."""

    axes: Matrix
    slopes: Vector
    curvatures: Vector


def diagonalised(rows: Matrix, slopes: Vector, hessian: Matrix) -> Quadratic | None:
    """The model on its principal axes; None if a probe had no value."""
    if not (np.isfinite(hessian).all() and np.isfinite(slopes).all()):
        return None
    curvatures, vectors = np.linalg.eigh(hessian)
    return Quadratic(vectors.T @ rows, slopes @ vectors, curvatures)


def whole(
    objective: Objective, x: Vector, f: float, rows: Matrix, lines: Lines, new: int, least: float
) -> Quadratic | None:
    """Complete the `lines` along `rows`. The rows after the first `new` are known to be conjugate.

    A row whose bend is below `least` is flat.
    """
    steps, slopes = lines.steps[:, None] * rows, lines.steps * lines.slopes
    i, j = np.triu_indices(len(rows), 1)
    i, j = i[i < new], j[i < new]
    hessian, units = np.diag(lines.bends), np.sqrt(np.maximum(np.abs(lines.bends), least))
    if not (i.size > SPOT_CHECKS and _conjugate(objective, x, f, steps, slopes, lines.bends)):
        halves = np.eye(len(rows)) / 2  # between two probes, so inside any convex domain
        rises = objective.span(x, halves[i] + halves[j], steps) - f
        alone = slopes / 2 + lines.bends / 8
        hessian[i, j] = hessian[j, i] = 4 * (rises - alone[i] - alone[j])
    return diagonalised(steps / units[:, None], slopes / units, hessian / units / units[:, None])


def _conjugate(
    objective: Objective, x: Vector, f: float, steps: Matrix, slopes: Vector, bends: Vector
) -> bool:
    """Whether f agrees, in directions that mix all the steps, with a Hessian that is diagonal.

    A saddle or a valley between the steps needs entries near 1 off the diagonal, which show here.
    """
    if not (bends > 0).all():
        return False
    unit = np.sqrt(bends.min()) / np.sqrt(len(bends))
    for which in range(1, SPOT_CHECKS + 1):
        z = generic(len(bends), which) * unit / np.sqrt(bends)
        error = objective(x + z @ steps) - f - slopes @ z - 0.5 * bends @ z**2
        if not abs(error) < COUPLING * unit**2:
            return False
    return True


def krylov(
    objective: Objective, x: Vector, free: Indices, lines: Lines, most: int, least: float
) -> tuple[Quadratic | None, bool]:
    """Lanczos's method from the `lines` along the axes of `free`, at n evaluations a step.

    Also say whether `most` steps explained the gradient, so that no valley can hide in the rest.
    """
    units = np.sqrt(np.maximum(np.abs(lines.bends), least))
    lengths, g = lines.steps / units, lines.steps * lines.slopes / units
    alone = lines.steps * lines.slopes / 2 + lines.bends / 8
    basis, products = np.empty((0, free.size)), np.empty((0, free.size))

    def extend(v: Vector) -> bool:
        nonlocal basis, products
        rest = v - (basis @ v) @ basis
        rest -= (basis @ rest) @ basis
        if not norm(rest) > RESIDUAL * norm(v):
            return False
        v = rest / norm(rest)
        t, aside = 0.5 / np.abs(v / units).max(), x.copy()
        aside[free] += t * v * lengths
        rises = objective.sweep(aside, free, aside[free] + lines.steps / 2) - objective(aside)
        basis = np.vstack([basis, v])
        products = np.vstack([products, 2 * (rises - alone) / (t * units)])
        return bool(np.isfinite(products[-1]).all())

    residual, enough = g, RESIDUAL * max(norm(g), np.sqrt(least))
    while len(basis) < most and norm(residual) > enough and extend(residual):
        residual = g - np.linalg.lstsq(basis @ products.T, basis @ g, rcond=None)[0] @ products
    v = generic(free.size)
    for _ in range(BLIND_STEPS):
        if not (np.isfinite(products).all() and extend(v)):
            break
        v = products[-1]
    rows, hessian = np.zeros((len(basis), x.size)), basis @ products.T
    rows[:, free] = basis * lengths
    return diagonalised(rows, basis @ g, (hessian + hessian.T) / 2), norm(residual) <= enough
