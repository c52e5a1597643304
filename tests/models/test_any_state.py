"""Agents from any initial state, and couplings whose outputs give no moments."""

import json
import pickle
import random
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import sympy
from flint import acb, arb
from terminal import lapspec

import lapspec_exact as lx
from lapspec_exact.estimation import cover, poles
from lapspec_exact.estimation.cover import Cover, Link
from lapspec_exact.theorems import model_claims

DOUBLE = [[0, 1], [0, 0]]
VEHICLE = lx.Agent(DOUBLE, "any", [1, 0], [[0, 0], [1, 2]])
SHIFTED = lx.Discrete(lx.Agent([[0, 0], [0, 1]], "any", [1, 1]))  # the poles are λ and λ + 1
SPRING = lx.Agent([[0, 1], [-1, 0]], "any", [1, 0])  # the poles are -λ ± i
ROOT = sympy.sqrt(2)
PATH = (0, 2 - ROOT, 2, 2 + ROOT)


def test_a_coupling_of_rank_one_proves_the_eigenvalues():
    model = lx.Continuous(agent=VEHICLE)
    system = lx.System(nx.path_graph(3), model, x0=[(1, 0), (0, 2), (4, -1)])
    assert lx.derivatives(system, 6) == [1, 0, 3, -14, 70, -371]
    for found in (
        lx.estimate(lx.simulate(system), model, 3),
        lx.estimate_from_derivatives(lx.derivatives(system), model, 3),
    ):
        assert (found.status, found.eigenvalues, found.candidates) == ("proved", (0, 1, 3), ())
        assert [value.order for value in found.eigenvalues] == [1, 1, 1]
        assert found.as_dict(weights=True)["polynomial"] == ["0", "3", "-4", "1"]
        assert pickle.loads(pickle.dumps(found)).eigenvalues == (0, 1, 3)


def test_showing_all_its_poles_does_not_make_a_candidate_an_eigenvalue():
    y = lx.simulate(lx.System(nx.path_graph(2), SHIFTED, matrix="laplacian", x0=[1, 3, 0, 2]), 10)
    assert y[:8] == [4, 5, 9, 20, 51, 140, 399, 1160]
    two, three = (lx.estimate(y, SHIFTED, nodes) for nodes in (2, 3))
    assert (two.status, two.eigenvalues, two.candidates) == ("proved", (0, 2), ())
    assert (three.status, three.eigenvalues) == ("consistent", ())
    assert [c["exact"] for c in three.as_dict()["candidates"]] == ["-1", "0", "1", "2", "3"]
    # A Laplacian has no negative eigenvalue, so only 0 can give the pole 0.
    known = lx.estimate(y, SHIFTED, 3, undirected=True, matrix="laplacian")
    assert (known.status, known.eigenvalues, known.candidates) == ("consistent", (0,), (1, 2, 3))
    assert known.eigenvalues[0].guarantee == "proved" and known.polynomial.degree() == 1


def test_an_undirected_graph_is_assumed_only_where_it_settles_something():
    model = lx.Continuous("1/2", SPRING)
    y = lx.simulate(lx.System(nx.path_graph(4), model), 24)
    assert lx.estimate(y, model, 8).eigenvalues == ()  # λ ± 2i would do as well
    settled, counted = (lx.estimate(y, model, n, undirected=True) for n in (8, 4))
    assert settled.status == counted.status == "proved"
    assert settled.eigenvalues == counted.eigenvalues == PATH
    assert [any("real" in a for a in x.assumptions) for x in (settled, counted)] == [True, False]


def test_poles_that_no_network_has_are_refused():
    y = [1 + 5**k + 9**k for k in range(8)]  # no two of the poles are 1 apart
    with pytest.raises(lx.InputError, match="not that of a network of these agents"):
        lx.estimate(y, SHIFTED, 2)
    assert lx.estimate(y[:6], SHIFTED, 2).status == "undetermined"


