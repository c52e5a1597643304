"""What a graph file says, in terms common to all formats."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lapspec_exact.io.cells import Cell, Row, is_number
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted

# The attributes that hold a weight, in order of preference.
WEIGHT_NAMES = ("weight", "weights", "value")
DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}


class Edge(NamedTuple):
    source: str
    target: str
    place: str
    weight: Cell | None = None
    directed: bool | None = None  # None follows the rest of the file
    attributes: Mapping[str, str] = {}  # named in lower case; one of them may be the weight


@dataclass
class Listing:
    """Nodes and edges as listed, before any judgement on repeats and direction.

    Attributes:
        directed: what the file declares, if anything.
        labels: for each id that edges may use, the node's label if it has one.
        ids_are_names: a user may pick a node by its id as well as by its label.
        matrix: the edges are the entries of a matrix.
        full: they come from both its triangles, so an undirected one is there twice.
        asymmetry_is_direction: such a matrix may be directed without the user's saying so.
    """

    directed: bool | None = None
    labels: dict[str, str | None] = field(default_factory=dict)
    ids_are_names: bool = False
    matrix: bool = False
    full: bool = False
    asymmetry_is_direction: bool = False
    edges: list[Edge] = field(default_factory=list)

    @classmethod
    def numbered(cls, size: int, first: int, directed: bool | None = None) -> Listing:
        """A listing of `size` nodes numbered from `first`, with no edges yet."""
        check_size(size)
        return cls(directed, dict.fromkeys(map(str, range(first, first + size))))

    @classmethod
    def of_entries(cls, size: int, entries: Mapping[tuple[int, int], Cell]) -> Listing:
        """The listing of a matrix, from its entries by row and column."""
        return cls.numbered(size, 0).fill(
            Edge(str(i), str(j), f"row {i + 1}, column {j + 1}", value)
            for (i, j), value in entries.items()
        )

    def declare(self, node: str | None, label: str | None = None) -> None:
        """Add a node that must be new."""
        if node is None:
            raise InputError(f"node {len(self.labels) + 1} has no id")
        if node in self.labels:
            raise InputError(f"the node {quoted(node)} is declared twice")
        self.labels[node] = label
        check_size(len(self.labels))

    def mention(self, nodes: Iterable[str]) -> None:
        """Add those nodes that are new."""
        for node in nodes:
            if node not in self.labels:
                self.declare(node)

    def vertex(self, cell: str, line: int) -> str:
        """The node that a line gives by its number, where they count from 1."""
        if cell.lstrip("0") not in self.labels:
            where = f"outside 1 to {len(self.labels)}"
            raise InputError(f"line {line} has the vertex {quoted(cell)}, {where}")
        return cell.lstrip("0")

    def fill(self, entries: Iterable[Edge]) -> Listing:
        """Take the entries of a matrix as edges. Any that are zero will be left out."""
        self.edges = list(entries)
        self.matrix = self.full = True
        return self

    def link(
        self,
        place: str,
        source: str | None,
        target: str | None,
        attributes: Mapping[str, str],
        directed: bool | None = None,
    ) -> None:
        """Add an edge whose weight may be among its attributes."""
        if source is None or target is None:
            raise InputError(f"{place} lacks one of the two nodes of an edge")
        self.edges.append(Edge(source, target, place, None, directed, attributes))

    def weigh(self) -> set[str]:
        """Take the weights from the attributes. If there are none, return those with numbers."""
        for name in WEIGHT_NAMES:
            if any(name in edge.attributes for edge in self.edges):
                self.edges = [e._replace(weight=e.attributes.get(name)) for e in self.edges]
                return set()
        return {name for edge in self.edges for name, x in edge.attributes.items() if is_number(x)}


def check_size(nodes: int) -> None:
    limits.check("nodes", nodes, "the number of nodes")


def count(text: str) -> int:
    """A size that a file states."""
    if not (text.isascii() and text.isdigit()):
        raise InputError(f"a size must be a whole number, not {quoted(text)}")
    return int("0" + text.lstrip("0")[:30])  # any longer one is as far past every limit


def check_count(promised: int, found: int, what: str = "entries") -> None:
    if found != promised:
        raise InputError(f"the header promises {promised:,} {what}, but there are {found:,}")


def dense_entries(rows: Iterable[Row], places: Sequence[tuple[str, str]]) -> list[Edge]:
    """The cells of these rows, however they wrap, as the entries at these places of a matrix."""
    cells = [(f"line {line}", cell) for line, row in rows for cell in row]
    check_count(len(places), len(cells))
    return [Edge(*place, *cell) for place, cell in zip(places, cells, strict=True)]
