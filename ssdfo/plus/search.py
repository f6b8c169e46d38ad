"""A nearly exact line search that needs one evaluation a trial: it takes no slope but the first."""

import bisect
import math
from typing import NamedTuple

from ssdfo.base import Vector
from ssdfo.objective import Objective

RHO = 1e-3  # of (24). A far point that is lower by luck says the gradient is wrong, not "go here"
MOST_TRIALS = 20
GOLDEN = 0.38  # the golden section, where no polynomial fits
# Tuned:
LOOSEST, EFFORT = 0.3, 3  # of `search_share`
LEAST_STAKE = 1e-8  # of the gain
EARLY = 3  # trials, before which steps change by the milder factor of each pair below
SHRINK, GROW = (0.1, 0.03), (4, 10)
FIRST_LEAP = 100  # the most that the second trial may be, over the first
RETREAT = 0.2  # of the way to a step where f has no value, or is far up a wall
DEAF = 0.01  # of the promised decrease: a rise so small says that f ignores the slope
WALL = 30  # times the drop on the left: a rise on the right that is a wall
STRAIGHT = 0.6  # of the slope's promise: a gain above a parabola's ½, so f may fall further
PINNED = 0.1  # of the way to a wall: a guess that is no further has been pinned by it
NARROWEST = 1e-3  # of the step size, for a bracket


class Accuracy(NamedTuple):
    """When a search may end."""

    share: float  # go on while a further trial promises this share of what is at stake
    negligible: float  # a decrease that is not worth an evaluation
    shortest: float = 0.0  # a step size below which the slope means nothing
    longest: float = math.inf  # and one beyond which the bounds hold every variable


def search_share(n: int) -> float:
    """The share for `Accuracy` where the next gradient costs n evaluations."""
    return min(LOOSEST, EFFORT / n**2)


def stake(gain: float, f: float) -> float:
    """Guess the size of what is left to gain, after gaining `gain` and reaching f.

    An f that has fallen almost to 0 is probably a misfit, whose last digits are the ones wanted.
    """
    return max(min(gain, abs(f)), LEAST_STAKE * gain)


def value_search(
    objective: Objective, x: Vector, f: float, p: Vector, slope: float, alpha: float, end: Accuracy
) -> tuple[float, float]:
    """Return the best step size along p and f there; (0, f) if no step satisfies (24)."""
    line = _Line(f, slope)
    trial: float | None = float(alpha) if -math.inf < slope < 0 else None
    while trial and len(line.steps) <= MOST_TRIALS:
        if (trial := min(trial, end.longest)) in line.steps:
            break
        line.add(trial, objective(x + trial * p))
        trial = line.refine(end) if line.best else line.backtrack(end)
    return line.steps[line.best], line.values[line.best]


class _Line:
    """The trials so far, in the order of their step sizes."""

    def __init__(self, f: float, slope: float) -> None:
        self.steps, self.values, self.slope = [0.0], [f], slope
        self.best = 0

    def add(self, alpha: float, f: float) -> None:
        if not self.best and f > self.values[0] + RHO * alpha * self.slope:
            f = max(f, self.values[0])
        place = bisect.bisect(self.steps, alpha)
        self.steps.insert(place, alpha)
        self.values.insert(place, f)
        self.best = self.values.index(min(self.values))

    def backtrack(self, end: Accuracy) -> float | None:
        alpha, rise, trials = self.steps[1], self.values[1] - self.values[0], len(self.steps) - 1
        promised = -self.slope * alpha
        if promised <= end.negligible or alpha < end.shortest:
            return None
        if rise == math.inf:
            return RETREAT * alpha
        if trials > 1 and rise < DEAF * promised:  # a parabola would only halve the step
            return SHRINK[1] * alpha
        return alpha * max(SHRINK[trials >= EARLY], 0.5 * promised / (rise + promised))

    def refine(self, end: Accuracy) -> float | None:
        f = self.values[self.best]
        enough = max(end.share * stake(self.values[0] - f, f), end.negligible)
        last = self.best == len(self.steps) - 1
        return self._extrapolate(enough) if last else self._section(enough)

    def _extrapolate(self, enough: float) -> float | None:
        previous, alpha = self.steps[-2:]
        trials = len(self.steps) - 1
        guess, gain = self._predict()
        if math.isnan(gain):
            return alpha * GROW[trials >= EARLY]
        if gain <= enough:
            return None
        if guess <= previous:
            return 0.5 * (previous + alpha)
        return min(guess, alpha * (FIRST_LEAP if trials == 1 else GROW[1]))

    def _section(self, enough: float) -> float | None:
        left, alpha, right = self.steps[self.best - 1 : self.best + 2]
        f_left, f, f_right = self.values[self.best - 1 : self.best + 2]
        guess, gain = self._predict()
        # A value far up a wall on the right pins the polynomial's minimiser to the best step.
        ahead, behind = right - alpha, alpha - left
        walled = f_right - f > WALL * (f_left - f) > WALL * enough and ahead > 2 * behind
        falling = self.best > 1 or f_left - f > -STRAIGHT * self.slope * alpha
        if walled and falling and not guess >= alpha + PINNED * ahead:
            return alpha + RETREAT * ahead if right < GROW[1] * alpha else math.sqrt(alpha * right)
        if left < guess < right:
            return guess if gain > enough else None
        if max(f_left, f_right) - f <= enough or right - left < NARROWEST * alpha:
            return None
        return alpha + GOLDEN * (-behind if behind > ahead else ahead)

    def _predict(self) -> tuple[float, float]:
        """Return the minimiser of the polynomial around the best trial, and its gain; or NaNs."""
        steps, values, best = self.steps, self.values, self.best
        last = best + 1 if best + 1 < len(steps) and values[best + 1] < math.inf else best
        if last > 2:  # a parabola through three trials
            t0, t1, t2 = steps[last - 2 : last + 1]
            d1 = (values[last - 1] - values[last - 2]) / (t1 - t0)
            d2 = ((values[last] - values[last - 1]) / (t2 - t1) - d1) / (t2 - t0)
            c1, c2, c3 = d1 + d2 * (2 * steps[best] - t0 - t1), d2, 0.0
        else:  # f and its slope at 0, and one or two trials: f₀ + slope·t + t²(d2 + c3·t)
            t1, t2, t = steps[1], steps[last], steps[best]
            bend = ((values[1] - values[0]) / t1 - self.slope) / t1
            far_bend = ((values[last] - values[0]) / t2 - self.slope) / t2
            c3 = (far_bend - bend) / (t2 - t1) if last == 2 else 0.0
            d2 = bend - c3 * t1
            c1, c2 = self.slope + t * (2 * d2 + 3 * c3 * t), d2 + 3 * c3 * t
        # Around the best trial the polynomial is f + c1·t + c2·t² + c3·t³.
        discriminant = c2 * c2 - 3 * c3 * c1
        if not (discriminant >= 0 and (denominator := c2 + math.sqrt(discriminant)) > 0):
            return math.nan, math.nan
        t = -c1 / denominator
        return steps[best] + t, -t * (c1 + t * (c2 + t * c3))
