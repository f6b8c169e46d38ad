"""The iteration of Algorithm 2, and of Algorithm 1, which lacks (54) and the heuristic step."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ssdfo.base import Point
from ssdfo.differences import forward_gradient
from ssdfo.memory import Memory
from ssdfo.objective import Objective
from ssdfo.paper.directions import search_direction
from ssdfo.paper.linesearch import heuristic_step, lower_threshold, wolfe_search
from ssdfo.paper.options import BasicOptions, PaperOptions
from ssdfo.paper.progress import Progress

PATIENCE = 2  # fruitless iterations in a row that end a descent
WANDERING = 10  # and those that only creep, or climb by a heuristic step and come back


def iterate(objective: Objective, options: BasicOptions) -> Iterator[Point]:
    """Yield iterates until no difference step gives progress.

    The paper runs until the budget ends. Here a stalled descent starts again from the best point
    with a wider difference step, since f may have fewer digits than the usual step assumes.
    """
    progress = Progress(objective.best_f, options.tol)
    steps = [options.step, *(h for k in (2, 4, 6) if (h := options.step * 10**k) < 0.1)]
    fruitless = 0
    for step in itertools.cycle(steps):
        before = objective.best_x, objective.best_f
        yield from descend(objective, options, step, progress)
        fruitless = (
            0 if progress.clear(before, (objective.best_x, objective.best_f)) else fruitless + 1
        )
        if fruitless == len(steps):
            return


def descend(
    objective: Objective, options: BasicOptions, step: float, progress: Progress
) -> Iterator[Point]:
    """Yield the iterates of lines 2 to 14 of Algorithm 2, from the best point, until they stall."""
    paper = options if isinstance(options, PaperOptions) else None
    x, f = objective.best_x, objective.best_f
    point = Point(x, f, forward_gradient(objective, x, f, step))
    memory = Memory(x.size, min(options.memory, x.size))
    floor = lower_threshold(f)
    decrease = paper.initial_decrease * abs(f) if paper and paper.subspace else None
    alpha = 1 / max(1.0, float(np.abs(point.gradient).max()))
    rho, sigma = options.rho, options.sigma
    idle = 0 if step == options.step else PATIENCE - 1  # a wider step must help at once
    mark, wandered = (x, f), 0
    while idle < PATIENCE and wandered < WANDERING and point.gradient.any():
        p = search_direction(memory, point.gradient, decrease, options.angle)  # §4.1
        tol = progress.negligible(point.f)
        trial = wolfe_search(objective, point, p, alpha, floor, rho, sigma, step, tol)
        if trial:
            x, f = point.x + trial.alpha * p, trial.f
        elif paper:
            x = point.x + heuristic_step(point, p, paper.heuristic_step) * p  # §4.2
            f = objective(x)
        if not (trial or paper) or f == math.inf:
            return
        new = Point(x, f, forward_gradient(objective, x, f, step))
        if paper and decrease is not None:
            decrease = expected_decrease(decrease, point.f, f, paper)
        memory.add(x - point.x, new.gradient - point.gradient)  # §2.3
        idle = 0 if trial and progress.made(point.f, f) else idle + 1
        mark, wandered = ((x, f), 0) if progress.clear(mark, (x, f)) else (mark, wandered + 1)
        point, alpha = new, 1.0
        if trial and f <= floor:  # f̄ was a guess: lower it, and go on with steps as long
            floor, alpha = lower_threshold(f), trial.alpha
        yield point


def expected_decrease(decrease: float, f: float, f_new: float, options: PaperOptions) -> float:
    """df of lines 10 and 11. Line 10 is printed with the wrong sign: df is positive."""
    if f_new < f - decrease:
        return options.decrease_shrink * (f - f_new)
    return max(options.decrease_growth * decrease, options.decrease_floor * (abs(f) + abs(f_new)))
