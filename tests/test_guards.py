"""Inputs that one guard alone refuses."""

from dataclasses import replace

import networkx as nx
import pytest
import sympy

import lapspec_exact as lx
from lapspec_exact.verification.printed import prints_truth

FIRST_PRIME = sympy.prevprime(2**62)  # where the modular algorithms start


def test_a_root_is_told_from_a_conjugate_that_agrees_with_it_to_forty_digits():
    mode = 1 + sympy.sqrt(2) / 10**40
    [found] = lx.estimate([sympy.expand(mode**k) for k in range(2)], nodes=1).eigenvalues
    assert sympy.expand(sympy.sympify(found) - mode) == 0


def test_a_prime_that_divides_the_discriminant_of_the_field_is_passed_over():
    root = sympy.sqrt(FIRST_PRIME)
    found = lx.estimate([sympy.expand(root**k + 3**k) for k in range(4)], nodes=2)
    assert found.status == "proved" and list(map(sympy.sympify, found.eigenvalues)) == [3, root]


@pytest.mark.parametrize("samples", [[2, 0, -2, 0], [1, 0, 0, 2, 0, 0]], ids=["i", "cube root"])
def test_one_of_our_own_complex_numbers_is_refused_as_a_weight(samples):
    values = lx.estimate(samples, nodes=len(samples) // 2).eigenvalues
    with pytest.raises(lx.InputError, match="it is complex"):
        lx.System([[next(value for value in values if not value.is_real)]])


def sum_and_difference(agent, count):
    """Two channels of one edge. The first sees only λ = 0, and the second only λ = 2."""
    outputs = [{0: 1, 1: 1}, {0: 1, 1: -1}]
    system = lx.System(nx.path_graph(2), lx.Continuous(1, agent), outputs=outputs, x0=[3, 1])
    return lx.estimate(lx.simulate(system, count), system.model)


def test_joining_channels_takes_a_sample_for_each_pole_of_the_other():
    # Each eigenvalue gives two poles, so the joint order 4 needs 4 + 2 samples of each channel.
    agent = lx.Agent([[-1, 0], [0, -2]], [1, 1], [1, 1], coupling=[[1, 0], [0, 2]])
    assert sum_and_difference(agent, 5).status == "undetermined"
    assert sum_and_difference(agent, 6).eigenvalues == (0, 2)


def test_a_joint_rank_is_no_lower_bound_if_the_channels_ranks_are_not():
    # Three poles are seen, and two eigenvalues could give as many as four.
    agent = lx.Agent([[0, 0], [0, 1]], [1, 0], [1, 0], coupling=[[1, 0], [0, 0]])
    system = lx.System(nx.path_graph(3), lx.Continuous(1, agent), outputs=[0, 2], x0=[1, 5, 2])
    found = lx.estimate(lx.simulate(system, 8), system.model)
    assert (found.status, found.rank, found.rank_at_least) == ("consistent", 3, 2)


def test_channels_are_proved_only_if_each_of_them_is():
    # With at most 4 nodes, 5 samples prove the first channel (rank 1) but not the second (rank 2).
    rows = [[1, 1 + 2**k] for k in range(5)]
    for order in (1, -1):
        assert lx.estimate([row[::order] for row in rows], nodes=4).status == "consistent"
    with pytest.raises(lx.InputError):  # `_firmness` relies on channels of one length
        lx.estimate([*rows, [1]], nodes=4)


def test_the_channel_of_highest_rank_says_how_many_samples_are_needed():
    found = lx.estimate([[0, 0], [0, 0], [1, 0], [0, 1]])
    assert found.rank_at_least == 4 and "at least 8 samples" in found.notes[0]


def test_a_report_that_leaves_out_an_eigenvalue_is_caught(monkeypatch):
    """Its polynomial is right, and each value that it does list is a root."""
    report = lx.verify(lx.System(nx.path_graph(3)))
    found, printed = replace(report.estimate), report.estimate.as_dict()
    assert prints_truth(found, report.truth, weights=False)
    vars(found)["eigenvalues"] = found.eigenvalues[:1]
    [first, *_] = printed["eigenvalues"]
    printed["factors"] = [printed["factors"][first["factor"]]]
    printed["eigenvalues"] = [first | {"factor": 0}]
    monkeypatch.setattr(lx.Estimate, "as_dict", lambda *_, **__: printed)
    assert not prints_truth(found, report.truth, weights=False)
