"""What a run knows of f near its iterate, and the direction that follows from it."""

import numpy as np

from ssdfo.base import Indices, Point, Vector, norm
from ssdfo.objective import Objective
from ssdfo.plus.bounded import CompactBfgs, Rests, on_bound, pressed, step_in_box
from ssdfo.plus.curvature import Curvature
from ssdfo.plus.frame import Frame
from ssdfo.plus.gradients import Gradients, in_range
from ssdfo.plus.noisy.watch import Watch
from ssdfo.plus.options import Ingredients, PlusOptions
from ssdfo.plus.precision import Precision
from ssdfo.plus.scale import Scale

FIRST_REACH = 0.9  # of the sizes, for a step without curvature; 1 would take a lone variable to 0
RECENT = 20  # the most pairs that a guess at the diagonal comes from
LEAST_GUESS = 1e-3  # of the diagonal that the updates start from
JACOBI_REACH = 3.0  # a step from the diagonal alone moves a variable by 1/this of its size


class Model:
    """The sizes, the noise, the gradients and the curvature of one descent and its checks.

    `frame` is there after a survey, and lasts until a bound gets in its way.
    """

    def __init__(self, objective: Objective, options: PlusOptions, parts: Ingredients) -> None:
        self.objective, self.options, self.parts = objective, options, parts
        self.x0 = objective.best_x
        self.every = np.arange(self.x0.size)
        self.scale = Scale(objective, self.x0)
        self.precision = Precision(objective, self.scale, options.tol, options.noise)
        self.gradients = Gradients(objective, self.scale, self.precision)
        self.watch: Watch | None = None  # hands the run over if f turns out noisy or rough
        self._rests = None if objective.box is None else Rests(objective.box)
        self.forget()

    def forget(self) -> None:
        """Drop the pairs."""
        pairs = self.options.pairs(self.every.size)
        self.curvature = Curvature(self.scale.typical, pairs, self.parts.scaling)
        self.frame: Frame | None = None

    def restart(self) -> None:
        """Drop all that held only near the last point."""
        self.forget()
        self.gradients.diagonal, self.gradients.central = None, False
        self.precision.forget()

    @property
    def curved(self) -> bool:
        """Whether the direction comes from a model of the Hessian, so that its length counts."""
        return self.frame is not None or len(self.curvature.memory) > 0

    def point(self, x: Vector, f: float, before: Point | None = None) -> Point:
        """Take the gradient at x. A variable that rests on a bound keeps its slope `before`."""
        g, due = self._due(x, before)
        if (axes := self._along_frame(x, f, g, due)).size:
            g[axes] = self.gradients(x, f, axes)
        return self._recorded(Point(x, f, g), before, due)

    def calibrated(
        self, x: Vector, f: float, central: bool = False, before: Point | None = None
    ) -> Point:
        """Take a gradient as good as can be had, and choose the kind of the next ones."""
        if not self.parts.fitted_steps:
            return self.point(x, f, before)
        self.gradients.central = central or self.precision.noisy(f)
        (g, due), guess = self._due(x, before), self.diagonal(x, f).copy()
        g[due] = self.gradients.calibrate(x, f, due)
        guess[due] = self.diagonal(x, f)[due]
        self.gradients.diagonal = guess
        return self._recorded(Point(x, f, g), before, due)

    def measure_noise(self, x: Vector, f: float) -> bool:
        """Say whether there is more noise at x than was assumed."""
        if not self.parts.fitted_steps:
            return False
        surprise = self.precision.measure(x, f, self.gradients.diagonal)
        self.listen(troubled=True)
        if surprise and self.precision.noisy(f):  # noise was taken for curvature
            self.gradients.diagonal = None
        return surprise

    def listen(self, troubled: bool) -> None:
        """Hand the run over if f is noisy. `troubled` reports what is rare where f is smooth."""
        if self.watch:
            self.watch.listen(self.scale(self.objective.best_x), troubled)

    def learn(self, old: Point, new: Point) -> None:
        s, y = new.x - old.x, new.gradient - old.gradient
        if (box := self.objective.box) is not None:  # these slopes may be old
            y[(s == 0) & on_bound(box, new.x)] = 0
        self.curvature.offer(self.gradients.diagonal)
        self.curvature.learn(s, y)
        if self.frame is not None:
            self.frame.learn(s, y)

    def projected(self, point: Point) -> Vector:
        """The gradient, less the slopes that press a variable to its bound."""
        box, g = self.objective.box, point.gradient
        return g if box is None else np.where(pressed(box, point.x, -g), 0.0, g)

    def direction(self, point: Point, scaled: bool = True) -> Vector:
        """The step to try first."""
        x, g, box = point.x, self.projected(point), self.objective.box
        if self.frame is not None:
            p = self.frame.direction(g)
            if box is None or (box.room(x, p) > 1 and self.frame.holds(g)):
                return p
            self.frame = None
        curvature, diagonal = self.curvature, self.gradients.diagonal
        curvature.offer(diagonal)
        if len(curvature.memory):
            p = curvature.direction(g)
            if box is None or (box.room(x, p) > 1 and not pressed(box, x, -point.gradient).any()):
                return p
            hessian = CompactBfgs(curvature.memory, curvature.diagonal())
            return step_in_box(hessian, box, x, point.gradient)
        sizes, typical = self.scale(x), self.scale.typical
        if scaled and diagonal is not None:
            return -g / np.maximum(diagonal, JACOBI_REACH * np.abs(g) / sizes)
        p = -g * typical / np.abs(g * typical).max()
        return p * typical * (FIRST_REACH * (sizes / typical).max() / norm(p))

    def diagonal(self, x: Vector, f: float) -> Vector:
        """The Hessian's diagonal as it was measured, or else a guess at it."""
        if self.gradients.diagonal is not None:
            return self.gradients.diagonal
        if not len(memory := self.curvature.memory):
            return in_range(max(abs(f), self.precision.f0 - f) / self.scale(x) ** 2)
        # Each yᵢ²/sᵀy is at most the entry, by Cauchy-Schwarz.
        recent = memory.order[-min(x.size + 1, RECENT) :]
        below = (memory.Y[recent] ** 2 / memory.H.diagonal()[recent, None]).max(axis=0)
        return in_range(np.fmax(below, LEAST_GUESS * self.curvature.diagonal()))

    def conjugate_frame(self, variables: Indices, diagonal: Vector) -> Frame:
        """The best guess at conjugate directions for `variables`."""
        if self.frame is not None and np.array_equal(self.frame.variables, variables):
            return self.frame
        if len(memory := self.curvature.memory):
            diagonal = in_range(self.curvature.diagonal())
        return Frame.of_pairs(diagonal, memory, variables)

    def _due(self, x: Vector, before: Point | None) -> tuple[Vector, Indices]:
        """The slopes so far, and the variables to probe."""
        if self._rests is None or before is None:
            return np.zeros(x.size), self.every
        return before.gradient.copy(), self._rests.due(x, before.gradient)

    def _recorded(self, point: Point, before: Point | None, probed: Indices) -> Point:
        if self._rests is not None:
            self._rests.record(point.x, point.gradient, (before or point).gradient, probed)
        return point

    def _along_frame(self, x: Vector, f: float, g: Vector, due: Indices) -> Indices:
        """Fill in the entries of g that the frame gives, and return the others that are due."""
        if self.frame is None:
            return due
        entries = self.frame.gradient(self.gradients.conjugate(x, f, self.frame.rows))
        if not np.isfinite(entries).all():
            self.frame = None
            return due
        g[self.frame.variables] = entries
        return np.setdiff1d(due, self.frame.variables)
