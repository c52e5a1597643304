"""Irrational scalars of a number field, and polynomials with such coefficients.

They have the methods of `fmpq` and `fmpq_poly` that this package uses, so one algorithm serves
both. A result that is rational is FLINT's own type again, and takes FLINT's fast path from there.
Operands from two fields meet in the least field that holds both.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, reduce
from itertools import count, zip_longest
from operator import add, mul
from typing import TYPE_CHECKING, Any, TypeGuard, TypeVar, cast, overload

from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic, irreducible
from lapspec_exact.algebra.numbers.fields.field import NumberField, joined
from lapspec_exact.algebra.numbers.fields.residues import Image, residue_fields
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.modular import candidates
from lapspec_exact.algebra.polynomials.rational import (
    evaluate,
    gcd,
    inverse_modulo,
    irreducible_factors,
    monic,
    squarefree_part,
)
from lapspec_exact.algebra.scalars.balls import as_ball
from lapspec_exact.algebra.scalars.rationals import ONE, Polynomial, Scalar, polynomial
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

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


def is_scalar(value: object) -> TypeGuard[Scalar]:
    return type(value) is fmpq or type(value) is FieldScalar


def are_scalars(values: Sequence[object]) -> TypeGuard[Sequence[Scalar]]:
    return set(map(type, values)) <= {fmpq, FieldScalar}


def image_in(field: NumberField, value: Scalar) -> fmpq_poly:
    """`value` as a polynomial in the primitive element α of `field`."""
    if isinstance(value, FieldScalar):
        return field.embedded(value.image, value.field)
    return fmpq_poly([value])


def moved_to(field: NumberField, value: Scalar) -> Scalar:
    """`value` as an element of `field`, which contains it, so that later steps need not convert."""
    if not isinstance(value, FieldScalar) or value.field is field:
        return value
    return FieldScalar(field, image_in(field, value))


def dot(pairs: Iterable[tuple[Scalar, Scalar]]) -> Scalar:
    """Σ a·b, reduced by the field's modulus only once."""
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

    @property
    def constant(self) -> Scalar:
        return self

    @cached_property
    def algebraic(self) -> Algebraic:
        return irreducible(FieldPolynomial([-self, fmpq(1)])).roots()[0]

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
        return other.rational is None and self._is_near(other) and self.algebraic == other

    def __eq__(self, other: object) -> bool:
        return False if isinstance(other, _RATIONALS) else super().__eq__(other)

    __hash__ = Number.__hash__

    def __bool__(self) -> bool:
        return True

    @staticmethod
    def polynomial(coefficients: Sequence[Scalar]) -> FieldPolynomial:
        """The polynomial with these ascending coefficients, of which one at least is irrational."""
        return FieldPolynomial(coefficients)

    def _apply(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        """The sum or the product with a scalar, a polynomial, a ball or any other number."""
        if isinstance(other, _RATIONALS):
            return element(self.field, operation(self.image, other))
        if isinstance(other, FieldScalar):
            field = self.field if other.field is self.field else field_of((self, other))
            image = operation(image_in(field, self), image_in(field, other))
            return element(field, image % field.modulus)
        if isinstance(other, fmpq_poly):
            return operation(FieldPolynomial([self]), other)
        if isinstance(other, arb | acb):
            return operation(as_ball(self), other)
        return self._arithmetic(operation, self, other)

    @overload
    def __add__(self, other: Scalar | int | fmpz) -> Scalar: ...
    @overload
    def __add__(self, other: object) -> Any: ...
    def __add__(self, other: object) -> Any:
        return self._apply(add, other)

    @overload
    def __mul__(self, other: Scalar | int | fmpz) -> Scalar: ...
    @overload
    def __mul__(self, other: Polynomial) -> Polynomial: ...
    @overload
    def __mul__(self, other: object) -> Any: ...
    def __mul__(self, other: object) -> Any:
        return self._apply(mul, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    @overload
    def __truediv__(self, other: Scalar | int | fmpz) -> Scalar: ...
    @overload
    def __truediv__(self, other: object) -> Any: ...
    def __truediv__(self, other: Any) -> Any:
        return self * (fmpq(1) / other if isinstance(other, _RATIONALS) else 1 / other)

    def __neg__(self) -> FieldScalar:
        return FieldScalar(self.field, -self.image)

    @overload
    def __rtruediv__(self, other: fmpq | int | fmpz) -> Scalar: ...
    @overload
    def __rtruediv__(self, other: object) -> Any: ...
    def __rtruediv__(self, other: Any) -> Any:
        return FieldScalar(self.field, inverse_modulo(self.image, self.field.modulus)) * other

    def __pow__(self, exponent: Any) -> Scalar:
        return _power(self if exponent >= 0 else 1 / self, abs(int(exponent)), fmpq(1))


def _power(base: Any, exponent: int, one: T) -> T:
    result: Any = one
    for bit in f"{exponent:b}":
        result *= result
        if bit == "1":
            result *= base
    return cast("T", result)


def _coefficients(value: Any) -> Sequence[Scalar] | None:
    if isinstance(value, fmpq_poly | FieldPolynomial):
        return value.coeffs()
    if isinstance(value, _RATIONALS):
        return [fmpq(value)]
    return [value] if isinstance(value, FieldScalar) else None


def cleared(field: NumberField, values: Iterable[Scalar]) -> tuple[list[fmpz_poly], fmpz]:
    """The `values` as integer polynomials in α over one denominator, and that denominator."""
    images = [image_in(field, value) for value in values]
    denominator = reduce(fmpz.lcm, (image.denom() for image in images), fmpz(1))
    return [image.numer() * (denominator // image.denom()) for image in images], denominator


def _packed(coefficients: Sequence[fmpz_poly], width: int) -> fmpz_poly:
    """One integer polynomial with `width` places for each of the polynomials in α."""
    return fmpz_poly([c[j] for c in coefficients for j in range(width)])


def _unpacked(field: NumberField, packed: fmpz_poly, width: int, denominator: fmpz) -> Polynomial:
    """The inverse of `_packed`: each `width` integers give one coefficient as a polynomial in α."""
    integers = packed.coeffs()
    runs = (fmpz_poly(integers[k : k + width]) for k in range(0, len(integers), width))
    return polynomial(element(field, fmpq_poly(run, denominator) % field.modulus) for run in runs)


def unpacked(field: NumberField, candidate: fmpz_poly) -> Polynomial:
    """The monic polynomial that one of the `candidates` from `Residues.combined` stands for."""
    return _unpacked(field, candidate, field.degree, candidate.leading_coefficient())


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
        return hash((self.degree(), self[0]))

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
        (a, s), (b, t) = cleared(field, self._coefficients), cleared(field, theirs)
        width = 2 * field.degree - 1
        return _unpacked(field, _packed(a, width) * _packed(b, width), width, s * t)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Polynomial:
        return self * -1

    def __sub__(self, other: Polynomial | Scalar | int) -> Polynomial:
        return self + -other

    def __rsub__(self, other: Polynomial | Scalar | int) -> Polynomial:
        return -self + other

    def __truediv__(self, divisor: Scalar | int | fmpz) -> Polynomial:
        return self * (fmpq(1) / divisor)

    def __pow__(self, exponent: int) -> Polynomial:
        return _power(self, exponent, ONE)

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
        """The monic gcd, found modulo primes.

        No prime gives too low a degree, so a candidate that divides both polynomials is the gcd.
        """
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

        def monic_inverse(a: Image, modulus: Image) -> Image | None:
            """The inverse plus x^degree, since `_lifted` recovers only monic polynomials."""
            common, inverse, _ = a.xgcd(modulus)
            return inverse + common.left_shift(degree) if common.is_one() else None

        assert gcd(a, modulus).is_one()  # or the search would never end
        guesses = (p.truncate(degree) for p in _lifted(a, modulus, monic_inverse))
        return next(inverse for inverse in guesses if (a * inverse % modulus).is_one())

    def norm(self) -> fmpq_poly:
        """The monic product of all conjugates of this polynomial."""
        return monic(fmpq_poly(self.field.norm(cleared(self.field, self._coefficients)[0])))

    def factor(self) -> tuple[Scalar, list[tuple[Polynomial, int]]]:
        """The leading coefficient and the factors with their powers. See `Factor`."""
        return self.leading_coefficient(), list(_split(self.field, self))


# The field is part of the key, so that no caller is handed the same numbers in another field.
@lru_cache(maxsize=64)
def _split(field: NumberField, p: FieldPolynomial) -> tuple[tuple[Polynomial, int], ...]:
    """`p` as powers of coprime factors, one for each minimal polynomial and multiplicity.

    References: Trager, "Algebraic factoring and rational function integration", 1976.
    """
    progress.report("factoring over the number field")
    minimals: list[fmpq_poly] = [f for f, _ in irreducible_factors(p.norm())]
    rest, found = monic(p), []
    for f in minimals:
        # The last has the highest degree, and all that is left belongs to it.
        part = squarefree_part(rest) if f is minimals[-1] else gcd(rest, f)
        for power in count(1):
            rest //= part
            repeated = gcd(rest, part)
            if repeated.degree() < part.degree():
                found.append((part // repeated, power))
            if repeated.is_one():
                break
            part = repeated
    return tuple(found)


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
    """A heuristic: a sequence of guesses at the monic result of `operation` on `a` and `b`.

    The operation is done modulo primes, and only the results of the least degree are used.
    """
    field = field_of((a, b))
    (ours, s), (theirs, t) = cleared(field, a.coeffs()), cleared(field, b.coeffs())

    def images() -> Iterator[nmod_poly]:
        for finite in residue_fields(field):
            if s * t % finite.prime == 0:
                continue
            xs = [x / s for x in finite.images(ours)]
            ys = [y / t for y in finite.images(theirs)]
            if any(x.degree() < a.degree() for x in xs) or any(y.degree() < b.degree() for y in ys):
                continue
            results = list(map(operation, xs, ys))
            if all(results) and (image := finite.combined(results)):
                yield image

    for candidate in candidates(images(), "arithmetic in the number field", min):
        yield unpacked(field, candidate)
