import random

import pytest
import sympy
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

import lapspec_exact as lx
from lapspec_exact.algebra.numbers.fields.reading import scalar
from lapspec_exact.algebra.polynomials import modular
from lapspec_exact.algebra.polynomials.modular import word_prime
from lapspec_exact.algebra.polynomials.rational import binomial_convolution, binomial_deconvolution
from lapspec_exact.algebra.recurrences import shortest as recurrence
from lapspec_exact.algebra.recurrences.shortest import (
    shortest_recurrence,
    transfer_of,
)
from lapspec_exact.algebra.recurrences.transfer import Transfer

P, Q = word_prime(0), word_prime(1)
# Multiples of the first primes tried make those primes unlucky.
TERMS = [*map(fmpq, [0, 0, 0, 1, 1, -1, 2, P, -P, P * P, P * Q, Q, P + 1]), fmpq(1, P)]


def linear_complexity(m):
    """The least r for which some recurrence of order r fits, from its definition."""

    def rank(rows, columns):
        return fmpq_mat(
            rows, columns, [m[i + j] for i in range(rows) for j in range(columns)]
        ).rank()

    for r in range(len(m)):
        if rank(len(m) - r, r) == rank(len(m) - r, r + 1):
            return r
    return len(m)


def test_the_order_is_the_linear_complexity_whatever_the_primes():
    draw = random.Random(0)
    for _ in range(400):
        m = draw.choices(TERMS, k=draw.randint(1, 9))
        ceiling = draw.choice([None, None, 0, 1, 2, 3, 4])
        order, transfer = shortest_recurrence(m, ceiling)
        true = linear_complexity(m)
        reach = len(m) // 2 if ceiling is None else min(ceiling, len(m) // 2)
        if true <= reach:
            assert (order, transfer.order, transfer.moments(len(m))) == (true, true, m)
        else:
            assert transfer is None, (m, ceiling)
            assert reach < order <= true, (m, ceiling)


def proved(candidate, m):
    return recurrence._prove(fmpz_poly(candidate), fmpz_poly(m[::-1]), len(m), fmpz(1))


def test_a_candidate_that_fits_under_twice_its_order_proves_nothing():
    assert proved([-1, -1, 1], [0, 1, 1, 2]).transfer.denominator == fmpq_poly([-1, -1, 1])
    assert proved([-1, -1, 1], [0, 1, 1]) is None
    assert proved([-1, -1, 1], [0, 1, 1, 3]) is None


def test_a_multiple_of_the_shortest_recurrence_is_refused():
    assert proved([6, -5, 1], [1, 2, 4, 8, 16, 32]) is None


def test_a_candidate_that_misfits_late_gives_only_masseys_bound():
    m = [1, 2, 4, 8, 16, 33, 0]
    assert proved([-2, 1], m) == (linear_complexity(m[:6]), None) == (5, None)


def test_a_misfit_that_the_first_prime_cannot_see():
    m = [fmpq(y) for y in (1, 1, 1 + P, 1, 1, 1, 1, 1)]
    assert transfer_of(m).denominator == fmpq_poly([0, 0, 0, -1, 1])
    assert shortest_recurrence(m[:4]).transfer.moments(4) == m[:4]
    assert shortest_recurrence(m, 1) == (2, None)


def primes_used(monkeypatch, m, *first):
    """How many primes it takes to find the recurrence, when `first` are tried first."""
    used = []

    def primes():
        for prime in [*first, *map(word_prime, range(100))]:
            used.append(prime)
            yield prime

    monkeypatch.setattr(recurrence, "primes", primes)
    assert transfer_of(m).moments(len(m)) == m
    return len(used)


@pytest.mark.parametrize("before", [[], [word_prime(101)]])
def test_an_unlucky_prime_costs_only_itself(monkeypatch, before):
    unlucky = 2**61 - 1  # it hides the root 3^50, which takes two other primes to find
    m = [fmpq(1 + unlucky * 3 ** (50 * k)) for k in range(4)]
    assert primes_used(monkeypatch, m, *before, unlucky) == 3


def test_a_misfit_modulo_one_prime_rules_out_an_order_of_any_height():
    with lx.Limits(bits=1000):
        assert shortest_recurrence([fmpq(1), fmpq(3**5000), fmpq(5)]) == (2, None)


