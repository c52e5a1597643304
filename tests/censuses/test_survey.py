"""The survey's short cuts against the definitions, worked out slowly in sympy."""

from itertools import pairwise, product

import networkx as nx
import pytest
import sympy
from flint import fmpq, fmpz_poly
from sympy.polys.matrices import DomainMatrix

import lapspec_exact as lx
from lapspec_exact.algebra.polynomials.modular import word_prime
from lapspec_exact.algebra.recurrences.hankel import stops_early
from lapspec_exact.algebra.recurrences.shortest import transfer_of

PRIME = word_prime(0)


def rank(rows):
    return DomainMatrix.from_list([list(row) for row in rows], sympy.QQ).rank()


def rule_fails(m):
    """The rule as the paper words it, on 2n moments."""
    ranks = [rank(m[i : i + k] for i in range(k)) for k in range(1, len(m) // 2 + 1)]
    return next((a for a, b in pairwise(ranks) if a == b), ranks[-1]) != ranks[-1]


def slow_survey(graphs, matrix, observe, x0):
    full = graphs_with_full = failures = units = unit_failures = 0
    for graph in graphs:
        n = len(graph)
        G = sympy.Matrix(n, n, lambda i, j: int(graph.has_edge(i, j)))  # noqa: B023
        D = sympy.diag(*(graph.degree[i] for i in range(n)))
        M = D.inv() * G if matrix == "walk" else D - G if matrix == "laplacian" else G
        distinct = sympy.sqf_part(M.charpoly().as_poly()).degree()
        M = DomainMatrix.from_Matrix(M).to_field()
        powers = [(M**k).to_list() for k in range(2 * n)]
        before = full
        for nodes in [[i] for i in range(n)] if observe == "each" else [range(n)]:
            rows = [[sum(P[i][j] for i in nodes) for j in range(n)] for P in powers]
            full += rank(rows) == distinct  # Kalman's observability matrix
            failures += rule_fails([sum(map(lambda a, x: a * x, row, x0)) for row in rows])
            unit_failures += sum(rule_fails([row[j] for row in rows]) for j in range(n))
            units += n
        graphs_with_full += full > before
    return full, graphs_with_full, failures, units, unit_failures


def atlas(n):
    return [g for g in nx.graph_atlas_g() if len(g) == n]


@pytest.mark.parametrize("observe", ["each", "all"])
@pytest.mark.parametrize("matrix", ["walk", "laplacian", "adjacency"])
def test_counts_are_those_of_the_definitions(matrix, observe):
    graphs = [g for g in atlas(5) if matrix != "walk" or not nx.number_of_isolates(g)]
    x0 = [1, 1, 1, 1, 2]
    result = lx.census(graphs, matrix=matrix, observe=observe, x0=x0, survey=True)
    assert result.ok
    assert result.survey == slow_survey(graphs, matrix, observe, x0)
    assert observe == "all" or all(result.survey)


def test_euclid_finds_exactly_the_early_stalls():
    """Every sequence of five terms from -1, 0, 1, continued so that its order is at most five."""
    outcomes = set()
    for start in product([0, 1, -1], repeat=5):
        m = [*start, *start]
        transfer = transfer_of(list(map(fmpq, m)))
        top, bottom, common = (
            transfer.numerator.numer(),
            transfer.denominator.numer(),
            fmpz_poly([3, 0, 1]),
        )
        outcomes.add(expected := rule_fails(m))
        assert stops_early(top, bottom) == stops_early(top * common, bottom * common) == expected, m
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "moments",
    [
        [1, 0, PRIME, 0, 0, 1],
        [PRIME, 0, 0, 1, 5, 2, 7, 3],
        [PRIME, 0, 1, 2],
        [1, 0, 0, PRIME, 0, 0],
    ],
)
def test_an_unlucky_prime_changes_no_verdict(moments):
    transfer = transfer_of(list(map(fmpq, moments)))
    found = stops_early(transfer.numerator.numer(), transfer.denominator.numer())
    assert found == rule_fails(moments)


def test_the_known_counterexample_to_the_rule():
    result = lx.census([nx.path_graph(4)], x0=[1, 1, 1, 2], survey=True)
    assert result.ok
    assert result.survey.rule_failures >= 1
    assert lx.census([nx.path_graph(4)], survey=True).survey.rule_failures == 0


def test_what_an_observer_sees_does_not_depend_on_the_state():
    constant, random = (lx.census(5, x0=x0, survey=True) for x0 in ("ones", "random"))
    assert constant.ranks == {1: 105}
    assert constant.survey.full_observers == random.survey.full_observers > 0


def test_continuous_time_has_no_count_for_the_stopping_rule():
    survey = lx.census(4, lx.Continuous(), survey=True).survey
    assert survey == (*lx.census(4, matrix="laplacian", survey=True).survey[:2], None, None, None)


def test_the_stopping_rule_on_digraphs():
    graphs = [nx.gnp_random_graph(4, 0.5, seed, directed=True) for seed in range(8)]
    result = lx.census(graphs, matrix="adjacency", x0=[1, 1, 1, 2], survey=True)
    assert result.survey[2:] == slow_survey(graphs, "adjacency", "each", [1, 1, 1, 2])[2:]
