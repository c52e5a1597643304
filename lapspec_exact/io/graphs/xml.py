"""GraphML and GEXF, the two XML formats."""

from __future__ import annotations

import io
import re
from typing import TYPE_CHECKING

from lapspec_exact.io.arrays import library
from lapspec_exact.io.graphs.listing import DIRECTIONS, WEIGHT_NAMES, Listing
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

GEXF = r"\s*+<(?s:.*?)(?<=[<:])gexf\b"
GRAPHML = r"\s*+<(?:[?!]|(?:\w+:)?graph)"
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def _parse(text: str, kind: str) -> tuple[Element, Element]:
    """The root of a document, its tags freed of namespaces, and the one graph in it."""
    from defusedxml import ElementTree

    depth = 0
    with library("XML"):
        for event, element in ElementTree.iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            depth += 1 if event == "start" else -1
            limits.check("nesting", depth, "the nesting so far")
            element.tag = element.tag.rpartition("}")[2]
    if element.tag != kind:
        raise InputError(f"the XML starts with {quoted(element.tag)}, not with '{kind}'")
    graphs = list(element.iter("graph"))
    if len(graphs) != 1:
        raise InputError(f"there are {len(graphs)} graphs, side by side or nested, not one")
    return element, graphs[0]


def _required(element: Element, attribute: str) -> str:
    if attribute not in element.attrib:
        raise InputError(f"one {element.tag} has no {attribute}")
    return element.attrib[attribute]


def _choice(element: Element, attribute: str, meanings: dict[str, bool]) -> bool | None:
    value = element.get(attribute, "").lower()
    if value and value not in meanings:
        raise InputError(f"{attribute} must be {' or '.join(meanings)}, not {quoted(value)}")
    return meanings.get(value)


def _declared(keys: list[Element], title: str) -> tuple[dict[str, str], dict[str, str]]:
    """The name of each attribute by its id, and the edges' defaults by name."""
    names, defaults = {}, {}
    for key in keys:
        identifier, default = _required(key, "id"), key.findtext("default")
        name = names[identifier] = key.get(title, identifier).lower()
        if default and key.get("for", "all") in ("edge", "all"):
            defaults[name] = default.strip()
    return names, defaults


def read_graphml(text: str) -> Listing:
    root, graph = _parse(text, "graphml")
    if graph.findall("hyperedge"):
        raise InputError("hyperedges have no adjacency matrix")
    names, defaults = _declared(root.findall("key"), "attr.name")

    def attributes(element: Element) -> dict[str, str]:
        found = {}
        for data in element.findall("data"):
            key = _required(data, "key")
            found[names.get(key, key.lower())] = (data.text or "").strip()
        # yEd keeps a label among the instructions for drawing.
        for drawn in element.iter(f"{element.tag.title()}Label"):
            found["label"] = found.get("label") or " ".join((drawn.text or "").split())
        return found

    listing = Listing(_choice(graph, "edgedefault", DIRECTIONS), ids_are_names=True)
    for node in graph.findall("node"):
        identifier, found = _required(node, "id"), attributes(node)
        # igraph numbers its nodes n0, n1, … and keeps their names in an attribute.
        name = re.fullmatch(r"n[0-9]+", identifier) and found.get("name")
        listing.declare(identifier, name or found.get("label") or None)
    for number, edge in enumerate(graph.findall("edge"), 1):
        found, directed = defaults | attributes(edge), _choice(edge, "directed", _BOOLEANS)
        listing.link(f"edge {number}", edge.get("source"), edge.get("target"), found, directed)
    heads = {arrows.get(end) for arrows in graph.iter("Arrows") for end in ("source", "target")}
    if listing.directed and heads == {"none"}:
        doubt = "the edges are drawn without arrows, but go one way as the file declares"
        caution("drawn_undirected", f'{doubt}; if they do not, set edgedefault="undirected"')
    return listing


def read_gexf(text: str) -> Listing:
    _, graph = _parse(text, "gexf")
    names, defaults = _declared(graph.findall("attributes[@class='edge']/attribute"), "title")
    listing = Listing(_choice(graph, "defaultedgetype", DIRECTIONS) or False)
    for node in graph.iter("node"):
        listing.declare(node.get("id"), node.get("label"))
    for number, edge in enumerate(graph.iter("edge"), 1):
        found = {key: value for key, value in edge.items() if key == "weight"}
        for entry in edge.iter("attvalue"):
            key, value = entry.get("for", entry.get("id", "")), _required(entry, "value")
            name = names.get(key, key.lower())
            if found.setdefault(name, value) != value and name in WEIGHT_NAMES:
                raise InputError(f"edge {number} has more than one weight")
        found, directed = defaults | found, _choice(edge, "type", DIRECTIONS)
        listing.link(f"edge {number}", edge.get("source"), edge.get("target"), found, directed)
    return listing