def test_a_shared_denominator_is_paid_for_once(monkeypatch):
    # (x - 1/d)(x - 2/d) with d of 100 bits: each coefficient brings 100 new bits, not 200.
    m = [fmpq(1 + 2**k, 3 ** (63 * k)) for k in range(4)]
    assert primes_used(monkeypatch, m) <= 4


def test_the_last_prime_within_the_limit_is_tried():
    # Attempts thin out as the modulus grows, so most of these fall between two of them.
    for count in range(20, 24):
        ratio = fmpq(2) ** (62 * count - 30)
        with lx.Limits(bits=62 * count - 62):
            assert transfer_of([fmpq(1), ratio]).denominator == fmpq_poly([-ratio, 1])
        with lx.Limits(bits=62 * count - 63), pytest.raises(lx.LimitError):
            transfer_of([fmpq(1), ratio])


def test_a_reconstruction_is_primitive_and_needs_enough_primes():
    def reconstructed(d, modulus):
        return modular.reconstruct(fmpz_poly([-pow(d, -1, modulus), 1]), fmpz(modulus))

    assert reconstructed(3**50, P * Q) == fmpz_poly([-1, 3**50])
    assert reconstructed(3**50, P) is None


def test_attempts_at_reconstruction_thin_out(monkeypatch):
    attempts, honest = [], modular.reconstruct

    def counted(images, modulus):
        attempts.append(modulus)
        return honest(images, modulus)

    monkeypatch.setattr(modular, "reconstruct", counted)
    assert primes_used(monkeypatch, [fmpq(1), fmpq(2) ** 5000]) > 80
    assert len(attempts) < 30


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
    with lx.Limits(bits=1000), pytest.raises(lx.LimitError, match=r"Limits\(bits=N"):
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


@pytest.mark.parametrize("k", range(3))
def test_unlucky_primes_decide_nothing_over_a_number_field(k):
    prime, root = word_prime(k), scalar("sqrt(2)", "w")
    ramified = scalar(f"sqrt({prime})", "w")
    assert shortest_recurrence([ramified**j for j in range(4)]).transfer.denominator[0] == -ramified
    assert shortest_recurrence([fmpq(0), fmpq(0), fmpq(0), prime * root]) == (4, None)
    # This weight is 0 in just one of the two residue fields of the prime.
    square = next(n for n in (2, 3, 5, 7, 11, 13, 17) if pow(n, prime // 2, prime) == 1)
    weight = scalar(f"sqrt({square})", "w") - fmpz(square).sqrtmod(prime)
    terms = [weight * 2**j + 3**j for j in range(4)]
    assert shortest_recurrence(terms).transfer.denominator.coeffs() == [6, -5, 1]
    assert shortest_recurrence(terms).transfer.moments(4) == terms
    assert shortest_recurrence(terms, 1) == (2, None)


def test_no_guess_changes_the_answer():
    x = fmpq_poly([0, 1])
    true = (x - 1) * (x**2 - fmpq(1, 3))
    terms = Transfer(x + 5, true).moments(10)
    guesses = [true, true * (x + 2), true * x**9, x - 1, x**0, true + 1, x**4 - 7]
    for sequence in terms, terms[:5], [*terms[:-1], fmpq(7)], [fmpq(0)] * 4:
        for ceiling in 2, 5:
            expected = shortest_recurrence(sequence, ceiling)
            assert [shortest_recurrence(sequence, ceiling, g) for g in guesses] == [expected] * 7


def test_long_terms_are_reduced_for_a_batch_of_primes_at_once():
    modes = [fmpq(3) ** 4000 + 1, fmpq(-(7**1500), 5)]  # over a hundred primes, so several batches
    found = shortest_recurrence([sum(z**k for z in modes) for k in range(6)])
    assert found.transfer.denominator == fmpq_poly([-modes[0], 1]) * fmpq_poly([-modes[1], 1])


def test_fractional_modes_over_a_number_field_keep_their_weights():
    mode = scalar("sqrt(2)/3", "a mode")
    terms = [5 * mode**j + fmpq(1, 7) ** j for j in range(4)]
    assert shortest_recurrence(terms).transfer.moments(4) == terms
    assert shortest_recurrence(terms, guess=fmpq_poly([-1, 1])).order == 2
