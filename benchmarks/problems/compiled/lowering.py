"""Turn S2MPJ's f(x) = Σᵢ gᵢ(−bᵢ + Σₑ wₑ·elementₑ(x) + aᵢᵀx) / scaleᵢ + ½xᵀHx into a graph."""

import ast
from collections import defaultdict
from itertools import chain
from types import SimpleNamespace

import numpy as np

from benchmarks.problems.cache import cached, digest
from benchmarks.problems.compiled import s2mpj
from benchmarks.problems.compiled.formulas import method_formula
from benchmarks.problems.compiled.graph import Graph, GraphBuilder, Nodes
from benchmarks.problems.errors import ProblemError
from benchmarks.problems.points import Vector

FORMAT = 2  # of cached graphs: raise it with any change to what `build_graph` returns


def load_graph(family: str, n: int, arguments: tuple[int, ...]) -> Graph:
    """Return an instance's graph, from the cache if it is there."""
    key = digest(FORMAT, s2mpj.version(), family, arguments)
    graph = Graph(**cached(f"{family}-{n}", key, lambda: vars(build_graph(family, arguments))))
    if graph.x0.size != n:
        raise ProblemError(f"S2MPJ built {family} with n = {graph.x0.size}, not {n}")
    return graph


def build_graph(family: str, arguments: tuple[int, ...]) -> Graph:
    """Run a family's constructor on these arguments, and lower what it describes."""
    methods = s2mpj.read_methods(family)
    attributes = {getattr(node, "attr", None) for node in ast.walk(methods["__init__"])}
    if "congrps" in attributes:
        raise ProblemError(f"{family} has general constraints, which are not compiled")
    return _Lowering(s2mpj.construct(methods, arguments), methods).graph()


class _Lowering:
    def __init__(self, problem: SimpleNamespace, methods: dict[str, ast.FunctionDef]) -> None:
        self.problem = problem
        self.methods = methods
        self.groups = len(problem.objgrps)
        x0, *bounds = (
            np.ravel(getattr(problem, name)).astype(float) for name in ("x0", "xlower", "xupper")
        )
        self.builder = GraphBuilder(x0, np.array(bounds))

    def graph(self) -> Graph:
        parts = [self._scaled_groups()] if self.groups else []
        if hasattr(self.problem, "H"):
            parts.append(self._quadratic_terms())
        terms, weights = map(np.concatenate, zip(*parts, strict=True))
        return self.builder.finish(self.builder.sums(np.array([terms.size]), terms, weights)[0])

    def _scaled_groups(self) -> tuple[Nodes, Vector]:
        scales = self._per_group(self.problem.gscale, 1.0)
        scales[np.abs(scales) <= 1e-15] = 1.0  # as S2MPJ does
        return self._groups(self._group_arguments()), 1 / scales

    def _quadratic_terms(self) -> tuple[Nodes, Vector]:
        matrix = self.problem.H.tocoo()
        pairs = np.column_stack([matrix.row, matrix.col])
        return self.builder.apply("f_ = v0 * v1", pairs, np.empty((len(pairs), 0))), matrix.data / 2

    def _elements(self) -> Nodes:
        problem = self.problem
        nodes = np.zeros(len(problem.elftype), dtype=int)
        for kind, members in _by_kind(problem.elftype).items():
            variables = np.array([problem.elvar[i] for i in members], dtype=int)
            nodes[members] = self._apply(kind, variables, problem.elpar, members)
        return nodes

    def _groups(self, arguments: Nodes) -> Nodes:
        nodes = arguments.copy()
        for kind, members in _by_kind(self.problem.grftype).items():
            nodes[members] = self._apply(kind, nodes[members, None], self.problem.grpar, members)
        return nodes

    def _apply(self, kind: str, sources: Nodes, parameters: list, members: list[int]) -> Nodes:
        rows = [_row(parameters, i) for i in members]
        formula = method_formula(self.methods[kind], self.problem)
        return self.builder.apply(formula, sources, np.array(rows, dtype=float))

    def _group_arguments(self) -> Nodes:
        """Add each group's terms in CUTEst's order: the constant, the elements, the linear part."""
        varying = [self._element_terms(), *self._linear_terms()]
        constants = self._per_group(self.problem.gconst, 0.0)
        empty = ~np.isin(np.arange(self.groups), np.concatenate([part[0] for part in varying]))
        (needed,) = np.nonzero((constants != 0) | empty)
        constant = needed, np.full(needed.size, self.builder.one), -constants[needed]
        groups, terms, weights = map(np.concatenate, zip(constant, *varying, strict=True))
        order = np.argsort(groups, kind="stable")
        return self.builder.sums(np.bincount(groups), terms[order], weights[order])

    def _element_terms(self) -> tuple[Nodes, Nodes, Vector]:
        members = [_row(self.problem.grelt, i) for i in range(self.groups)]
        weights = (_row(self.problem.grelw, i) or [1.0] * len(row) for i, row in enumerate(members))
        return (
            np.repeat(np.arange(self.groups), [len(row) for row in members]),
            self._elements()[np.fromiter(chain.from_iterable(members), dtype=int)],
            np.fromiter(chain.from_iterable(weights), dtype=float),
        )

    def _linear_terms(self) -> list[tuple[Nodes, Nodes, Vector]]:
        if not hasattr(self.problem, "A"):
            return []
        matrix = self.problem.A.tocoo()
        return [(matrix.row, matrix.col, matrix.data)]

    def _per_group(self, given: list | np.ndarray, default: float) -> Vector:
        values = np.full(self.groups, default)
        values[: len(given)] = [default if each is None else each for each in np.ravel(given)]
        return values


def _row(rows: list, i: int) -> list:
    return (rows[i] if i < len(rows) else None) or []


def _by_kind(kinds: list[str | None]) -> dict[str, list[int]]:
    members = defaultdict(list)
    for i, kind in enumerate(kinds):
        if kind is not None and kind != "TRIVIAL":
            members[kind].append(i)
    return members
