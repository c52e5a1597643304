from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import lapspec_exact as lx

GRAPHS = [g for g in nx.graph_atlas_g()[2:130] if min(dict(g.degree).values()) > 0]


def state(graph):
    return [(7 * k * k + 3) % 19 for k in range(len(graph))]


def true_values(graph, matrix, step):
    G = nx.to_numpy_array(graph)
    d = G.sum(axis=1)
    L = np.diag(d) - G
    M = {"adjacency": G, "laplacian": L, "walk": G / np.sqrt(np.outer(d, d))}[matrix]
    spectrum = np.linalg.eigvalsh(M)
    # Node 0 ends at the mean of its component, which a walk takes by degree.
    near = sorted(nx.node_connected_component(graph, 0))
    final = np.average(np.array(state(graph))[near], weights=d[near] if matrix == "walk" else None)
    parts = (graph.subgraph(nodes) for nodes in nx.connected_components(graph))
    return {
        "connected": nx.is_connected(graph),
        "bipartite": nx.is_bipartite(graph),
        "has a bipartite component": any(map(nx.is_bipartite, parts)),
        "algebraic connectivity": spectrum[1],
        "convergence rate": spectrum[1],
        "largest eigenvalue": spectrum[-1],
        "spectral radius": max(abs(spectrum)),
        "spectral gap": 1 - spectrum[-2],
        "convergence factor": max(abs(1 - step * spectrum[1:] if step else spectrum[:-1])),
        "final value": final,
        "spanning trees": np.linalg.det(L[1:, 1:]),
    }


@pytest.mark.parametrize(
    ("model", "matrix", "step", "kinds"),
    [
        (lx.Discrete(), "walk", None, 8),
        (lx.Discrete(), "adjacency", None, 3),
        (lx.Discrete(step=0.3), "laplacian", 0.3, 9),
        (lx.Continuous(), "laplacian", None, 9),
    ],
)
def test_every_fact_is_true_of_the_graph(model, matrix, step, kinds):
    met = set()
    for graph in GRAPHS:
        truth = true_values(graph, matrix, step)
        system = lx.System(graph, model, matrix=matrix, x0=state(graph))
        found = lx.estimate(lx.simulate(system), model, nodes=len(graph))
        for fact in lx.network_facts(found, matrix):
            excess = truth[fact.name] - float(fact.value)
            holds = {"=": abs(excess) < 1e-9, "≤": excess < 1e-9, "≥": excess > -1e-9}
            assert holds[fact.relation], (graph.edges, fact)
            met.add((fact.name, fact.relation))
    assert len(met) == kinds


def test_a_loose_bound_on_the_nodes_gives_no_count_of_trees():
    samples = lx.simulate(lx.System(nx.path_graph(4), matrix="laplacian"), 10)
    names = [
        {fact.name for fact in lx.network_facts(lx.estimate(samples, nodes=n), "laplacian")}
        for n in (4, 5)
    ]
    assert names[0] - names[1] == {"connected", "spanning trees"}


@pytest.mark.parametrize(
    ("samples", "matrix"), [([1, 2, 4], "walk"), ([1, -1, 1], "laplacian"), ([1, 0, -1, 0], "walk")]
)
def test_an_impossible_spectrum_is_refused(samples, matrix):
    with pytest.raises(lx.InputError, match="cannot have these eigenvalues"):
        lx.network_facts(lx.estimate(samples), matrix)


@pytest.mark.parametrize("spectrum", [("-1", "1/2", "1"), ("-2/3", "-1/2", "1")])
def test_a_whole_spectrum_that_no_walk_matrix_has(spectrum):
    samples = [sum(Fraction(z) ** k for z in spectrum) for k in range(6)]
    with pytest.raises(lx.InputError, match="cannot have"):
        lx.network_facts(lx.estimate(samples, nodes=3))


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.path_graph(3), ["connected", "bipartite", "spectral gap = 1"]),
        (nx.cycle_graph(6), ["has a bipartite component", "spectral gap ≤ 1/2"]),
        (nx.complete_graph(4), ["spectral gap ≤ 4/3"]),
    ],
)
def test_the_normalized_matrix_tells_what_the_walk_does(graph, expected):
    found = lx.verify(lx.System(graph, matrix="normalized")).estimate
    assert list(map(str, lx.network_facts(found, "normalized"))) == expected


def test_a_fact_from_an_unproved_rank_says_so():
    [fact] = lx.network_facts(lx.estimate([1, 2, 4]), "adjacency")
    assert (fact.guarantee, str(fact)) == ("if_rank", "spectral radius ≥ 2, if the rank is right")


def test_a_spectral_radius_may_be_a_logarithm():
    found = lx.estimate([Fraction(1, 3**k) + 2**k for k in range(4)], lx.Continuous(), nodes=2)
    assert list(map(str, lx.network_facts(found, "adjacency"))) == ["spectral radius = log(3)"]
