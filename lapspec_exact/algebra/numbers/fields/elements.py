"""Irrational scalars of a number field, and polynomials with such coefficients.

They have the methods of `fmpq` and `fmpq_poly` that this package uses, so one algorithm serves
both. A result that is rational is FLINT's own type again, and takes FLINT's fast path from there.
Operands from two fields meet in the least field that holds both.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic, X, irreducible
from lapspec_exact.algebra.numbers.fields.factors import Factor, factor_of, split
from lapspec_exact.algebra.numbers.fields.field import NumberField, joined
from lapspec_exact.algebra.numbers.fields.residues import Image, residues
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.modular import candidates, primes
from lapspec_exact.algebra.polynomials.rational import evaluate, gcd, inverse_modulo, monic
from lapspec_exact.algebra.scalars.balls import as_ball
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial
from lapspec_exact.support.cached import cached_property

if TYPE_CHECKING:
    import sympy

_RATIONALS = (fmpq, int, fmpz)
# A closed form longer than this is of no use to a reader.
_LONGEST_EXACT = 2_000


def field_of(values: Iterable[Any]) -> NumberField:
    """The least field that holds the fields of these scalars or polynomials."""
    # Rational input passes through here too, and `isinstance` is slow for an abstract base.
    return joined(x.field for x in values if type(x) is FieldScalar or type(x) is FieldPolynomial)


def element(field: NumberField, image: fmpq_poly) -> Scalar:
    """The scalar with this `image`, which is reduced by the field's modulus."""
    return image[0] if image.degree() < 1 else FieldScalar(field, image)


def is_scalar(value: object) -> bool:
    return type(value) is fmpq or type(value) is FieldScalar


def image_in(field: NumberField, value: Scalar) -> fmpq_poly:
    if isinstance(value, FieldScalar):
        return field.embedded(value.image, value.field)
    return fmpq_poly([value])


def moved_to(field: NumberField, value: Scalar) -> Scalar:
    """`value` as an element of `field`, which holds it. That spares later steps the conversion."""
    if not isinstance(value, FieldScalar) or value.field is field:
        return value
    return FieldScalar(field, image_in(field, value))


def dot(pairs: Iterable[tuple[Scalar, Scalar]]) -> Scalar:
    """Σ a·b, with one reduction in all."""
    pairs = [(a, b) for a, b in pairs if a and b]
    field = field_of(x for pair in pairs for x in pair)
    if field.is_rational:
        return sum((a * b for a, b in pairs), fmpq(0))
    total = sum((image_in(field, a) * image_in(field, b) for a, b in pairs), fmpq_poly())
    return element(field, total % field.modulus)


class FieldScalar(Number):
    """An irrational element of a real number field. Make one with `element`."""

    rational = None
    is_real = True

    def __init__(self, field: NumberField, image: fmpq_poly) -> None:
        self.field, self.image = field, image

    def ball_at(self, bits: int) -> acb:
        return acb(self.field.ball(self.image, bits))

    def height_bits(self) -> int:
        return max(self.image.numer().height_bits(), self.image.denom().bit_length())

    @cached_property
    def algebraic(self) -> Algebraic:
        return irreducible(X - self).roots()[0]

    @property
    def exact(self) -> str | None:
        text = str(self)
        return text if len(text) <= _LONGEST_EXACT and "CRootOf" not in text else None

    def __str__(self) -> str:
        return self.field.text(self.image)

    def _sympy_(self) -> sympy.Expr:
        return self.field.sympy(self.image)

    def _identical(self, other: Number) -> bool | None:
        if isinstance(other, FieldScalar) and other.field == self.field:
            return self.image == other.image
        if other.rational is not None or not self.enclosure().overlaps(other.enclosure()):
            return False
        return self.algebraic == other

    def __eq__(self, other: object) -> bool:
        return False if isinstance(other, _RATIONALS) else super().__eq__(other)

    __hash__ = Number.__hash__

    def __bool__(self) -> bool:
        return True

    @staticmethod
    def polynomial(coefficients: Sequence[Scalar]) -> FieldPolynomial:
        """The polynomial with these ascending coefficients, of which one at least is irrational."""
        return FieldPolynomial(coefficients)

    def __add__(self, other: Any) -> Any:
        if isinstance(other, _RATIONALS):
            return FieldScalar(self.field, self.image + other)
        if isinstance(other, FieldScalar):
            field = self._shared(other)
            return element(field, image_in(field, self) + image_in(field, other))
        if isinstance(other, fmpq_poly):
            return FieldPolynomial([self]) + other
        if isinstance(other, arb | acb):
            return as_ball(self) + other
        return super().__add__(other)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, _RATIONALS):
            return element(self.field, self.image * other)
        if isinstance(other, FieldScalar):
            field = self._shared(other)
            return element(field, image_in(field, self) * image_in(field, other) % field.modulus)
        if isinstance(other, fmpq_poly):
            return FieldPolynomial([self]) * other
        if isinstance(other, arb | acb):
            return as_ball(self) * other
        return super().__mul__(other)

    __radd__, __rmul__ = __add__, __mul__

    def _shared(self, other: FieldScalar) -> NumberField:
        return self.field if other.field is self.field else field_of((self, other))

    def __neg__(self) -> FieldScalar:
        return FieldScalar(self.field, -self.image)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (fmpq(1) / other if isinstance(other, _RATIONALS) else 1 / other)

    def __rtruediv__(self, other: Any) -> Any:
        return FieldScalar(self.field, inverse_modulo(self.image, self.field.modulus)) * other

    def __pow__(self, exponent: Any) -> Any:
        return _power(self if exponent >= 0 else 1 / self, abs(int(exponent)), fmpq(1))


