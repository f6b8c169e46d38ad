"""Local solvers that stay within the bounds, and go on until rounding error stops them."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import Bounds, minimize

from benchmarks.problems.box import Box, project, sif_box
from benchmarks.problems.compiled.evaluator import Evaluator
from benchmarks.problems.compiled.graph import Graph
from benchmarks.problems.points import Vector
from benchmarks.problems.reference.derivatives import Derivatives

DAMPINGS = 10.0 ** np.arange(-18, 6.1, 0.5)  # relative to the largest curvature
RETURNS = 2  # steps that follow a leap before it is judged
LENGTHS = 10.0 ** np.arange(-8, 3)  # of a step along negative curvature


class Descent:
    """Each method takes a start and CPU seconds, and returns the best point that it reached."""

    def __init__(self, graph: Graph) -> None:
        self.fun = Evaluator("the problem", graph, incremental=False).fun
        self.derivatives = Derivatives(graph)
        self.box = sif_box(*graph.bounds) or Box(*graph.bounds)
        self.x0 = project(graph.x0, self.box)

    def ends(self, seconds: float) -> Iterator[Vector]:
        """Yield where each solver ends from x0, once Newton's method has finished its work."""
        unscaled = partial(self.newton, scaled=False)
        gauss_newton = partial(self.newton, gauss_newton=True)
        for solve in (
            self.newton,
            unscaled,
            gauss_newton,
            partial(gauss_newton, scaled=False),
            self.quasi_newton,
        ):
            yield self.newton(solve(self.x0, seconds), seconds / 2)

    @np.errstate(all="ignore")
    def quasi_newton(self, x: Vector, seconds: float) -> Vector:
        """L-BFGS-B, with its tests of convergence off."""
        deadline = time.process_time() + seconds

        def watch(_: Vector) -> None:
            if time.process_time() > deadline:
                raise StopIteration

        options = {"ftol": 0, "gtol": 0, "maxcor": 30}
        found = minimize(
            self.fun,
            x,
            jac=self.derivatives.gradient,
            method="L-BFGS-B",
            bounds=Bounds(*self.box),
            callback=watch,
            options=options,
        )
        return min(x, project(found.x, self.box), key=self.fun)

    @np.errstate(all="ignore")
    def newton(
        self, x: Vector, seconds: float, scaled: bool = True, gauss_newton: bool = False
    ) -> Vector:
        """A projected Newton method. Values cost little, so it takes the best of many dampings."""
        deadline = time.process_time() + seconds
        stride = 0
        while time.process_time() < deadline:
            trials = self._trials(x, scaled, gauss_newton)
            best = min([x, *trials], key=self.fun)  # x comes first, so neither a tie nor NaN wins
            if best is x:
                break
            # In a curved valley, a long step uphill and a few back to the floor gain far more.
            leap = project(x + 2.0 ** (stride + 1) * (best - x), self.box)
            for _ in range(RETURNS):
                leap = min([leap, *self._trials(leap, scaled, gauss_newton)], key=self.fun)
            gained = self.fun(leap) < self.fun(best)
            x, stride = (leap, stride + 1) if gained else (best, max(stride - 1, 0))
        return x

    def _trials(self, x: Vector, scaled: bool, gauss_newton: bool) -> Vector:
        lower, upper = self.box
        g = self.derivatives.gradient(x)
        free = ~((lower == upper) | ((x == lower) & (g > 0)) | ((x == upper) & (g < 0)))
        h = np.nan_to_num(
            self.derivatives.hessian(gauss_newton)[np.ix_(free, free)], posinf=0, neginf=0
        )
        if not (free.any() and np.isfinite(g[free]).all()):
            return np.empty((0, x.size))
        scales = np.sqrt(np.abs(np.diag(h))) if scaled else np.ones(len(h))
        scales[scales < 1e-100] = 1
        curvatures, axes = np.linalg.eigh(np.nan_to_num(h / scales / scales[:, None]))
        damped = np.abs(curvatures) + DAMPINGS[:, None] * (np.abs(curvatures).max() or 1)
        steps = -(axes.T @ (g[free] / scales) / damped) @ axes.T
        trials = self._moved(x, free, steps / scales)
        if curvatures[0] < 0 and not any(self.fun(trial) < self.fun(x) for trial in trials[::-1]):
            away = np.outer(np.r_[LENGTHS, -LENGTHS], axes[:, 0] / scales)  # from a saddle point
            return self._moved(x, free, away)
        return trials

    def _moved(self, x: Vector, free: np.ndarray, steps: Vector) -> Vector:
        trials = np.tile(x, (len(steps), 1))
        trials[:, free] += steps
        return project(trials, self.box)
