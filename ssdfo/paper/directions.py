"""subspaceDir (§4.1): the subspace direction (54), the quasi-Newton one (22), the angle (55)."""

import numpy as np
from scipy.linalg.lapack import dgesv

from ssdfo.base import EPS, Matrix, Vector
from ssdfo.memory import Memory


def search_direction(memory: Memory, g: Vector, decrease: float | None, angle: float) -> Vector:
    """(54) if it promises `decrease`, else (22), made to satisfy (16). None means never (54)."""
    if not len(memory):
        return -g
    p = None if decrease is None else subspace_direction(memory, g, decrease)
    if p is None:
        p = quasi_newton_direction(memory, g)
    p = enforce_angle(p, g, angle)
    return p if -np.inf < g @ p < 0 else -g / memory.diagonal()  # §4.1.4: rounding spoilt it


def subspace_direction(memory: Memory, g: Vector, decrease: float) -> Vector | None:
    """(54): the model's minimiser in the span of the old steps, if it gains at least `decrease`."""
    c = memory.S @ g  # (50)
    z = -_solve(memory.H, c)  # (51)
    gamma1, gamma2 = c @ z, 0.5 * (z @ memory.H @ z)  # (53)
    if not -np.inf < gamma1 < 0 < gamma2 < np.inf:
        return None
    beta = min(1.0, float(-gamma1 / gamma2))  # solves (52)
    if not gamma1 * beta + gamma2 * beta**2 <= -decrease:
        return None
    return beta * (z @ memory.S)


def quasi_newton_direction(memory: Memory, g: Vector) -> Vector:
    """(22): the solution of Bp = −g for B = D + UΣ⁻¹Uᵀ, which satisfies BS = Y."""
    d = memory.diagonal()
    U = memory.Y - d * memory.S
    M = (memory.Y / d) @ memory.Y.T - memory.H
    z = _solve(M, U @ (g / d))
    return (z @ U - g) / d if np.isfinite(z).all() else -g / d


def enforce_angle(p: Vector, g: Vector, angle: float) -> Vector:
    """Return p, changed if need be so that its cosine with −g is at least `angle`: (16), (55)."""
    if g @ p > 0:
        p = np.where(g * p > 0, -p, p)
    eta1, eta2, eta = g @ g, p @ p, g @ p
    cosine = eta / np.sqrt(eta1 * eta2)
    if cosine <= -angle:
        return p
    w = eta1 * eta2 * max(EPS, float(1 - cosine**2)) / (1 - angle**2)
    return p - (eta + angle * np.sqrt(w)) / eta1 * g  # (55) with equality


def _solve(matrix: Matrix, rhs: Vector) -> Vector:
    _, _, solution, singular = dgesv(matrix, rhs)
    return np.full_like(rhs, np.nan) if singular else solution
