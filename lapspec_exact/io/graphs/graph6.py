"""graph6, sparse6 and digraph6: the formats of nauty and the House of Graphs.

References:
    B. D. McKay, "Description of graph6, sparse6 and digraph6 encodings", formats.txt in nauty.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from itertools import compress, product
from typing import TYPE_CHECKING, Any, NamedTuple

from lapspec_exact.io.graphs.listing import Edge, Listing, check_size
from lapspec_exact.support.errors import InputError, quoted

if TYPE_CHECKING:
    import networkx as nx

_LINES = r"\s*+(?:>>{0}<<(?s:.*)|(?:{1}[?-~]++[ \t]*+(?:\n\s*+|\Z))++)\Z"
SPARSE6 = _LINES.format("sparse6", "[:;]")
DIGRAPH6 = _LINES.format("digraph6", "&")
_GRAPH6 = _LINES.format("graph6", "")
_KINDS = {":": "sparse6", "&": "digraph6"}
_HEADER = re.compile(r"\A\s*+>>(?:graph|sparse|digraph)6<<")
# One tilde announces a size of 3 characters, and two tildes one of 6.
_PARTS = re.compile(r"[:&]?(?:~~(.{,6})|~(.{,3})|(.?))")
_BITS = {63 + k: f"{k:06b}" for k in range(64)}


def _pairs(nodes: int, directed: bool) -> Iterable[tuple[int, int]]:
    """What each bit of a dense code stands for."""
    if directed:
        return product(range(nodes), range(nodes))
    return ((i, j) for j in range(nodes) for i in range(j))


class Code(NamedTuple):
    """One graph: its line without a header, and the bits that follow the size."""

    text: str
    kind: str
    nodes: int
    bits: str

    @classmethod
    def parse(cls, line: str) -> Code:
        """The parts of a line, which may not be valid."""
        text = _HEADER.sub("", line).strip()
        head: Any = _PARTS.match(text)
        size = re.sub("[^?-~]", "", head[head.lastindex]).translate(_BITS)
        bits = text[head.end() :].translate(_BITS)
        return cls(text, _KINDS.get(text[:1], "graph6"), int("0" + size, 2), bits)

    @property
    def directed(self) -> bool:
        return self.kind == "digraph6"

    @property
    def surplus(self) -> int:
        """How many more characters a dense code has than its size calls for."""
        pairs = self.nodes**2 if self.directed else self.nodes * (self.nodes - 1) // 2
        return (len(self.bits) - pairs) // 6

    def edges(self) -> Iterable[tuple[int, int]]:
        if self.kind == "sparse6":
            import networkx as nx

            # networkx misses the loop on a single node, which a first bit of 0 stands for.
            if self.nodes == 1 and self.bits.startswith("0"):
                return [(0, 0)]
            return nx.from_sparse6_bytes(self.text.encode()).edges()  # type: ignore
        return compress(_pairs(self.nodes, self.directed), map("1".__eq__, self.bits))

    def graph(self) -> nx.Graph[int]:
        import networkx as nx

        graph: nx.Graph[int] = nx.empty_graph(self.nodes, nx.DiGraph if self.directed else nx.Graph)
        graph.add_edges_from(self.edges())
        return graph


def checked_code(line: str, *kinds: str) -> Code:
    """The code on a line, which must be valid and of one of these kinds."""
    code = text, kind, nodes, _ = Code.parse(line)
    if not text:
        raise InputError(f"the {kinds[0]} string is empty")
    if kind not in kinds:
        raise InputError(f"{quoted(text)} is {kind}, not {' or '.join(kinds)}")
    if stray := re.search(r"(?!\A[:&])[^?-~]", text):
        raise InputError(f"{quoted(text)} is not {kind}, which never contains {quoted(stray[0])}")
    check_size(nodes)
    if kind != "sparse6" and code.surplus:
        length = len(text.lstrip("&"))
        needs = f"{nodes} nodes take {length - code.surplus} characters, not {length}"
        raise InputError(f"{quoted(text)} is not {kind}: {needs}")
    if not nodes:
        raise InputError("the graph has no nodes")
    return code


def encoded(nodes: int, arcs: Container[tuple[int, int]], directed: bool) -> str:
    """The graph6 or digraph6 code of a graph of up to 258,047 nodes."""
    bits = f"{nodes:06b}" if nodes < 63 else f"111111{nodes:018b}"
    bits += "".join("01"[pair in arcs] for pair in _pairs(nodes, directed))
    characters = (chr(63 + int(six, 2)) for six in re.findall(".{6}", bits + "00000"))
    return "&" * directed + "".join(characters)


def recognises(text: str) -> object:
    """Whether a file is in graph6. Any word has its alphabet, so the length must fit too."""
    if not re.match(_GRAPH6, text):
        return False
    line = text.split(maxsplit=1)[0]
    return line[0] in ">~" or not Code.parse(line).surplus


def parse_graph6(text: str) -> nx.Graph[int]:
    """The graph on the nodes 0, 1, … that one line of graph6 or digraph6 encodes.

    >>> list(parse_graph6("Bg").edges)
    [(0, 1), (1, 2)]
    """
    return checked_code(text, "graph6", "digraph6").graph()


def read(kind: str, text: str) -> Listing:
    first, *others = _HEADER.sub("", text).split() or [""]
    code = checked_code(first, kind)
    if others:
        raise InputError(f"there are {len(others) + 1:,} graphs; only lapspec census takes many")
    listing = Listing.numbered(code.nodes, 0, code.directed)
    listing.edges = [Edge(str(u), str(v), "line 1") for u, v in code.edges()]
    return listing
