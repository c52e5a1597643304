"""The value of a rational function at an algebraic number, such as the weight of an eigenvalue.

That number may be complex and of degree 1,000, where no `NumberField` could be built. So the
division is left undone, and each question is answered with as little algebra as it needs.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from flint import acb, fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic, from_rational, locate, roots_of
from lapspec_exact.algebra.numbers.number import Number, Rational
from lapspec_exact.algebra.polynomials.rational import (
    from_power_sums,
    gcd,
    inverse_modulo,
    squarefree_part,
    sympy_polynomial,
)
from lapspec_exact.algebra.scalars.balls import ball_polynomial, precision
from lapspec_exact.algebra.scalars.rationals import ONE, Polynomial, Scalar, polynomial
from lapspec_exact.support.cached import cached_property

if TYPE_CHECKING:
    import sympy


class ValueAtRoot(Number):
    """top(λ)/bottom(λ) for an algebraic λ. Its own minimal polynomial is found only if needed.

    The polynomials are rational, or lie over a real number field.
    """

    def __init__(self, root: Algebraic, top: Polynomial, bottom: Polynomial) -> None:
        self.root = root
        self.top, self.bottom = top % root.factor.poly, bottom % root.factor.poly

    @cached_property
    def constant(self) -> Scalar | None:
        """The value, if it is the same at every root of λ's factor."""
        if self.top.is_zero():
            return fmpq(0)
        if self.top.degree() != self.bottom.degree():
            return None
        a, b = self.top.leading_coefficient(), self.bottom.leading_coefficient()
        return a / b if self.top * b == self.bottom * a else None

    @property
    def _is_over_rationals(self) -> bool:
        return all(isinstance(p, fmpq_poly) for p in (self.top, self.bottom, self.root.factor.poly))

    @cached_property
    def rational(self) -> fmpq | None:
        if self.constant is not None or self._is_over_rationals:
            return self.constant if isinstance(self.constant, fmpq) else None
        return self._rational_from_digits(self._equals)

    def _equals(self, value: Scalar) -> bool:
        return self.root.is_root_of(self.top - self.bottom * value)

    @cached_property
    def is_real(self) -> bool:
        if self.root.is_real or self.constant is not None or self.rational is not None:
            return True
        with precision(128 + 4 * self.root.minimal.degree):
            imaginary = self.ball_at(128 + 4 * self.root.minimal.degree).imag
        return imaginary.contains(0) and self.algebraic.is_real

    def ball_at(self, bits: int) -> acb:
        root = self.root.ball_at(bits)
        return ball_polynomial(self.top)(root) / ball_polynomial(self.bottom)(root)

    def conjugate(self) -> ValueAtRoot:
        return ValueAtRoot(self.root.conjugate(), self.top, self.bottom)

    def _as_polynomial(self) -> tuple[Polynomial, Polynomial]:
        """(a, f) with the value a(λ), where f is λ's factor without the roots of `bottom`."""
        f = self.root.factor.poly
        if not self._is_over_rationals:
            f //= gcd(f, self.bottom)
        return self.top * inverse_modulo(self.bottom, f) % f, f

    def _characteristic(self) -> Polynomial:
        """Π (x - a(λ)) over the roots of f, for the (a, f) of `_as_polynomial`."""
        a, f = self._as_polynomial()
        degree = f.degree()
        # Euler: the sum of b(λ)/f′(λ) over the roots of f is the coefficient of x^(deg f - 1).
        sums, b = [], f.derivative()
        for _ in range(degree + 1):
            sums.append(b[degree - 1])
            b = b * a % f
        return from_power_sums(sums)

    def trace(self) -> Scalar:
        """The sum of top/bottom over the roots of λ's factor, at none of which bottom is 0."""
        f = self.root.factor.poly
        if self.bottom == f.derivative():  # as for a weight, and then no inverse is needed
            return self.top[f.degree() - 1]
        return (self._as_polynomial()[0] * f.derivative() % f)[f.degree() - 1]

    def norm(self) -> Scalar:
        """The product of top/bottom over the same roots."""
        return fmpq(-1) ** self.root.factor.degree * self._characteristic()[0]

    @cached_property
    def algebraic(self) -> Algebraic:
        return locate(roots_of(squarefree_part(self._characteristic())), self.ball_at)

    def _identical(self, other: Number) -> bool | None:
        if self.constant is not None and not isinstance(self.constant, fmpq):
            return bool(self.constant == other)
        if other.rational is not None:
            return not self._is_over_rationals and self._equals(other.rational)
        if isinstance(other, ValueAtRoot) and self.root == other.root:
            return self.root.is_root_of(self.top * other.bottom - other.top * self.bottom)
        return self._is_near(other) and self.algebraic == other

    def rational_part(self, imaginary: bool) -> fmpq | None:
        if self.root.minimal.degree == 2:  # then even a long rational is found cheaply
            return self.algebraic.rational_part(imaginary)
        return super().rational_part(imaginary)

    def _simplest(self) -> Number | None:
        """The same number as a rational, an element of a field or a surd, if it is one."""
        if self.rational is not None:
            return Rational(self.rational)
        if isinstance(self.constant, Number):
            return self.constant
        return self.algebraic if self.root.factor.degree == 2 else None

    @property
    def exact(self) -> str | None:
        simplest = self._simplest()
        return None if simplest is None else simplest.exact

    def __str__(self) -> str:
        """An element of a number field is written in full, so that it can be read back."""
        return str(self.constant) if isinstance(self.constant, Number) else repr(self)

    def _sympy_(self) -> sympy.Expr:
        if (simplest := self._simplest()) is not None:
            return simplest._sympy_()
        root = self.root._sympy_()
        top, bottom = (sympy_polynomial(p).as_expr(root) for p in (self.top, self.bottom))
        return top / bottom


_ZERO = from_rational(0)


def constant(value: Scalar) -> ValueAtRoot:
    """A scalar as a `ValueAtRoot`."""
    return ValueAtRoot(_ZERO, polynomial([value]), ONE)
