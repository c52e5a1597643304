import bz2
import gzip
import io
import itertools
import json
import lzma
import random
import sys
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.io import mmwrite, savemat
from scipy.sparse import coo_array, save_npz

from lapspec_exact.io.graphs import FORMATS, parse_graph6, read_graph
from lapspec_exact.support.errors import InputError, InputWarning, LimitError
from lapspec_exact.support.limits import Limits


def arcs(graph, shift=0):
    """The weight of every arc. A float weight means its shortest decimal."""
    return {
        (u - shift, v - shift) if shift else (u, v): Fraction(str(weight))
        for u, v, weight in graph.to_directed().edges(data="weight", default=1)
    }


def write_table(header, delimiter=",", mark="."):
    def write(graph, path):
        rows = [delimiter.join(map(str, edge)) for edge in graph.edges(data="weight")]
        path.write_text(header + "\n".join(rows).replace(".", mark))

    return write


def write_labelled_matrix(graph, path):
    rows = [[u, *row] for u, row in zip(graph, nx.to_numpy_array(graph), strict=True)]
    path.write_text("\n".join(",".join(map(str, row)) for row in [["", *graph], *rows]))


def write_market(array):
    def write(graph, path):
        with path.open("wb") as file:
            mmwrite(file, array(graph))

    return write


def write_saved(save, array):
    def write(graph, path):
        with path.open("wb") as file:
            save(file, array(graph))

    return write


def write_printed(show):
    def write(graph, path):
        with np.printoptions(linewidth=40, precision=12):
            path.write_text(show(nx.to_numpy_array(graph)))

    return write


def write_dot(graph, path):
    kind, sign = ("digraph", "->") if graph.is_directed() else ("graph", "--")
    edges = "".join(f'{u}{sign}{v} [weight="{w}"]\n' for u, v, w in graph.edges(data="weight"))
    path.write_text(f"{kind} {{\n{edges}}}")


def matlab(matrix):
    return "A = [ % weights\n" + ";\n".join(" ...\n".join(map(str, row)) for row in matrix) + "];"


NAUTY = {"graph6", "sparse6", "digraph6"}  # these hold no weights, and have tests of their own

