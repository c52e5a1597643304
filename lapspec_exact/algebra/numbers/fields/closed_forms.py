"""Sums, products, roots and cosines as scalars, each checked against the limits first."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

from flint import acb, fmpq, fmpz

from lapspec_exact.algebra.numbers import resultants
from lapspec_exact.algebra.numbers.algebraic import Algebraic, X, irreducible
from lapspec_exact.algebra.numbers.fields.elements import FieldScalar, element, field_of, moved_to
from lapspec_exact.algebra.numbers.fields.field import check_degree, generated_by
from lapspec_exact.algebra.numbers.fields.generators import Cosine, Generator, Radical
from lapspec_exact.algebra.scalars.balls import as_ball
from lapspec_exact.algebra.scalars.rationals import Scalar
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError

# A root of a perfect power has a lower degree than it seems to, so the limit on the degree is first
# applied with this much slack.
_DEGREE_SLACK = 4


class Refusal(InputError):
    """Why something is no real algebraic number. The caller says which input it was."""


def not_real(name: str) -> Refusal:
    return Refusal(f"{name} is complex", "not_real")


def transcendental(name: str) -> Refusal:
    return Refusal(f"{name} is transcendental", "not_algebraic")


def _check_length(bits: int | fmpz) -> None:
    limits.check("digits", int(bits) * 3 // 10, "the estimated number of its digits")


def total(terms: Sequence[Scalar]) -> Scalar:
    field = field_of(terms)
    return reduce(lambda a, b: _checked(a + moved_to(field, b)), terms)


def product(factors: Sequence[Scalar]) -> Scalar:
    return reduce(lambda a, b: _checked(a * b), factors)


def _checked(value: Scalar) -> Scalar:
    _check_length(value.height_bits())
    return value


def reciprocal(value: Scalar) -> Scalar:
    if value == 0:
        raise Refusal("it divides by zero", "not_a_number")
    if isinstance(value, FieldScalar):
        _check_length(value.height_bits() * value.field.degree)
    return 1 / value


def power(base: Scalar, exponent: Scalar) -> Scalar:
    """The principal value, as sympy takes it, which for a root of a negative number is complex."""
    if not isinstance(exponent, fmpq):
        if base == 0 or base == 1:
            return power(base, fmpq(1 if exponent > 0 else -1))
        raise transcendental("a power with an irrational exponent")  # Gelfond and Schneider
    if exponent < 0:
        return power(reciprocal(base), -exponent)
    if base == 0 or base == 1:
        return base if exponent else fmpq(1)
    if exponent.q > 1:
        base = root(base, int(exponent.q))
    if base == -1:
        return base ** int(exponent.p % 2)
    growth = base.height_bits()
    if isinstance(base, FieldScalar):
        growth += base.field.modulus.numer().height_bits()
    _check_length(max(growth - 1, 1) * exponent.p)
    return base ** int(exponent.p)


def root(radicand: Scalar, order: int) -> Scalar:
    """The positive root of a number that is not negative."""
    if radicand < 0:
        raise not_real("the root of a negative number")
    if radicand == 0:
        return radicand
    check_degree(order)
    minimal = X - radicand if isinstance(radicand, fmpq) else radicand.algebraic.minimal.poly
    if minimal.degree() * order > _DEGREE_SLACK * limits.current().degree:
        check_degree(minimal.degree() * order)
    value = resultants.root_among(minimal(X**order), lambda _: acb(as_ball(radicand).root(order)))
    if value.minimal.degree <= 2:
        return of_algebraic(value)
    generator = Radical(value.minimal, value.index, radicand, order, str(radicand))
    return _scalar(generator, *field_of([radicand]).generators)


def cos_pi(angle: fmpq) -> Scalar:
    """cos(π·angle), whose degree is φ(n)/2 if that angle is an n-th of a turn."""
    order = (angle / 2).q
    check_degree(int(order if order.bit_length() > 64 else order.euler_phi() // 2))  # φ is slow
    angle = abs(angle - 2 * ((angle + 1) / 2).floor())
    if 2 * angle > 1:
        return -cos_pi(1 - angle)
    value = resultants.cos_pi(angle)
    if value.minimal.degree <= 2:
        return of_algebraic(value)
    return _scalar(Cosine(value.minimal, value.index, angle))


def sin_pi(angle: fmpq) -> Scalar:
    return cos_pi(angle - fmpq(1, 2))


def tan_pi(angle: fmpq) -> Scalar:
    return sin_pi(angle) * reciprocal(cos_pi(angle))


TRIGONOMETRIC: dict[str, Callable[[fmpq], Scalar]] = {"cos": cos_pi, "sin": sin_pi, "tan": tan_pi}


def of_algebraic(value: Algebraic) -> Scalar:
    """A real root as a scalar, written with radicals where it is known to have them."""
    if value.surd is None:
        return _scalar(Generator(value.minimal, value.index))
    mean, coefficient, radicand = value.surd
    if coefficient == 0:
        return mean
    if not isinstance(radicand, fmpq):
        return mean + coefficient * root(radicand, 2)
    surd = Radical(irreducible(X**2 - radicand), 1, radicand, 2, str(radicand))
    return mean + coefficient * _scalar(surd)


def _scalar(generator: Generator, *others: Generator) -> Scalar:
    field = generated_by((generator, *others))
    return element(field, field.image_of(generator))
