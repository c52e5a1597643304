"""Homework. The expected answers come from sympy and the problem's own matrix."""

import json
from fractions import Fraction
from functools import cache

import networkx as nx
import numpy as np
import pytest
import sympy

import lapspec_exact as lx
from lapspec_exact.cli.app import run

TOPICS = ["basic", "hidden", "stall", "continuous", "agents"]
exercise = cache(lx.exercise)


def by_sympy(system):
    """The moments, the ranks of their leading Hankel matrices, and the two kinds of eigenvalue."""
    n, (V, D) = system.nodes, sympy.Matrix(system.M).diagonalize()
    left, right = sympy.Matrix([system.c]) * V, V.solve(sympy.Matrix(system.x0))
    weights = dict.fromkeys(D.diagonal(), 0)
    for i in range(n):
        weights[D[i, i]] += left[i] * right[i]
    assert all(value.is_Integer and weight.is_Integer for value, weight in weights.items())
    is_continuous = system.model.time == "continuous"
    z = {
        v: sympy.exp(-v * sympy.sympify(system.model.tau)) if is_continuous else v for v in weights
    }
    m = [sum(w * z[v] ** k for v, w in weights.items()) for k in range(2 * n)]
    ranks = [sympy.Matrix(k, k, lambda i, j: m[i + j]).rank() for k in range(1, n + 1)]
    visible = sorted(value for value in weights if weights[value])
    return m, ranks, visible, sorted(weights.keys() - visible)


@pytest.mark.parametrize("seed", [0, 1, 2, 10**30])
@pytest.mark.parametrize("topic", TOPICS)
def test_a_problem_is_small_and_shows_its_topic_alone(topic, seed):
    problem = exercise(seed, topic)
    system, samples = problem.system, problem.samples
    moments, ranks, visible, hidden = by_sympy(system)
    assert all(type(y) is int and abs(y) <= 500 for y in samples)
    assert 2 <= len(visible) == ranks[-1] <= system.nodes <= 4
    assert nx.is_connected(system.graph.to_undirected())
    assert len(hidden) == (topic == "hidden")
    assert any(ranks[k - 1] == ranks[k] < ranks[-1] for k in range(1, len(ranks))) == (
        topic == "stall"
    )
    assert (system.model.time == "continuous") == (topic == "continuous")
    assert (samples != moments) == (topic == "agents")

    found = lx.estimate(samples, system.model, nodes=system.nodes)
    assert (found.status, list(found.eigenvalues)) == ("proved", visible)
    assert problem.check({"rank": ranks[-1], "eigenvalues": visible, "hidden": hidden})
    assert not problem.check([value + 1 for value in visible])
    assert not problem.check([*visible, *(hidden or visible[:1])])
    assert ("The rank stalls" in str(problem.solution)) == (topic == "stall")


def test_a_class_gets_different_problems():
    problems = [lx.exercise(seed) for seed in range(101)]
    assert len({tuple(problem.samples) for problem in problems}) == 101
    assert {lx.hankel_ranks(problem.samples)[-1] for problem in problems} == {2, 3, 4}


# The samples of seed 7 are -9·(-2)^k + 4·(-1)^k - 8·2^k.
@pytest.mark.parametrize(
    "answer",
    [
        [2, -2, -1],
        {-1, 2, -2},
        iter([-1, 2, -2]),
        np.array([-2.0, -1, 2]),
        sympy.Matrix([2, -1, -2]),
        sympy.Matrix([[2, -1, -2]]),
        sympy.FiniteSet(2, -1, -2),
        sympy.roots([1, 1, -4, -4]),
        [Fraction(-4, 2), "-1", -sympy.log(sympy.Rational(1, 4)) / sympy.log(2)],
        "{−sqrt(4), -1, 6/3}",
        {"eigenvalues": "2, -1, -2", "rank": np.int64(3)},
    ],
    ids=lambda answer: type(answer).__name__,
)
def test_every_right_form_is_accepted(answer):
    assert repr(exercise(7).check(answer)) == "Right!"


@pytest.mark.parametrize(
    ("answer", "hint"),
    [
        ([2, -1, -2.0000000001], "2 of 3 right"),
        ([1, -2], "as many eigenvalues as the rank"),
        ([2, 2, -1, -2], "as many eigenvalues as the rank"),
        ([], "as many eigenvalues as the rank"),
        ([2, 1, -2], "lost minus"),
        (["sqrt(2)", -1, 2], "2 of 3 right"),
        ({"rank": 3}, "Now find the eigenvalues"),
        ({"rank": 2, "eigenvalues": [2, -1, -2]}, "whole Hankel matrix"),
        ({"hidden": 4, "eigenvalues": [2, -1, -2]}, "trace"),
        ("__import__('os')", "could not be read"),
        ([1j, 0, 1], "could not be read"),
        (None, "could not be read"),
        (..., "could not be read"),
    ],
)
def test_a_wrong_answer_gets_a_hint(answer, hint):
    mark = exercise(7).check(answer)
    assert not mark and hint in mark.hint


def test_refusals():
    with pytest.raises(lx.InputError, match="seed"):
        lx.exercise(-1)
    with pytest.raises(lx.InputError, match="basic, hidden, stall, continuous, agents"):
        lx.exercise(1, "easy")


def test_only_the_solution_gives_the_answer_away(capsys):
    def printed(*options):
        assert run(["exercise", "--seed", "7", *options]) == 0
        return capsys.readouterr().out

    told = json.loads(printed("--json"))
    assert told.keys() == {"seed", "topic", "nodes", "model", "samples"}
    assert told["samples"] == [str(-9 * (-2) ** k + 4 * (-1) ** k - 8 * 2**k) for k in range(6)]
    solved = json.loads(printed("--json", "--solution"))
    assert solved["samples"] == told["samples"]
    assert [value["exact"] for value in solved["estimate"]["eigenvalues"]] == ["-2", "-1", "2"]
    for language in ("--markdown", "--latex"):
        assert "$-268$" in printed(language) and "p(z)" not in printed(language)
        assert "eigenvalues $-2, -1, 2$" in printed(language, "--solution")
