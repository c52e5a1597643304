"""Exact arithmetic on eigenvalues, weights and samples.

Numbers that are rational functions of one root stay so. Others are combined lazily, since the sum
of two roots of degree 23 has degree 253: digits are always available, and a minimal polynomial is
built only to decide an equality. A sum or product over all conjugates collapses to a trace or norm.
"""

from __future__ import annotations

import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, TypeGuard

from flint import acb, fmpq

from lapspec_exact.algebra.numbers import resultants
from lapspec_exact.algebra.numbers.algebraic import Algebraic, X, from_rational
from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot, constant
from lapspec_exact.algebra.numbers.expression import comparable as comparable
from lapspec_exact.algebra.numbers.fields.elements import are_scalars
from lapspec_exact.algebra.numbers.fields.reading import of_number
from lapspec_exact.algebra.numbers.number import SUSPECT_BITS, Number, Rational, undecided
from lapspec_exact.algebra.polynomials.rational import gcd, sympy_rational
from lapspec_exact.algebra.scalars.rationals import ONE
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import LimitError

if TYPE_CHECKING:
    import sympy

Operator = Callable[[Any, Any], Any]


def apply(operation: Operator, a: Number, b: Number) -> Any:
    """`a operation b` for one of + - * / and **. Only whole powers are implemented."""
    if operation is operator.pow:
        return power(a, int(b)) if b.rational is not None and b.rational.q == 1 else NotImplemented
    if operation in (operator.add, operator.sub):
        return add(a, b if operation is operator.add else -b)
    return multiply(a, b if operation is operator.mul else power(b, -1))


def add(a: Number, b: Number) -> Number:
    return _combined(operator.add, [*_terms(operator.add, a), *_terms(operator.add, b)])


def multiply(a: Number, b: Number) -> Number:
    a, b = _operand(a), _operand(b)
    for factor, other in ((a, b), (b, a)):
        if factor.rational == 0:
            return factor
        terms = _terms(operator.add, other)
        if _is_constant(factor) and len(terms) > 1:  # distributed, so that sums can cancel
            return _combined(operator.add, [multiply(factor, term) for term in terms])
    return _combined(operator.mul, [*_terms(operator.mul, a), *_terms(operator.mul, b)])


