"""An eigenvalue as users meet it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from flint import acb, fmpq, fmpq_poly, fmpz

from lapspec_exact.algebra.numbers.algebraic import Algebraic, irreducible
from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.numbers.fields.field import NumberField
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.numbers.ordering import sorted_indices
from lapspec_exact.algebra.polynomials.rational import (
    coefficient_texts,
    polynomial_text,
    sympy_polynomial,
)
from lapspec_exact.algebra.scalars.decimals import decimal_text, nearest_double
from lapspec_exact.algebra.scalars.rationals import DecimalParts, Polynomial

if TYPE_CHECKING:
    import sympy

_JSON_DIGITS = 17
# A value with no radius is taken to lie within so many standard errors of its estimate.
SIGMAS = 3

Guarantee = Literal["proved", "if_rank", "none"]


@dataclass(frozen=True, eq=False, repr=False)
class Eigenvalue(Number):
    """One distinct eigenvalue.

    It converts with `float`, `complex` and `sympy.sympify`, compares exactly, and gives any number
    of correctly rounded `digits`. One from rounded samples equals no exact number, is ordered and
    formatted by its centre, and refuses `digits` that its `radius` does not certify. The radius
    and the digits hold as far as `guarantee` says.

    Attributes:
        order: the size of the largest Jordan block that is seen; 1 on an undirected graph.
        factor: the index of its minimal polynomial, or None if it is not known as algebraic.
        stable: False for an estimate that does not persist at the next ranks or has a negligible
            weight, and so should not be taken for an eigenvalue.

    >>> import networkx as nx, sympy, lapspec_exact as lx
    >>> fiedler = lx.verify(lx.System(nx.path_graph(4), matrix="laplacian")).estimate.eigenvalues[1]
    >>> fiedler == 2 - sympy.sqrt(2), fiedler.digits(25), fiedler.minimal_polynomial.as_expr()
    (True, '0.5857864376269049511983113', x**2 - 4*x + 2)
    """

    _value: Number
    order: int
    factor: int | None
    stable: bool = field(default=True, kw_only=True)
    _rank_is_proved: bool = field(default=True, kw_only=True)

    @property
    def guarantee(self) -> Guarantee:
        """How far the value and its `radius` can be trusted.

        ``proved``: they hold on the estimate's assumptions, of which the rank is not one.
        ``if_rank``: they hold only if the estimate's rank is right. If it is too low, the value
        may be a blend of several eigenvalues and lie near none. ``none``: there is no bound.
        """
        if self.radius is None:
            return "none"
        return "proved" if self._rank_is_proved else "if_rank"

    def if_the_rank_is_right(self) -> Eigenvalue:
        """The same value, with a guarantee that rests on a rank that is not proved."""
        return replace(self, _rank_is_proved=False)

    @property
    def rational(self) -> fmpq | None:
        return self._value.rational

    @property
    def is_real(self) -> bool:
        return self._value.is_real

    @property
    def exact(self) -> str | None:
        return self._value.exact

    @property
    def minimal_polynomial(self) -> sympy.Poly | None:
        """The monic minimal polynomial, or None if the value is not known as algebraic."""
        value = self._value
        return sympy_polynomial(value.minimal.poly) if isinstance(value, Algebraic) else None

    @property
    def radius(self) -> float | None:
        """A bound on the error, as far as `guarantee` says: 0 if exact, None if there is none."""
        return self._value.radius if isinstance(self._value, Approximation) else 0.0

    @property
    def standard_error(self) -> float | None:
        """That of an estimate with no `radius`, else None. It is no bound."""
        if not isinstance(self._value, Approximation) or self._value.rigorous:
            return None
        return nearest_double(self._value.error.value())

    def digits(self, count: int = 15) -> str:
        return self._value.digits(count)

    def rounded(self, count: int) -> tuple[DecimalParts, DecimalParts]:
        return self._value.rounded(count)

    def __complex__(self) -> complex:
        return complex(self._value)

    def __repr__(self) -> str:
        if not isinstance(self._value, Approximation) or self.guarantee == "none":
            return repr(self._value)
        centre, radius = self._value.with_radius()
        if self.guarantee == "proved":
            return f"{centre} ± {radius}"
        return f"≈{centre} (within {radius} if the rank is right)"

    def enclosure(self, bits: int = 53) -> acb:
        return self._value.enclosure(bits)

    def ball_at(self, bits: int) -> acb:
        return self._value.ball_at(bits)

    def rational_part(self, imaginary: bool) -> fmpq | None:
        return self._value.rational_part(imaginary)

    def plain(self) -> Number:
        return self._value

    def for_ordering(self) -> Number:
        return self._value.for_ordering()

    def _latex(self, printer: object) -> str:
        return self._value._latex(printer)

    def _sympy_(self) -> sympy.Expr:
        return self._value._sympy_()

    def as_dict(self) -> dict[str, object]:
        """The eigenvalue as JSON data. As far as `guarantee` says, it is within `radius`."""
        standing = {"factor": self.factor, "order": self.order, "guarantee": self.guarantee}
        return number_as_dict(self._value) | standing


def number_as_dict(number: Number) -> dict[str, object]:
    """Decimal parts, a radius that covers their rounding, and the closed form if it is short."""
    if isinstance(number, Approximation):
        return number.as_dict()
    real, imaginary = number.rounded(_JSON_DIGITS)
    if number.rational is not None and real.value() == number.rational:
        radius = DecimalParts(fmpz(0), 0)
    else:
        radius = DecimalParts(fmpz(1), max(p.exponent for p in (real, imaginary) if p.digits))
    parts = {"re": real, "im": imaginary, "radius": radius}
    return {key: decimal_text(p, trim=True) for key, p in parts.items()} | {"exact": number.exact}


def polynomial_as_dict(p: Polynomial | None, field: NumberField | None) -> dict[str, object]:
    """Its coefficients if they are rational, and over a number field also its text."""
    return {
        "polynomial": coefficient_texts(p) if isinstance(p, fmpq_poly) else None,
        "field": None if field is None else field.written,
        "field_polynomial": None if field is None or p is None else polynomial_text(p),
    }


def ordered_roots(factors: Iterable[Polynomial]) -> list[tuple[Algebraic, int]]:
    """The roots of distinct irreducible factors, each with its factor's index, in order."""
    roots = [(root, i) for i, f in enumerate(factors) for root in irreducible(f).roots()]
    return [roots[k] for k in sorted_indices([root for root, _ in roots])]
