"""The irrational numbers in which a field's elements are written, such as √2 or cos(π/7)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic, Irreducible
from lapspec_exact.algebra.polynomials.rational import (
    multiple_text,
    polynomial_text,
    sympy_rational,
    sympy_scalar,
)
from lapspec_exact.algebra.scalars.rationals import Scalar

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True)
class Generator:
    """A real root of `minimal`, written as that unless a subclass knows a closed form."""

    minimal: Irreducible
    index: int

    @property
    def root(self) -> Algebraic:
        return Algebraic(self.minimal, self.index)

    def text(self, power: int = 1) -> str:
        """A power of the number, in sympy's syntax."""
        return self._name() if power == 1 else f"{self._name()}**{power}"

    def _name(self) -> str:
        return f"CRootOf({polynomial_text(fmpq_poly(self.minimal.poly.numer()))}, {self.index})"

    def _sympy_(self) -> sympy.Expr:
        return self.root._sympy_()


@dataclass(frozen=True)
class Radical(Generator):
    """The positive `order`-th root of `radicand`."""

    radicand: Scalar = field(compare=False)
    order: int
    written: str  # the radicand as text, which depends on the field that it came from

    def text(self, power: int = 1) -> str:
        exponent = fmpq(power, self.order)
        if exponent == fmpq(1, 2):
            return f"sqrt({self.written})"
        base = self.written if self.written.isdigit() else f"({self.written})"
        return f"{base}**({exponent})"

    def _sympy_(self) -> sympy.Expr:
        return sympy_scalar(self.radicand) ** sympy_rational(fmpq(1, self.order))


@dataclass(frozen=True)
class Cosine(Generator):
    """cos(π·angle)."""

    angle: fmpq

    def _name(self) -> str:
        return f"cos({multiple_text(self.angle, 'pi')})"

    def _sympy_(self) -> sympy.Expr:
        import sympy

        return sympy.cos(sympy.pi * sympy_rational(self.angle))