# name: the format, its writer, and whether the file states its direction
WRITERS = {
    "dictionaries": ("edgelist", nx.write_edgelist, False),
    "weighted": ("edgelist", nx.write_weighted_edgelist, False),
    "gephi": ("edgelist", write_table("Source,Target,Weight\n"), False),
    "semicolons": ("edgelist", write_table("A network\nfrom;to;weight\n", ";", ","), False),
    "tabs": ("edgelist", write_table("# FromNodeId\tToNodeId\tWeight\n", "\t"), False),
    "floats": ("edgelist", lambda g, path: np.savetxt(path, list(g.edges(data="weight"))), False),
    "matrix": ("matrix", lambda g, path: np.savetxt(path, nx.to_numpy_array(g), "%g"), False),
    "labelled": ("matrix", write_labelled_matrix, False),
    "rows": ("json", lambda g, p: p.write_text(str(nx.to_numpy_array(g).tolist())), False),
    "gml": ("gml", nx.write_gml, True),
    "graphml": ("graphml", nx.write_graphml, True),
    "gexf": ("gexf", nx.write_gexf, True),
    "pajek": ("pajek", nx.write_pajek, True),
    "node-link": ("json", lambda g, p: p.write_text(json.dumps(nx.node_link_data(g))), True),
    "coordinate": ("mtx", write_market(nx.to_scipy_sparse_array), True),
    "dot": ("dot", write_dot, True),
    "numpy's print": ("matrix", write_printed(str), False),
    "numpy's repr": ("matrix", write_printed(repr), False),
    "MATLAB's literal": ("matrix", write_printed(matlab), False),
    "npy": ("npy", write_saved(np.save, nx.to_numpy_array), False),
    "npz": ("npz", write_saved(np.savez_compressed, nx.to_numpy_array), False),
    "sparse npz": ("npz", write_saved(save_npz, nx.to_scipy_sparse_array), False),
    "mat": ("mat", write_saved(savemat, lambda g: {"M": nx.to_numpy_array(g)}), False),
    "sparse mat": (
        "mat",
        write_saved(savemat, lambda g: {"M": nx.to_scipy_sparse_array(g)}),
        False,
    ),
    "array": ("mtx", write_market(nx.to_numpy_array), True),
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", WRITERS)
def test_a_graph_survives_each_writer(tmp_path, name, directed):
    format, write, states_direction = WRITERS[name]
    # savetxt prints a float's binary value, which is its decimal only for these weights.
    weights = [0.5, 3.0, 1200.25] + [0.1, 2.7e-9] * (name != "floats")
    for seed in range(5):
        rng, path = random.Random(seed), tmp_path / "graph"
        graph = nx.gnm_random_graph(6 + seed, 12, seed=seed, directed=directed)
        nx.add_cycle(graph, list(graph))
        graph.add_edge(2, 2)
        for edge in graph.edges:
            graph.edges[edge]["weight"] = rng.choice(weights)
        write(graph, path)
        for given in (None, format):
            found = read_graph(path, format=given, directed=directed and not states_direction)
            assert (len(found), found.is_directed()) == (len(graph), directed)
            assert arcs(found, shift=int(format == "mtx")) == arcs(graph)
            assert {type(weight) for *_, weight in found.edges(data="weight")} == {Fraction}
        plain = read_graph(path, directed=directed, weighted=False)
        assert [data for *_, data in plain.edges(data=True)] == [{}] * graph.size()


def test_every_format_has_a_round_trip():
    assert {format for format, *_ in WRITERS.values()} | NAUTY | {"metis"} >= set(FORMATS)


@pytest.mark.parametrize("name", ["labelled", "gml", "graphml", "gexf", "pajek", "node-link"])
def test_names_their_order_and_isolated_nodes_are_kept(tmp_path, name):
    graph = nx.Graph()
    graph.add_nodes_from(["Zoë", "alone", "Ann Lee", "R&D"])
    graph.add_edges_from([("R&D", "Zoë"), ("Ann Lee", "R&D")])
    WRITERS[name][1](graph, tmp_path / "graph")
    found = read_graph(tmp_path / "graph")
    assert (list(found), arcs(found)) == (list(graph), arcs(graph))


@pytest.mark.parametrize("nodes", [1, 5, 70])
def test_graph6(save, nodes):
    graph = nx.gnp_random_graph(nodes, 0.4, seed=nodes)
    for header in (False, True):
        code = nx.to_graph6_bytes(graph, header=header)
        assert nx.utils.graphs_equal(parse_graph6(code.decode()), graph)
        assert nx.utils.graphs_equal(read_graph(save(code)), graph)


@pytest.mark.parametrize(
    ("code", "cause"),
    [("", "empty"), ("?", "no nodes"), ("D?", "take 3"), ("B1", "'1'"), (":Fa@x^", "sparse6")],
)
def test_bad_graph6(code, cause):
    with pytest.raises(InputError, match=cause):
        parse_graph6(code)


GML = "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 {} ] {} ]"
NODES = '{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2, %s}]}'
LONG = "0.1234567890123456789012345678901"


@pytest.mark.parametrize(
    ("text", "nodes", "directed", "edges"),
    [
        (GML.format(f"value {LONG}", ""), 3, False, [(1, 2, LONG)]),
        ('Creator "x" ' + GML.format("", "directed 1"), 3, True, [(1, 2, 1)]),
        (NODES % f'"weight": {LONG}', 2, False, [(1, 2, LONG)]),
        (NODES % '"data": {"weight": "1/3"}', 2, False, [(1, 2, "1/3")]),
        ("1 2 {'weight': Fraction(1, 3), 'a': {'weight': 9}}", 2, False, [(1, 2, "1/3")]),
        ("1 2 {'weight': np.float64(0.1)}", 2, False, [(1, 2, "0.1")]),
        ("# weight source target\n5 1 2\n7 2 3\n", 3, False, [(1, 2, 5), (2, 3, 7)]),
        ("Target,Id,Source,Type\nb,0,a,Directed\n", 2, True, [("a", "b", 1)]),
        ('source,target\n"Lee, Ann",007\n', 2, False, [("Lee, Ann", "007", 1)]),
        ("source,target\nZoë,a\nb,Zoe\u0308\n", 3, False, [("Zoë", "a", 1), ("b", "Zoë", 1)]),
        ("# Directed graph: g.txt\n# Nodes: 2 Edges: 1\n7\t3\n", 2, True, [(7, 3, 1)]),
        ("% asym posweighted\n% 1 4 4\n1 2 5 1082040961\n", 4, True, [(1, 2, 5)]),
        ("% bip unweighted\n1 1\n1 2\n", 3, False, [("L1", "R1", 1), ("L1", "R2", 1)]),
        ("%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n", 3, False, [(1, 2, 1)]),
        ("%%MatrxMarket matrix coordinate real symmetric\n3 3 1\n2 1 4\n", 3, False, [(1, 2, 4)]),
        ("*Vertices 3\n*Arcs\n*Edges\n1 2 c Red\n", 3, False, [(1, 2, 1)]),
        ("*Vertices 3\n*Arcslist\n1 2 3\n", 3, True, [(1, 2, 1), (1, 3, 1)]),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", 3, True, [(1, 2, 1), (2, 3, 1), (3, 2, 1)]),
        ("*Vertices 2\n*Matrix\n0 3\n0 0\n", 2, True, [(1, 2, 3)]),
        ("*Vertices 5 2\n*Matrix\n4 0 0\n0 0 7\n", 5, False, [(1, 3, 4), (2, 5, 7)]),
        (
            "*Vertices 3\n*Arcs :1\n1 2 h1 0 k1 0.5\n1: 2 3 5 a2 9\n",
            3,
            True,
            [(1, 2, 1), (2, 3, 5)],
        ),
        ("Matrix([\n[0, 1/3],\n[1/3, 0]])", 2, False, [(0, 1, "1/3")]),
        ("{{0, 2}, {2, 0}}", 2, False, [(0, 1, 2)]),
        ("array([[False,  True],\n  [ True, False]], dtype=bool)", 2, False, [(0, 1, 1)]),
        (
            "A =\n\n Columns 1 and 2\n\n 0 0\n 0 0\n 5 0\n\n Column 3\n\n 5\n 0\n 0\n",
            3,
            False,
            [(0, 2, 5)],
        ),
        ('*Network x\n*Description "a row"\n*Vertices 2\n*Edges\n1 2\n', 2, False, [(1, 2, 1)]),
        ("*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n1\n", 2, False, [(1, 2, 1)]),
        ("```csv\nfrom,to\n1,2\n```\n", 2, False, [(1, 2, 1)]),
        ("```dot\ndigraph { 1 -> 2 }\n```", 2, True, [(1, 2, 1)]),
        ("from,to,source,weight,value\na,b,survey,2,7\n", 2, False, [("a", "b", 2)]),
        (",a,b\nb,2,0\na,0,2\n", 2, False, [("a", "b", 2)]),
    ],
)
def test_dialects(save, text, nodes, directed, edges):
    expected = nx.DiGraph() if directed else nx.Graph()
    expected.add_weighted_edges_from(edges)
    warnings.filterwarnings("ignore", ".*looks rounded")  # long weights are read exactly
    found = read_graph(save(text))
    assert (len(found), found.is_directed(), arcs(found)) == (nodes, directed, arcs(expected))


def test_xml_defaults_attributes_and_the_names_that_igraph_writes(save):
    graphml = """<graphml><key id="n" for="node" attr.name="name"/>
        <key id="w" for="edge" attr.name="Weight"><default>0.3</default></key>
        <graph edgedefault="undirected"><node id="n0"><data key="n">a</data></node>
        <node id="n1"><data key="n">b</data></node><edge source="n0" target="n1" directed="true"/>
        <edge source="n1" target="n1"><data key="w">2</data></edge></graph></graphml>"""
    gexf = """<gexf><graph defaultedgetype="directed"><attributes class="edge">
        <attribute id="w" title="weight"><default>0.3</default></attribute></attributes>
        <nodes><node id="0" label="a"/><node id="1" label="b"/></nodes><edges>
        <edge source="0" target="1"/><edge source="1" target="1">
        <attvalues><attvalue for="w" value="2"/></attvalues></edge></edges></graph></gexf>"""
    for text in (graphml, gexf):
        assert arcs(read_graph(save(text))) == {("a", "b"): Fraction(3, 10), ("b", "b"): 2}


@pytest.mark.parametrize("size", [2, 3, 4, 6])
def test_a_matrix_with_labels_on_any_side_is_read_or_queried(save, size):
    for delimiter, names in itertools.product(",;\t ", ("abcdef", "123456")):
        names = list(names[:size])
        rows = [[str((i + j) * (i != j)) for j in range(size)] for i in range(size)]
        beside = [[name, *row] for name, row in zip(names, rows, strict=True)]
        expected = {(u, v): i + j for (i, u), (j, v) in itertools.permutations(enumerate(names), 2)}
        for table in ([names, *rows], beside, [names, *beside], [["node", *names], *beside]):
            path = save("\n".join(map(delimiter.join, table)))
            try:
                found = read_graph(path)
            except InputError as error:
                assert size < 4 and "format='matrix'" in str(error), table
                found = read_graph(path, format="matrix")
            assert arcs(nx.relabel_nodes(found, str)) == expected, table


def test_standard_input_in_utf_16(monkeypatch):
    data = "Zoë b\r\nb c\r\n".encode("utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert list(read_graph("-")) == ["Zoë", "b", "c"]


def test_a_repeat_counts_once_and_the_other_direction_is_a_repeat_only_if_undirected(save):
    path = save("a b 2\nb a 2.0\nb c 1\n")
    with pytest.warns(InputWarning, match="at line 2 is listed twice and counts once"):
        assert list(read_graph(path).edges(data="weight")) == [("a", "b", 2), ("b", "c", 1)]
    assert read_graph(path, directed=True).size() == 3


def test_a_declared_direction_is_believed(save):
    with pytest.warns(InputWarning, match="declares its graph undirected"):
        assert not read_graph(save(GML.format("", "")), directed=True).is_directed()


def test_a_table_that_could_be_either_needs_a_format(save, refusal):
    path = save("0 1 2\n1 2 3\n2 3 1\n")
    assert "format='matrix' or format='edgelist'" in refusal(read_graph, path)
    assert len(read_graph(path, format="matrix")) == 3
    assert len(read_graph(path, format="edgelist")) == 4
    with pytest.raises(InputError, match="must be one of edgelist"):
        read_graph(path, format="lgl")


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("Name,Friend\nAnn,Bob\nBob,Cy\n", "if it is a header"),
        ("gene1 gene2\na b\nb c\n", "taken as a header"),
        ("source,target,time\n1,2,108\n", "'time', which were not read as weights"),
        (GML.format("length 3", ""), "'length', which were not read as weights"),
        ("1 2\n2 3.0\n3 4\n", "'3.0' and '3' are different nodes"),
        ("1 2\n2 3\n3E+00 4\n", "'3' and '3E.00' are different nodes"),
        ("1 2\n2 3\n3 NaN\n", "'NaN' was read as a node"),
        (",a,b,Total\na,0,2,2\nb,2,0,2\nTotal,2,2,4\n", "'Total' was read as a node"),
        ("Ann Bob\nBob Cy\nANN Cy\n", "'Ann' and 'ANN'"),
        ("0.0 1.5\n0.1 1.2\n0.2 1.1\n", "decimals such as"),
        ("9 0 1\n13 1 0\n", "weight at line 2 is 0"),
        ("5 3\n1 2\n2 3\n4 5\n", "may count nodes and edges"),
        ("6 6 3\n1 2 1\n2 3 1\n4 5 1\n", "may count nodes and edges"),
        ("# Nodes: 5 Edges: 1\n1 2\n", "promises 5 nodes"),
        ("a b\n#tag a\n", "taken as a comment"),
        ("a a 1\na b -1\nb b 1\n", "as in a Laplacian"),
        ("graph { a -- b [label=2.5] }", "'label', which were not read as weights"),
        ("*Vertices 3\n*Edges :1 'x'\n1 2\n*Edges :2 'y'\n2 3\n", "2 relations"),
        ("*Vertices 3\n*Arcs\n1: 1 2\n2:2 3\n", "2 relations"),
        ("*Vertices 2\n*Matrix :1\n0 1 0 0\n*Matrix :2\n0 0 1 0\n", "2 relations"),
        ("[[0, 1], [1, 2]]", "not as a list of edges"),
        ("%%MatrixMarket matrix coordinate real\n3 3 1\n2 1 4\n", "read as an edge list"),
        ("Zoë b\nb c\n".encode("cp1252"), "read as Windows-1252"),
    ],
)
def test_a_doubtful_reading_comes_with_a_warning(save, content, doubt):
    with pytest.warns(InputWarning, match=doubt):
        read_graph(save(content))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("# nothing\n", "no edges"),
        ("a b 1\nb a 2\n", "at line 2 has the weight 2, but was listed before with 1"),
        ("a b nan\n", "weight at line 1 must be a finite number"),
        ("Source,Target,Weight\na,b,\nb,c,2\n", "weight at line 2"),
        ("a b 1\nb c\n", "a weight on every line or on none"),
        ("a b 1,200\nb c 7\n", "decimals or thousands"),
        ("a b\nc\n", "line 2"),
        ("1: 2\n2: 3\n3: 1\n", "no colons or brackets"),
        ("[0, 1]\n[1, 2]\n", "no colons or brackets"),
        ("Id,Label\n1,a\n2,b\n", "columns called source and target"),
        (",u,v\n0,5,6\n1,6,7\n2,7,8\n", "columns called source and target"),
        (",a,b\na,0,1\nb,0,0\n", "not symmetric: from 'a' to 'b' it has 1, and back 0"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nd,1,1,0\n", "does not label both a row and a column"),
        (GML.format("", "edge [ source 1 target 9 ]"), "'9', which is not declared"),
        (GML.format("", "node [ id 1 ]"), "declared twice"),
        (GML.format("weight 1 weight 2", ""), "more than one value for weight"),
        (GML.format("", "")[:-1], "never closed"),
        ("*Vertices 2\n*Edges\n1 3\n", "outside 1 to 2"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n", "promises 2 entries"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 0\n", "2 by 3"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 0\n", "'complex'"),
        ("<graphml><graph><node id='a'></graph></graphml>", "not a valid XML file"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ('{"nodes": []}', "'edges' or 'links'"),
        ("A_\nBw\n", "2 graphs"),
        ("A = [0 1; 1 0];\nL = diag(sum(A)) - A;\n", "no code is run"),
        ("NaN,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0\n", "entry at line 1, column 1 must be a finite"),
        (":An\n:Bc\n", "2 graphs"),
        ("&CO`", "4 nodes take 4 characters"),
        ("[[0 1 ... 1]\n ...\n [1 0 ... 0]]", "were not printed"),
        ("[0 1 - 1; 1 0 1; 1 1 0]", "a sum or a difference"),
        ("[[0 1]\n [1 2]\n [2 3]]", "of its 3 rows, row 1 has 2 entries"),
        ("A =\n\n   1.0e+03 *\n\n   0   1.2000\n   1.2000   0\n", "common factor"),
        ("A =\n\n   (2,1)   1\n   (1,2)   1\n", "lacks its size"),
        ("  (0, 1)\t2.5\n  (1, 0)\t2.5\n", "lacks its size"),
        ("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n1 1 4\n", "diagonal"),
        ("%%MatrixMarket matrix coordinate pattern skew-symmetric\n2 2 1\n2 1\n", "needs values"),
        ("*Vertices 5 2\n*Matrix\n1 0 1\n1 1\n", "promises 6 entries, but there are 5"),
        ("# Created by Octave\n# name: A\n 0 1\n 1 0\n# name: b\n 1 2\n", "-v7"),
        ("9 3\n1 2 1\n2 3 1\n3 4 1\n", "no line of counts unless they are right"),
        ("function mpc = two\nmpc.branch = [\n1 2 0.1;\n];\n", "MATPOWER"),
        ("1 Ann\n2 Bob\n#\n1 2\n", "Trivial Graph Format"),
        ("graph TD\nA B\n", "Mermaid"),
        ("NAME : x\nNODE_COORD_SECTION\n1 5 7\n", "TSPLIB"),
        ("LEDA.GRAPH\nvoid\nvoid\n", "LEDA"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("# name: S\n# type: sparse matrix\n2 1 1\n1 2 1\n", "Octave"),
    ],
)
def test_a_refusal_names_its_cause(save, refusal, text, cause):
    assert cause in refusal(read_graph, save(text))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("source,target,weight\n,,km\n1,2,5\n2,3,7\n", 2),
        ("from;to;weight\n-;-;-\n1;2;5\n2;3;7\n", 2),
        ("Roads\nfrom to weight\n[id] [id] [km]\n1 2 5\n2 3 7\n", 3),
        ("| from | to | weight |\n|:--|---|--:|\n| 1 | 2 | 5 |\n| 2 | 3 | 7 |\n", 2),
        ("source,target,weight\n1,2,5\n2,3,7\nTotal,,12\n", 4),
        ("source,target,weight\n1,2,5\n2,3,7\n,Sum:,12\n", 4),
        ("1 2 5\n2 3 7\ntotal 12\n", 3),
        (",1,2,3\n1,0,5,0\n2,5,0,7\n3,0,7,0\nTotal,5,12,7\n", 5),
        ("3 2\n1 2 5\n2 3 7\n", 1),
    ],
)
def test_units_totals_and_counts_are_skipped_with_a_warning(save, text, line):
    with pytest.warns(InputWarning, match=f"line {line} is taken as"):
        graph = read_graph(save(text))
    assert list(graph.edges(data="weight")) == [(1, 2, 5), (2, 3, 7)]


