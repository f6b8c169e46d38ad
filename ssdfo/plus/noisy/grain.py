"""The spacing of values that have been rounded."""

import math

import numpy as np

from ssdfo.base import Vector

FEW_DIGITS = 9
LOWEST = 8  # values that are looked at


def grain(values: Vector) -> float:
    """The spacing of the lowest values, as their digits or their ties show it; otherwise 0."""
    lowest = np.sort(values)[:LOWEST]
    if lowest.size < LOWEST or not np.isfinite(lowest).all():
        return 0.0
    if np.count_nonzero(np.diff(lowest) == 0) < 2:
        return last_digit(*lowest)
    distinct = np.unique(values[np.isfinite(values)])[:LOWEST]
    return last_digit(*distinct) or float(np.diff(distinct).min()) if distinct.size > 1 else 0.0


def last_digit(*values: float) -> float:
    """The finest last place, if all values have few decimal digits or single precision; or 0."""
    values = tuple(value for value in values if value)
    printed = [f"{value:.{FEW_DIGITS - 1}e}" for value in values]
    if tuple(map(float, printed)) == values:
        return min(map(_last_place, printed), default=0.0)
    if all(float(np.float32(value)) == value for value in values):
        return math.ulp(min(map(abs, values))) * 2.0 ** (52 - 23)
    return 0.0


def _last_place(printed: str) -> float:
    digits, exponent = printed.split("e")
    return 10.0 ** (int(exponent) - len(digits.partition(".")[2].rstrip("0")))
