"""The steps that a surveyed model advises, and whether f agrees with them."""

import numpy as np

from ssdfo.base import Vector
from ssdfo.plus.check.finding import Ground
from ssdfo.plus.check.hessian import Quadratic
from ssdfo.plus.model import Model
from ssdfo.plus.precision import TINY
from ssdfo.plus.search import Accuracy, value_search

FLAT = 3e-3  # of the expected curvature: the least that Newton's step relies on
FLATTEST = 1e-12  # and the least that the step along the flat axes does
ESCAPE = 10  # times a probe: the shortest step away from a saddle
LEFT = 1e-2  # of its gain: the least that Newton's step is taken to leave
SHARE = LEFT / 10  # for the `Accuracy` of the searches
AGREES = 0.5  # the share by which a gain may differ from the model's promise
BROKEN = 100  # times what is negligible: a promise that f must keep


class Newton:
    """Steps from x, where the value is f. They may have `left` that share of their gain."""

    def __init__(self, model: Model, quadratic: Quadratic, x: Vector, f: float) -> None:
        self._objective, self._precision = model.objective, model.precision
        self._quadratic, self._x, self._f, self._sizes = quadratic, x, f, model.scale(x)
        self.left = 1.0

    def step(self, probe: float) -> Ground:
        """Search along Newton's step, turned downhill at a saddle, and see whether f agrees."""
        (axes, slopes, curvatures), x, f = self._quadratic, self._x, self._f
        z, convex = -slopes / np.maximum(np.abs(curvatures), FLAT), curvatures.min() > -FLAT
        promise, negligible = -0.5 * float(slopes @ z), self._precision.negligible(f)
        if convex and promise <= self._precision.noise(f):
            return Ground.REGULAR
        z = np.where(curvatures > -FLAT, z, np.copysign(np.maximum(np.abs(z), ESCAPE * probe), z))
        gain = self._gain(x, f, p := z @ axes, float(slopes @ z) - TINY)
        if convex and abs(gain - promise) <= max(AGREES * promise, negligible):
            self.left = min(1.0, max(LEFT, abs(gain / promise - 1)))
            return Ground.REGULAR
        kept = self._precision.settled((promise - gain) / BROKEN, f - gain, p / BROKEN, x)
        cut_short = (box := self._objective.box) is not None and box.room(x, p) < 1
        return Ground.DEGENERATE if kept or cut_short else Ground.UNRESOLVED

    def follow_flat(self) -> None:
        """Newton's step is timid along a flat axis, which may be a valley far longer than x."""
        axes, slopes, curvatures = self._quadratic
        x, f = self._objective.best_x, self._objective.best_f
        z = -slopes / np.maximum(np.abs(curvatures), FLATTEST) * (np.abs(curvatures) < FLAT)
        slope, negligible = float(slopes @ z), self._precision.negligible(f)
        if -0.5 * slope > negligible and self._gain(x, f, z @ axes, slope) > negligible:
            self.left = 1.0

    def _gain(self, x: Vector, f: float, p: Vector, slope: float) -> float:
        first = min(1.0, float(1 / (np.abs(p) / self._sizes).max()))
        end = Accuracy(SHARE, self._precision.negligible(f))
        return f - value_search(self._objective, x, f, p, slope, first, end)[1]
