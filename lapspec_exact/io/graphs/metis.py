"""METIS and Chaco: the numbers of nodes and edges, then a line of neighbours for each node.

A third number in the header has up to three binary digits, which say whether a line holds the
node's size, its weights, and a weight after each neighbour. A fourth counts the node's weights.
"""

import re
from contextlib import suppress

from lapspec_exact.io.graphs.listing import Edge, Listing, check_count, count
from lapspec_exact.support.errors import InputError

_HEADER = re.compile(
    r"(?:\s|%.*+)*+([0-9]++)[ \t]++([0-9]++)(?:[ \t]++([01]{1,3})(?:[ \t]++([0-9]++))?)?[ \t]*+\n"
)


def _listed(text: str) -> tuple[Listing, int]:
    """Each edge from both its ends, and the number of edges in the header."""
    header = _HEADER.match(text)
    if header is None:
        raise InputError("a METIS graph starts with its numbers of nodes and edges")
    nodes, edges, flags, node_weights = map(count, header.groups("0"))
    skipped, step = flags // 100 + flags // 10 % 10 * max(node_weights, 1), 1 + flags % 10
    lines = enumerate(text[header.end() :].split("\n"), header[0].count("\n") + 1)
    rows = [(number, line.split()) for number, line in lines if not line.startswith("%")]
    while rows[nodes:] and not rows[-1][1]:  # any other blank line is a node without edges
        rows.pop()
    check_count(nodes, len(rows), "lines of neighbours")
    listing = Listing.numbered(nodes, 1, directed=False)
    for node, (line, cells) in zip(listing.labels, rows, strict=True):
        if len(cells[skipped:]) % step:
            raise InputError(f"line {line} lacks the weight of its last edge")
        for at in range(skipped, len(cells), step):
            neighbour, *weight = cells[at : at + step]
            neighbour = listing.vertex(neighbour, line)
            listing.edges.append(Edge(node, neighbour, f"line {line}", *weight))  # type: ignore
    listing.full = True
    return listing, edges


def recognises(text: str) -> bool:
    """Its lines can pass for edges, but an edge list does not name each link from both ends."""
    with suppress(InputError):
        arcs = {edge[:2] for edge in _listed(text)[0].edges}
        return bool(arcs) and all(u != v and (v, u) in arcs for u, v in arcs)
    return False


def read(text: str) -> Listing:
    listing, edges = _listed(text)
    check_count(2 * edges, len(listing.edges), "ends of edges")
    return listing
