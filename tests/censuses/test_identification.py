"""`identify` against brute force with numpy's eigenvalues."""

import pickle
from functools import cache

import networkx as nx
import numpy as np
import pytest
from terminal import lapspec, refusal

import lapspec_exact as lx

CONNECTED = [g for g in nx.graph_atlas_g()[2:209] if nx.is_connected(g)]


def code(graph):
    return nx.to_graph6_bytes(graph, header=False).decode().strip()


@cache
def spectra(nodes, matrix):
    def spectrum(graph):
        if matrix == "walk":
            return 1 - nx.normalized_laplacian_spectrum(graph)
        name = "normalized_laplacian" if matrix == "normalized" else matrix
        return getattr(nx, f"{name}_spectrum")(graph).real

    return {code(graph): spectrum(graph) for graph in CONNECTED if len(graph) == nodes}


def brute_force(estimate, nodes, matrix, slack=1e-9):
    return tuple(
        graph6
        for graph6, spectrum in spectra(nodes, matrix).items()
        if all(np.abs(spectrum - float(v)).min() <= v.radius + slack for v in estimate.eigenvalues)
    )


@pytest.mark.parametrize(("matrix", "most"), [("laplacian", 6), ("walk", 5), ("adjacency", 5)])
def test_every_small_case(matrix, most):
    estimates = {}

    def note(case):
        estimates.setdefault((len(case.graph), case.estimate.eigenvalues), [case.estimate]).append(
            case.graph6
        )
        return True

    assert lx.census(range(2, most + 1), matrix=matrix, claim=note).cases == {5: 137, 6: 809}[most]
    for (nodes, _), (estimate, *sources) in estimates.items():
        found = lx.identify(estimate, nodes, matrix=matrix)
        assert found.graphs == brute_force(estimate, nodes, matrix)
        assert found.complete and set(sources) <= set(found.graphs)


def test_both_graphs_of_a_cospectral_pair():
    mates = {}
    for graph in filter(nx.is_connected, nx.graph_atlas_g()[209:500]):
        mates.setdefault(tuple(nx.laplacian_spectrum(graph).round(8)), []).append(graph)
    pair = next(graphs for values, graphs in mates.items() if graphs[1:] and len(set(values)) == 7)
    for graph in pair:
        system = lx.System(graph, matrix="laplacian", outputs=list(graph))
        found = lx.identify(lx.verify(system).estimate, 7, matrix="laplacian")
        assert pickle.loads(pickle.dumps(found)).graphs == tuple(map(code, pair))
        assert found.complete and not nx.is_isomorphic(*found)


@pytest.mark.parametrize(
    "options",
    [
        {"matrix": "normalized"},
        {"matrix": "laplacian", "x0": [1, "sqrt(2) - 1", "1 - sqrt(2)", -1]},
        {"matrix": "laplacian", "model": lx.Discrete(lx.Agent([[1, 1], [0, 1]], [0, 1], [1, 0]))},
    ],
    ids=["normalized", "one conjugate", "agents"],
)
def test_other_systems(options):
    estimate = lx.verify(lx.System(nx.path_graph(4), **options)).estimate
    [graph] = lx.identify(estimate, 4, matrix=options["matrix"])
    assert nx.is_isomorphic(graph, nx.path_graph(4))


@pytest.mark.parametrize("digits", [4, 7, 12])
def test_rounded_samples(digits):
    guarantees = set()
    for graph in [graph for graph in CONNECTED if len(graph) == 5][::2]:
        exact = lx.simulate(lx.System(graph, observe=4), 12)
        estimate = lx.estimate([f"{float(y):.{digits}e}" for y in exact], nodes=5)
        if estimate.rank and all(value.radius is not None for value in estimate.eigenvalues):
            found = lx.identify(estimate, 5)
            assert found.graphs == brute_force(estimate, 5, "walk", slack=1e-14)
            assert found.complete == (estimate.rank == 5)
            assert code(graph) in found.graphs or not found.complete
            guarantees.add(found.guarantee)
    assert guarantees == {"proved", "if_rank"}


def test_noisy_samples_have_no_guarantee():
    exact = lx.simulate(lx.System(nx.star_graph(3), lx.Continuous("1/10"), observe=1), 100)
    noisy = np.array(list(map(float, exact))) + np.random.default_rng(0).normal(0, 1e-5, 100)
    found = lx.identify(lx.estimate(noisy, lx.Continuous("1/10"), nodes=4, noise=1e-5), 4)
    assert (found.guarantee, found.complete) == ("none", False) and "no bound" in found.text()
    assert sorted(graph.size() for graph in found) == [3, 4]  # the paw has 0, 1 and 4 too


def test_an_unproved_rank_is_no_proof():
    samples = lx.simulate(lx.System(nx.path_graph(3)))
    assert lx.identify(lx.estimate(samples, nodes=3), 3).complete
    assert lx.identify(lx.estimate(samples), 3).guarantee == "if_rank"
    assert lx.identify(lx.estimate(samples, nodes=3), 5).guarantee == "if_rank"


@pytest.mark.parametrize(
    ("samples", "model"),
    [
        ([0, 1, 2, 3, 4, 5], lx.Discrete()),  # a Jordan block at 1
        (["1.000", "0.000", "-0.250", "0.000", "0.062", "0.000"], lx.Discrete()),  # ±i/2
        ([1, "1/2", "1/4", "1/8"], lx.Continuous()),  # log(2)
    ],
)
def test_what_no_graph_gives(samples, model):
    found = lx.identify(
        lx.estimate(samples, model, nodes=3), 3, matrix="walk" if model.tau is None else None
    )
    assert found.graphs == () and not found


def test_the_command(tmp_path):
    samples = lapspec("simulate", "cycle:5", "--matrix=adjacency").out
    command = ["identify", "-", "--nodes=5", "--matrix=adjacency"]
    report = lapspec(*command, "--json", stdin=samples).json
    [graph] = (nx.from_graph6_bytes(graph6.encode()) for graph6 in report["graphs"])
    assert report["complete"] and nx.is_isomorphic(graph, nx.cycle_graph(5))
    assert "needs --nodes" in refusal("identify", "-", stdin=samples)
    assert "too many graphs" in refusal("identify", "no-such-file", "--nodes=12")
    assert lapspec(*command, stdin="1\n2\n7\n").status == 3
    pytest.importorskip("matplotlib")
    assert "so it is this one" in " ".join(
        lapspec(*command, "--plot", tmp_path / "a.svg", stdin=samples).out.split()
    )
    assert report["graphs"][0] in (tmp_path / "a.svg").read_text()
