"""A measured model of f in every direction around the best point."""

import math

import numpy as np

from ssdfo.base import Indices, Matrix, Vector
from ssdfo.plus.check.face import ROOM, leave_bounds
from ssdfo.plus.check.finding import Finding, Ground
from ssdfo.plus.check.hessian import Quadratic, krylov, whole
from ssdfo.plus.check.newton import FLAT, Newton
from ssdfo.plus.frame import Frame
from ssdfo.plus.gradients import LONGEST, in_range, shortest_steps
from ssdfo.plus.model import Model
from ssdfo.plus.noise import generic
from ssdfo.plus.probes import Band, Lines, along_axes, along_rows, fit_lines

CLEAR = 1e4  # times the error in f: the second difference that a probe aims for
LEAST_CLEAR = 100  # and the least that it settles for, in a noisy f
RESOLVED = 30  # and the least that tells anything
SLACK = 300  # the factor by which it may miss its aim
ROUNDS = 10  # of fitting a step; enough to corner a jump
SOFT = 6  # times the error in f over the least second difference: a curvature that may be error
FIRM = 0.3  # of the expected curvature: one that is kept when softer ones are measured again
FLOOR = 1e-6  # the least curvature that one survey can tell from 0
RESURVEYS = 3  # of the soft directions, each with steps up to 1/√FLOOR times as long
NEAR = 0.03  # of the probes' length: there a kink stands 1/NEAR times above a parabola
TOGETHER = 10  # lines; for more, that distance shrinks, since their bends add up
ASTRAY = 10  # times the error in f: the least distance from the parabolas that counts
INSIDE = 0.1  # of their length: where each of them is then tried again
STEEP = 1e6  # times the least change in f: a jump that is a wall, and no rounding
ALWAYS_WHOLE, NEVER_WHOLE = 20, 200  # variables; between them the Hessian is whole if it is cheap
EFFORT = 0.3  # of the evaluations so far: what a survey of many variables may cost
PRODUCTS = 4  # k over this many Krylov products cost half of a whole Hessian
MOST_PRODUCTS = 50  # where that is never measured