@pytest.mark.parametrize(
    "model", [lx.Discrete(VEHICLE, step="1/20"), lx.Continuous("1/9", VEHICLE)]
)
def test_second_order_consensus_on_the_karate_club(model):
    club = nx.Graph(nx.karate_club_graph().edges)
    report = lx.verify(lx.System(club, model))
    assert report.ok and report.estimate.status == "proved"
    true = np.unique(np.linalg.eigvalsh(nx.laplacian_matrix(club).toarray()).round(9))
    listed = sorted(map(float, report.estimate.eigenvalues + report.hidden))
    assert listed == pytest.approx(true, abs=1e-8) and len(report.hidden) == 3


def random_case(seed):
    draw = random.Random(seed)

    def integers(*shape):
        return sympy.Matrix(*shape, lambda *_: draw.choice([-1, 0, 0, 0, 1, 1, 2]))

    while True:
        n, d = draw.randint(1, 4), draw.randint(1, 3)
        A, gamma = integers(d, d), integers(d, 1)
        links = draw.choice([sympy.eye(d), integers(d, d), integers(d, 1) * integers(1, d)])
        try:
            agent = lx.Agent(A, "any", gamma, links)
        except lx.InputError:
            continue
        return agent, A, gamma, links, integers(n, n), integers(n, 1), integers(n * d, 1)


@pytest.mark.parametrize("seed", range(80))
def test_no_false_certainty_for_degenerate_agents_and_states(seed):
    agent, A, gamma, links, M, c, x0 = random_case(seed)
    model, n, x = lx.Discrete(agent), M.rows, sympy.Symbol("x")
    F = sympy.kronecker_product(sympy.eye(n), A) + sympy.kronecker_product(M, links)
    state, y = x0, []
    for _ in range(2 * F.rows + A.rows):
        y.append(sympy.kronecker_product(c, gamma).dot(state))
        state = F * state
    system = lx.System(M, model, observe=dict(enumerate(c)), x0=list(x0))
    assert lx.simulate(system, len(y)) == y and lx.verify(system).ok
    for nodes in (n, n + 1):
        found = lx.estimate(y, model, nodes)
        for value in found.eigenvalues:
            assert M.charpoly(x).rem(value.minimal_polynomial**value.order).is_zero
        assert found.status == "proved" or (links.rank() > 1 and found.status == "consistent")


def test_jordan_blocks_channels_and_algebraic_numbers():
    model = lx.Discrete(lx.Agent(DOUBLE, "any", [1, 0], [[0, 0], [1, "sqrt(3)"]]))
    M = [["sqrt(2)", 1, 0], [0, "sqrt(2)", 0], [0, 0, 5]]
    report = lx.verify(lx.System(M, model, outputs=[0, 2]))
    found = report.estimate
    assert report.ok and found.eigenvalues == (ROOT, 5) and found.seen_by == ((0,), (1,))
    assert [value.order for value in found.eigenvalues] == [2, 1]


def test_a_coupling_is_refused_only_if_no_pole_shows_the_network():
    for beta in ([1], "any"):
        with pytest.raises(lx.InputError, match="hides the network"):
            lx.Agent([[1]], beta, [1], [[0]])
    # λ and -λ give the same output.
    even = lx.Continuous(agent=lx.Agent([[0, 0], [0, 0]], [1, 0], [1, 0], [[0, 1], [1, 0]]))
    y = lx.simulate(lx.System(nx.path_graph(2), even))
    found = lx.estimate(y, even, 2)
    assert (found.eigenvalues, found.candidates) == ((0,), (-2, 2))
    assert lx.estimate(y, even, 2, undirected=True).eigenvalues == (0, 2)
    # The velocities never show where consensus is reached.
    speed = lx.Continuous(agent=lx.Agent(DOUBLE, [1, 0], [0, 1], [[0, 0], [1, 2]]))
    report = lx.verify(lx.System(nx.path_graph(4), speed))
    assert report.ok and report.estimate.eigenvalues == PATH[1:]
    assert [(value, value.cause) for value in report.hidden] == [(0, "masked")]


