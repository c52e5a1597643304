"""The partition against its definition, and what the reports say of it."""

import random

import networkx as nx
import pytest
import sympy
from sympy.utilities.iterables import multiset_partitions
from terminal import lapspec

import lapspec_exact as lx


def is_invariant(system, cells):
    vectors = [[output.get(j, 0) for j in system.labels] for output in system.outputs]
    vectors += [[sum(system.M[i][j] for i in cell) for j in system.labels] for cell in cells]
    return all(len({vector[j] for j in cell}) == 1 for vector in vectors for cell in cells)


@pytest.mark.parametrize("seed", range(40))
def test_it_is_the_coarsest_of_all_invariant_partitions(seed):
    draw = random.Random(seed)
    graph = nx.gnp_random_graph(5, draw.choice([0.3, 0.8]), seed, directed=seed % 4 == 0)
    for edge in graph.edges:
        graph.edges[edge]["weight"] = draw.choice([1, 1, 1, 1, 1, -1 if seed % 3 else 1])
    walk = ["walk"] * all(dict(graph.to_directed().out_degree(weight="weight")).values())
    outputs = draw.choice([[0], ["all"], [[0, 1]], [0, 1], [{0: 1, 1: -1}]])
    matrix = draw.choice(["laplacian", "adjacency", *walk])
    system = lx.System(graph, matrix=matrix, outputs=outputs)
    invariant = (p for p in multiset_partitions(list(graph)) if is_invariant(system, p))
    report = lx.verify(system)
    assert list(map(list, report.partition)) == min(invariant, key=len)
    assert report.estimate.rank <= len(report.partition)


def test_irrational_weights():
    graph = nx.star_graph(3)
    nx.set_edge_attributes(graph, {(0, 1): sympy.sqrt(2), (0, 3): "sqrt(8)/2"}, "weight")
    assert lx.verify(lx.System(graph, matrix="laplacian")).partition == ((0,), (1, 3), (2,))


@pytest.mark.parametrize("command", ["verify", "explain"])
def test_the_reports_say_how_much_it_explains(command):
    def said(*arguments):
        return " ".join(lapspec(command, *arguments, "--matrix=laplacian").out.split())

    centre = said("path:5", "--observe=2")
    assert "{0, 4} and {1, 3}. This almost equitable partition has 3 cells" in centre
    assert "accounts for all that is hidden" in centre
    assert "only 2 of the 4 hidden or repeated" in said("path:5", "--observe=2", "--x0=ones")
    assert "partition" not in said("path:6", "--observe=1")  # a mode is lost, but by no symmetry


def test_json_and_the_plot():
    report = lapspec("verify", "path:5", "--observe=2", "--json").json
    assert report["partition"] == [["0", "4"], ["1", "3"], ["2"]]
    figure = pytest.importorskip("matplotlib.figure").Figure()
    ax = lx.plot_network(lx.System(nx.path_graph(5), observe=2), figure.add_subplot())
    [circles] = [each for each in ax.collections if len(each.get_facecolors()) == 4]
    a, b, c, d = map(tuple, circles.get_facecolors())
    assert a == d != b == c