def _power(base: Any, exponent: int, one: Any) -> Any:
    result = one
    for bit in f"{exponent:b}":
        result *= result
        if bit == "1":
            result *= base
    return result


def _coefficients(value: Any) -> Sequence[Scalar] | None:
    if isinstance(value, fmpq_poly | FieldPolynomial):
        return value.coeffs()
    if isinstance(value, _RATIONALS):
        return [fmpq(value)]
    return [value] if isinstance(value, FieldScalar) else None


def cleared(field: NumberField, p: Polynomial) -> tuple[list[fmpz_poly], fmpz]:
    """The coefficients of a multiple of `p` as integer polynomials in α, and that multiple."""
    images = [image_in(field, c) for c in p.coeffs()]
    denominator = reduce(fmpz.lcm, (image.denom() for image in images), fmpz(1))
    return [image.numer() * (denominator // image.denom()) for image in images], denominator


def _packed(coefficients: Sequence[fmpz_poly], width: int) -> fmpz_poly:
    return fmpz_poly([c[j] for c in coefficients for j in range(width)])


def unpacked(field: NumberField, packed: fmpz_poly, width: int, denominator: fmpz) -> Polynomial:
    """The polynomial whose coefficients are the runs of `width` integers, as polynomials in α."""
    integers = packed.coeffs()
    runs = (fmpz_poly(integers[k : k + width]) for k in range(0, len(integers), width))
    return polynomial(element(field, fmpq_poly(run, denominator) % field.modulus) for run in runs)


class FieldPolynomial:
    """A polynomial with an irrational coefficient. Make one with `polynomial`."""

    def __init__(self, coefficients: Sequence[Scalar]) -> None:
        field = field_of(coefficients)
        self.field, self._coefficients = field, [moved_to(field, c) for c in coefficients]
        while not self._coefficients[-1]:
            self._coefficients.pop()

    def coeffs(self) -> list[Scalar]:
        return list(self._coefficients)

    def __getitem__(self, k: int) -> Scalar:
        return self._coefficients[k] if 0 <= k < self.length() else fmpq(0)

    def length(self) -> int:
        return len(self._coefficients)

    def degree(self) -> int:
        return self.length() - 1

    def leading_coefficient(self) -> Scalar:
        return self._coefficients[-1]

    def is_zero(self) -> bool:
        return False

    is_one = is_zero

    def __eq__(self, other: object) -> bool:
        return self._coefficients == _coefficients(other)

    def __hash__(self) -> int:
        return hash(tuple(self.field.mean(image_in(self.field, c)) for c in self._coefficients))

    def __repr__(self) -> str:
        return f"FieldPolynomial({self._coefficients})"

    def truncate(self, length: int) -> Polynomial:
        return polynomial(self._coefficients[:length])

    def left_shift(self, places: int) -> Polynomial:
        return polynomial([fmpq(0)] * places + self._coefficients)

    def right_shift(self, places: int) -> Polynomial:
        return polynomial(self._coefficients[places:])

    def derivative(self) -> Polynomial:
        return polynomial(k * self[k] for k in range(1, self.length()))

    def integral(self) -> Polynomial:
        return polynomial([fmpq(0), *(c / k for k, c in enumerate(self._coefficients, 1))])

    def __call__(self, argument: Any) -> Any:
        return evaluate(self, argument)

    def __add__(self, other: object) -> Polynomial:
        theirs = _coefficients(other)
        if theirs is None:
            return NotImplemented
        pairs = zip_longest(self._coefficients, theirs, fillvalue=fmpq(0))
        return polynomial(a + b for a, b in pairs)

    def __mul__(self, other: Any) -> Polynomial:
        theirs = _coefficients(other)
        if theirs is None:
            return NotImplemented
        if len(theirs) == 1:
            return polynomial(c * theirs[0] for c in self._coefficients)
        # Kronecker's substitution leaves the whole product to FLINT.
        field = field_of((self, other))
        (a, s), (b, t), width = cleared(field, self), cleared(field, other), 2 * field.degree - 1
        return unpacked(field, _packed(a, width) * _packed(b, width), width, s * t)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Polynomial:
        return self * -1

    def __sub__(self, other: Any) -> Polynomial:
        return self + -other

    def __rsub__(self, other: Any) -> Polynomial:
        return -self + other

    def __truediv__(self, divisor: Scalar) -> Polynomial:
        return self * (fmpq(1) / divisor)

    def __pow__(self, exponent: int) -> Polynomial:
        return _power(self, exponent, fmpq_poly([1]))

    def __floordiv__(self, other: Polynomial) -> Polynomial:
        return _quotient(self, other)

    def __rfloordiv__(self, other: Polynomial) -> Polynomial:
        return _quotient(other, self)

    def __mod__(self, other: Polynomial) -> Polynomial:
        return self - self // other * other

    def __rmod__(self, other: Polynomial) -> Polynomial:
        return other - other // self * self

    def mul_low(self, other: Polynomial, length: int) -> Polynomial:
        return (self.truncate(length) * other.truncate(length)).truncate(length)

    def gcd(self, other: Polynomial) -> Polynomial:
        """Monic. No image has too low a degree, so a candidate that divides both is the gcd."""
        if other.is_zero():
            return monic(self)
        guesses = _lifted(self, other, lambda a, b: a.gcd(b))
        return next(g for g in guesses if (self % g).is_zero() and (other % g).is_zero())

    @staticmethod
    def inverse(a: Polynomial, modulus: Polynomial) -> Polynomial:
        """The inverse of `a`, which is reduced by `modulus` and coprime to it."""
        if a.degree() == 0:
            return polynomial([1 / a[0]])
        degree = modulus.degree()

        def marked(a: Image, modulus: Image) -> Image | None:
            """The inverse plus x^degree, since only what is monic can be lifted."""
            common, inverse, _ = a.xgcd(modulus)
            return inverse + common.left_shift(degree) if common.is_one() else None

        assert gcd(a, modulus).is_one()  # or the search would never end
        guesses = (p.truncate(degree) for p in _lifted(a, modulus, marked))
        return next(inverse for inverse in guesses if (a * inverse % modulus).is_one())

    def norm(self) -> fmpq_poly:
        """The monic product of all conjugates of this polynomial."""
        return monic(fmpq_poly(self.field.norm(cleared(self.field, self)[0])))

    def factor(self) -> tuple[Scalar, list[tuple[Polynomial, int]]]:
        """The leading coefficient and the factors with their powers. See `Factor`."""
        return self.leading_coefficient(), list(split(self.field, self))

    def as_factor(self) -> Factor:
        """One of the polynomials that `factor` gave, with its roots."""
        return factor_of(self.field, self)


def _quotient(a: Polynomial, b: Polynomial) -> Polynomial:
    top, bottom = a.coeffs()[::-1], b.coeffs()[::-1]
    inverse = 1 / bottom[0]
    quotient: list[Scalar] = []
    for k in range(len(top) - len(bottom) + 1):
        quotient.append((top[k] - dot(zip(bottom[1:], reversed(quotient), strict=False))) * inverse)
    return polynomial(quotient[::-1])


def _lifted(
    a: Polynomial, b: Polynomial, operation: Callable[[Image, Image], Image | None]
) -> Iterator[Polynomial]:
    """A heuristic: ever better guesses at a monic result, from its images of the least degree."""
    field = field_of((a, b))
    (ours, s), (theirs, t) = cleared(field, a), cleared(field, b)

    def images() -> Iterator[nmod_poly]:
        for prime in primes():
            finite = residues(field, prime)
            if finite is None or s * t % prime == 0:
                continue
            xs = [x * pow(int(s), -1, prime) for x in finite.images(ours)]
            ys = [y * pow(int(t), -1, prime) for y in finite.images(theirs)]
            if any(x.degree() < a.degree() for x in xs) or any(y.degree() < b.degree() for y in ys):
                continue
            results = list(map(operation, xs, ys))
            if all(results) and (image := finite.combined(results)):
                yield image

    for candidate in candidates(images(), "arithmetic in the number field", min):
        yield unpacked(field, candidate, field.degree, candidate.leading_coefficient())
