"""From a graph, or a matrix in its place, to the exact matrix M."""

import numbers
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Self

from flint import fmpq

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.fields.closed_forms import root
from lapspec_exact.algebra.numbers.fields.reading import exported, scalar, scalar_matrix, unified
from lapspec_exact.algebra.scalars.arrays import labelled_matrix
from lapspec_exact.algebra.scalars.rationals import Scalar
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, LimitError, quoted

MATRICES = ("walk", "laplacian", "adjacency", "normalized")

# The attribute of a graph that `read_graph` recovered from its Laplacian.
FROM_LAPLACIAN = "from_laplacian"
# The attribute of a node that holds the id which its file gave it beside its label.
FILE_ID = "file_id"


def checked_matrix(name: str) -> str:
    if name not in MATRICES:
        raise InputError(f"matrix must be one of {', '.join(MATRICES)}, not {quoted(name)}")
    return name


def file_ids(graph: Any) -> dict[Hashable, Hashable]:
    """The node that each id from a file stands for. A label takes precedence over an id."""
    pairs = graph.nodes(data=FILE_ID) if hasattr(graph, "is_directed") else ()
    return {name: node for node, name in pairs if name is not None and name not in graph}


def names_as_typed(graph: Any) -> dict[str, Hashable]:
    """The node that each text stands for, in a graph or among the rows of a matrix."""
    nodes = range(len(graph)) if isinstance(graph, list) else getattr(graph, "labels", graph)
    return {str(k): node for k, node in file_ids(graph).items()} | {str(u): u for u in nodes}


def _in_order(labels: list[Any]) -> list[Hashable]:
    """Integers in numeric order, and any other labels as they come."""
    if all(isinstance(label, int | numbers.Integral) for label in labels):
        return sorted(labels)
    return labels


@dataclass(frozen=True)
class Network:
    """Labelled nodes and their adjacency matrix. Row i lists whom node i listens to."""

    labels: tuple[Hashable, ...]
    adjacency: SparseMatrix
    directed: bool

    @classmethod
    def from_graph(cls, graph: Any, weighted: bool) -> Self:
        """Parallel edges add up, and a loop counts once, as in networkx's adjacency matrix."""
        limits.check("nodes", len(graph), "the number of nodes")
        labels = _in_order(list(graph))
        if not labels:
            raise InputError("the graph has no nodes")
        index, directed = {label: i for i, label in enumerate(labels)}, graph.is_directed()
        one, entries = fmpq(1), []
        for u, v, data in graph.edges(data=True):
            weight: Scalar = one
            if weighted and "weight" in data:
                what = f"the weight of the edge from {quoted(u)} to {quoted(v)}"
                weight = scalar(data["weight"], what)
            entries.append((index[u], index[v], weight))
            if not directed and u != v:
                entries.append((index[v], index[u], weight))
        return cls(tuple(labels), SparseMatrix.from_entries(len(labels), entries), directed)

    @classmethod
    def of_edges(cls, nodes: int, edges: Iterable[tuple[int, int]], directed: bool = False) -> Self:
        """The unweighted network on the nodes 0, 1, …, from its distinct edges with no loop."""
        entries = [(u, v, fmpq(1)) for u, v in edges]
        entries += [] if directed else [(v, u, one) for u, v, one in entries]
        return cls(tuple(range(nodes)), SparseMatrix.from_entries(nodes, entries), directed)

    def __len__(self) -> int:
        return len(self.labels)

    def as_graph(self) -> Any:
        """A new networkx graph, with exact weights."""
        import networkx as nx

        graph: Any = nx.empty_graph(self.labels, nx.DiGraph if self.directed else nx.Graph)
        for i, j, weight in self.adjacency.entries():
            graph.add_edge(self.labels[i], self.labels[j], weight=exported(weight))
        return graph

    @classmethod
    def from_matrix(cls, rows: object, weighted: bool) -> Self:
        """A table whose rows and columns carry the same labels keeps them."""
        rows, labels = labelled_matrix(rows)
        dense = scalar_matrix(rows, "a matrix given for the graph")
        if not weighted:
            dense = [[fmpq(int(x != 0)) for x in row] for row in dense]
        if labels is None:
            labels = list(range(len(dense)))
        elif labels != _in_order(labels):
            order = [labels.index(label) for label in _in_order(labels)]
            dense = [[dense[i][j] for j in order] for i in order]
        matrix = SparseMatrix.from_dense(dense)
        return cls(tuple(_in_order(labels)), matrix, directed=matrix != matrix.transpose())

    @property
    def edges(self) -> int:
        """The number of linked pairs, which are ordered pairs if the network is directed."""
        return sum(self.directed or i <= j for i, j, _ in self.adjacency.entries())

    @property
    def weighted(self) -> bool:
        return any(weight != 1 for _, _, weight in self.adjacency.entries())

    @property
    def signed(self) -> bool:
        return any(weight < 0 for _, _, weight in self.adjacency.entries())

    @property
    def degrees(self) -> list[Scalar]:
        return [sum((weight for _, weight in row), fmpq(0)) for row in self.adjacency.rows]

    def matrix(self, name: str) -> SparseMatrix:
        """G, L = D - G, W = D⁻¹G or D^(-1/2)·L·D^(-1/2), where D holds the row sums of G."""
        G = self.adjacency
        if checked_matrix(name) == "adjacency":
            return G
        degrees = self.degrees
        if name != "walk":
            diagonal = [(i, i, degree) for i, degree in enumerate(degrees)]
            L = G.from_entries(G.size, diagonal + [(i, j, -w) for i, j, w in G.entries()])
            return L if name == "laplacian" else self._normalized(L)
        for label, degree in zip(self.labels, degrees, strict=True):
            if degree == 0:
                raise InputError(
                    f"node {quoted(label)} has degree 0, where the walk matrix is undefined;"
                    " use the laplacian or the adjacency matrix"
                )
        rows = zip(G.rows, degrees, strict=True)
        return SparseMatrix(tuple(tuple((j, w / d) for j, w in row) for row, d in rows))

    def _normalized(self, laplacian: SparseMatrix) -> SparseMatrix:
        """As in networkx, a node with no edge has a row of zeros."""
        scales = self.inverse_roots(laplacian)
        entries = ((i, j, x * scales[i, j]) for i, j, x in laplacian.entries())
        return laplacian.from_entries(laplacian.size, entries)

    def inverse_roots(self, matrix: SparseMatrix) -> dict[tuple[int, int], Scalar]:
        """1/√(d_i·d_j) for each entry (i, j) of `matrix`."""
        pairs, degrees = {(i, j) for i, j, _ in matrix.entries()}, self.degrees
        for i in sorted({i for pair in pairs for i in pair}):
            if not degrees[i] > 0:
                raise InputError(
                    f"node {quoted(self.labels[i])} has degree {degrees[i]}, where the normalized"
                    " matrix is undefined; use the laplacian or the adjacency matrix"
                )
        squares = list(dict.fromkeys(degrees[i] * degrees[j] for i, j in sorted(pairs)))
        try:
            scales = dict(zip(squares, unified(1 / root(x, 2) for x in squares), strict=True))
        except LimitError as error:
            advice = "Or use the walk matrix, whose eigenvalues are 1 - λ"
            raise LimitError(f"for the normalized matrix, {error}. {advice}", error.code) from None
        return {(i, j): scales[degrees[i] * degrees[j]] for i, j in pairs}