def test_each_hidden_eigenvalue_has_its_cause():
    # Positions and velocities are both symmetric, and the ends are watched together.
    model, path = lx.Continuous(agent=VEHICLE), nx.path_graph(3)
    symmetric = lx.verify(lx.System(path, model, x0={0: [1, 2], 2: [1, 2]}))
    assert [(value, value.cause) for value in symmetric.hidden] == [(1, "unexcited")]
    assert lx.verify(lx.System(path, model, x0={0: [1, 2], 2: [1, 0]})).hidden == ()
    assert [value.cause for value in lx.verify(lx.System(path, model, observe=1)).hidden] == [
        "unobservable"
    ]


@pytest.mark.parametrize("fault", ["drops", "invents", "doubles"])
def test_verify_catches_a_wrong_map_from_the_poles(monkeypatch, fault):
    honest = poles._distinct

    def wrong(links, known):
        kept = honest(links, known)
        if fault == "invents":
            return kept + [replace(x, value=(x.value + 50).algebraic) for x in kept[:1]]
        return kept[1:] if fault == "drops" else [replace(x, order=2) for x in kept]

    monkeypatch.setattr(poles, "_distinct", wrong)
    monkeypatch.setattr(Cover, "unexplained", lambda *_: set())
    assert not lx.verify(lx.System(nx.path_graph(3), lx.Discrete(VEHICLE))).ok


def test_verify_catches_the_samples_of_another_state():
    system, other = (lx.System(nx.path_graph(3), lx.Discrete(VEHICLE), seed=s) for s in (1, 2))
    assert not lx.verify(system, lx.simulate(other)).ok


def test_a_state_of_the_wrong_shape_is_refused():
    for x0, cause in (([1, 2, 3], "3 nodes with 2 states each"), ([[1], [2], [3]], "2 states")):
        with pytest.raises(lx.InputError, match=cause):
            lx.System(nx.path_graph(3), lx.Discrete(VEHICLE), x0=x0)


@pytest.mark.parametrize("time", [lx.Discrete, lambda agent: lx.Continuous("1/4", agent)])
@pytest.mark.parametrize("links", [None, [[0, 0], [1, 2]]])
def test_samples_that_do_not_fit_beta_draw_the_advice(time, links):
    y = lx.simulate(lx.System(nx.path_graph(3), time(lx.Agent(DOUBLE, "any", [1, 0], links))))
    with pytest.raises(lx.InputError, match='"beta": "any"'):
        lx.estimate(y, time(lx.Agent(DOUBLE, [1, 0], [1, 0], links)), 3)


def test_the_estimator_stops_once_the_poles_are_proved():
    watcher = lx.Estimator(SHIFTED, nodes=3)
    y = [0**k + 1 + 2**k + 3**k for k in range(10)]
    assert [watcher.add(sample) for sample in y].index(True) == 9


@pytest.mark.parametrize("most", [1, 2000])
def test_the_cover_agrees_with_brute_force_or_errs_towards_doubt(monkeypatch, most):
    monkeypatch.setattr(cover, "_MOST_STATES", most)
    draw, settled = random.Random(0), Counter()
    for _ in range(150):
        options = [draw.sample(range(7), draw.randint(1, 3)) for _ in range(6)]
        links = [Link(i, acb(arb(x)), 1) for i, values in enumerate(options) for x in values]
        spectra = [
            set(s) for s in combinations(range(7), 4) if all(set(s) & set(x) for x in options)
        ]
        if spectra:
            found = {int(x.box.real.unique_fmpz()) for x in Cover(range(6), links).certain(4)}
            assert found <= set.intersection(*spectra)
            settled[found == set.intersection(*spectra)] += 1
    assert settled[True] and bool(settled[False]) == (most == 1)


