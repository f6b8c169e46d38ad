"""The exact gradient and Hessian of a graph."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from benchmarks.problems.compiled.formulas import sum_formula
from benchmarks.problems.compiled.graph import Graph, Nodes
from benchmarks.problems.points import Vector
from benchmarks.problems.reference.jets import differentiate


class _Batch(NamedTuple):
    formula: str
    nodes: slice
    sources: Nodes  # a row an input
    parameters: Vector  # likewise
    weights: Vector | None  # of the inputs, if the formula is a sum


class Derivatives:
    """The chain rule over a graph, at the point last given to `gradient`."""

    def __init__(self, graph: Graph) -> None:
        self.n, self.size, self.root = graph.x0.size, graph.user_start.size - 1, int(graph.root)
        self.batches = _batches(graph)

    def gradient(self, x: Vector) -> Vector:
        values = np.ones(self.size)
        values[: self.n] = x
        self.slopes, self.curvatures = [], {}
        for number, (formula, nodes, sources, parameters, weights) in enumerate(self.batches):
            if weights is None:
                jet = differentiate(formula, values[sources], parameters)
                values[nodes], self.curvatures[number] = jet.value, jet.curvature
            else:
                values[nodes] = (weights * values[sources]).sum(axis=0)
            self.slopes.append(jet.slope if weights is None else weights)
        return self._adjoints(outermost=False)[: self.n]

    def hessian(self, gauss_newton: bool = False) -> Vector:
        """Return the Hessian, or only the part due to the outermost formulas, such as squares."""
        adjoints, rows, columns, entries = self._adjoints(gauss_newton), [], [], []
        for number, curvature in self.curvatures.items():
            batch = self.batches[number]
            rows.append(np.broadcast_to(batch.sources[:, None], curvature.shape))
            columns.append(np.broadcast_to(batch.sources, curvature.shape))
            entries.append(curvature * adjoints[batch.nodes])
        if not entries:
            return np.zeros((self.n, self.n))
        jacobian = self._jacobian()
        if jacobian.nnz > self.size * self.n / 20:  # dense products are faster by then
            jacobian = jacobian.toarray()
        product = jacobian.T @ (self._matrix(entries, rows, columns) @ jacobian)
        return product.toarray() if sparse.issparse(product) else product

    def _adjoints(self, outermost: bool) -> Vector:
        """Return the derivative of f by each node; if `outermost`, through sums alone."""
        adjoints = np.zeros(self.size)
        adjoints[self.root] = 1
        for batch, slope in zip(self.batches[::-1], self.slopes[::-1], strict=True):
            if batch.weights is not None or not outermost:
                np.add.at(adjoints, batch.sources.ravel(), (slope * adjoints[batch.nodes]).ravel())
        return adjoints

    def _jacobian(self) -> sparse.csr_matrix:
        """Return the derivative of each node by each variable, summing over paths by length."""
        numbers = np.arange(self.size)
        rows = [np.broadcast_to(numbers[b.nodes], b.sources.shape) for b in self.batches]
        step = self._matrix(self.slopes, rows, [batch.sources for batch in self.batches])
        total = paths = sparse.eye(self.size, self.n, format="csr")
        while (paths := step @ paths).nnz:
            total = total + paths
        return total

    def _matrix(self, *parts: list) -> sparse.csr_matrix:
        entries, rows, columns = (np.concatenate(part, axis=None) for part in parts)
        matrix = sparse.csr_matrix((entries, (rows, columns)), shape=(self.size, self.size))
        matrix.eliminate_zeros()
        return matrix


def _batches(graph: Graph) -> list[_Batch]:
    first, sources, parameters, batches = graph.x0.size + 1, graph.sources, graph.parameters, []
    for formula, (count, inputs, settings) in zip(graph.formulas, graph.shapes, strict=True):
        own, sources = np.split(sources, [count * inputs])
        given, parameters = np.split(parameters, [count * settings])
        own, given = own.reshape(count, inputs).T.copy(), given.reshape(count, settings).T.copy()
        sums = {sum_formula(inputs, True): given, sum_formula(inputs, False): np.ones(own.shape)}
        nodes = slice(first, first + count)
        batches.append(_Batch(str(formula), nodes, own, given, sums.get(formula)))
        first += count
    return batches
