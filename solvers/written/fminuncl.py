"""FMINUNC with the limited-memory BFGS matrix of Liu and Nocedal."""

from solvers.contract import Builtin, Function, Vector
from solvers.parts.budget import budgeted
from solvers.parts.lbfgs import lbfgs_direction
from solvers.parts.quasi_newton import descend
from ssdfo.memory import Memory


class LimitedInverse:
    """The BFGS inverse Hessian of the last few steps."""

    def __init__(self, n: int, memory: int) -> None:
        self._pairs = Memory(n, memory)

    def times(self, gradient: Vector) -> Vector:
        return -lbfgs_direction(self._pairs, gradient)

    def update(self, s: Vector, y: Vector) -> None:
        self._pairs.store(s, y)


@budgeted
def solve(
    fun: Function,
    x0: Vector,
    *,
    maxfev: int,
    seed: int,
    accuracy: float | None = None,
    memory: int = 10,
    objective_limit: float | None = None,
) -> Vector:
    if memory < 1:
        raise ValueError(f"memory must be at least 1, not {memory}")
    return descend(fun, x0, LimitedInverse(x0.size, memory), objective_limit, accuracy)


SOLVERS = (
    Builtin(
        name="FMINUNCL",
        solve=solve,
        origin="written here",
        summary="FMINUNC with limited-memory BFGS",
        source="§5.1.3 of the paper, and Liu and Nocedal (1989)",
        deviations=(
            "Those of FMINUNC. The paper does not say whether FMINUNCL has its ObjectiveLimit; "
            "here it has.",
        ),
    ),
)
