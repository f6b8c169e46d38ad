"""A function as a graph of small formulas, laid out in flat arrays.

Nodes 0 to n − 1 are the variables and node n is the constant 1. The rest come in batches, each of
which applies one formula to earlier nodes. Long sums are trees of fixed shape, so a node's value
depends on x alone, however few nodes were recomputed to reach it.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from benchmarks.problems.compiled.formulas import FAN_IN, sum_formula
from benchmarks.problems.points import Vector

Nodes = NDArray[np.integer]


@dataclass(frozen=True, eq=False)
class Graph:
    """Arrays only, so that the cache can hold it."""

    x0: Vector
    bounds: Vector  # two rows: the lower and the upper ones
    root: Nodes  # the node whose value is f
    formulas: NDArray[np.str_]  # one a batch
    shapes: Nodes  # a row a batch: its nodes, and the inputs and parameters of each
    sources: Nodes  # the inputs of every node in turn
    parameters: Vector  # likewise
    users: Nodes  # users[user_start[i] : user_start[i + 1]] have node i as an input
    user_start: Nodes

    def permuted(self, order: Nodes) -> "Graph":
        """Return the graph whose variable i is this one's order[i]."""
        renamed = np.arange(self.user_start.size - 1, dtype=np.int32)
        renamed[order] = np.arange(order.size)
        sources = renamed[self.sources]
        users, user_start = _find_users(order.size, self.shapes, sources)
        x0, bounds = self.x0[order], self.bounds[:, order]
        return replace(
            self, x0=x0, bounds=bounds, sources=sources, users=users, user_start=user_start
        )


class GraphBuilder:
    """Collects batches in an order in which they can be evaluated."""

    def __init__(self, x0: Vector, bounds: Vector | None = None) -> None:
        self.x0 = x0
        self.bounds = np.outer([-np.inf, np.inf], np.ones(x0.size)) if bounds is None else bounds
        self.one = x0.size
        self.size = x0.size + 1
        self.batches: list[tuple[str, Nodes, Vector]] = []

    def apply(self, formula: str, sources: Nodes, parameters: Vector) -> Nodes:
        """Add a node for each row of sources and parameters, and return their numbers."""
        self.batches.append((formula, sources, parameters))
        self.size += len(sources)
        return np.arange(self.size - len(sources), self.size)

    def sums(self, lengths: Nodes, terms: Nodes, weights: Vector) -> Nodes:
        """Return a node for the weighted sum of each run of terms; no run may be empty."""
        pieces = -(-lengths // FAN_IN)
        widths = np.full(pieces.sum(), FAN_IN)
        widths[np.cumsum(pieces) - 1] = lengths - FAN_IN * (pieces - 1)
        starts = np.cumsum(widths) - widths
        nodes = np.empty(widths.size, dtype=int)
        for width in np.unique(widths):
            chosen = widths == width
            places = starts[chosen, None] + np.arange(width)
            nodes[chosen] = self._short_sums(terms[places], weights[places])
        return (
            nodes if nodes.size == lengths.size else self.sums(pieces, nodes, np.ones(nodes.size))
        )

    def _short_sums(self, terms: Nodes, weights: Vector) -> Nodes:
        width, weighted = terms.shape[1], bool((weights != 1).any())
        if width == 1 and not weighted:
            return terms[:, 0]
        parameters = weights if weighted else weights[:, :0]
        return self.apply(sum_formula(width, weighted), terms, parameters)

    def finish(self, root: int) -> Graph:
        formulas, sources, parameters = zip(*self.batches, strict=True)
        shapes = np.array([(*each.shape, row.shape[1]) for _, each, row in self.batches])
        inputs = np.concatenate(sources, axis=None).astype(np.int32)
        return Graph(
            self.x0,
            self.bounds,
            np.array(root),
            np.array(formulas),
            shapes,
            inputs,
            np.concatenate(parameters, axis=None),
            *_find_users(self.x0.size, shapes, inputs),
        )


def _find_users(n: int, shapes: Nodes, sources: Nodes) -> tuple[Nodes, Nodes]:
    size = n + 1 + shapes[:, 0].sum()
    inputs = np.repeat(shapes[:, 1], shapes[:, 0])
    owners = np.repeat(np.arange(n + 1, size, dtype=np.int32), inputs)
    user_start = np.zeros(size + 1, dtype=np.int32)
    user_start[1:] = np.cumsum(np.bincount(sources, minlength=size))
    return owners[np.argsort(sources, kind="stable")], user_start