def power(a: Number, exponent: int) -> Number:
    a = _operand(a)
    if exponent < 0 and a == 0:
        raise ZeroDivisionError("division by zero")
    if exponent in (0, 1):
        return a if exponent else constant(fmpq(1))
    if not isinstance(a, ValueAtRoot):
        factors = _terms(operator.mul, a)
        if len(factors) > 1:
            return reduce(multiply, (power(factor, exponent) for factor in factors))
        return Combination(operator.mul, [a], fmpq(exponent))
    if exponent < 0:
        return power(ValueAtRoot(a.root, a.bottom, a.top), -exponent)
    half = power(a, exponent // 2)
    assert isinstance(half, ValueAtRoot)
    longest = max(c.height_bits() for p in (half.top, half.bottom) for c in p.coeffs())
    limits.check("digits", 2 * longest * 3 // 10, "the length of a power")
    square = multiply(half, half)
    return multiply(square, a) if exponent % 2 else square


def absolute(a: Number) -> Number:
    a = _operand(a)
    if a.is_real:
        return -a if a < 0 else a
    square = multiply(a, a.conjugate())
    if square.rational is not None:
        return resultants.power(from_rational(square.rational), fmpq(1, 2))
    return Combination(operator.mul, [a, a.conjugate()], fmpq(1, 2))


def _operand(number: Number) -> Number:
    """`number` as a `ValueAtRoot` where it can be one, and as a constant one if that is short."""
    number = number.plain()
    if isinstance(number, Approximation):
        raise TypeError(
            f"{number} is from rounded samples, so it has no exact arithmetic; use float()"
        )
    if isinstance(number, Algebraic):
        number = ValueAtRoot(number, X, ONE)
    value = number.constant
    if value is None and isinstance(number, ValueAtRoot):
        is_real_quadratic = number.root.minimal.degree == 2 and number.root.is_real
        value = of_number(number) if is_real_quadratic else None
    return number if value is None else constant(value)


def _is_constant(number: Number) -> TypeGuard[ValueAtRoot]:
    return isinstance(number, ValueAtRoot) and number.root.rational is not None


def _terms(operation: Operator, number: Number) -> Sequence[Number]:
    number = _operand(number)
    if isinstance(number, Combination) and number.operation is operation and number.exponent == 1:
        return number.terms
    return [number]


def _at_one_root(operation: Operator, a: ValueAtRoot, b: ValueAtRoot) -> ValueAtRoot:
    root = b.root if _is_constant(a) else a.root
    if operation is operator.mul:
        return ValueAtRoot(root, a.top * b.top, a.bottom * b.bottom)
    if a.bottom == b.bottom:
        return ValueAtRoot(root, a.top + b.top, a.bottom)
    return ValueAtRoot(root, a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom)


def _combined(operation: Operator, terms: Sequence[Number]) -> Number:
    """The sum or product of `terms`, with all merged that can be."""
    try:
        merged = _merged(operation, terms)
    except LimitError as error:  # constants from fields that are too large together
        if error.code != "limit_degree":
            raise
        merged = list(terms)
    return merged[0] if len(merged) == 1 else Combination(operation, merged)


def _merged(operation: Operator, terms: Sequence[Number]) -> list[Number]:
    neutral = fmpq(0 if operation is operator.add else 1)
    total = constant(neutral)
    by_factor: dict[object, dict[int, ValueAtRoot]] = defaultdict(dict)
    others = []
    for term in terms:
        if not isinstance(term, ValueAtRoot):
            others.append(term)
        else:
            conjugates, index = by_factor[term.root.factor], term.root.index
            if index in conjugates:
                term = _at_one_root(operation, conjugates[index], term)
            conjugates[index] = term
    for conjugates in by_factor.values():
        for term in map(_operand, _collapsed(operation, list(conjugates.values()))):
            if _is_constant(term):
                total = _at_one_root(operation, total, term)
            else:
                others.append(term)
    if len(others) == 1 and isinstance(others[0], ValueAtRoot):
        return [_at_one_root(operation, total, others[0])]
    return others if others and total.rational == neutral else [total, *others]


def _collapsed(operation: Operator, terms: list[ValueAtRoot]) -> list[ValueAtRoot]:
    """Constants in place of `terms`, if those are the values of one function at all its conjugates.

    Their sum is then a trace, and their product a norm. The functions may differ by constants.
    """
    first = terms[0]
    if not 1 < len(terms) == first.root.factor.degree:
        return terms
    if operation is operator.add:
        inverse = ValueAtRoot(first.root, -first.top, first.bottom)
    else:
        inverse = ValueAtRoot(first.root, first.bottom, first.top)
    if not gcd(inverse.bottom * first.bottom, first.root.factor.poly).is_one():
        return terms  # over a number field, the function can have a pole at another root
    offsets = [_at_one_root(operation, inverse, term).constant for term in terms]
    if not are_scalars(offsets):
        return terms
    whole = first.trace() if operation is operator.add else first.norm()
    return [constant(value) for value in (whole, *offsets)]


class Combination(Number):
    """The sum or the product of `terms`, to the power `exponent`."""

    def __init__(self, operation: Operator, terms: Sequence[Number], exponent: Any = 1) -> None:
        self.operation, self.terms, self.exponent = operation, tuple(terms), fmpq(exponent)

    def ball_at(self, bits: int) -> acb:
        ball: acb = reduce(self.operation, (term.ball_at(bits) for term in self.terms))
        return ball.root(int(self.exponent.q)) ** self.exponent.p

    @cached_property
    def rational(self) -> fmpq | None:
        return self._rational_from_digits(lambda guess: self._identical(Rational(guess)) is True)

    @cached_property
    def is_real(self) -> bool:
        unreal = [term for term in self.terms if not term.is_real]
        if all(unreal.count(term) == unreal.count(term.conjugate()) for term in unreal):
            return True
        if self.rational is not None:
            return True
        if not self._refined(SUSPECT_BITS).imag.contains(0):
            return False
        if self.algebraic is None:
            raise undecided("whether a number is real")
        return self.algebraic.is_real

    @cached_property
    def algebraic(self) -> Algebraic | None:
        combine = resultants.add if self.operation is operator.add else resultants.multiply
        values = [term.algebraic for term in self.terms if term.algebraic is not None]
        if len(values) < len(self.terms):
            return None
        try:
            value = reduce(combine, values)
            return value if value.rational == 0 else resultants.power(value, self.exponent)
        except resultants.OutOfReachError:
            return None

    def conjugate(self) -> Number:
        return Combination(self.operation, [t.conjugate() for t in self.terms], self.exponent)

    def _identical(self, other: Number) -> bool | None:
        if not self._is_near(other):
            return False
        if isinstance(other, Combination) and self._written() == other._written():
            return True
        if self._is_algebraic():
            if isinstance(other, Combination | ValueAtRoot) and self.exponent == 1:
                difference = self - other
                if isinstance(difference, ValueAtRoot):
                    return difference == 0
            return None if self.algebraic is None else self.algebraic == other
        written = comparable(self._sympy_())
        return None if written is None else written._identical(other)

    def _written(self) -> object:
        return self.operation, self.exponent, Counter(self.terms)

    def _is_algebraic(self) -> bool:
        return all(
            term._is_algebraic() if isinstance(term, Combination) else isinstance(term, ValueAtRoot)
            for term in self.terms
        )

    def _sympy_(self) -> sympy.Expr:
        value = reduce(self.operation, (term._sympy_() for term in self.terms))
        return value ** sympy_rational(self.exponent)
