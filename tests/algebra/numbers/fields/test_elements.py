"""Scalars, polynomials, recurrences and matrices over several fields, against sympy's own."""

import random
from functools import cache

import pytest
import sympy
from flint import acb, fmpq, fmpq_poly
from sympy.polys.matrices import DomainMatrix

from lapspec_exact.algebra.matrices.characteristic import (
    characteristic_drop,
    characteristic_polynomial,
)
from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.algebraic import X, irreducible, roots_of
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.numbers.fields.elements import element, image_in
from lapspec_exact.algebra.numbers.fields.reading import number_field, scalar
from lapspec_exact.algebra.numbers.fields.relations import guess_polynomial
from lapspec_exact.algebra.polynomials.modular import word_prime
from lapspec_exact.algebra.polynomials.rational import gcd, inverse_modulo, irreducible_factors
from lapspec_exact.algebra.recurrences.shortest import shortest_recurrence
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import as_ball, precision
from lapspec_exact.algebra.scalars.rationals import polynomial

x = sympy.Symbol("x")
FIELDS = ["sqrt(2)", "2**(1/3)", "cos(pi/7)", "sqrt(2), sqrt(5)", "CRootOf(x**5 - x - 1, 0)"]
ROOT_2, ROOT_3 = scalar("sqrt(2)", "w"), scalar("sqrt(3)", "w")


class Both:
    """One field as ours and as sympy's, with the same primitive element."""

    def __init__(self, text, seed):
        self.field, self.domain = number_field(text), domain_of(text)
        self.random = random.Random(seed)

    def scalar(self):
        draw = self.random.randint
        coordinates = [fmpq(draw(-4, 4), draw(1, 3)) for _ in range(self.field.degree)]
        return element(self.field, fmpq_poly(coordinates))

    def monic(self, degree):
        return polynomial([*(self.scalar() for _ in range(degree)), fmpq(1)])

    def theirs(self, value):
        coordinates = image_in(self.field, value).coeffs()
        return self.domain([sympy.QQ(int(c.p), int(c.q)) for c in reversed(coordinates)])

    def poly(self, p):
        return sympy.Poly([self.theirs(c) for c in reversed(p.coeffs())], x, domain=self.domain)

    def matrix(self, rows):
        entries = [[self.theirs(value) for value in row] for row in rows]
        return DomainMatrix(entries, (len(rows), len(rows)), self.domain)


@cache
def domain_of(text):
    alpha = number_field(text).primitive
    minimal = sympy.Poly([sympy.Rational(str(c)) for c in alpha.minimal.poly.coeffs()[::-1]], x)
    return sympy.QQ.algebraic_field((minimal, sympy.CRootOf(minimal, alpha.index)))


@pytest.fixture(params=[(text, seed) for text in FIELDS for seed in range(2)], ids=str)
def both(request):
    return Both(*request.param)


