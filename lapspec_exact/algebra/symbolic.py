"""A user's sympy expression as a sample. Its digits come from Arb, so they are certified."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from flint import acb, fmpq_poly

from lapspec_exact.algebra.algebraic import irreducible
from lapspec_exact.algebra.number import Number
from lapspec_exact.algebra.polynomials import irreducible_factors
from lapspec_exact.algebra.rationals import rational
from lapspec_exact.errors import InputError, quoted

if TYPE_CHECKING:
    import sympy

_FUNCTIONS = ("exp", "log", "sin", "cos", "sinh", "cosh")
_CONSTANTS: dict[str, Callable[[], acb]] = {
    "Pi": acb.pi,
    "Exp1": lambda: acb(1).exp(),
    "ImaginaryUnit": lambda: acb(0, 1),
}


class Expression(Number):
    """A real closed form in arithmetic, `_FUNCTIONS`, `_CONSTANTS` and `RootSum`."""

    def __init__(self, expression: sympy.Expr, what: str) -> None:
        self._expression, self._what = expression, what

    @property
    def rational(self) -> None:
        return None

    @property
    def is_real(self) -> bool:
        return True

    def _sympy_(self) -> sympy.Expr:
        return self._expression

    def _ball(self, bits: int) -> acb:
        ball = self._evaluate(self._expression, {}, bits)
        if not ball.imag.contains(0):
            raise InputError(f"{self._what} must be real, not {quoted(self._expression)}")
        return ball

    def _evaluate(self, node: sympy.Expr, bound: dict[sympy.Expr, acb], bits: int) -> acb:
        kind = type(node).__name__
        if node in bound:
            return bound[node]
        if node.is_Rational:
            return acb(rational(node, self._what))
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]()
        if kind == "RootSum":
            f = fmpq_poly([rational(c, self._what) for c in reversed(node.poly.all_coeffs())])
            roots = [r for g, e in irreducible_factors(f) for r in irreducible(g).roots() * e]
            scopes = ({node.fun.variables[0]: root.enclosure(bits)} for root in roots)
            return sum((self._evaluate(node.fun.expr, scope, bits) for scope in scopes), acb(0))
        if kind not in ("Add", "Mul", "Pow", *_FUNCTIONS):
            raise InputError(f"{self._what} holds {quoted(node)}, whose exact value is not known")
        parts = [self._evaluate(argument, bound, bits) for argument in node.args]
        if kind == "Add":
            return sum(parts, acb(0))
        if kind == "Mul":
            return math.prod(parts, start=acb(1))
        return parts[0] ** parts[1] if kind == "Pow" else acb(getattr(parts[0], kind)())

    def _identical(self, other: Number) -> bool | None:
        difference = self._expression - other._sympy_()
        if difference == 0:
            return True
        import sympy

        return True if sympy.expand(difference.doit().rewrite(sympy.exp)) == 0 else None
