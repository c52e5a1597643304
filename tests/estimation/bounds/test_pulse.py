"""Intervals from a pulse, against numpy's eigenvalues and closed forms."""

import networkx as nx
import numpy as np
import pytest
from flint import arb, ctx
from terminal import lapspec

import lapspec_exact as lx
from lapspec_exact.estimation.bounds.pulse import eigenvalue_ranges

MODEL, PATH = lx.Continuous("1/5"), [0, 2 - 2**0.5, 2, 2 + 2**0.5]


def pulse(graph, node, count=68):
    rates, vectors = np.linalg.eigh(nx.laplacian_matrix(graph, weight=None).toarray())
    return rates, np.exp(-np.outer(np.arange(count) / 5, rates)) @ vectors[node] ** 2


def held(found, spectrum):
    """The index of an eigenvalue in each interval. An empty interval raises."""
    inside = (
        [low - 1e-14 <= x <= high + 1e-14 for x in spectrum] for low, high in found.enclosures
    )
    return [row.index(True) for row in inside]


def test_the_connectivity_of_the_karate_club_is_enclosed_though_the_rank_is_wrong():
    rates, samples = pulse(nx.karate_club_graph(), 16)
    found = lx.estimate(samples, MODEL, pulse=True)
    assert found.rank < 20 and held(found, rates)[:2] == [0, 1]
    assert found.enclosures[1].high < 1.02 * found.enclosures[1].low


@pytest.mark.parametrize("decimals", [3, 6])
@pytest.mark.parametrize("sign", [1, -1])
def test_few_digits_give_wide_intervals_that_are_disjoint(decimals, sign):
    rates, samples = pulse(nx.barabasi_albert_graph(12, 2, decimals), 7, 40)
    found = lx.estimate([f"{sign * y:.{decimals}f}" for y in samples], MODEL, pulse=True)
    assert held(found, rates) and np.all(np.diff(np.ravel(found.enclosures)) > 0)


@pytest.mark.parametrize(
    "model",
    [
        lx.Discrete(),
        lx.Discrete(step="1/2"),
        lx.Discrete(lx.Agent([[1, 1], [0, 1]], [0, 1], [1, 0]), step="1/3"),
        lx.Continuous("1/3", lx.Agent([[0, 1], [-1, 0]], [0, 1], [1, 0])),
    ],
    ids=repr,
)
@pytest.mark.parametrize("kind", [float, lambda y: y], ids=["floats", "exact"])
def test_every_model_of_the_path(model, kind):
    system = lx.System(nx.path_graph(4), model, x0=[1, 0, 0, 0])
    found = lx.estimate(list(map(kind, lx.simulate(system, 24))), model, pulse=True)
    spectrum = [-1, -0.5, 0.5, 1] if model == lx.Discrete() else PATH
    assert held(found, spectrum) == [0, 1, 2, 3]


def test_one_order_gives_the_mean_and_the_standard_deviation_of_the_modes():
    with ctx.workprec(100):  # the modes 1 and 3, with equal weights
        [(low, high)] = eigenvalue_ranges([arb(2), arb(4), arb(10)], lx.Discrete().law)
    assert 0.999 < low <= 1 and 3 <= high < 3.001


def test_the_doubt_about_rounded_times_widens_the_intervals():
    t = 0.1237 * np.arange(20)
    text = "\n".join(["t,y", *(f"{a:.2f},{1 + np.exp(-2 * a)}" for a in t)])
    answer = lapspec("estimate", "-", "--time", "continuous", "--pulse", "--json", stdin=text).json
    assert 1.98 < answer["enclosures"][1]["low"] < 2 < answer["enclosures"][1]["high"] < 2.02


def test_weights_of_both_signs_are_refused():
    t = np.arange(20) / 5
    with pytest.raises(lx.InputError, match="no pulse at the observed node"):
        lx.estimate(1 + np.exp(-t) - np.exp(-3 * t) / 10, MODEL, pulse=True)


@pytest.mark.parametrize("count", [20, 60])
def test_noise_needs_a_tolerance(count):
    samples = pulse(nx.path_graph(4), 0, count)[1] + np.random.default_rng(0).normal(0, 1e-7, count)
    found = lx.estimate(samples, MODEL, pulse=True)
    assert (found.enclosures, found.note_codes[-1]) == ((), "noise_is_no_bound")
    assert not lx.estimate(samples, MODEL, pulse=True, noise=1e-7).enclosures
    assert held(lx.estimate(samples, MODEL, pulse=True, tolerance=6e-7), PATH)[:2] == [0, 1]


def test_uneven_times_and_coupled_agents_give_no_intervals():
    t = np.geomspace(0.1, 9, 20)
    assert lx.estimate(1 + np.exp(-t), MODEL, times=t, pulse=True).note_codes[-1] == "no_enclosure"
    agent = lx.Agent([[0, 1], [0, 0]], [1, 0], [1, 0], coupling=[[0, 0], [1, 2]])
    with pytest.raises(lx.InputError, match="no coupling matrix"):
        lx.estimate(1 + np.exp(-t), lx.Continuous(1, agent), pulse=True)
