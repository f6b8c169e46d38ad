"""The L-BFGS direction with its usual scaling (Liu and Nocedal 1989)."""

from solvers.contract import Vector
from ssdfo.bfgs import bfgs_direction
from ssdfo.memory import Memory


def lbfgs_direction(memory: Memory, g: Vector) -> Vector:
    """−Hg, where H is (sᵀy/yᵀy)·I for the newest pair, updated by each pair from the oldest."""
    if not len(memory):
        return -g
    newest = memory.order[-1]
    y = memory.Y[newest]
    return bfgs_direction(memory, g, y @ y / memory.H[newest, newest])
