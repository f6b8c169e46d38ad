"""The solvers of the study: the contract, the registry, and one module a competitor."""

from typing import TYPE_CHECKING

from ssdfo_bench.folders import SharedPath, on_demand

if TYPE_CHECKING:
    from solvers.errors import SolverError, Unavailable
    from solvers.solver import Solver, resolve

__all__ = ["Solver", "SolverError", "Unavailable", "resolve"]
__path__ = SharedPath(__name__)  # type: ignore[assignment]
__getattr__ = on_demand(
    __name__, Solver="solver", SolverError="errors", Unavailable="errors", resolve="solver"
)