class Survey:
    """One look around the best point. It leaves the diagonal and the frame that it finds."""

    def __init__(self, model: Model, closeness: float = 1.0) -> None:
        self.model, self.objective, self.precision = model, model.objective, model.precision
        x, f = self.x, self.f = self.objective.best_x, self.objective.best_f
        self.sizes, self.free = model.scale(x), model.every
        self.diagonal = model.diagonal(x, f).copy()
        if x.size > ALWAYS_WHOLE:  # a guess may hide the slope of a valley, and this costs little
            model.measure_noise(x, f)
        error = self.error = self.precision.error(x, f, self.diagonal)
        wanted = closeness * CLEAR * error
        if (decrease := self.precision.f0 - f) > CLEAR * error:  # or it says nothing of f's range
            wanted = min(wanted, decrease / LEAST_CLEAR)
        wanted = max(wanted, LEAST_CLEAR * error)
        self.band = Band(max(wanted / SLACK, RESOLVED * error), wanted, wanted * SLACK)
        self.unit = math.sqrt(wanted)  # the probe's length where the curvature is 1

    def run(self) -> Finding:
        objective, box = self.objective, self.objective.box
        if box is not None:
            h = np.minimum(self.unit / np.sqrt(self.diagonal), LONGEST * self.sizes / ROOM)
            h = np.maximum(h, shortest_steps(self.x, self.sizes))
            self.x, self.f, self.free = leave_bounds(
                objective, box, h, self.band.wanted, self.error
            )
        if not (k := self.free.size):
            return Finding(Ground.REGULAR)
        cheap = k <= ALWAYS_WHOLE or (k <= NEVER_WHOLE and k * k / 2 <= EFFORT * objective.nfev)
        return self._look(cheap)

    def _look(self, in_whole: bool) -> Finding:
        rows = self.model.conjugate_frame(self.free, self.diagonal).rows if in_whole else None
        lines = self._fit_axes() if rows is None else self._fit_rows(rows)
        if jump := float(lines.jumps.max()):
            wall = jump >= STEEP * max(lines.finest, self.band.wanted)
            return Finding(Ground.WALL if wall else Ground.KINK)
        suspect = self._may_be_kinked(rows, lines)
        if suspect and self._kinked(rows, lines):
            return Finding(Ground.KINK)
        objective, x, least, k = self.objective, self.x, self.band.least, self.free.size
        if rows is None:
            bends = np.maximum(np.abs(lines.bends), self.error)
            self.diagonal[self.free] = in_range(bends / lines.steps / lines.steps)
            most = k // PRODUCTS if k <= NEVER_WHOLE else MOST_PRODUCTS
            quadratic, explained = krylov(objective, x, self.free, lines, most, least)
            if quadratic is not None and not explained and k <= NEVER_WHOLE:
                return self._look(in_whole=True)
        else:
            quadratic = whole(objective, x, self.f, rows, lines, k, least)
        if (quadratic := self._resurveyed(quadratic, lines)) is None:
            return Finding(Ground.WALL)
        if rows is not None:
            units = np.sqrt(np.maximum(np.abs(quadratic.curvatures), FLAT))
            self.model.frame = Frame(quadratic.axes / units[:, None], self.free)
            self.diagonal[self.free] = self.model.frame.diagonal(self.diagonal)
        self.model.gradients.diagonal = self.diagonal = in_range(self.diagonal)
        level = self.free[(self.diagonal * self.sizes**2)[self.free] < self.band.wanted]
        newton = Newton(self.model, quadratic, self.x, self.f)
        ground = newton.step(self.unit)
        if ground is not Ground.REGULAR and not suspect and self._kinked(rows, lines):
            return Finding(Ground.KINK)
        if flat := bool(np.abs(quadratic.curvatures).min() < FLAT):
            newton.follow_flat()
        gone = flat and self.model.scale.reach(objective.best_x - x, x) > NEAR
        return Finding(ground, newton.left, flat, level, complete=rows is not None and not gone)

    def _resurveyed(self, quadratic: Quadratic | None, lines: Lines) -> Quadratic | None:
        for _ in range(RESURVEYS):
            if quadratic is None:
                break
            roomy = self._longest(quadratic.axes) > ROOM * self.unit
            curvatures = np.abs(quadratic.curvatures)
            doubt = SOFT * self.error / max(np.abs(lines.bends).min(), self.band.least)
            if not ((curvatures < max(doubt, FLAT)) & roomy).any():
                break
            soft = curvatures < FIRM
            order = np.argsort(~soft, kind="stable")
            quadratic, lines = self._stretched(quadratic, order, soft.sum())  # type: ignore[arg-type]
        return quadratic

    def _stretched(
        self, quadratic: Quadratic, order: Indices, soft: int
    ) -> tuple[Quadratic | None, Lines]:
        """Measure the first `soft` axes again, with the longer steps that they need."""
        curvatures = quadratic.curvatures[order]
        units = np.sqrt(np.maximum(np.abs(curvatures), FLOOR))
        rows = quadratic.axes[order] / units[:, None]
        steps, slopes = np.minimum(self.unit, self._longest(rows)), quadratic.slopes[order] / units
        bends = curvatures * (steps / units) ** 2
        fresh = self._fit_rows(rows[:soft])
        steps[:soft], slopes[:soft], bends[:soft] = fresh.steps, fresh.slopes, fresh.bends
        lines = fresh._replace(steps=steps, slopes=slopes, bends=bends)
        return whole(self.objective, self.x, self.f, rows, lines, soft, self.band.least), lines

    def _fit_axes(self) -> Lines:
        x, box, free = self.x, self.objective.box, self.free
        longest = LONGEST * self.sizes
        if box is not None:
            longest = np.minimum(longest, np.minimum(x - box.lower, box.upper - x))
        h, shortest = self.unit / np.sqrt(self.diagonal), shortest_steps(x, self.sizes)
        probe = along_axes(self.objective, x, self.f, free)
        return fit_lines(probe, h[free], shortest[free], longest[free], self.band, ROUNDS)

    def _fit_rows(self, rows: Matrix) -> Lines:
        longest = self._longest(rows)
        shortest = np.minimum(
            1 / (np.abs(rows) / shortest_steps(self.x, self.sizes)).max(1), longest
        )
        probe = along_rows(self.objective, self.x, self.f, rows)
        return fit_lines(probe, np.full(len(rows), self.unit), shortest, longest, self.band, ROUNDS)

    def _longest(self, rows: Matrix) -> Vector:
        longest = LONGEST / (np.abs(rows) / self.sizes).max(axis=1)
        if (box := self.objective.box) is None:
            return longest
        return np.minimum(longest, np.minimum(box.room(self.x, rows), box.room(self.x, -rows)))

    def _may_be_kinked(self, rows: Matrix | None, lines: Lines) -> bool:
        """Whether f, well inside the probes, is further from their parabolas than it should be."""
        bends = np.maximum(np.abs(lines.bends), self.band.least)
        t = NEAR * min(1.0, TOGETHER / bends.size)
        z, step = t * generic(bends.size) * lines.steps, np.zeros(self.x.size)
        if rows is None:
            step[self.free] = z
        else:
            step = z @ rows
        allowed = t * t * bends.sum() + max(ASTRAY * self.error, NEAR * t * float(np.median(bends)))
        return abs(self.objective(self.x + step) - self.f - z @ lines.slopes) > allowed

    def _kinked(self, rows: Matrix | None, lines: Lines) -> bool:
        """Whether some second difference shrinks like its step, and not like the square of that."""
        probe = along_axes(self.objective, self.x, self.f, self.free)
        if rows is not None:
            probe = along_rows(self.objective, self.x, self.f, rows)
        bends = np.abs(probe(np.arange(self.free.size), INSIDE * lines.steps)[1].sum(axis=0))
        return bool((bends > INSIDE**1.5 * np.abs(lines.bends) + RESOLVED * self.error).any())