def test_a_format_that_passes_for_an_edge_list_is_told_by_its_suffix(save, refusal):
    assert "LGL" in refusal(read_graph, save("# a\nb 1\nc 2\n", "graph.lgl"))


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("*Vertices 1000000000\n", "nodes"),
        ("%%MatrixMarket matrix coordinate real general\n1000000000 1000000000 0\n", "nodes"),
        ("% sym unweighted\n% 1 1000000000 1000000000\n1 2\n", "nodes"),
        ("~~~~~~~~", "nodes"),
        (":~~~~~~~~", "nodes"),
        ("&~~~~~~~~", "nodes"),
        ("graph {" + "{" * 100_000, "nesting"),
        ("".join(f"{k} {k + 1}\n" for k in range(2000)), "nodes"),
        ("a b 1e999999999\n", "exponent"),
        (GML.format("weight 1e-999999999", ""), "exponent"),
        ("graph [ " * 100_000, "nesting"),
        ("<graphml>" * 100_000, "nesting"),
        ("[" * 100_000, "nesting"),
    ],
    ids=lambda value: value[:20],
)
def test_input_past_a_limit_is_refused(save, text, limit):
    with pytest.raises(LimitError, match=rf"Limits\({limit}=N"):
        read_graph(save(text))


def test_the_limit_on_nodes_can_be_raised(save):
    with Limits(nodes=3000):
        assert len(read_graph(save("*Vertices 3000\n"))) == 3000