def test_arithmetic(both):
    a, b = both.scalar(), both.scalar()
    s, t = both.theirs(a), both.theirs(b)
    assert both.theirs((a - 3) * b / (a + b) ** 2) == (s - 3) * t / (s + t) ** 2
    p, q, common = both.monic(5), both.monic(3) * a, both.monic(2)
    f, g = both.poly(p), both.poly(q)
    assert (both.poly(p * q), both.poly(p // q), both.poly(p % q)) == (f * g, *f.div(g))
    assert both.poly(gcd(p * common, q * common)) == both.poly(common) * f.gcd(g)
    assert (both.poly(inverse_modulo(q, p)) * g).rem(f).is_one


def test_roots_are_those_of_the_polynomial_and_not_of_its_conjugates(both):
    simple, double = both.monic(3), both.monic(1)
    p = simple * double**2 * (X**2 - 3)
    numeric = [complex(*[float(c)]) for c in simple.coeffs()[::-1]]
    expected = [*sympy.Poly(numeric, x).nroots(), *[-float(double[0])] * 2, 3**0.5, -(3**0.5)]
    found = [complex(root) for root in roots_of(p)]
    assert len(found) == 7
    for z in map(complex, expected):
        found.remove(next(w for w in found if abs(w - z) < 1e-8))


def test_the_shortest_recurrence_has_the_rank_of_the_hankel_matrix(both):
    order = both.random.randint(1, 4)
    true = Transfer.reduced(both.monic(order - 1), both.monic(order))
    m = true.moments(11)
    assert both.matrix([m[i : i + 5] for i in range(5)]).rank() == true.order
    assert shortest_recurrence(m) == (true.order, true)
    assert shortest_recurrence(m, true.order - 1) == (true.order, None)
    m[10] += ROOT_2
    assert shortest_recurrence(m) == (11 - true.order, None)


def test_partial_fractions_add_up(both):
    true = Transfer.reduced(both.monic(3), both.monic(2) * both.monic(1) ** 2 * (X - 5))
    total = 0
    for f, parts in true.partial_fractions():
        for z in irreducible(f).roots():
            a = [complex(ValueAtRoot(z, part, f.derivative())) for part in parts]
            total += sum(c / (100j - complex(z)) ** (j + 1) for j, c in enumerate(a))
    top, bottom = (
        sum(float(c) * 100j**k for k, c in enumerate(p.coeffs()))
        for p in (true.numerator, true.denominator)
    )
    assert total == pytest.approx(top / bottom, rel=1e-9)


@pytest.mark.parametrize("rational", [False, True])
def test_characteristic_polynomials(both, rational):
    def entry():
        value = fmpq(both.random.randint(-3, 3), 2) if rational else both.scalar()
        return value * both.random.randint(0, 1)

    rows = [[entry() for _ in range(4)] for _ in range(4)]
    u, v = ([both.scalar() for _ in range(4)] for _ in range(2))
    moved = [[rows[i][j] + u[i] * v[j] for j in range(4)] for i in range(4)]
    chi, other = (
        sympy.Poly(both.matrix(m).charpoly(), x, domain=both.domain) for m in (rows, moved)
    )
    matrix = SparseMatrix.from_dense(rows)
    ours = characteristic_polynomial(matrix)
    assert both.poly(ours) == chi
    assert both.poly(characteristic_drop(matrix, ours, u, v)) == chi - other


def test_integer_relations_need_enough_digits_and_the_right_field(both):
    p = both.monic(3)

    def guess(bits, field):
        with precision(bits):
            return guess_polynomial([acb(as_ball(c)) for c in p.coeffs()], field)

    assert guess(512, both.field) == p
    assert (
        guess(512, number_field(None))
        is guess(512, number_field("sqrt(7)"))
        is guess(12, both.field)
        is None
    )


def test_fields_meet_in_their_compositum():
    total = ROOT_2 + ROOT_3
    assert (total.field.degree, total**2 - 5) == (4, scalar("sqrt(24)", "w"))
    assert isinstance(ROOT_2 * ROOT_2, fmpq) and isinstance((X - ROOT_2) * (X + ROOT_2), fmpq_poly)
    assert total - ROOT_3 == ROOT_2 != ROOT_3 and hash(total - ROOT_3) == hash(ROOT_2)


def test_conjugates_keep_their_own_multiplicities():
    factors = irreducible_factors((X - ROOT_2) ** 3 * (X + ROOT_2) * X)
    assert factors == [(X + ROOT_2, 1), (X, 1), (X - ROOT_2, 3)]


@pytest.mark.parametrize("k", range(3))
def test_unlucky_primes_decide_nothing(k):
    prime = word_prime(k)
    assert gcd(X - ROOT_2, X - ROOT_2 - prime * word_prime(0)).is_one()
    assert gcd((prime * X - ROOT_2) * X, (prime * X - ROOT_2) * (X + 1)) == X - ROOT_2 / prime


def test_a_value_may_be_rational_at_one_root_of_a_factor_only():
    low, high = roots_of((X - ROOT_2) ** 2 - 3)  # √2 ± √3
    top = X - ROOT_2 - ROOT_3
    at_low, at_high = (ValueAtRoot(z, top, X) for z in (low, high))
    assert (at_low.rational, at_high.rational, at_low == 0) == (None, 0, False)
    assert ValueAtRoot(high, top + X, 2 * X).rational == fmpq(1, 2)
    assert ValueAtRoot(low, X**0, top) == scalar("-1/sqrt(12)", "w")
    assert [z.exact for z in (low, high)] == ["sqrt(2) - sqrt(3)", "sqrt(2) + sqrt(3)"]
