"""An eigenvalue as users meet it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import acb, fmpq, fmpq_poly, fmpz

from lapspec_exact.algebra.algebraic import Algebraic, irreducible
from lapspec_exact.algebra.approximation import Approximation
from lapspec_exact.algebra.decimals import decimal_text
from lapspec_exact.algebra.number import Number
from lapspec_exact.algebra.ordering import sorted_indices
from lapspec_exact.algebra.polynomials import sympy_polynomial
from lapspec_exact.algebra.rationals import DecimalParts

if TYPE_CHECKING:
    import sympy

_JSON_DIGITS = 17


@dataclass(frozen=True, eq=False, repr=False)
class Eigenvalue(Number):
    """One distinct eigenvalue.

    It converts with `float`, `complex` and `sympy.sympify`, compares and hashes exactly, and gives
    any number of correctly rounded `digits`. One from rounded samples has a `radius`: it equals no
    exact number, is ordered by its centre, and refuses digits that the radius does not certify.

    Attributes:
        order: the size of the largest Jordan block that is seen; 1 on an undirected graph.
        factor: the index of its irreducible factor, or None if it is not known as algebraic.

    >>> import networkx as nx, sympy, lapspec_exact as lx
    >>> fiedler = lx.verify(lx.System(nx.path_graph(4), matrix="laplacian")).estimate.eigenvalues[1]
    >>> fiedler == 2 - sympy.sqrt(2), fiedler.digits(25), fiedler.minimal_polynomial.as_expr()
    (True, '0.5857864376269049511983113', x**2 - 4*x + 2)
    """

    _value: Number
    order: int
    factor: int | None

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
        """A bound on the error, if the rank is right: 0 if exact, None if none is proved."""
        return self._value.radius if isinstance(self._value, Approximation) else 0.0

    def digits(self, count: int = 15) -> str:
        return self._value.digits(count)

    def rounded(self, count: int) -> tuple[DecimalParts, DecimalParts]:
        return self._value.rounded(count)

    def __complex__(self) -> complex:
        return complex(self._value)

    def __repr__(self) -> str:
        return repr(self._value)

    def enclosure(self, bits: int = 53) -> acb:
        return self._value.enclosure(bits)

    def _ball(self, bits: int) -> acb:
        return self._value._ball(bits)

    def _rational_part(self, imaginary: bool) -> fmpq | None:
        return self._value._rational_part(imaginary)

    def _plain(self) -> Number:
        return self._value

    def _sympy_(self) -> sympy.Expr:
        return self._value._sympy_()

    def as_dict(self) -> dict[str, object]:
        """The eigenvalue as JSON data. It is within `radius` of re + im·i."""
        return {**number_as_dict(self._value), "factor": self.factor, "order": self.order}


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


def ordered_roots(factors: Iterable[fmpq_poly]) -> list[tuple[Algebraic, int]]:
    """The roots of distinct irreducible factors, each with its factor's index, in order."""
    roots = [(root, i) for i, f in enumerate(factors) for root in irreducible(f).roots()]
    return [roots[k] for k in sorted_indices([root for root, _ in roots])]
