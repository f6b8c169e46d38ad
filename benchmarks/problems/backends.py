"""The two ways to evaluate a catalogue instance: compiled from S2MPJ, or by CUTEst's Fortran."""

from abc import abstractmethod
from dataclasses import dataclass

from benchmarks.problems import fortran
from benchmarks.problems.box import sif_box
from benchmarks.problems.cache import digest
from benchmarks.problems.compiled import s2mpj
from benchmarks.problems.families import family_of
from benchmarks.problems.problem import Definition, Instance, Order, guarded


@dataclass(frozen=True)
class CatalogueInstance(Instance):
    """An instance that a SIF file and values for its parameters define."""

    parameters: tuple[tuple[str, int], ...]

    @property
    def family(self) -> str:
        return family_of(self.problem).name

    @property
    def tuning(self) -> bool:
        return family_of(self.problem).tuning

    @staticmethod
    @abstractmethod
    def require() -> object:
        """Raise ProblemError unless the back end is installed."""


class CompiledInstance(CatalogueInstance):
    """S2MPJ's description of the problem, compiled to machine code."""

    require = staticmethod(s2mpj.version)

    @property
    def fingerprint(self) -> str:
        return digest("s2mpj", s2mpj.version(), self.problem, self.n, self.parameters)

    def define(self, order: Order, incremental: bool) -> Definition:
        from benchmarks.problems.compiled.evaluator import Evaluator  # listing needs no LLVM
        from benchmarks.problems.compiled.lowering import load_graph

        graph = load_graph(self.problem, self.n, tuple(value for _, value in self.parameters))
        ordered = graph if order is None else graph.permuted(order)
        evaluator = Evaluator(self.name, ordered, incremental)
        box = sif_box(*graph.bounds) if self.bounded else None
        return Definition(evaluator.fun, graph.x0, evaluator.incremental, box)


class FortranInstance(CatalogueInstance):
    """The user's own installation of CUTEst, through pycutest."""

    require = staticmethod(fortran.require)

    @property
    def fingerprint(self) -> str:
        return digest("pycutest", self.problem, self.n, self.parameters)

    def define(self, order: Order, incremental: bool) -> Definition:
        problem = fortran.build(self.problem, self.n, dict(self.parameters))
        box = sif_box(problem.bl, problem.bu) if self.bounded else None
        return Definition(guarded(problem.obj, self.name, self.n, order), problem.x0, bounds=box)


BACKENDS: dict[str, type[CatalogueInstance]] = {
    "s2mpj": CompiledInstance,
    "pycutest": FortranInstance,
}
