"""Pajek: numbered vertices, then sections of edges and arcs."""

import re
from itertools import product

from lapspec_exact.io.cells import Row, rows_of_words
from lapspec_exact.io.graphs.listing import Edge, Listing, count, dense_entries
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution

SIGNATURE = r"(?ims).*?^[ \t]*+\*vertices\b"
# The parts of a project file that are no network. Some have a *Vertices of their own.
_OTHER_PARTS = re.compile(
    r"(?ims)^[ \t]*+\*(?:partition|vector|permutation|cluster)\b.*?(?=^[ \t]*+\*network\b|\Z)"
    r"|^[ \t]*+\*(?:network|description)\b[^\n]*+"
)
# The number of a relation stands after a heading or before an edge.
_RELATION = re.compile(r"(?m)^[ \t]*+(?:(\*\w++)[ \t]*+: ?|(?=[0-9]++:))([0-9]++):?")
# Drawing options, which may follow the ends of an edge that has no weight.
_OPTION = re.compile(r"(?i)[wcpsal]|ap|lp|lr|lphi|lc|la|fos|font|[hak][12]")


def _edges(listing: Listing, kind: str, row: Row) -> list[Edge]:
    line, cells = row
    weight = None
    if not kind.endswith("list"):
        if len(cells) < 2:
            raise InputError(f"line {line} has one vertex, where an edge needs two")
        if cells[2:] and not _OPTION.fullmatch(cells[2]):
            weight = cells[2]
        cells = cells[:2]
    source, *targets = (listing.vertex(cell, line) for cell in cells)
    return [Edge(source, target, f"line {line}", weight, "arcs" in kind) for target in targets]


def _entries(rows: list[Row], nodes: list[str], first_mode: int) -> list[Edge]:
    """The entries of a matrix. That of a two-mode network leads from one mode to the other."""
    if not first_mode or sum(len(row.cells) for row in rows) == len(nodes) ** 2:
        return dense_entries(rows, list(product(nodes, nodes)))
    entries = dense_entries(rows, list(product(nodes[:first_mode], nodes[first_mode:])))
    return entries + [Edge(v, u, *rest) for u, v, *rest in entries]  # type: ignore[arg-type]


def read(text: str) -> Listing:
    text = _OTHER_PARTS.sub(lambda part: "\n" * part[0].count("\n"), text)
    if len(relations := {number for _, number in _RELATION.findall(text)}) > 1:
        doubt = f"the network has {len(relations)} relations, and all are read as one graph"
        caution("several_relations", f"{doubt}; delete those that are not meant")
    sections: list[tuple[str, Row, list[Row]]] = []
    for row in rows_of_words(_RELATION.sub(r"\1 ", text)):
        if row.cells[0].startswith("*"):
            sections.append((row.cells.pop(0).lower(), row, []))
        elif sections:
            sections[-1][2].append(row)
    kinds = [kind for kind, _, _ in sections]
    if kinds[:1] != ["*vertices"] or not sections[0][1].cells:
        raise InputError("a Pajek network starts with *Vertices and their number")
    if "*vertices" in kinds[1:]:
        raise InputError(f"there are {kinds.count('*vertices')} networks, not one")
    (_, (_, sizes), vertices), *sections = sections
    listing = Listing.numbered(count(sizes[0]), 1, "*arcs" in kinds and "*edges" not in kinds)
    for line, (number, *label) in vertices:
        vertex = listing.vertex(number, line)
        if listing.labels[vertex] is not None:
            raise InputError(f"line {line} declares the vertex {vertex} a second time")
        listing.labels[vertex] = label[0] if label else None
    if set(kinds[1:]) == {"*matrix"}:
        nodes, first_mode = list(listing.labels), sum(map(count, sizes[1:2]))
        listing.directed, listing.asymmetry_is_direction = None, True
        return listing.fill(e for *_, rows in sections for e in _entries(rows, nodes, first_mode))
    for kind, (line, _), rows in sections:
        if not re.fullmatch(r"\*(edges|arcs)(list)?", kind):
            raise InputError(f"line {line} starts a section that cannot be used: {quoted(kind)}")
        for row in rows:
            listing.edges += _edges(listing, kind, row)
    return listing
