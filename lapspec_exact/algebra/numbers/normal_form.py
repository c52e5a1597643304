"""A normal form for closed forms, in which a sum of exponentials that is zero has no terms.

A form is Σ c·Π u^j·exp(Σ a·u) with algebraic c and a, where each unit u is 1, π or the logarithm
of a prime. Every step is an identity, so a form with no terms is zero. The converse is the
Lindemann-Weierstrass theorem if 1 is the only unit, and is not relied on otherwise.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from flint import fmpq

from lapspec_exact.algebra.numbers import resultants
from lapspec_exact.algebra.numbers.algebraic import Algebraic, Irreducible, from_rational
from lapspec_exact.algebra.numbers.resultants import OutOfReachError, add, multiply

# The unit log(p) is named by the prime p, and the units 1 and π by these.
_ONE, _PI = 1, 0
# More products of terms, or a longer number to factor, would take longer than a few seconds.
_MAX_PRODUCTS, _MAX_FACTORED_BITS = 10_000, 128


class Monomial(NamedTuple):
    """The (u, j) and the (u, a) of a term. An a is its polynomial and index, which hash quickly."""

    powers: frozenset[tuple[int, int]] = frozenset()
    rates: frozenset[tuple[int, Irreducible, int]] = frozenset()

    def exponent(self) -> dict[int, Algebraic]:
        return {unit: Algebraic(f, index) for unit, f, index in self.rates}


def _monomial(powers: Mapping[int, int], exponent: Mapping[int, Algebraic]) -> Monomial:
    return Monomial(
        frozenset((unit, j) for unit, j in powers.items() if j != 0),
        frozenset((unit, a.minimal, a.index) for unit, a in exponent.items() if a.rational != 0),
    )


def _product(m: Monomial, n: Monomial) -> Monomial:
    powers, exponent = dict(m.powers), m.exponent()
    for unit, j in n.powers:
        powers[unit] = powers.get(unit, 0) + j
    for unit, a in n.exponent().items():
        exponent[unit] = add(exponent[unit], a) if unit in exponent else a
    return _monomial(powers, exponent)


class Form:
    """An operation whose result has no such form raises `OutOfReachError`."""

    def __init__(self, terms: Iterable[tuple[Monomial, Algebraic]] = ()) -> None:
        sums: dict[Monomial, Algebraic] = {}
        for monomial, c in terms:
            sums[monomial] = add(sums[monomial], c) if monomial in sums else c
        self.terms = {monomial: c for monomial, c in sums.items() if c.rational != 0}

    @staticmethod
    def of(value: Algebraic | fmpq | int) -> Form:
        return Form([(Monomial(), value if isinstance(value, Algebraic) else from_rational(value))])

    @staticmethod
    def pi() -> Form:
        return Form([(_monomial({_PI: 1}, {}), from_rational(1))])

    @staticmethod
    def i() -> Form:
        return Form.of(resultants.exp_pi_i(fmpq(1, 2)))

    @property
    def algebraic(self) -> Algebraic | None:
        """The value, if the form shows it to be algebraic."""
        if self.terms.keys() <= {Monomial()}:
            return self.terms.get(Monomial(), from_rational(0))
        return None

    @property
    def rational(self) -> fmpq | None:
        value = self.algebraic
        return None if value is None else value.rational

    def equals(self, other: Form) -> bool | None:
        """Whether the two values are equal; None if no theorem tells."""
        # Comparing the weights is far cheaper than subtracting them.
        differing = [m for m in self.terms | other.terms if self.terms.get(m) != other.terms.get(m)]
        if not differing:
            return True
        plain = all(not m.powers and m.exponent().keys() <= {_ONE} for m in differing)
        return False if plain else None

    def __add__(self, other: Form) -> Form:
        return Form([*self.terms.items(), *other.terms.items()])

    def __neg__(self) -> Form:
        return Form.of(-1) * self

    def __mul__(self, other: Form) -> Form:
        if len(self.terms) * len(other.terms) > _MAX_PRODUCTS:
            raise OutOfReachError
        return Form(
            (_product(m, n), multiply(c, d))
            for m, c in self.terms.items()
            for n, d in other.terms.items()
        )

    def __pow__(self, other: Form) -> Form:
        exponent, base = other.rational, self.algebraic
        if exponent is None:
            return (other * self.log()).exp()
        if not self.terms:
            if exponent > 0:
                return self
            raise OutOfReachError
        if base is not None:
            return Form.of(resultants.power(base, exponent))
        if exponent.q != 1 or abs(exponent) > resultants.MAX_DEGREE:
            raise OutOfReachError
        factor = self if exponent > 0 else self._inverse()
        return math.prod([factor] * abs(int(exponent.p)), start=Form.of(1))

    def _inverse(self) -> Form:
        if len(self.terms) != 1:
            raise OutOfReachError
        [(monomial, c)] = self.terms.items()
        powers = {unit: -j for unit, j in monomial.powers}
        exponent = {unit: multiply(from_rational(-1), a) for unit, a in monomial.exponent().items()}
        return Form([(_monomial(powers, exponent), resultants.power(c, fmpq(-1)))])

    def log(self) -> Form:
        value = self.rational
        if value is None or value <= 0 or value.height_bits() > _MAX_FACTORED_BITS:
            raise OutOfReachError
        primes = [*value.p.factor(), *((prime, -j) for prime, j in value.q.factor())]
        return Form((_monomial({int(prime): 1}, {}), from_rational(j)) for prime, j in primes)

    def exp(self) -> Form:
        weight, exponent = from_rational(1), {}
        for monomial, a in self.terms.items():
            if monomial.rates or [j for _, j in monomial.powers] not in ([], [1]):
                raise OutOfReachError
            unit = next((unit for unit, _ in monomial.powers), _ONE)
            factor, exponent[unit] = _split(unit, a)
            weight = multiply(weight, factor)
        return Form([(_monomial({}, exponent), weight)])

    def cosh(self) -> Form:
        return Form.of(fmpq(1, 2)) * (self.exp() + (-self).exp())

    def sinh(self) -> Form:
        return Form.of(fmpq(1, 2)) * (self.exp() + -(-self).exp())

    def cos(self) -> Form:
        angle = (self * Form.pi()._inverse()).rational
        # The route through roots of unity gives the same, through polynomials of far higher degree.
        return (Form.i() * self).cosh() if angle is None else Form.of(resultants.cos_pi(angle))

    def sin(self) -> Form:
        return (self + Form.of(fmpq(-1, 2)) * Form.pi()).cos()


def _split(unit: int, a: Algebraic) -> tuple[Algebraic, Algebraic]:
    """(c, b) with exp(a·u) = c·exp(b·u), where c takes the part that is algebraic.

    That part is measured by the mean of the conjugates, which is additive, so that a product of
    two forms needs no second splitting.
    """
    if unit == _ONE:
        return from_rational(1), a
    if unit == _PI:
        minus_i = resultants.exp_pi_i(fmpq(-1, 2))
        angle = multiply(minus_i, a).minimal.mean
        return resultants.exp_pi_i(angle), add(a, multiply(from_rational(angle), minus_i))
    mean = a.minimal.mean
    return resultants.power(from_rational(unit), mean), add(from_rational(-mean), a)
