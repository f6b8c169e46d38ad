"""A function of any size that costs little, for measuring solvers."""

import numpy as np

from solvers.contract import Vector


def rosenbrock(x: Vector) -> float:
    valley, slope = x[1:] - x[:-1] ** 2, 1 - x[:-1]
    return float(100 * (valley @ valley) + slope @ slope)


def start(n: int) -> Vector:
    return np.resize([-1.2, 1.0], n)
