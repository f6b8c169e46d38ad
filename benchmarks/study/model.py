"""A study once its config has been checked."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from benchmarks.problems import Instance, Variation
from benchmarks.waiting import LOAD_SECMAX
from solvers import Solver, Unavailable

SCORES = ("target", "final")


@dataclass(frozen=True)
class Setting:
    """The terms that all runs in one table must share."""

    tolerance: float = 1e-4
    nfmax_per_n: int = 1000
    incremental: bool = True
    backend: str = "s2mpj"
    optimum: str = "best"
    variation: Variation = field(default_factory=Variation)
    score: str = "target"
    nfmax_plus: int = 0

    def nfmax(self, n: int) -> int:
        return self.nfmax_per_n * n + self.nfmax_plus

    def f_opt(self, instance: Instance) -> float | None:
        """Return the value that runs on an instance aim at, if they have a target."""
        return None if self.optimum == "none" or instance.f_opt is None else float(instance.f_opt)

    def plain(self) -> dict[str, Any]:
        """Return this as JSON values. Of the variation, only what is switched on appears."""
        off = asdict(Variation())
        on = {name: value for name, value in asdict(self.variation).items() if value != off[name]}
        return asdict(self) | {"variation": on}


@dataclass(frozen=True)
class Entrant:
    """A solver in a study. It is looked up when first needed, which may import a large package."""

    label: str
    find: Callable[[], Solver]
    secmax: float | None = None  # in place of the study's

    @property
    def solver(self) -> Solver | None:
        return self._found[0]

    def meets(self, instance: Instance) -> bool:
        """Say whether the solver is there and can run on an instance."""
        return self.solver is not None and (self.solver.takes_bounds or not instance.bounded)

    @property
    def unavailable(self) -> str:
        """The reason and the cure, where there is no solver."""
        return self._found[1]

    @cached_property
    def _found(self) -> tuple[Solver | None, str]:
        try:
            return self.find(), ""
        except Unavailable as error:
            return None, str(error)


@dataclass(frozen=True)
class Study:
    """All that a config says."""

    name: str
    instances: tuple[Instance, ...]
    entrants: tuple[Entrant, ...]
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    on_request: frozenset[str] = frozenset()  # labels that run only if --solvers asks for them
    setting: Setting = field(default_factory=Setting)
    seeds: tuple[int, ...] = (0,)
    secmax: float = 180.0
    load_secmax: float = LOAD_SECMAX
    memory_mb: int = 4096
    band: str | None = None
    min_n: int | None = None
    max_n: int | None = None

    def admits(self, n: int) -> bool:
        return (self.min_n or 1) <= n <= (self.max_n or n)
