import pickle
from fractions import Fraction

import mpmath
import networkx as nx
import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from strategies import X, resolvent, systems

import lapspec_exact as lx
from lapspec_exact.algebra.recurrences.shortest import Recurrence, shortest_recurrence
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.signals.exponentials import Term

DOUBLE_INTEGRATOR = {"A": [[0, 1], [0, 0]], "beta": [0, 1], "gamma": [1, 0]}
OSCILLATOR = {"A": [[0, 1], [-1, 0]], "beta": [1, 0], "gamma": [1, 0]}


@given(
    systems(st.just(lx.Discrete()), directed=True, max_nodes=4) | systems(st.none(), max_nodes=4)
)
def test_hidden_modes_have_the_cause_that_the_definitions_give(case):
    system, M, c, x0 = case
    report, units = lx.verify(system), sympy.eye(M.rows).columnspace()
    visible = resolvent(M, c, x0)[1]
    observable = sympy.prod(resolvent(M, c, unit)[1] for unit in units)
    excited = sympy.prod(resolvent(M, unit, x0)[1] for unit in units)
    expected = []
    for factor, power in sympy.Poly(M.charpoly(X).as_expr(), X, domain="QQ").factor_list()[1]:
        if visible.rem(factor):
            cause = "unexcited" if excited.rem(factor) else "cancelled"
            cause = "unobservable" if observable.rem(factor) else cause
            expected += [(factor.monic(), power, cause)] * factor.degree()
    found = [(h.minimal_polynomial, h.multiplicity, h.cause) for h in report.hidden]
    assert report.ok
    assert sorted(found, key=str) == sorted(expected, key=str)


def test_weights_in_a_repeated_eigenspace_can_cancel():
    [hidden] = lx.verify(lx.System(nx.complete_graph(3), x0=[1, 2, 0])).hidden
    assert (hidden, hidden.multiplicity, hidden.cause) == (Fraction(-1, 2), 2, "cancelled")


@pytest.mark.parametrize("agent", [DOUBLE_INTEGRATOR, OSCILLATOR])
@pytest.mark.parametrize("model", [lx.Discrete, lx.Continuous])
def test_agents_on_the_karate_club(model, agent):
    club = nx.karate_club_graph()
    report = lx.verify(lx.System(club, model(agent=lx.Agent(**agent)), weighted=False))
    alone = lx.verify(lx.System(club, matrix=report.system.matrix, weighted=False))
    assert report.ok
    assert report.estimate.eigenvalues == alone.estimate.eigenvalues


@pytest.mark.parametrize("model", [lx.Discrete(), lx.Continuous(), lx.Continuous("log(2)")])
@pytest.mark.parametrize("graph", [nx.path_graph(3), nx.cycle_graph(5)])
def test_any_tampered_sample_fails(graph, model):
    system = lx.System(graph, model)
    samples = lx.simulate(system)
    assert lx.verify(system, samples).ok
    for k in range(len(samples)):
        tampered = [*samples[:k], samples[k] + Fraction(1, 10**20), *samples[k + 1 :]]
        with lx.Limits(bits=1024):
            report = lx.verify(system, tampered)
        assert not report.ok
        assert not report.inconclusive


@pytest.mark.parametrize(
    "fault",
    [
        lambda t: t.with_poles_at(fmpq(1), fmpq(1, 10**30)),
        lambda t: Transfer(2 * t.numerator, t.denominator),
    ],
    ids=["eigenvalues", "weights"],
)
def test_a_tampered_estimator_fails(fault, monkeypatch):
    def faulty(*arguments):
        order, transfer = shortest_recurrence(*arguments)
        return Recurrence(order, fault(transfer))

    monkeypatch.setattr("lapspec_exact.estimation.exact.route.shortest_recurrence", faulty)
    report = lx.verify(lx.System(nx.petersen_graph()))
    assert (report.estimate.status, report.ok) == ("proved", False)


def test_wrong_digits_fail_against_the_matrix_exponential(monkeypatch):
    honest = Term.ball
    monkeypatch.setattr(Term, "ball", lambda self, k, bits: honest(self, k + 1, bits))
    with lx.Limits(bits=512):
        report = lx.verify(lx.System(nx.path_graph(4), lx.Continuous()))
    assert not dict(report.checks)["an independent simulation gives the same samples"]


@pytest.mark.parametrize(("size", "tau"), [(3, 4), (4, "22/7"), (5, 1000), (4, "log(24)")])
def test_aliasing_is_named_with_a_period_that_avoids_it(size, tau):
    ring = nx.cycle_graph(size, create_using=nx.DiGraph)
    report = lx.verify(lx.System(ring, lx.Continuous(tau)))
    assert (report.ok, report.inconclusive, report.estimate.status) == (False, True, "undetermined")
    assert lx.verify(lx.System(ring, lx.Continuous(report.aliasing.safe_tau))).ok


def test_just_short_of_aliasing_is_proved():
    ring = nx.cycle_graph(4, create_using=nx.DiGraph)  # Im λ = ±1, and 333/106 < π
    assert lx.verify(lx.System(ring, lx.Continuous("333/106"))).ok


def test_a_report_survives_pickling():
    model = lx.Continuous("log(3)", lx.Agent(**OSCILLATOR))
    report = lx.verify(lx.System(nx.cycle_graph(8), model, observe=[0, 4]))
    data = report.as_dict(weights=True)
    copy = pickle.loads(pickle.dumps(report))
    assert (copy, copy.as_dict(weights=True)) == (report, data)


def test_the_weights_of_a_jordan_block_are_compared_too():
    system = lx.System([[0, 1], [0, 0]], lx.Continuous(), x0=[10**70, 1])  # y = 10^70 - t
    assert lx.verify(system, [10**70 - k for k in range(4)]).ok
    assert not lx.verify(system, [10**70 + 5 * k for k in range(4)]).ok


def test_aliasing_after_very_many_turns():
    system = lx.System([[0, 1], [-1, 0]], lx.Continuous(10**45), x0=[1, 0])
    with mpmath.workdps(100):
        expected = float(mpmath.arg(mpmath.expj(10**45)) / 10**45)
    assert lx.verify(system).aliasing.looks_like.imag == pytest.approx(expected, rel=1e-12, abs=0)
