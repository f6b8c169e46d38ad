"""The first gradient, and what it shows of the noise and of the variables' sizes."""

import numpy as np

from ssdfo.base import Point
from ssdfo.plus.model import Model
from ssdfo.plus.noisy.level import Noise
from ssdfo.plus.noisy.notice import noise_at_start
from ssdfo.plus.scale import ORDINARY

RESOLVED = 1e3  # times the noise: a difference below this has too few digits
FELT = 1e6  # times the noise: a variable whose whole size changes f by less has too small a size
GROWTH = 1e4  # of such a size in one round
ROUNDS = 8  # enough to bring the smallest size that is tried up to 1


def first_noise(model: Model) -> Noise | None:
    """The noise at the start, if it is too loud for differences."""
    x, f, given = model.x0, model.precision.f0, model.options.noise
    near = model.gradients.first_value(x, f) if _forward(model) else None
    with model.objective.exploring():
        return noise_at_start(model.objective, x, f, model.scale(x), near, given)


def first_point(model: Model) -> Point:
    """Take forward differences where one unit suits all variables, and else fit the steps."""
    x, f, scale = model.x0, model.precision.f0, model.scale
    if _forward(model):
        point = model.point(x, f)
        lost = np.abs(point.gradient * scale.steps(x)) < RESOLVED * model.precision.noise(f)
        if scale.given or not (lost & (scale.typical < 1 / ORDINARY)).any():
            return point
    point = model.calibrated(x, f)
    if not scale.given and model.gradients.diagonal is not None:
        _free_tiny_starts(model, point)
        scale.correct(point.gradient, model.gradients.diagonal)
        model.forget()
    return point


def _forward(model: Model) -> bool:
    return not model.options.noise and (model.scale.given or model.scale.alike)


def _free_tiny_starts(model: Model, point: Point) -> None:
    """A start such as 1e-12 may stand for 0. Let its size grow, up to 1, until f feels it."""
    (x, f, g), scale = point, model.scale
    ceiling = np.minimum(1.0, scale.widths)
    for remaining in range(ROUNDS - 1, -1, -1):
        sizes = scale(x)
        effect = sizes * (np.abs(g) + sizes * model.diagonal(x, f))
        unfelt = np.flatnonzero((effect < FELT * model.precision.noise(f)) & (sizes < ceiling))
        if not unfelt.size:
            return
        grown = np.minimum(np.maximum(GROWTH * sizes, GROWTH**-remaining), ceiling)
        scale.typical[unfelt] = grown[unfelt]
        g[unfelt] = model.gradients.calibrate(x, f, unfelt)