def test_the_commands_take_agents_from_any_state(tmp_path):
    options = ("--time", "continuous", "--agent", json.dumps(VEHICLE.as_dict()))
    (tmp_path / "x0").write_text("1 0\n0 2\n4 -1\n")
    text = lapspec("explain", "path:3", *options, "--x0", tmp_path / "x0").out
    assert "q(s) = (s + 1)^2 s^2 (s^2 + 6s + 3)" in text and "The estimate is proved." in text
    assert "every real initial state\n" in lapspec("prove", "path:3", *options).out
    assert "24 cases, 0 failures" in lapspec("census", "4", *options).out
    shifted = ("--matrix", "laplacian", "--agent", json.dumps(SHIFTED.agent.as_dict()))
    assert "only a candidate" in lapspec("verify", "cycle:4", *shifted, "--weights").out


def test_prove_finds_a_pole_off_the_curve_and_one_that_aliases(monkeypatch):
    path = nx.path_graph(3)
    assert lx.prove(path, lx.Continuous(3, SPRING)).ok
    claim = lx.prove(path, lx.Continuous("3.2", SPRING))["sampling"]
    assert claim.verdict == "failed" and len(claim.counterexample) == 6
    honest = model_claims.possible_poles
    monkeypatch.setattr(model_claims, "possible_poles", lambda m, p: honest(m, p.derivative() / 3))
    assert lx.prove(path, lx.Continuous(3, SPRING))["poles"].verdict == "failed"


def test_the_order_is_that_of_the_least_jordan_block_that_gives_the_poles():
    # At λ = 0 the moving pole meets the agent's own, and only a Jordan block makes it double.
    meeting = lx.Discrete(lx.Agent([[1, 0], [0, 1]], "any", [1, 1], [[1, 0], [0, 0]]))
    [zero] = lx.estimate(range(8), meeting, 2).eigenvalues
    assert (zero, zero.order) == (0, 2)
    with pytest.raises(lx.InputError, match="not that of a network"):
        lx.estimate(range(8), meeting, 1)
    own = lx.estimate([1] * 8, meeting, 2)
    assert (own.status, own.rank, own.rank_at_least) == ("proved", 0, 0)
    double = lx.Discrete(lx.Agent(DOUBLE, "any", [1, 0]))
    chain = lx.System([[1, 1, 0], [0, 1, 1], [0, 0, 1]], double, x0=[0, 0, 0, 0, 0, 1])
    assert [value.order for value in lx.verify(chain).estimate.eigenvalues] == [3]


def test_a_simple_eigenvalue_does_not_explain_a_double_pole():
    agent = lx.Agent(np.diag([0, 0, 10, 20]), "any", [1] * 4, np.diag([1, -1, 2, 3]))
    x0 = [int(k in (6, 10, 11)) for k in range(12)]
    M = [[-5, 1, 0], [0, -5, 0], [0, 0, 0]]
    report = lx.verify(lx.System(M, lx.Discrete(agent), observe=[0, 2], x0=x0))
    assert report.ok and -5 in report.estimate.eigenvalues + report.estimate.candidates


def test_a_channel_that_shows_only_the_agents_own_pole_sees_nothing():
    model = lx.Discrete(lx.Agent([[1, 1], [0, 1]], "any", [1, 0], [[0, 0], [0, 1]]))
    found = lx.verify(lx.System([[0, 0], [0, 5]], model, outputs=[0, 1], x0="ones")).estimate
    assert (found.eigenvalues, found.seen_by) == ((0, 5), ((0,), (1,)))


def test_a_stated_beta_is_checked_even_if_it_gives_no_moments():
    speed = lx.Discrete(lx.Agent(DOUBLE, [1, 0], [0, 1], [[0, 0], [1, 2]]))  # so y_0 = 0
    with pytest.raises(lx.InputError, match='"beta": "any"'):
        lx.estimate([2**k for k in range(6)], speed, 1)


def test_verify_catches_one_missing_root_of_a_factor(monkeypatch):
    honest = poles._distinct
    monkeypatch.setattr(poles, "_distinct", lambda *links: honest(*links)[:-1])
    assert not lx.verify(lx.System(nx.path_graph(4), lx.Continuous(agent=VEHICLE))).ok


def holds_one_of(value, spectrum):
    return min(abs(complex(value) - x) for x in spectrum) <= value.radius + 1e-14


