import random

import networkx as nx
import pytest

from lapspec_exact.io.graphs import read_graph

# The end of the header, the numbers before the neighbours, and whether edges have weights.
LAYOUTS = [("", 0, False), ("0", 0, False), ("001", 0, True), ("10", 1, False), ("111 3", 4, True)]


def metis(graph, flags, leading, weighted):
    lines = ["% a comment", f"{len(graph)} {graph.size()} {flags}"]
    for node in graph:
        pairs = [(other + 1, data["weight"]) for other, data in graph[node].items()]
        numbers = [7] * leading + [x for pair in pairs for x in pair[: 1 + weighted]]
        lines += [" ".join(map(str, numbers))] + ["% another"] * (node == 1)
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(("flags", "leading", "weighted"), LAYOUTS)
def test_each_layout_is_told_by_its_content(save, flags, leading, weighted):
    # The lines of the regular graphs have the shape of an edge list, or of a matrix.
    regular = [nx.cycle_graph(4), nx.cycle_graph(7), nx.petersen_graph(), nx.complete_graph(4)]
    with_isolated_nodes = [nx.gnm_random_graph(8, 4, seed=seed) for seed in range(6)]
    for graph in [nx.path_graph(4), *regular, *with_isolated_nodes]:
        draw = random.Random(0)
        for edge in graph.edges:
            graph.edges[edge]["weight"] = draw.randint(2, 9) if weighted else 1
        found = read_graph(save(metis(graph, flags, leading, weighted)))
        assert list(found) == [node + 1 for node in graph]
        assert (nx.to_numpy_array(found, dtype=int) == nx.to_numpy_array(graph)).all()


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("3 9\n2 3\n1 3\n1 2\n", "graph", "promises 18 ends of edges, but there are 6"),
        ("2 1 1\n2 5\n1 6\n", "graph", "not symmetric"),
        ("3 1\n2\n3\n\n", "a.metis", "not symmetric"),
        ("4 2\n2\n1 3\n2", "a.metis", "promises 4 lines of neighbours, but there are 3"),
        ("2 1\n2\n3\n", "a.metis", "line 3 has the vertex '3', outside 1 to 2"),
        ("2 1 1\n2 5\n1\n", "a.metis", "line 3 lacks the weight"),
        ("a b\n", "a.metis", "starts with its numbers of nodes and edges"),
    ],
)
def test_a_refusal_names_its_cause(save, refusal, text, name, cause):
    assert cause in refusal(read_graph, save(text, name))


def test_an_edge_list_of_the_same_shape_stays_one(save):
    graph = read_graph(save("3 2\n1 2\n1 3\n3 3\n", "a.graph"))
    assert sorted(map(sorted, graph.edges)) == [[1, 2], [1, 3], [2, 3], [3, 3]]
