"""Agents coupled through any matrix, against dense Kronecker products and closed forms."""

import contextlib
import pickle
import random
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import sympy
from terminal import lapspec

import lapspec_exact as lx

A = [[0, 1], [0, 0]]
DAMPED = lx.Agent(A, [1, 0], [1, 0], coupling=[[0, 0], [1, 2]])
UNDAMPED = lx.Agent(A, [1, 0], [1, 0], coupling=[[0, 0], [1, 0]])
PATH = (0, 2 - sympy.sqrt(2), 2, 2 + sympy.sqrt(2))


def on_path(model, **options):
    return lx.System(nx.path_graph(4), model, matrix="laplacian", x0=[1, 0, 0, 0], **options)


@pytest.mark.parametrize(
    "agent, expected",
    [(DAMPED, [1, 0, -1, 4, -18, 92, -509, 2964]), (UNDAMPED, [1, 0, -1, 0, 2, 0, -5, 0])],
)
def test_second_order_consensus_on_the_path(agent, expected):
    assert lx.derivatives(on_path(lx.Continuous(agent=agent)), 8) == expected
    for model in (lx.Continuous(agent=agent), lx.Discrete(agent), lx.Discrete(agent, step="1/5")):
        report = lx.verify(on_path(model))
        assert report.ok and report.estimate.eigenvalues == PATH
        assert pickle.loads(pickle.dumps(model)) == model


def random_case(seed):
    draw = random.Random(seed)

    def integers(*shape):
        values = [draw.choice([-1, 0, 0, 1, 2]) for _ in range(np.prod(shape))]
        return np.array(values, dtype=object).reshape(shape)

    while True:
        n, d = draw.randint(1, 3), draw.randint(1, 3)
        try:
            agent = lx.Agent(integers(d, d), integers(d), integers(d), integers(d, d))
        except lx.InputError:
            continue
        if agent.coupling is not None and agent.gives_moments:
            return agent, integers(n, n), integers(2, n), integers(n)


@pytest.mark.parametrize("seed", range(60))
def test_random_couplings_and_channels_show_the_eigenvalues_of_the_network(seed):
    agent, M, cs, x0 = random_case(seed)
    continuous = seed % 3 == 0
    model = lx.Continuous("1/16", agent) if continuous else lx.Discrete(agent)
    system = lx.System(M, model, outputs=[dict(enumerate(c)) for c in cs], x0=x0)
    rows = lx.simulate(system)
    F = np.kron(np.eye(len(M), dtype=int), agent.A) + np.kron(
        -M if continuous else M, agent.coupling
    )
    state, output = np.kron(x0, agent.beta), np.kron(cs, agent.gamma)
    if continuous:
        expected = output @ scipy.linalg.expm(F.astype(float) / 16) @ state
        assert [*map(float, rows[1])] == pytest.approx(list(expected))
    else:
        assert rows == [
            tuple(output @ np.linalg.matrix_power(F, k) @ state) for k in range(len(rows))
        ]
    x, square = sympy.Symbol("x"), sympy.Matrix(M)
    chi = square.charpoly(x).as_expr()
    updated = [(square + sympy.Matrix(x0) * sympy.Matrix(c).T).charpoly(x).as_expr() for c in cs]
    visible = sympy.lcm([sympy.denom(sympy.cancel((chi - u) / chi)) for u in updated])
    found = lx.estimate(rows, model, len(M))
    assert found.status == "proved"
    assert found.polynomial == sympy.Poly(visible, x).monic()


def test_a_degree_can_be_reached_late_by_cancellation():
    # The rows have the degrees 0, 1, 1, 3, 4, …, and the degree 2 comes only with the sixth.
    A, links = [[1, 1, 0], [-1, 0, 0], [1, 1, 1]], [[0, 1, 1], [0, 1, 1], [0, -1, 0]]
    model = lx.Discrete(lx.Agent(A, [0, 0, 1], [0, 1, 1], links))
    assert lx.verify(on_path(model)).estimate.eigenvalues == PATH
    # Of five samples the last two give no moment, and must still be fitted.
    samples = lx.simulate(lx.System([[3]], model), 5)
    assert lx.estimate(samples, model).eigenvalues == (3,)
    assert lx.estimate([*samples[:4], samples[4] + 1], model).status == "undetermined"


def test_the_identity_is_no_coupling():
    plain = lx.Agent(A, [0, 1], [1, 0])
    assert lx.Agent(A, [0, 1], [1, 0], np.eye(2, dtype=int)) == plain
    assert "coupling" not in plain.as_dict()
    assert lx.Agent(**DAMPED.as_dict()) == DAMPED != UNDAMPED


def test_a_sample_that_only_checks_is_checked():
    model = lx.Discrete(UNDAMPED)
    samples = lx.simulate(on_path(model))
    samples[5] += 1
    with pytest.raises(lx.InputError, match="sample 5 follows from the others"):
        lx.estimate(samples, model, 4)


def test_the_signal_is_proved_by_nd_plus_its_order():
    model = lx.Continuous(agent=DAMPED)
    samples = lx.simulate(lx.System(nx.star_graph(3), model, x0=[1, 0, 0, 0]), 12)  # 3 poles
    assert [lx.estimate(samples[:k], model, 4).status for k in (5, 10, 11)] == [
        "undetermined",
        "consistent",
        "proved",
    ]
    watcher = lx.Estimator(model, nodes=4)
    assert [watcher.add(y) for y in samples].index(True) == 10
    assert lx.estimate(samples, model).eigenvalues == (0, 4)


