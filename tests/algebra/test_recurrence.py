import pytest
import sympy
from flint import fmpq, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st

import lapspec_exact as lx
from lapspec_exact.algebra.modular import word_prime
from lapspec_exact.algebra.polynomials import binomial_convolution, binomial_deconvolution
from lapspec_exact.algebra.recurrence import shortest_recurrence

P, Q = word_prime(0), word_prime(1)
# Multiples of the first primes tried make those primes unlucky.
terms = st.sampled_from([0, 0, 0, 1, 1, -1, 2, P, -P, P * P, P * Q, Q, P + 1]).map(fmpq) | st.just(
    fmpq(1, P)
)


def linear_complexity(m):
    """The least r for which some recurrence of order r fits, from its definition."""
    for r in range(len(m)):
        rows = sympy.Matrix(len(m) - r, r + 1, lambda i, j: sympy.Rational(str(m[i + j])))
        if rows[:, :r].rank() == rows.rank():
            return r
    return len(m)


@settings(max_examples=200)
@given(st.lists(terms, min_size=1, max_size=9), st.none() | st.integers(0, 4))
def test_the_order_is_the_linear_complexity_whatever_the_primes(m, ceiling):
    order, transfer = shortest_recurrence(m, ceiling)
    true = linear_complexity(m)
    reach = len(m) // 2 if ceiling is None else min(ceiling, len(m) // 2)
    if true <= reach:
        assert (order, transfer.order, transfer.moments(len(m))) == (true, true, m)
    else:
        assert transfer is None
        assert reach < order <= true


def test_a_prime_that_lowers_the_order():
    assert shortest_recurrence([fmpq(y) for y in (0, 0, 0, P)]) == (4, None)
    assert lx.estimate([1 + P * 2**k for k in range(4)], nodes=2).eigenvalues == (1, 2)


def test_a_prime_that_raises_the_order():
    assert lx.estimate([P * P, P, 1], nodes=1).eigenvalues == (fmpq(1, P),)


def test_a_false_reconstruction_is_not_believed():
    # Modulo the first two primes the ratio looks like 3.
    ratio = 3 + P * Q
    assert lx.estimate([ratio**k for k in range(4)], nodes=1).eigenvalues == (ratio,)


def test_huge_coefficients_are_refused_at_the_limit():
    samples = [1, 3**5000]
    with lx.Limits(bits=1000), pytest.raises(lx.LimitError, match="--limit bits=N"):
        lx.estimate(samples)
    assert lx.estimate(samples).eigenvalues == (3**5000,)


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=7), st.integers(0, 2))
def test_the_binomial_system_and_its_inverse(values, delay):
    m = [fmpq(v) for v in values] + [fmpq(0)] * delay
    nu = ([fmpq(0)] * delay + [fmpq(j + 2, 3) for j in range(len(m))])[: len(m)]
    y = [
        sum(int(sympy.binomial(k, s)) * nu[k - s] * m[s] for s in range(k + 1))
        for k in range(len(m))
    ]
    assert binomial_convolution(nu, m) == y
    assert binomial_deconvolution(y, nu, delay) == m[: len(values)]


def test_the_literal_route_says_when_it_lacks_moments():
    with pytest.raises(lx.InputError, match="singular"):
        lx.hankel_route([0, 0, 1, 0])
    assert shortest_recurrence([fmpq(0)] * 4).transfer.denominator == fmpq_poly([1])
