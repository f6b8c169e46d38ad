"""Finite values for a package that cannot take others."""

import math

DEVIATION = "A value that is not finite is replaced by one above all values so far."
_HUGE = 1e30  # stands for a failed evaluation until there is a finite one


class Barrier:
    """Replaces a value that is not finite, which would spoil a model, by a high finite one."""

    def __init__(self) -> None:
        self._lowest, self._highest = math.inf, -math.inf

    def __call__(self, value: float) -> float:
        if math.isfinite(value):
            self._lowest, self._highest = min(self._lowest, value), max(self._highest, value)
            return value
        if self._lowest > self._highest:
            return _HUGE
        return self._highest + (self._highest - self._lowest or 1 + abs(self._highest))
