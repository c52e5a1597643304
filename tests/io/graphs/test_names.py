"""A node of GraphML or DOT goes by its label, and also by its id."""

import networkx as nx
import pytest
from terminal import lapspec

import lapspec_exact as lx


def yed(**labels):
    node = '<node id="{}"><data key="d"><y:NodeLabel>{}</y:NodeLabel></data></node>'
    nodes = "".join(node.format(*pair) for pair in labels.items())
    edges = '<edge source="n0" target="n1"/><edge source="n1" target="n2"/>'
    return f'<graphml xmlns:y="y"><graph edgedefault="undirected">{nodes}{edges}</graph></graphml>'


FILES = [
    yed(n0="A", n1="B", n2="C"),
    "graph { n0 [label=A]; n1 [label=B]; n2 [label=C]; n0 -- n1 -- n2 }",
]


@pytest.mark.parametrize("text", FILES, ids=["yEd", "DOT"])
@pytest.mark.parametrize(
    "command",
    [
        "verify --observe {2}",
        "verify --observe {0}:2,{1}",
        "verify --output {1} --output {2}",
        "verify --weight {0},{1}=3",
        "prove --weight {0},{1}=w --observe {1}",
    ],
)
def test_an_id_does_what_its_label_does_in_a_command(save, text, command):
    by_id, by_label = (
        lapspec(*command.format(*names).split(), save(text), "--json").json
        for names in (["n0", "n1", "n2"], "ABC")
    )
    assert by_id == by_label


def test_ids_in_python(save, tmp_path):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, dict(enumerate("ABC")), "label")
    nx.write_graphml(graph, tmp_path / "gephi")
    found = lx.read_graph(tmp_path / "gephi")
    system = lx.System(found, observe=2, x0={0: 5, "B": 7})
    assert (system.observe, system.x0) == ({"C": 1}, (5, 7, 0))
    with pytest.raises(lx.InputError, match="by its label and by its id"):
        lx.System(found, observe=[0, "A"])


def test_a_label_wins_over_an_id(save):
    with pytest.warns(lx.InputWarning, match="'n0' is the id of one node and the label of another"):
        graph = lx.read_graph(save(yed(n0="A", n1="n0", n2="C")))
    assert lx.System(graph, observe="n0").c == (0, 1, 0)
    assert lx.System(graph, observe="n2").c == (0, 0, 1)
