"""A real number field Q(α), built from `Q` by adjoining one generator at a time.

Elements are computed with as polynomials in the primitive element α. They are written, and guessed
from digits, in the basis of products of the generators, where their coordinates are far shorter.

References: Cohen, "A Course in Computational Algebraic Number Theory", chapter 4; Rouillier,
"Solving zero-dimensional systems through the rational univariate representation", 1999.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import count, product
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic, X, from_rational
from lapspec_exact.algebra.numbers.fields.generators import Generator
from lapspec_exact.algebra.numbers.resultants import root_among
from lapspec_exact.algebra.polynomials.rational import (
    binomial_convolution,
    from_power_sums,
    inverse_modulo,
    multiple_text,
    power_sums,
    sum_text,
    sympy_rational,
)
from lapspec_exact.algebra.scalars.balls import doubling, precision
from lapspec_exact.algebra.scalars.rationals import polynomial
from lapspec_exact.support import limits, progress
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, LimitError

if TYPE_CHECKING:
    import sympy

_CACHED_FIELDS = 1024


class _Extension(NamedTuple):
    """One step of the tower, which adds `shift` times the generator to α.

    `degree` is that of the generator over the field below.
    """

    generator: Generator
    shift: int
    degree: int
    image: fmpq_poly  # the generator as a polynomial in α


class _Monomial(NamedTuple):
    """An element of the basis: √`radicand` times `powers` of the other generators."""

    radicand: fmpz
    powers: tuple[tuple[Generator, int], ...]
    image: fmpq_poly

    @property
    def text(self) -> str:
        factors = [generator.text(k) for generator, k in self.powers]
        return "*".join(factors if self.radicand == 1 else [f"sqrt({self.radicand})", *factors])


class NumberField:
    """Make one with `generated_by`. An `image` is an element as a polynomial in `primitive`."""

    def __init__(self, primitive: Algebraic, tower: Sequence[_Extension]) -> None:
        self.primitive, self._tower = primitive, tuple(tower)
        self.modulus, self.degree = primitive.minimal.poly, primitive.minimal.degree
        self.generators = tuple(step.generator for step in tower)
        self.is_rational = self.degree == 1

    def unless_rational(self) -> NumberField | None:
        """The value of the public attributes called `field`, which are None for Q."""
        return None if self.is_rational else self

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, NumberField) and self.generators == other.generators
        )

    def __hash__(self) -> int:
        return hash(self.primitive.minimal)

    def __reduce__(self) -> tuple[Any, ...]:  # without the cached matrix, which cannot be pickled
        return NumberField, (self.primitive, self._tower)

    def __str__(self) -> str:
        return ", ".join(generator.text() for generator in self.generators)

    def __repr__(self) -> str:
        return "Q" if self.is_rational else f"Q({self})"

    @property
    def written(self) -> str:
        """α in sympy's syntax: one number that generates the field."""
        return self.text(X)

    def holds(self, number: Algebraic) -> bool:
        if self.degree % number.minimal.degree:
            return False
        try:
            return _adjoined(self, Generator(number.minimal, number.index))[0] == self
        except LimitError:  # adjoining it would enlarge the field
            return False

    def image_of(self, generator: Generator) -> fmpq_poly:
        """A generator that lies in this field, as a polynomial in α."""
        field, image = _adjoined(self, generator)
        assert field == self
        return image

    def embedded(self, image: fmpq_poly, subfield: NumberField) -> fmpq_poly:
        """An element of `subfield`, as a polynomial in this field's α."""
        return image if subfield == self else _combination(image, _embedding(subfield, self))

    def ball(self, image: fmpq_poly, bits: int) -> arb:
        return arb_poly(image)(self.primitive.enclosure(bits).real)

    def norm(self, coefficients: Sequence[fmpz_poly]) -> fmpz_poly:
        """A multiple of the product of all conjugates of the polynomial with these coefficients.

        That multiple is a resultant, so its coefficients are integers and balls determine them.
        """
        scale = self.modulus.denom() ** (self.degree - 1)
        for bits in doubling(256):
            with precision(bits):
                total = acb_poly([scale])
                for conjugate in self.primitive.minimal.roots():
                    alpha = conjugate.enclosure(bits)
                    total *= acb_poly([acb_poly(c)(alpha) for c in coefficients])
                integers = [c.real.unique_fmpz() for c in total.coeffs()]
            if None not in integers:
                break
        return fmpz_poly([n for n in integers if n is not None])

    @cached_property
    def basis(self) -> list[_Monomial]:
        """The products of the generators' powers, with 1 first and the simplest next."""
        found = []
        for exponents in product(*(range(step.degree) for step in self._tower)):
            radicand, powers, image = fmpz(1), [], fmpq_poly([1])
            for step, k in zip(self._tower, exponents, strict=True):
                generator, image = step.generator, image * step.image**k % self.modulus
                if k and generator.minimal.degree == 2:  # it is the square root of an integer
                    square = -generator.minimal.poly[0].p
                    shared = radicand.gcd(square)
                    radicand, image = radicand * square // shared**2, image / shared
                elif k:
                    powers.append((generator, k))
            found.append(_Monomial(radicand, tuple(powers), image))
        return sorted(found, key=lambda m: (sum(k for _, k in m.powers), m.radicand))

    @cached_property
    def _to_basis(self) -> fmpq_mat:
        return _rows([monomial.image for monomial in self.basis], self.degree).inv()

    def _terms(self, image: fmpq_poly) -> list[tuple[fmpq, _Monomial]]:
        coordinates = _combination(image, self._to_basis).coeffs()
        return [(c, monomial) for c, monomial in zip(coordinates, self.basis, strict=False) if c]

    def text(self, image: fmpq_poly) -> str:
        """An element in sympy's syntax."""
        return sum_text(multiple_text(c, monomial.text) for c, monomial in self._terms(image))

    def sympy(self, image: fmpq_poly) -> sympy.Expr:
        import sympy

        terms = []
        for c, monomial in self._terms(image):
            powers = (generator._sympy_() ** k for generator, k in monomial.powers)
            terms.append(sympy.Mul(sympy_rational(c), sympy.sqrt(int(monomial.radicand)), *powers))
        return sympy.Add(*terms)