@pytest.mark.parametrize("root", ["graphml", "gexf"])
def test_entities_are_neither_expanded_nor_fetched(save, refusal, entity_bomb, root):
    external = f'<!DOCTYPE a [<!ENTITY e9 SYSTEM "{save("text", "other").as_uri()}">]>'
    for doctype in (entity_bomb, external):
        path = save(f'<?xml version="1.0"?>{doctype}<{root}><graph>&e9;</graph></{root}>')
        assert "XML entities are refused" in refusal(read_graph, path)


@pytest.mark.parametrize("name", WRITERS)
def test_damage_to_a_file_is_an_input_error_or_nothing(tmp_path, name):
    rng, path, refused = random.Random(0), tmp_path / "graph", 0
    WRITERS[name][1](nx.from_numpy_array(1.5 - 1.5 * np.eye(4)), path)
    original = path.read_bytes()
    for _ in range(60):
        at = rng.randrange(len(original))
        after = original[at + rng.choice([0, 1, 9]) :]
        path.write_bytes(original[:at] + rng.choice('\n,;"[]{}<#/0- ').encode() + after)
        with warnings.catch_warnings(action="ignore"):
            try:
                read_graph(path)
            except InputError:
                refused += 1
    assert refused > 10


@pytest.mark.parametrize("array", [np.array, coo_array])
def test_skew_symmetric_matrix_market(save, array):
    matrix, file = np.array([[0, -2, 0.5], [2, 0, 0], [-0.5, 0, 0]]), io.BytesIO()
    mmwrite(file, array(matrix), symmetry="skew-symmetric")
    assert b"skew" in file.getvalue()
    assert arcs(read_graph(save(file.getvalue())), 1) == arcs(nx.DiGraph(matrix))


