import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import agents, assert_finds, resolvent, systems

import lapspec_exact as lx


def check_stops_on_time(system, *truth):
    watcher = lx.Estimator(system.model, nodes=system.nodes)
    answers = [watcher.add(y) for y in lx.simulate(system)]
    needed = system.model.samples_for(system.nodes + resolvent(*truth)[1].degree())
    assert answers == [count >= needed for count in range(1, len(answers) + 1)]
    assert_finds(watcher.estimate(), *truth)


@given(systems(st.builds(lx.Discrete, st.none() | agents()), directed=True, max_nodes=5))
def test_discrete_time_stops_after_exactly_n_plus_r_moments(case):
    check_stops_on_time(*case)


@settings(max_examples=25)
@given(systems(st.builds(lx.Continuous, st.just("1/2"), st.none() | agents()), max_nodes=4))
def test_continuous_time_stops_after_exactly_n_plus_r_moments(case):
    check_stops_on_time(*case)


def test_a_long_run_of_zeros_does_not_stop_it():
    watcher = lx.Estimator(nodes=9)
    samples = lx.simulate(lx.System(nx.path_graph(9), x0={8: 1}))
    assert samples[:8] == [0] * 8
    assert [watcher.add(y) for y in samples] == [False] * 17 + [True]


def test_an_impossible_sample_is_refused_and_not_kept():
    watcher = lx.Estimator(nodes=1)
    assert [watcher.add(1), watcher.add(2)] == [False, True]
    with pytest.raises(lx.InputError, match="exceeds nodes"):
        watcher.add(5)
    assert watcher.add(4)
    assert watcher.estimate().samples == 3


def test_rounded_samples_give_no_stopping_rule():
    with pytest.raises(lx.InputError, match="rounded"):
        lx.Estimator(nodes=1).add(0.5)
    watcher = lx.Estimator(nodes=1, exact=True)
    assert [watcher.add(0.5), watcher.add(0.25)] == [False, True]