def test_a_simulation_of_mauroy_and_hendrickxs_agent_from_a_random_state():
    control = pytest.importorskip("control")
    plant = control.ss([[-1, -2], [1, -1]], [[1], [2]], [[1, 1]], 0)
    L = nx.laplacian_matrix(nx.bull_graph()).toarray()
    F = np.kron(np.eye(5), plant.A) - np.kron(L, plant.B @ plant.C)
    network = control.ss(F, np.zeros((10, 1)), np.kron(np.eye(5)[3], plant.C), 0)
    run = control.initial_response(network, np.arange(80) / 10, np.random.default_rng(0).random(10))
    model = lx.Continuous(agent=lx.Agent.from_statespace(plant, beta="any"))
    found = lx.estimate(run.outputs, model, times=run.time)
    assert list(map(complex, found.eigenvalues)) == pytest.approx(np.linalg.eigvalsh(L), abs=1e-4)
    assert all(value.stable for value in found.eigenvalues)


@pytest.mark.parametrize("beta", ["any", [1, 1]])
@pytest.mark.parametrize("time", [lambda a: lx.Discrete(a, step="1/8"), partial(lx.Continuous, 1)])
def test_rounded_samples_give_radii_that_hold_the_eigenvalues(time, beta):
    model = time(lx.Agent([[0, "1/2"], ["-1/2", 0]], beta, [1, 0], [[0, 0], ["1/8", "1/4"]]))
    y = list(map(float, lx.simulate(lx.System(nx.path_graph(3), model), 30)))
    found = lx.estimate(y, model, nodes=3)
    assert [value.guarantee for value in found.eigenvalues] == ["proved"] * 3
    assert all(
        holds_one_of(x, [true]) for x, true in zip(found.eigenvalues, (0, 1, 3), strict=True)
    )
    assert len(found.weights) == (0 if beta == "any" else 3)
    assert "if the signal has 6 poles" in repr(lx.estimate(y, model))


def test_rounded_poles_of_a_coupling_of_rank_two_need_an_undirected_graph():
    model = lx.Continuous("1/2", SPRING)
    y = list(map(float, lx.simulate(lx.System(nx.path_graph(3), model), 30)))
    assert lx.estimate(y, model).eigenvalues == () != lx.estimate(y, model).candidates
    found = lx.estimate(y, model, undirected=True)
    assert all(
        holds_one_of(x, [true]) for x, true in zip(found.eigenvalues, (0, 1, 3), strict=True)
    )


def test_poles_that_give_no_value_or_too_many_are_named():
    model = lx.Continuous("1/2", VEHICLE)
    exponents = [(0.5, 1.0), (0.2, 1.0, 3.0, 5.0)]  # the pole -1/2 belongs to λ = ∞
    ys = [np.exp(-np.outer(np.arange(20) / 2, s)).sum(axis=1) for s in exponents]
    assert "poles_unplaced" in lx.estimate(ys[0], model).note_codes
    crowded = lx.estimate(ys[1], model, nodes=2)
    assert "poles_misfit" in crowded.note_codes
    assert {(value.guarantee, value.stable) for value in crowded.eigenvalues} == {("none", False)}


@pytest.mark.parametrize("agent", [VEHICLE, SHIFTED.agent])
def test_eigenvalues_closer_than_the_first_balls_are_told_apart(agent):
    close = 3 + sympy.Rational(1, 3**120)
    found = lx.verify(lx.System([[3, 0], [0, close]], lx.Discrete(agent), observe="all")).estimate
    assert (found.status, found.eigenvalues) == ("proved", (3, close))


def test_a_polynomial_is_given_only_if_all_the_roots_of_each_factor_are_certain():
    # The poles ±√2 come from either of λ = ±√2, and a Laplacian has only the positive one.
    even = lx.Discrete(lx.Agent([[0, 0], [0, 0]], "any", [1, 0], [[0, 1], [1, 0]]))
    found = lx.estimate([1, 1, 2, 2], even, 1, undirected=True, matrix="laplacian")
    assert (found.status, found.eigenvalues, found.polynomial) == ("proved", (ROOT,), None)
