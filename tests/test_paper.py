"""The fast estimator and the simulator against the plain program of the paper."""

import networkx as nx
import pytest
from flint import arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import agents, dense, systems
from sympy import Matrix, Rational

import lapspec_exact as lx
from lapspec_exact import paper

taus = st.sampled_from([1, Rational(1, 3)])


def parts(agent):
    return Matrix(agent.A), Matrix(agent.beta), Matrix(agent.gamma)


def assert_same_roots(found, roots):
    values = [value for value in found.eigenvalues for _ in range(value.order)]
    assert found.status == "proved" and len(values) == len(roots)
    assert all(values.count(root) == roots.count(root) for root in roots)


def assert_same_balls(numbers, balls):
    for number, ball in zip(numbers, balls, strict=True):
        assert ball.rad() < 1e-100
        if hasattr(number, "enclosure"):
            assert number.enclosure(400).overlaps(ball)
        else:
            with ctx.workprec(400):
                assert ball.overlaps(arb(paper.exact(number)))


@settings(max_examples=30)
@given(systems(st.just(lx.Discrete()), directed=True, max_nodes=4))
def test_discrete_integrators(case):
    system, M, c, x0 = case
    y = paper.discrete_outputs(M, c, x0, 2 * M.rows)
    assert list(lx.simulate(system)) == y
    assert_same_roots(lx.estimate(y, nodes=M.rows), paper.discrete_eigenvalues(y, M.rows))


@given(systems(st.just(lx.Discrete()), directed=True, signed=True))
def test_the_estimator_proves_its_answer_just_when_the_corrected_rule_stops(case):
    _, M, c, x0 = case
    y = paper.discrete_outputs(M, c, x0, 2 * M.rows)
    for count in range(1, len(y) + 1):
        found = lx.estimate(y[:count], nodes=M.rows)
        proved = found.polynomial if found.status == "proved" else None
        assert proved == paper.early_polynomial(y[:count], M.rows)
    assert proved is not None


@settings(max_examples=25)
@given(systems(agents().map(lx.Discrete), signed=True, max_nodes=4))
def test_discrete_agents(case):
    system, M, c, x0 = case
    agent, samples = parts(system.model.agent), lx.simulate(system)
    y = paper.discrete_agent_outputs(M, c, x0, *agent, len(samples))
    assert list(samples) == y
    found = lx.estimate(y, system.model, nodes=M.rows)
    assert_same_roots(found, paper.discrete_agent_eigenvalues(y, M.rows, *agent))


@settings(max_examples=25)
@given(systems(taus.map(lx.Continuous), max_nodes=4))
def test_continuous_integrators(case):
    system, M, c, x0 = case
    tau, samples = Rational(system.model.tau.exact), lx.simulate(system)
    y = paper.continuous_outputs(M, c, x0, tau, len(samples))
    assert_same_balls(samples, y)
    found = lx.estimate(samples, system.model, nodes=M.rows)
    assert_same_balls(found.eigenvalues, paper.continuous_eigenvalues(y, M.rows, tau))


@settings(max_examples=15)
@given(systems(st.builds(lx.Continuous, taus, agents()), max_nodes=3))
def test_continuous_agents(case):
    system, M, c, x0 = case
    tau, samples = Rational(system.model.tau.exact), lx.simulate(system)
    agent = parts(system.model.agent)
    y = paper.continuous_agent_outputs(M, c, x0, *agent, tau, len(samples))
    assert_same_balls(samples, y)
    found = lx.estimate(samples, system.model, nodes=M.rows)
    assert_same_balls(found.eigenvalues, paper.continuous_agent_eigenvalues(y, M.rows, *agent, tau))


PATH = dense(nx.path_graph(3), "laplacian"), Matrix([1, 0, 0]), Matrix([1, 2, 4])


def test_a_double_integrator_costs_one_more_output():
    agent = Matrix([[1, 1], [0, 1]]), Matrix([0, 1]), Matrix([1, 0])
    y = paper.discrete_agent_outputs(*PATH, *agent, 7)
    assert paper.discrete_agent_eigenvalues(y, 3, *agent) == [0, 1, 3]
    with pytest.raises(ValueError, match="fewer than 2n"):
        paper.discrete_agent_eigenvalues(y[:6], 3, *agent)


def test_a_later_run_serves_where_the_agent_is_silent():
    agent = Matrix([[0, 1], [0, 0]]), Matrix([-2, 1]), Matrix([1, 0])  # ν(t) = t - 2
    y = paper.continuous_agent_outputs(*PATH, *agent, 1, 9)
    assert_same_balls([0, 1, 3], paper.continuous_agent_eigenvalues(y, 3, *agent, 1))
    with pytest.raises(ValueError, match="fewer than 2n"):
        paper.continuous_agent_eigenvalues(y[:8], 3, *agent, 1)


def test_the_corrected_rule_does_not_stop_at_a_stall():
    y = [1, 1, 1, Rational(5, 4), 1, Rational(21, 16), 1, Rational(85, 64)]
    stops = [paper.early_polynomial(y[:count], 4) is not None for count in range(1, 9)]
    assert stops == [False] * 7 + [True]
