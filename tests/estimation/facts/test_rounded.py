from dataclasses import replace
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
from consensus import simulated
from estimation.facts.test_exact import GRAPHS, true_values
from flint import acb, arb

import lapspec_exact as lx
from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.estimation.measured.spectrum import ApproximateSpectrum


@pytest.mark.parametrize(
    ("model", "matrix", "step"),
    [
        (lx.Discrete(), "walk", None),
        (lx.Discrete(), "adjacency", None),
        (lx.Discrete(step=0.3), "laplacian", 0.3),
        (lx.Continuous("1/2"), "laplacian", None),
    ],
)
def test_every_guaranteed_fact_is_true_of_the_graph(model, matrix, step):
    met = set()
    for graph in GRAPHS[:24:2]:
        truth, system = true_values(graph, matrix, step), lx.System(graph, model, matrix=matrix)
        found = lx.estimate(simulated(system, 16, 13), model, nodes=len(graph))
        for fact in lx.network_facts(found, matrix):
            if fact.guarantee != "none":
                excess = truth[fact.name] - float(fact.value)
                reach = 1e-13 + (getattr(fact.value, "radius", 0) or 0)
                holds = {"=": abs(excess) < reach, "<=": excess < 1e-14, ">=": excess > -1e-14}
                assert holds[fact.relation], (graph.edges, fact)
                met.add((fact.relation == "=", fact.guarantee))
    assert met == {(True, "proved"), (False, "if_rank")}


def facts_of(values, nodes=None, model=None, matrix=None, rigorous=True):
    """The facts of an estimate with these centres and errors."""
    numbers = [Approximation.of(acb(z), arb(error), rigorous=rigorous) for z, error in values]
    spectrum = ApproximateSpectrum(
        (tuple(numbers),), tuple(lx.Eigenvalue(x, 1, None) for x in numbers)
    )
    found = replace(
        lx.estimate([1], model or lx.Continuous()),
        **dict.fromkeys(["rank", "rank_at_least"], len(values)),
        status="approximate",
        samples=20,
        nodes=nodes,
        spectrum=spectrum,
    )
    return {fact.name: fact for fact in lx.network_facts(found, matrix)}


def test_a_bound_is_at_the_safe_end_of_its_radius():
    facts = facts_of([(0, 0.01), (1, 0.125), (3, 0.25)])
    assert next(iter(facts)) == "algebraic connectivity"
    assert 1.125 <= facts["algebraic connectivity"].value < 1.15
    assert 2.7 < facts["largest eigenvalue"].value <= 2.75
    assert str(facts["largest eigenvalue"]).endswith("if the rank is right")


@pytest.mark.parametrize("slow", [(0.005, 0.01), (1e-7, 1e-9)])
@pytest.mark.parametrize("rigorous", [True, False])
def test_a_value_that_may_be_zero_is_not_the_connectivity(slow, rigorous):
    fact = facts_of([slow, (2, 0.01)], rigorous=rigorous)["algebraic connectivity"]
    assert 1.9 < fact.value < 2.1 and fact.guarantee == ("if_rank" if rigorous else "none")


def test_a_wild_negative_estimate_is_not_the_connectivity():
    facts = facts_of([(-60, 900), (0, 0.01), (2, 0.01)], rigorous=False)
    assert float(facts["algebraic connectivity"].value) == 2


def test_of_two_discs_that_hold_zero_neither_is_positive():
    facts = facts_of([(0, 0.01), (0.1, 0.2), (2, 0.01)], nodes=3)
    assert facts["algebraic connectivity"].value > 2 and "connected" not in facts


def test_discs_that_meet_do_not_say_which_eigenvalue_is_second():
    fact = facts_of([(0, 0.01), (2, 0.01), (2.1, 0.5)], nodes=3)["algebraic connectivity"]
    assert (fact.relation, fact.guarantee) == ("<=", "proved")


def test_the_convergence_factor_covers_either_end_of_the_spectrum():
    # The modes are 0.5 ± 0.0005 and -0.49 ± 0.05, so the factor may be 0.54.
    values = [(0, 0.001), (1, 0.001), (2.98, 0.1)]
    factor = facts_of(values, 3, lx.Discrete(step="1/2"))["convergence factor"].value
    assert float(factor) + factor.radius >= 0.54


def test_a_disc_around_minus_one_says_nothing_of_bipartiteness():
    facts = facts_of([(-1, 0.01), (0, 0.01), (1, 0.01)], 3, lx.Discrete())
    assert set(facts) == {"spectral gap", "connected", "convergence factor"}


@pytest.mark.parametrize(
    "values", [[(-1, 0.1), (0, 0.1)], [(1 - 1j, 0.1), (1 + 1j, 0.1)], [(1, 0.1), (2, 0.1)]]
)
def test_a_proved_spectrum_that_no_laplacian_has_is_refused(values):
    with pytest.raises(lx.InputError, match="cannot have"):
        facts_of(values, nodes=2)


def test_fitted_values_that_no_laplacian_has_are_left_out_with_a_warning():
    with pytest.warns(lx.InputWarning, match="undirected=True"):
        facts = facts_of([(-1, 0.1), (0, 0.01), (1 - 1j, 0.1), (1 + 1j, 0.1), (2, 0.1)])
    assert facts["algebraic connectivity"].value > 2 and "final value" not in facts


def test_noisy_samples_give_estimates_with_standard_errors():
    t = np.arange(60) / 8
    y = 2 + np.exp(-t) + np.random.default_rng(0).normal(0, 1e-3, 60)
    first, *_, last = lx.network_facts(lx.estimate(y, lx.Continuous("1/8")))
    data = first.as_dict()
    assert (data["name"], data["relation"]) == ("algebraic connectivity", "<=")
    assert (data["guarantee"], data["value"]["radius"]) == ("none", None)
    assert abs(Decimal(data["value"]["re"]) - 1) < 4 * Decimal(data["value"]["standard_error"])
    assert last.name == "final value" and float(last.value) == pytest.approx(2, abs=0.01)


def test_a_lift_at_an_unproved_rank_is_conditional():
    system = lx.System(nx.path_graph(3), lx.Continuous())
    found = lx.estimate(simulated(system, 12, 10), system.model, integer_matrix=True)
    assert str(lx.network_facts(found)[0]) == "algebraic connectivity <= 1, if the rank is right"
