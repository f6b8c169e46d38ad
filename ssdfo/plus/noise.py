"""Estimating the error in f's values, from rounding or from chance (after Moré and Wild 2011)."""

import numpy as np

from ssdfo.base import Vector
from ssdfo.objective import Objective

# Uneven, since equal spacing can beat against a rounding grid and look smooth.
NODES = np.array([-1, -0.73, -0.41, -0.17, 0.02, 0.23, 0.56, 0.81, 1.07])
_CUBICS = np.vander(NODES, 4)
_RESIDUAL = np.eye(NODES.size) - _CUBICS @ np.linalg.pinv(_CUBICS)
GOLDEN_ANGLE = 2.399963
LENGTHS = 1e-9 * 30.0 ** np.arange(6)  # of the line, as shares of |x|
DISTINCT = 5  # values, without which the line is too short to leave a rounding step
WALL = 1e4  # neighbours that agree this much better than the fit show a wall, and no noise


def generic(n: int, which: int = 0) -> Vector:
    """A fixed vector with entries of size ½ to 1, in a direction that no symmetry favours."""
    waves = np.cos(GOLDEN_ANGLE * (np.arange(1.0, n + 1) + which * n) ** 2)
    return 0.5 * (np.sign(waves) + waves)


def noise_level(objective: Objective, x: Vector, f: float, sizes: Vector) -> float:
    """The standard deviation of what a cubic cannot fit along a short line through x.

    The line grows until the values differ. The result is 0 where nothing can be said.
    """
    direction = generic(x.size) * sizes
    for length in LENGTHS:
        centre, step = x, length * direction
        if (box := objective.box) is not None:  # move the line inside, since a bend is no noise
            step = np.sign(step) * np.minimum(np.abs(step), (box.upper - box.lower) / 3)
            margin = NODES[-1] * np.abs(step)
            centre = np.clip(x, box.lower + margin, box.upper - margin)
        rises = objective.span(centre, NODES[:, None], step[None]) - f
        if not np.isfinite(rises).all():
            return 0.0
        if np.unique(rises).size >= DISTINCT:
            break
    residual = _RESIDUAL @ (rises - rises[0])
    level = float(np.sqrt(residual @ residual / (NODES.size - 4)))
    gaps = np.abs(np.diff(rises))
    return level if (gaps[gaps > 0] > level / WALL).all() else 0.0
