"""Too few samples in continuous time end early, and enough samples still get the whole limit."""

from fractions import Fraction

import networkx as nx
import pytest

import lapspec_exact as lx
from lapspec_exact.algebra.recurrences import prony
from lapspec_exact.estimation.exact import search

LONG = Fraction(3**700 + 1, 3**700)


def heavy(count):
    """Two nodes whose weight takes over 2,200 bits to recognise."""
    system = lx.System(nx.Graph([(0, 1, {"weight": LONG})]), lx.Continuous(), x0=[1, 0])
    return lx.simulate(system, count)


@pytest.mark.parametrize("nodes", [12, None])
def test_too_few_samples_end_far_below_the_limit(nodes, monkeypatch):
    precisions, honest = [], search._ball
    monkeypatch.setattr(search, "_ball", lambda y, bits: precisions.append(bits) or honest(y, bits))
    monkeypatch.setattr(prony, "_modes", lambda *_: pytest.fail("looked for roots in vain"))
    system = lx.System(nx.path_graph(12), lx.Continuous(), x0={0: 1})
    found = lx.estimate(lx.simulate(system, 22), system.model, nodes=nodes)
    assert (found.status, found.rank_at_least) == ("undetermined", 11)
    assert "probably too few" in found.notes[0]
    assert max(precisions) <= lx.Limits().bits // 16


@pytest.mark.parametrize(("count", "nodes"), [(4, 2), (5, None)], ids=["enough", "one spare"])
def test_samples_that_are_not_too_few_get_the_whole_limit(count, nodes):
    with lx.Limits(bits=8192):
        assert lx.estimate(heavy(count), lx.Continuous(), nodes).eigenvalues == (0, 2 * LONG)


def test_raising_the_limit_helps_as_the_note_says():
    with lx.Limits(bits=8192):
        assert "Limits(bits=N)" in lx.estimate(heavy(4), lx.Continuous()).notes[0]
    assert lx.estimate(heavy(4), lx.Continuous()).eigenvalues == (0, 2 * LONG)


def test_a_rational_sum_of_eigenvalues_keeps_the_search_going():
    system = lx.System(nx.path_graph(2), lx.Continuous(), x0=[LONG, 0])
    with lx.Limits(bits=8192):
        assert lx.estimate(lx.simulate(system), system.model).weights == (LONG / 2, LONG / 2)


def test_the_rank_reported_is_one_that_the_digits_prove(monkeypatch):
    monkeypatch.setattr(search, "balls_prove_invertible", lambda *_: False)
    system = lx.System(nx.path_graph(3), lx.Continuous(), x0={0: 1})
    with lx.Limits(bits=4096):
        assert lx.estimate(lx.simulate(system, 4), system.model).rank_at_least == 0


def test_a_low_limit_is_not_divided_further():
    weight = Fraction(3**100 + 1, 3**100)
    system = lx.System(nx.Graph([(0, 1, {"weight": weight})]), lx.Continuous(), x0=[1, 0])
    with lx.Limits(bits=1024):
        assert lx.estimate(lx.simulate(system), system.model).eigenvalues == (0, 2 * weight)
