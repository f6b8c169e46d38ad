"""The limited-memory BFGS direction."""

import numpy as np
from scipy.linalg.blas import dtrsv

from ssdfo.base import Vector
from ssdfo.memory import Memory


def bfgs_direction(memory: Memory, g: Vector, diagonal: Vector | float) -> Vector:
    """−Hg, for the BFGS matrix H that starts from diag(1/`diagonal`).

    The two-loop recursion, with each loop as one triangular solve (Byrd, Nocedal, Schnabel 1994).
    """
    order = memory.order
    R = (memory.H.take(order, 0).take(order, 1) if order[0] else memory.H).T  # upper part is read
    first = dtrsv(R, (memory.S @ g)[order])
    weights = np.empty(len(order))
    weights[order] = first
    r = (g - weights @ memory.Y) / diagonal
    weights[order] = dtrsv(R, R.diagonal() * first - (memory.Y @ r)[order], trans=1)
    return -(r + weights @ memory.S)