def test_a_pasted_list_of_edges_needs_its_format(save):
    assert list(read_graph(save("[(0, 1), (1, 2), (2, 5)]"), format="edgelist")) == [0, 1, 2, 5]


def test_graphml_labels(save, tmp_path):
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, {0: "Ann", 1: "Bob"}, "Label")
    nx.write_graphml(graph, tmp_path / "gephi")
    assert list(read_graph(tmp_path / "gephi")) == ["Ann", "Bob"]
    node = '<node id="n{}"><data key="d"><y:GenericNode><y:NodeLabel/><y:NodeLabel>{}<y:Model/>'
    nodes = "".join(
        node.format(*each) + "</y:NodeLabel></y:GenericNode></data></node>"
        for each in enumerate(["A", "B\nb"])
    )
    yed = f"""<graphml xmlns:y="y"><key id="d" for="all"/><graph edgedefault="directed">{nodes}
        <edge source="n0" target="n1"><data key="d"><y:Arrows source="none" target="none"/>
        <y:EdgeLabel>2.5</y:EdgeLabel></data></edge></graph></graphml>"""
    with pytest.warns(InputWarning) as caught:
        assert arcs(read_graph(save(yed))) == {("A", "B b"): 1}
    assert {each.message.code for each in caught} == {"unread_weights", "drawn_undirected"}


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compressed_file(save, refusal, module):
    packed = module.compress(b"a b\nb c\n")
    assert list(read_graph(save(packed)).edges) == [("a", "b"), ("b", "c")]
    assert "LGL" in refusal(read_graph, save(packed, "graph.lgl.gz"))
    assert "not a valid" in refusal(read_graph, save(packed[:-9]))
    with Limits(nodes=10), pytest.raises(LimitError, match="unpacks to over 5,000 bytes"):
        read_graph(save(module.compress(b"a b\n" * 2000)))
