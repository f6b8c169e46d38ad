"""The population and the weighted recombination of a (μ/μ_w, λ) evolution strategy."""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.contract import Function, Matrix


class Recombination:
    """The default sizes and weights for n variables.

    The weight of rank i is ln((λ + 1)/2) − ln i, or with ``from_parents`` ln(μ + ½) − ln i.
    The two differ for an odd λ.
    """

    def __init__(self, n: int, *, from_parents: bool = False) -> None:
        self.offspring = 4 + int(3 * math.log(n))  # λ
        parents = self.offspring // 2  # μ
        pivot = parents + 0.5 if from_parents else (self.offspring + 1) / 2
        weights = math.log(pivot) - np.log(np.arange(1, parents + 1))
        self.weights = weights / weights.sum()
        self.effective = float(1 / (self.weights @ self.weights))  # μ_eff

    def select(self, fun: Function, points: Matrix) -> NDArray[np.intp]:
        """Evaluate the rows, and return the indices of the μ best, best first."""
        return np.argsort([fun(x) for x in points], kind="stable")[: self.weights.size]


def check_step_size(sigma: float) -> None:
    if not sigma > 0:
        raise ValueError(f"sigma must be positive, not {sigma}")
