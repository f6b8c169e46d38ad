"""Which variables the bounds hold, and the quasi-Newton step within the box."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgesv

from ssdfo.base import EPS, Indices, Vector
from ssdfo.box import Box
from ssdfo.memory import Memory

Mask = NDArray[np.bool_]

MOST_PAIRS = 60  # of the step within the box, whose work grows with their cube
MOST_FACES = 8  # that one step tries
STEADY = 0.5  # of its last slope: a variable with less may be about to leave its bound
GROWTH = 2  # of the rests of one that is not
OVERSHOOT = 1 + 4 * EPS  # so that a full step, once clipped, is exactly on the bound


def on_bound(box: Box, x: Vector) -> Mask:
    return (x == box.lower) | (x == box.upper)


def pressed(box: Box, x: Vector, push: Vector) -> Mask:
    """The variables that are on a bound, and that `push` would move across it."""
    return ((x == box.lower) & (push <= 0)) | ((x == box.upper) & (push >= 0))


def last_breakpoint(box: Box, x: Vector, p: Vector) -> float:
    """The step size beyond which the projected path stands still."""
    gaps = np.where(p > 0, box.upper - x, box.lower - x)
    return OVERSHOOT * float((gaps / p).max(where=p != 0, initial=0.0))


class Rests:
    """Lets a variable that stays pressed to its bound sit out ever more gradients."""

    def __init__(self, box: Box) -> None:
        self._box = box
        self._wait, self._pause = np.zeros((2, box.lower.size))

    def due(self, x: Vector, g: Vector) -> Indices:
        """The variables to probe at x. `g` is the last gradient."""
        self._wait -= 1
        return np.flatnonzero((self._wait < 0) | ~pressed(self._box, x, -g) | (g == 0))

    def record(self, x: Vector, g: Vector, before: Vector, probed: Indices) -> None:
        """A variable rests if its slope presses it on, and is not on its way to turning."""
        firm = pressed(self._box, x, -g) & (np.abs(g) > STEADY * np.abs(before)) & (g * before > 0)
        pause = np.where(firm, GROWTH * self._pause + 1, 0)
        self._wait[probed] = self._pause[probed] = pause[probed]


class CompactBfgs:
    """The BFGS matrix in compact form, B = D − WᵀK⁻¹W (Byrd, Nocedal and Schnabel 1994)."""

    def __init__(self, memory: Memory, diagonal: Vector) -> None:
        order = memory.order[-MOST_PAIRS:]
        lengths = np.sqrt(memory.H.diagonal()[order])[:, None]
        S, Y = memory.S[order] / lengths, memory.Y[order] / lengths
        lower, DS = np.tril(S @ Y.T, -1), S * diagonal
        self._d, self._w = diagonal, np.vstack([DS, Y])
        self._k = np.block([[DS @ S.T, lower], [lower.T, -np.eye(len(order))]])

    def times(self, p: Vector) -> Vector:
        return self._d * p - dgesv(self._k, self._w @ p)[2] @ self._w

    def solve(self, rhs: Vector, free: Mask) -> Vector:
        """Solve with the block of B for the `free` variables, by Woodbury's formula."""
        w, d = self._w[:, free], self._d[free]
        scaled = w / d
        return rhs[free] / d + dgesv(self._k - scaled @ w.T, scaled @ rhs[free])[2] @ scaled


def step_in_box(model: CompactBfgs, box: Box, x: Vector, g: Vector) -> Vector:
    """Seek the model's minimum in the box, by the primal-dual active set method."""
    lower, upper = box.lower - x, box.upper - x
    held, p = pressed(box, x, -g), np.zeros(x.size)
    best, lowest, first = p, 0.0, None
    for _ in range(MOST_FACES):
        p = np.where(held, p, 0.0)
        p[~held] = -model.solve(g + model.times(p) if p.any() else g, ~held)
        first = p if first is None else first
        inside = p.clip(lower, upper)
        slopes = g + model.times(inside)
        if (value := (g + slopes) @ inside) < lowest:
            best, lowest = inside, value
        # A held variable's slope may be old, so only one that came to its bound here is let go.
        stays = held & ((slopes * inside < 0) | (inside == 0))
        if (stays == held).all() and (inside == p).all():
            break
        held, p = stays | (inside != p), inside
    assert first is not None
    if lowest < 0 and g @ best < 0:
        return np.where((best == lower) | (best == upper), OVERSHOOT * best, best)
    return np.where(pressed(box, x, first), 0.0, first)