def test_the_signal_of_other_agents_is_refused():
    samples = lx.simulate(on_path(lx.Continuous(agent=DAMPED)))
    with pytest.raises(lx.InputError, match="not that of a network of these agents"):
        lx.estimate(samples, lx.Continuous(agent=UNDAMPED), 4)
    assert lx.estimate(samples, lx.Continuous(agent=UNDAMPED)).status == "undetermined"


def test_poles_that_cancel_do_not_lower_the_rank():
    # The poles are -2λ and 1 - 2λ, so along the chain 0, 1/2, 1, … all but two of them cancel.
    agent = lx.Agent([[0, 0], [0, 1]], [1, 2], [1, -1], [[2, 0], [0, 2]])
    M = np.diag([Fraction(k, 2) for k in range(6)])
    system = lx.System(M, lx.Continuous(1, agent), observe="all", x0=[2**-k for k in range(6)])
    found = lx.verify(system).estimate
    assert (found.status, found.rank, found.spare) == ("proved", 6, 24 - 2 * 2)


def test_aliasing_concerns_the_poles():
    report = lx.verify(on_path(lx.Continuous(2, UNDAMPED)))  # √(2 + √2)·2 > π, though λ is real
    assert report.inconclusive and "the pole s" in str(report.aliasing)
    assert lx.verify(on_path(lx.Continuous(report.aliasing.safe_tau, UNDAMPED))).ok


def test_the_derivation_shows_the_rows():
    for time in ("discrete", "continuous"):
        agent = '{"A": [[0,1],[0,0]], "beta": [1,0], "gamma": [1,0], "coupling": [[0,0],[1,2]]}'
        text = lapspec("explain", "path:4", "--time", time, "--agent", agent).out
        assert "⊗ Γ" in text and "no new moment" in text and "The estimate is proved." in text


VEHICLE = (A, [[0], [1]], [[1, 0]], [[0]])


def test_a_state_space_system_is_coupled_through_its_gain():
    continuous = scipy.signal.StateSpace(*VEHICLE)
    assert lx.Agent.from_statespace(continuous, gain=[[1, 2]], beta=[1, 0]) == DAMPED
    assert lx.Agent.from_statespace(continuous, beta=[1, 0]) == UNDAMPED
    on_output = lx.Agent.from_statespace(continuous, gain=0.5)
    assert (on_output.beta, on_output.coupling) == ((0, 1), ((0, 0), (Fraction(1, 2), 0)))
    agent = lx.Agent.from_statespace(continuous, gain=[1, 2], beta=[1, 0])
    assert lx.verify(on_path(lx.Continuous(agent=agent))).ok
    with pytest.raises(lx.InputError, match="in continuous time, but the model is not"):
        lx.Discrete(agent)
    with pytest.raises(lx.InputError, match="in discrete time, but the model is not"):
        lx.Continuous(1, lx.Agent.from_statespace(scipy.signal.StateSpace(*VEHICLE, dt=0.1)))


@pytest.mark.parametrize(
    "change, options, message",
    [
        ({"D": [[1]]}, {}, "D is not 0"),
        ({"C": [[1, 0], [0, 1]]}, {}, "2 outputs"),
        ({"B": [[1, 0], [0, 1]]}, {}, "several inputs"),
        ({}, {"gain": [1, 2, 3]}, "the gain is 1×3"),
    ],
)
def test_a_system_that_is_no_agent_is_refused(change, options, message):
    system = SimpleNamespace(**dict(zip("ABCD", VEHICLE, strict=True)) | change, dt=0)
    with pytest.raises(lx.InputError, match=message):
        lx.Agent.from_statespace(system, **options)


def test_a_b_c_in_the_place_of_a_beta_gamma_draws_a_warning():
    with pytest.warns(lx.InputWarning, match="from_statespace"):
        assert lx.Agent(*VEHICLE[:3]).coupling is None


def test_one_state_feeds_back_its_output_unless_a_gain_is_given(recwarn):
    plant = scipy.signal.StateSpace(0, 1, 2, 0, dt=True)
    model = lx.Discrete(lx.Agent.from_statespace(plant))
    # x⁺ = L·y on the path of 3, with y = 2x, from x = (1, 0, 0).
    assert lx.estimate([2, 4, 16, 80, 448, 2624], model, nodes=3).eigenvalues == (0, 1, 3)
    lx.Agent.from_statespace(scipy.signal.StateSpace(0, 1, 1, 0), gain=3)
    assert not recwarn
    with pytest.warns(lx.InputWarning, match="multiply it by C = 2") as caught:
        assert lx.Agent.from_statespace(plant, gain=3).coupling == ((3,),)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("dt, times", [(None, 2), (0, 1), (True, 1), (0.1, 1)])
def test_python_control_may_leave_the_time_domain_open(dt, times):
    control = pytest.importorskip("control")
    agent, accepted = lx.Agent.from_statespace(control.ss(*VEHICLE, dt=dt)), []
    for model in (lx.Discrete, lx.Continuous):
        with contextlib.suppress(lx.InputError):
            accepted.append(model(agent=agent).time)
    assert len(accepted) == times and ("discrete" in accepted) == (dt != 0)
