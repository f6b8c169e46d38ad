"""The iteration of SSDFO+."""

import math
from collections import deque
from collections.abc import Iterator

from ssdfo.base import Point
from ssdfo.objective import Objective
from ssdfo.plus.check.verdict import Check
from ssdfo.plus.descent import Descent
from ssdfo.plus.model import Model
from ssdfo.plus.noisy.stage import Stage
from ssdfo.plus.noisy.watch import Handover, Watch
from ssdfo.plus.options import Ingredients, PlusOptions
from ssdfo.plus.start import first_noise, first_point
from ssdfo.status import Status, Stop

EVERYTHING = Ingredients()
CLEARLY = 1e6  # times what is negligible: a point this much lower is another than the last
RETREAT = 0.5  # of the way back to the start, for a second approach


def iterate(
    objective: Objective, options: PlusOptions, ingredients: Ingredients = EVERYTHING
) -> Iterator[Point]:
    """Yield iterates: by differences while f is smooth, and else from a regression model."""
    model = Model(objective, options, ingredients)
    objective.noise, f0 = options.noise or 0.0, objective.best_f
    if not ingredients.regression:
        yield from _smooth(model, first_point(model))
    if heard := first_noise(model):
        yield from Stage(objective, options, heard, f0).finish(model.x0, f0, model.scale(model.x0))
    watch = model.watch = Watch(objective, model.precision)
    point = first_point(model)
    while True:  # each part ends the run by raising Stop
        try:
            yield from _smooth(model, point)
        except Handover as handover:
            noise, reach = handover.noise, handover.reach
        stage, x, f = Stage(objective, options, noise, f0), objective.best_x, objective.best_f
        if noise.jagged:
            yield from stage.finish(x, f, model.scale(x), reach)
        # Between its jumps f is smooth, and they may have been mere ripples.
        yield from stage.run(x, f, model.scale(x), reach)
        watch.resume()
        model.restart()
        point = model.point(objective.best_x, objective.best_f)


def _smooth(model: Model, point: Point) -> Iterator[Point]:
    """Yield iterates until neither a descent nor the check finds lower ground."""
    objective, approached = model.objective, math.inf
    descent, check = Descent(model), Check(model, model.options.poll)
    while True:
        yield from descent.run(point)
        with objective.exploring():
            model.listen(descent.rough)
            status = check.verdict(descent.trusted, descent.rough)
            if status is not None:
                model.listen(status in (Status.KINK, Status.BLOCKED, Status.STALLED))
                f = objective.best_f
                if check.doubtful and approached - f > CLEARLY * model.precision.negligible(f):
                    approached = f
                    _second_approach(model, status)
                enough = model.precision.negligible(f) * (1 if status.success else CLEARLY)
                if f - objective.best_f <= enough:
                    raise Stop(status)
                model.restart()
            descent.trusted = status is None and check.exact
            point = model.point(objective.best_x, objective.best_f)
        yield Point(point.x, point.f, model.projected(point))


def _second_approach(model: Model, status: Status) -> None:
    """Descend afresh from part of the way back to the start.

    A wall or a degenerate valley that one path runs into is often missed by another.
    """
    objective, x = model.objective, model.objective.best_x
    with objective.aside(x + RETREAT * (model.x0 - x)) as reached:
        if reached:
            other = Model(objective, model.options, model.parts)
            descent, check = Descent(other), Check(other, far=False)
            if status is Status.BLOCKED:  # Newton's step keeps clear of a wall that a gradient hits
                check.survey()
                point = other.point(objective.best_x, objective.best_f)
            else:
                point = first_point(other)
            deque(descent.run(point), maxlen=0)
