"""Every Hankel test against sympy's ranks, on moments that make the first primes unlucky."""

import random

import pytest
import sympy
from flint import arb, fmpq
from sympy.polys.matrices import DomainMatrix

import lapspec_exact as lx
from lapspec_exact.algebra.numbers.fields.reading import scalar
from lapspec_exact.algebra.polynomials.modular import word_prime
from lapspec_exact.algebra.recurrences import hankel

P = word_prime(0)
TERMS = [0, 0, 0, 1, 1, -1, 2, P, P * word_prime(1) * word_prime(2)]


def true_rank(channels, size):
    rows = [m[i : i + size] for m in channels for i in range(size)]
    return DomainMatrix.from_list(rows, sympy.ZZ).rank()


@pytest.mark.parametrize("unit", ["1/3", "1 + sqrt(2)"])
def test_the_ranks_are_sympys_whatever_the_primes(unit):
    draw, unit = random.Random(0), scalar(unit, "the unit")
    for _ in range(60):
        length = draw.randint(1, 9)
        first, second = (draw.choices(TERMS, k=length) for _ in range(2))
        scaled = [[unit * m for m in channel] for channel in (first, second)]
        size = (length + 1) // 2
        assert lx.hankel_ranks(scaled[0]) == [true_rank([first], k + 1) for k in range(size)]
        assert hankel.hankel_rank(scaled, size) == true_rank([first, second], size)


@pytest.mark.parametrize(
    ("moments", "order", "rank"),
    [
        ([1, 1, 1, 2, 1, 3], 3, 1),
        ([0, 1, 0, 1], 2, 0),
        ([P, 1, 0, 0], 2, None),
        ([1, 2, 4, 8], 1, None),
        ([], 0, None),
    ],
)
def test_the_first_singular_matrix_below_the_order(moments, order, rank):
    assert hankel.first_singular_rank(list(map(fmpq, moments)), order) == rank


def test_a_hankel_matrix_is_invertible_only_if_the_balls_prove_it():
    def invertible(size, *moments):
        return hankel.balls_prove_invertible(list(map(arb, moments)), size)

    assert invertible(2, 1, 2, 5)
    assert not invertible(2, 1, 2)
    assert not invertible(2, 1, 2, 4)
    assert not invertible(2, 1, 2, "5 +/- 2")
    assert invertible(3, 0, 0, 1, 0, 0)
    assert not invertible(3, 0, 0, 1, 0)
