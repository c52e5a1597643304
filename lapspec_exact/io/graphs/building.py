"""From a listing to the graph that it means: names, direction, repeated edges and weights."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from lapspec_exact.algebra.numbers.fields.reading import exported, scalar
from lapspec_exact.io.cells import Cell, is_number
from lapspec_exact.io.graphs import laplacian
from lapspec_exact.io.graphs.laplacian import Arcs
from lapspec_exact.io.graphs.listing import Listing
from lapspec_exact.io.text import unquoted
from lapspec_exact.network.matrices import FILE_ID, FROM_LAPLACIAN
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution, option

if TYPE_CHECKING:
    import networkx as nx

_INTEGER_LABEL = re.compile(r"0|-?[1-9][0-9]{0,600}")
_FLOAT_LABEL = re.compile(r"[0-9]{1,20}\.[0-9]{1,20}(?:[eE][-+]?[0-9]{1,2})?")
_DECIMAL_LABEL = re.compile(r"-?[0-9]*+[.,]0*+[1-9]")
_NEVER_WEIGHTS = {"", "source", "target", "id", "edge id", "key", "networkx_key", "index"}
_ONE = Fraction(1)

Names = dict[str, Any]


def _typed(names: list[str]) -> list[Any]:
    """Integers, if all the names are whole numbers."""
    if all(map(_FLOAT_LABEL.fullmatch, names)):  # numpy and MATLAB write node 1 as 1.0e+00
        wholes = [str(Fraction(name)) for name in names]
        if len(set(wholes)) == len(names) and all(map(str.isdigit, wholes)):
            names = wholes
    decimal = next(filter(_DECIMAL_LABEL.match, names), None)
    if decimal and all(map(is_number, names)):
        caution("node_labels", f"decimals such as {quoted(decimal)} were read as node names")
    return list(map(int, names)) if all(map(_INTEGER_LABEL.fullmatch, names)) else names


def _names(listing: Listing) -> Names:
    names = [node if label is None else label for node, label in listing.labels.items()]
    if len(set(names)) < len(names):
        caution("node_labels", "some nodes share a label, so all nodes go by their ids")
        names = list(listing.labels)
    return dict(zip(listing.labels, _typed(names), strict=True))


def _keep_ids(graph: nx.Graph[Any], names: Names) -> None:
    """Let an id stand for its node, unless it is the label of another."""
    labels, clash = set(map(str, graph)), None
    for node, label in zip(_typed(list(names)), graph, strict=True):
        if str(node) not in labels:
            graph.nodes[label][FILE_ID] = node
        elif str(node) != str(label):
            clash = f"{quoted(node)} is the id of one node and the label of another"
    if clash:
        caution("node_labels", f"{clash}; such a name means the node with that label")


def _direction(listing: Listing) -> bool | None:
    """Whether any edge is declared to go one way; None if that is left open."""
    declared = {edge.directed for edge in listing.edges} or {None}
    return True in declared or (None in declared and listing.directed)


def _arcs(listing: Listing, names: Names, directed: bool, weighted: bool) -> Arcs:
    """The weight of every arc. An undirected edge is two arcs."""
    arcs: Arcs = {}
    numbers: dict[Cell | None, Fraction] = {None: _ONE}
    repeats: list[str] = []
    for source, target, place, text, one_way, _ in progress.track(listing.edges, "reading edges"):
        for node in source, target:
            if node not in names:
                raise InputError(f"{place} uses the node {quoted(node)}, which is not declared")
        u, v = names[source], names[target]
        if weighted and text not in numbers:
            noun = "entry" if listing.matrix else "weight"
            numbers[text] = exported(scalar(text, f"the {noun} at {place}"))
            if not (numbers[text] or listing.matrix):
                caution("zero_weight", f"the weight at {place} is 0, so that edge joins nothing")
        weight = numbers.get(text, _ONE)
        if listing.matrix and not weight:
            continue
        if one_way is None:
            one_way = directed and listing.directed is not False
        pairs = [(u, v)] if one_way or listing.full else [(u, v), (v, u)]
        if earlier := {arcs[pair] for pair in pairs if pair in arcs}:
            edge = f"the edge from {quoted(u)} to {quoted(v)} at {place}"
            for other in earlier - {weight}:
                clash = (
                    f"{edge} has the weight {unquoted(weight)}, but was listed before with"
                    f" {unquoted(other)}"
                )
                if not directed and _direction(listing) is None:
                    clash += f"; if direction matters, use {option('directed', True)}"
                raise InputError(clash)
            repeats.append(edge)
        for pair in pairs:
            arcs[pair] = weight
    if repeats:
        more = f", as do {len(repeats) - 1:,} more repeats" if repeats[1:] else ""
        caution("repeated_edge", f"{repeats[0]} is listed twice and counts once{more}")
    return arcs


def _is_asymmetric(arcs: Arcs, allowed: bool) -> bool:
    for (u, v), weight in arcs.items():
        mirror = arcs.get((v, u), 0)
        if mirror is not weight and mirror != weight:  # the first test is far quicker
            if allowed:
                return True
            raise InputError(
                f"the matrix is not symmetric: from {quoted(u)} to {quoted(v)} it has"
                f" {unquoted(weight)}, and back {unquoted(mirror)}; for a directed graph use"
                f" {option('directed', True)}",
                "asymmetric",
            )
    return False


def build(listing: Listing, directed: bool, weighted: bool) -> nx.Graph[Any]:
    """The graph that a listing means."""
    import networkx as nx

    if not listing.labels:
        raise InputError("the graph has no nodes")
    names, declared, ignored = _names(listing), _direction(listing), listing.weigh()
    if directed and declared is False:
        caution("undirected", "the file declares its graph undirected, so edges go both ways")
    if declared is not None:
        directed = declared
    # Even if weights are to be ignored, a matrix needs them to tell its zeros, and a Laplacian.
    arcs = _arcs(listing, names, directed, weighted or listing.matrix)
    has_weights = (
        any(weight != 1 for weight in arcs.values())
        if listing.matrix
        else any(edge.weight is not None for edge in listing.edges)
    )
    underlying = laplacian.underlying(arcs, listing.matrix)
    arcs = underlying or arcs
    if not weighted:
        arcs = dict.fromkeys(arcs, _ONE)
    if listing.full and not directed:
        directed = _is_asymmetric(arcs, listing.asymmetry_is_direction)
    graph: nx.Graph[Any] = nx.empty_graph(names.values(), nx.DiGraph if directed else nx.Graph)
    graph.add_edges_from(arcs.keys())
    if listing.ids_are_names:
        _keep_ids(graph, names)
    if not weighted:
        return graph
    if has_weights:
        nx.set_edge_attributes(graph, arcs, "weight")
    if underlying:
        graph.graph[FROM_LAPLACIAN] = True
    if ignored := ignored - _NEVER_WEIGHTS:
        doubt = f"edges have numbers under {quoted(min(ignored))}, which were not read as weights"
        caution("unread_weights", f"{doubt}; to use them, call them 'weight'")
    return graph
