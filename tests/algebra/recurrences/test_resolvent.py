"""The route for large matrices, against FLINT's dense characteristic polynomials."""

import random

import networkx as nx
import pytest
from flint import fmpq, fmpq_mat, fmpq_poly

import lapspec_exact as lx
from lapspec_exact.algebra.matrices.characteristic import characteristic_multiple
from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.network import truth


def weighted(graph, choices):
    draw = random.Random(1)
    for _, _, data in graph.edges(data=True):
        data["weight"] = draw.choice(choices)
    return graph


GRAPHS = {
    "tree": nx.barabasi_albert_graph(40, 1, seed=1),
    "ring": nx.cycle_graph(30),
    "complete": nx.complete_graph(26),
    "Jordan blocks": nx.DiGraph([*nx.path_graph(30).edges, (29, 29)]),
    "long weights": weighted(nx.wheel_graph(25), [10**20 + 1, "3/1000003", 7]),
    "signed": weighted(nx.gnp_random_graph(25, 0.3, seed=2, directed=True), [-(2**30), 3]),
}


@pytest.mark.parametrize("matrix", ["walk", "laplacian", "adjacency"])
@pytest.mark.parametrize("name", GRAPHS)
def test_both_routes_give_the_same_truth(name, matrix, monkeypatch):
    monkeypatch.setattr(truth, "_LARGE", 1)
    system = lx.System(GRAPHS[name], matrix=matrix, outputs=[0, {1: "1/3", 2: -1}], runs=[None, {}])
    channels = system.realizations
    found, M = truth.truth(*channels), channels[0].matrix.dense()
    assert found.characteristic == M.charpoly()
    for channel, transfer in zip(channels, found.transfers, strict=True):
        outer = fmpq_mat(system.nodes, 1, channel.x0) * fmpq_mat(1, system.nodes, channel.c)
        drop = M.charpoly() - (M + outer).charpoly()
        assert transfer.numerator * M.charpoly() == drop * transfer.denominator


@pytest.mark.parametrize(
    "guess", [[1], [0, -3, 1], [0, 3, -4, 1], [0, -6, 11, -6, 1], [5, 0, 0, 1]]
)
def test_no_guess_changes_the_truth(guess, monkeypatch):
    monkeypatch.setattr(truth, "_LARGE", 1)
    system = lx.System(nx.path_graph(3), matrix="laplacian", x0=[1, 2, 4])
    found = truth.truth(system.realization, guess=fmpq_poly(guess))
    assert found.visible == found.characteristic == fmpq_poly([0, 3, -4, 1])
    assert found.transfer.moments(4) == [1, -1, 0, 3]


@pytest.mark.parametrize(
    ("observe", "x0", "cause"), [(1, [1, 2, 4], "unobservable"), (0, [1, 2, 1], "unexcited")]
)
def test_the_cause_of_a_hidden_mode_is_the_same_on_this_route(observe, x0, cause, monkeypatch):
    monkeypatch.setattr(truth, "_LARGE", 1)
    report = lx.verify(lx.System(nx.path_graph(3), matrix="laplacian", observe=observe, x0=x0))
    assert report.ok and [(value, value.cause) for value in report.hidden] == [(1, cause)]


def test_wrong_samples_do_not_steer_the_truth(monkeypatch):
    monkeypatch.setattr(truth, "_LARGE", 1)
    system = lx.System(nx.path_graph(3), matrix="laplacian", x0=[1, 2, 4])
    assert lx.verify(system, [1, -1, 0, 3, 12, 39]).ok
    assert not lx.verify(system, [2, -2, 0, 6, 24, 78]).ok
    assert not lx.verify(system, [1, -1, 0, 3, 12, 40]).ok


@pytest.mark.parametrize("value", [fmpq(2**40), fmpq(-(2**61)), fmpq(3, 2**70)])
def test_the_cofactor_gets_as_many_primes_as_its_roots_need(value):
    diagonal = [value] * 3 + [value + k for k in range(1, 9)]
    matrix = SparseMatrix.from_entries(11, [(i, i, x) for i, x in enumerate(diagonal)])
    chi = matrix.dense().charpoly()
    assert characteristic_multiple(matrix, chi // fmpq_poly([-value, 1]) ** 3) == chi


def test_an_observer_that_misses_half_the_spectrum_gets_all_of_it(monkeypatch):
    monkeypatch.setattr(truth, "_LARGE", 1)
    path = nx.Graph((i, i + 1, {"weight": 2**70}) for i in range(20))
    channel = lx.System(path, matrix="laplacian", observe=10).realization
    found = truth.truth(channel)
    assert (found.visible.degree(), found.characteristic) == (11, channel.matrix.dense().charpoly())


def test_a_large_network_takes_this_route():
    report = lx.verify(lx.System(nx.star_graph(truth._LARGE), matrix="laplacian"))
    assert report.ok and report.estimate.eigenvalues == (0, truth._LARGE + 1)
    assert [(value, value.multiplicity) for value in report.hidden] == [(1, truth._LARGE - 1)]
