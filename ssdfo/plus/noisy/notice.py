"""Noticing at the start that f is noisy. Most smooth functions pay nothing for that."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ssdfo.base import Vector
from ssdfo.objective import Objective
from ssdfo.plus.noise import generic, noise_level
from ssdfo.plus.noisy.design import axis_entries
from ssdfo.plus.noisy.grain import last_digit
from ssdfo.plus.noisy.level import LOUD, ROUNDING, Noise

# Lengths of steps, as shares of the variables' sizes.
TINY_STEP, DIFFERENCE_STEP, WIDE_STEPS = 1e-11, 1e-8, (1e-3, 1e-1)
SLOPE = 100.0  # times |f|/n over a variable's size: few smooth functions are steeper
STRAIGHT = 0.1  # of its change: a steep but smooth f bends less over the tiny step
STAIR = 1e-4, 0.5  # of |f|: a lesser change is a stationary point's, and a greater is a wall's
STAIRS = 1e3  # that a wide step is taken to climb, until the model knows better


def noise_at_start(
    objective: Objective,
    x: Vector,
    f: float,
    sizes: Vector,
    near: float | None,
    given: float | None,
) -> Noise | None:
    """The noise at x, if it is too large for differences. Call it while exploring.

    `near` is the value one difference step away, if the first gradient will need that anyway.
    """
    direction = axis_entries(x, sizes * generic(x.size), objective.box) - x

    @cache
    def value(length: float) -> float:
        return objective(x + length * direction)

    def smooth(other: float, share: float) -> bool:
        return 0 < abs(other - f) <= share * abs(f) and not last_digit(f, other)

    if given:
        return Noise(given, f, value(0) != f, given=True) if given > LOUD * abs(f) else None
    if near is None or (near == f and not last_digit(f)):
        near = value(TINY_STEP)
    if not math.isfinite(near) or smooth(near, SLOPE / x.size * DIFFERENCE_STEP):
        return None
    if near == f:
        return _rounding(value, f)
    if value(0) != f:
        again = value(0) if math.isfinite(value(0)) else (f + near) / 2  # f may fail at random
        changes = np.array([f, near, again]) - f
        spread = float(np.ptp(changes))
        return Noise(spread * float(np.std(changes / spread, ddof=1)), f, random=True)
    # f is repeatable, and steep, rounded or jagged.
    if not math.isfinite(change := value(TINY_STEP) - f) or smooth(f + change, LOUD):
        return None
    if not change:
        return _rounding(value, f)
    if abs(value(2.5 * TINY_STEP) - f - 2.5 * change) <= STRAIGHT * abs(change):
        return None
    level = noise_level(objective, x, f, sizes * (TINY_STEP / DIFFERENCE_STEP))
    return Noise(level, f, jagged=True) if STRAIGHT * abs(change) < level < abs(f) else None


def _rounding(value: Callable[[float], float], f: float) -> Noise | None:
    """A short step left f as it was. That is rounding, unless x is stationary or on a plateau."""
    other = next((value(length) for length in WIDE_STEPS if value(length) != f), math.inf)
    if not math.isfinite(other):
        return None
    if grain := last_digit(f, other):
        return Noise(ROUNDING * grain, f)
    stairs = STAIR[0] * abs(f) < abs(other - f) < STAIR[1] * abs(f)  # that no digits show
    return Noise(abs(other - f) / STAIRS, f) if stairs and value(DIFFERENCE_STEP) == f else None
