"""Tell the format of a graph file, and hand it to its reader."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from lapspec_exact.algebra.scalars.rationals import warning_of_rounded_floats
from lapspec_exact.io import arrays
from lapspec_exact.io.graphs import (
    dot,
    gml,
    graph6,
    market,
    metis,
    nodelink,
    pajek,
    pasted,
    stored,
    tables,
    xml,
)
from lapspec_exact.io.graphs.building import build
from lapspec_exact.io.graphs.listing import Listing
from lapspec_exact.io.text import decode, naming, unpacked
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.files import StrPath, read_bytes, source_name

if TYPE_CHECKING:
    import networkx as nx


class GraphFormat(NamedTuple):
    """A reader, a pattern or a test for the start of its texts, and the suffixes of its files."""

    read: Callable[[str], Listing]
    signature: str | Callable[[str], object]
    suffixes: str = ""


# A new format is one module and one line here. The first that recognises a text reads it.
FORMATS = {
    "edgelist": GraphFormat(tables.read_edge_list, "(?!)", ".edgelist .edges"),
    "matrix": GraphFormat(tables.read_matrix, pasted.rows),
    "graph6": GraphFormat(partial(graph6.read, "graph6"), graph6.recognises, ".g6 .graph6"),
    "sparse6": GraphFormat(partial(graph6.read, "sparse6"), graph6.SPARSE6, ".s6 .sparse6"),
    "digraph6": GraphFormat(partial(graph6.read, "digraph6"), graph6.DIGRAPH6, ".d6"),
    "dot": GraphFormat(dot.read, dot.SIGNATURE, ".dot .gv"),
    "mtx": GraphFormat(market.read, market.SIGNATURE, ".mtx"),
    "gexf": GraphFormat(xml.read_gexf, xml.GEXF, ".gexf"),
    "graphml": GraphFormat(xml.read_graphml, xml.GRAPHML, ".graphml"),
    "json": GraphFormat(nodelink.read, nodelink.SIGNATURE, ".json"),
    "pajek": GraphFormat(pajek.read, pajek.SIGNATURE, ".net"),
    "gml": GraphFormat(gml.read, gml.SIGNATURE, ".gml"),
    "metis": GraphFormat(metis.read, metis.recognises, ".metis .chaco"),
}
# These are always told by their content, and all go to `stored`.
_ARRAY_FORMATS = ("npy", "npz", "mat")
_BYTES_AN_ENTRY = 50  # of a matrix in any format, to bound what a compressed file may unpack to
# Formats that are not read, each by a pattern in its text or its suffix. Many have lines that
# could pass for edges.
_FOREIGN = {
    "MATPOWER": r"^[ \t]*+(?:function +mpc\b|mpc\.(?:bus|branch|baseMVA) *=)",
    "PSS/E": r"END OF (?:BUS|BRANCH) DATA",
    "the IEEE Common Data Format": r"^(?:BUS|BRANCH) DATA FOLLOWS",
    "EPANET": r"^\[(?:JUNCTIONS|PIPES)\]",
    "TNTP": r"^<NUMBER OF (?:NODES|LINKS)>",
    "TSPLIB": r"^(?:NODE_COORD_SECTION|EDGE_WEIGHT_TYPE)\b",
    "SteinLib": r"^SECTION Graph$",
    "DIMACS": r"^p +[a-z]+ +[0-9]+ +[0-9]+ *$",
    "UCINET DL": r"\A\s*+(?i:dl[\s,]+n) *=",
    "Netdraw VNA": r"^\*(?i:node|tie) data",
    "GUESS GDF": r"^(?:node|edge)def>",
    "LEDA": r"^LEDA\.GRAPH",
    "Tulip": r"\A\s*+\(tlp\b",
    "Mermaid": r"\A\s*+(?:graph|flowchart) +(?:T[DB]|BT|LR|RL)\b",
    "the Trivial Graph Format": r"\A(?:[0-9]++(?: ++[^\W\d].*+)?\n)++#\n[0-9]",
    "an adjacency list": r"\A#.*\n# GMT .*\n#",
    "a workspace in Octave's text format, which needs saving with -v7": (
        r"^# type: sparse |\A# Created by Octave(?>(?s:.*?)^# name: ){2}"
    ),
}
_FOREIGN_SUFFIXES = {
    ".adjlist": "an adjacency list",
    ".lgl": "LGL",
    ".tgf": "the Trivial Graph Format",
    ".sif": "Cytoscape SIF",
    ".hgr": "an hMETIS hypergraph",
    ".cir": "a SPICE netlist",
    ".rb": "Rutherford-Boeing",
}


def _detect(text: str, path: StrPath) -> Callable[[str], Listing]:
    """The content decides where it can, since names are often wrong and pipes have none."""
    for read, signature, _ in FORMATS.values():
        if signature(text) if callable(signature) else re.match(signature, text):
            return read
    suffix = PurePath(re.sub(r"\.(?:gz|bz2|xz)$", "", os.fspath(path).lower())).suffix
    found = (name for name, pattern in _FOREIGN.items() if re.search(pattern, text, re.MULTILINE))
    if foreign := next(found, _FOREIGN_SUFFIXES.get(suffix)):
        raise InputError(f"this looks like {foreign}; the formats are {', '.join(FORMATS)}")
    by_suffix = (read for read, _, suffixes in FORMATS.values() if suffix in suffixes.split())
    return next(by_suffix, tables.read_either)


def _listing(data: bytes, path: StrPath, format: str | None, variable: str | None) -> Listing:
    variables = arrays.variables(data, path)
    if variables is not None:
        if format in FORMATS and format != "matrix":
            raise InputError(f"a .npy, .npz or .mat file is read as a matrix, not as {format}")
        return stored.read(data, variables, variable)
    if variable is not None or format in _ARRAY_FORMATS:
        raise InputError("this is no .npy, .npz or .mat file, so it has no variables")
    # An accent can be spelt in two ways, which must not make two nodes.
    text = unicodedata.normalize("NFC", decode(data, warn=True))
    return (FORMATS[format].read if format else _detect(text, path))(text)


@warning_of_rounded_floats()
def read_graph(
    path: StrPath,
    *,
    format: str | None = None,
    directed: bool = False,
    weighted: bool = True,
    variable: str | None = None,
) -> nx.Graph[Any]:
    """Read a graph file, keeping its weights exact.

    Args:
        path: the file, or ``-`` for standard input.
        format: such as ``edgelist``, ``matrix``, ``graphml`` or ``dot``. By default it is told
            from the content.
        directed: return a `DiGraph` for a file that does not state its direction. One that
            states it is believed.
        weighted: if false, ignore the weights.
        variable: the name of the matrix, if a .mat or .npz file holds several.

    Returns:
        A graph with its nodes in file order, isolated ones too. Labels are integers if all are
        whole numbers, and otherwise strings. Weights, if there are any, are `Fraction`s under
        ``"weight"``. Row u, column v of a matrix is the edge from u to v. A Laplacian gives
        the graph that it is the Laplacian of, with an `InputWarning`. A labelled node of GraphML
        or DOT keeps its id under ``"file_id"``, and `System` takes that for the label too.

    Raises:
        InputError: if the file cannot be read, is malformed, or could mean two graphs.

    >>> import pathlib, tempfile, lapspec_exact as lx
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "edges.csv")
    ...     _ = path.write_text("Source,Target,Weight\\na,b,0.1\\nb,c,2/3\\n")
    ...     list(lx.read_graph(path).edges(data="weight"))
    [('a', 'b', Fraction(1, 10)), ('b', 'c', Fraction(2, 3))]
    """
    formats = (*FORMATS, *_ARRAY_FORMATS)
    if format not in (None, *formats):
        raise InputError(f"the format must be one of {', '.join(formats)}, not {quoted(format)}")
    data = read_bytes(path)
    with naming(source_name(path)):
        data = unpacked(data, _BYTES_AN_ENTRY * limits.current().nodes ** 2, "nodes")
        return build(_listing(data, path, format, variable), directed, weighted)