Q = NumberField(from_rational(0), [])


def generated_by(generators: Iterable[Generator]) -> NumberField:
    """The least field that holds `generators`. Raises `LimitError` past the limit `degree`."""
    field, simplest_first = Q, sorted(set(generators), key=_simplicity)
    check_degree(math.lcm(*(g.minimal.degree for g in simplest_first)))
    for generator in simplest_first:
        field, _ = _adjoined(field, generator)
    check_degree(field.degree)
    return field


def joined(fields: Iterable[NumberField]) -> NumberField:
    """The least field that holds all of `fields`."""
    distinct = {field for field in fields if not field.is_rational}
    if len(distinct) <= 1:
        return next(iter(distinct), Q)
    return generated_by(generator for field in distinct for generator in field.generators)


def require_rational(field: NumberField, task: str) -> None:
    """Refuse a `task`, such as "a certificate", that is served over the rationals only."""
    if not field.is_rational:
        raise InputError(f"{task} needs rational numbers, but these lie in {field!r}", "irrational")


def check_degree(degree: int) -> None:
    limits.check("degree", degree, "the least degree that the number field can have")


def _simplicity(generator: Generator) -> tuple[int, int, str]:
    text = generator.text()
    return generator.minimal.degree, len(text), text


@lru_cache(maxsize=_CACHED_FIELDS)
def _adjoined(field: NumberField, generator: Generator) -> tuple[NumberField, fmpq_poly]:
    """The field with `generator` in it, and the generator's image there."""
    for step in field._tower:
        if step.generator.root == generator.root:
            return field, step.image
    progress.report("building the number field")
    gamma, shift, beta = _primitive_element(field.primitive, generator.root)
    modulus, degree = gamma.minimal.poly, gamma.minimal.degree
    embedding = _powers(X - shift * beta, modulus, field.degree)
    if degree == field.degree:
        return field, _combination(beta, embedding.inv())
    tower = [s._replace(image=_combination(s.image, embedding)) for s in field._tower]
    top = _Extension(generator, shift, degree // field.degree, beta)
    return NumberField(gamma, [*tower, top]), beta


def _primitive_element(alpha: Algebraic, beta: Algebraic) -> tuple[Algebraic, int, fmpq_poly]:
    """A γ = α + kβ that generates both, its k, and β as a polynomial in γ.

    Over all pairs of conjugates, Σ β/(z - γ) = V(z)/R(z). So β = V(γ)/R′(γ) at a simple root.
    """
    size = alpha.minimal.degree * beta.minimal.degree
    s, t = power_sums(alpha.minimal.poly, size + 1), power_sums(beta.minimal.poly, size + 2)
    for k in count(1):

        def enclose(bits: int, k: int = k) -> acb:
            return alpha.ball_at(bits) + k * beta.ball_at(bits)

        R = from_power_sums(binomial_convolution(s, [t[n] * k**n for n in range(size + 1)]))
        gamma = root_among(R, enclose)
        check_degree(gamma.minimal.degree)
        modulus = gamma.minimal.poly
        if not (R.derivative() % modulus).is_zero():
            break
    weighted = binomial_convolution(s, [t[n + 1] * k**n for n in range(size)])
    V = (R * polynomial(weighted[::-1])).right_shift(size) % modulus
    return gamma, k, V * inverse_modulo(R.derivative(), modulus) % modulus


@lru_cache(maxsize=_CACHED_FIELDS)
def _embedding(subfield: NumberField, field: NumberField) -> fmpq_mat:
    images = (step.shift * field.image_of(step.generator) for step in subfield._tower)
    return _powers(sum(images, fmpq_poly()), field.modulus, subfield.degree)


def _powers(image: fmpq_poly, modulus: fmpq_poly, how_many: int) -> fmpq_mat:
    powers = [fmpq_poly([1])]
    while len(powers) < how_many:
        powers.append(powers[-1] * image % modulus)
    return _rows(powers, modulus.degree())


def _rows(images: Sequence[fmpq_poly], width: int) -> fmpq_mat:
    return fmpq_mat([[image[k] for k in range(width)] for image in images])


def _combination(coefficients: fmpq_poly, rows: fmpq_mat) -> fmpq_poly:
    return polynomial((_rows([coefficients], rows.nrows()) * rows).entries())
