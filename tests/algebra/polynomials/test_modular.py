"""The loop over primes, and the package on a platform whose words have 32 bits."""

import runpy
import sys

import networkx as nx
import pytest
from flint import fmpz_poly, nmod_poly

import lapspec_exact as lx
from lapspec_exact.algebra.polynomials import modular


@pytest.mark.parametrize(("best", "unlucky"), [(max, [1]), (min, [1, 1, 1])])
def test_an_image_of_the_wrong_degree_is_left_out_whenever_it_comes(best, unlucky):
    true = fmpz_poly([-1000, 1])
    for place in range(3):
        images = [nmod_poly(true, 101), nmod_poly(true, 103)]
        images.insert(place, nmod_poly(unlucky, 107))
        *_, (known, modulus) = modular.chinese_remainders(images, best)
        assert (modular.balanced(known, modulus), modulus) == (true, 101 * 103)


def answers():
    graph = nx.barabasi_albert_graph(26, 2, seed=1)
    irrational = lx.System(nx.path_graph(4), x0=[1, "sqrt(2) - 1", "1 - sqrt(2)", 3])
    reports = [lx.verify(system) for system in (lx.System(graph), irrational)]
    assert all(report.ok for report in reports)
    return (
        [report.estimate.polynomial for report in reports],
        lx.hankel_ranks([1, 1, 1, "5/4", 1, "21/16", 1, "85/64"]),
        lx.census(4, survey=True).survey,
        lx.prove(nx.path_graph(4)).rank,
        lx.hankel_ranks([1, "sqrt(2)", 2, "2*sqrt(2)", 5]),
        [observer.as_dict() for observer in lx.best_observers(nx.path_graph(5))],
    )


def test_primes_of_31_bits_give_the_same_answers(monkeypatch):
    expected = answers()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "maxsize", 2**31 - 1)
        bits = runpy.run_path(modular.__file__)["PRIME_BITS"]
    monkeypatch.setattr(modular, "PRIME_BITS", bits)
    modular.word_prime.cache_clear()
    try:
        assert modular.word_prime(0) == 2**31 - 1
        assert answers() == expected
    finally:
        modular.word_prime.cache_clear()
