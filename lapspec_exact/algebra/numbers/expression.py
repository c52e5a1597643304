"""A user's sympy expression, as a sample or in a comparison. Arb certifies its digits."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from flint import acb, fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import Algebraic, irreducible, locate, roots_of
from lapspec_exact.algebra.numbers.normal_form import Form
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.numbers.resultants import OutOfReachError
from lapspec_exact.algebra.scalars.rationals import rational, stored_value
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, UndecidedError, quoted

if TYPE_CHECKING:
    import sympy

_OPERATORS = {"Add": operator.add, "Mul": operator.mul, "Pow": operator.pow}
_FUNCTIONS = ("exp", "log", "sin", "cos", "sinh", "cosh")

T = TypeVar("T", acb, Form)


@dataclass(frozen=True)
class _Arithmetic(Generic[T]):
    """How the leaves of an expression become balls, or normal forms."""

    rational: Callable[[fmpq], T]
    root: Callable[[Algebraic], T]
    pi: Callable[[], T]
    i: Callable[[], T]

    def value(self, node: sympy.Expr, bound: dict[sympy.Expr, T], what: str) -> T:
        kind = type(node).__name__
        if node in bound:
            return bound[node]
        if node.is_Rational:
            return self.rational(rational(node, what))
        if kind == "Pi":
            return self.pi()
        if kind == "ImaginaryUnit":
            return self.i()
        if kind == "Exp1":
            return self.rational(fmpq(1)).exp()
        if kind == "ComplexRootOf":
            return self.root(root_of_sympy(node))
        if kind == "RootSum":
            roots = roots_of(_flint_polynomial(node.poly, what))
            scopes = ({node.fun.variables[0]: self.root(root)} for root in roots)
            return reduce(operator.add, (self.value(node.fun.expr, s, what) for s in scopes))
        if kind not in (*_OPERATORS, *_FUNCTIONS):
            raise InputError(f"{what} holds {quoted(node)}, whose exact value is not known")
        parts = [self.value(argument, bound, what) for argument in node.args]
        if kind in _OPERATORS:
            return reduce(_OPERATORS[kind], parts)
        return cast("T", getattr(parts[0], kind)())


class Expression(Number):
    """A real closed form in arithmetic, `_FUNCTIONS`, π, e, i, `CRootOf` and `RootSum`."""

    rational = None
    is_real = True

    def __init__(self, expression: sympy.Expr, what: str) -> None:
        self._expression, self._what = expression, what

    def _sympy_(self) -> sympy.Expr:
        return self._expression

    def ball_at(self, bits: int) -> acb:
        ball = self._evaluate(bits)
        if not ball.imag.contains(0):
            raise InputError(f"{self._what} must be real, not {quoted(self._expression)}")
        return ball

    def _evaluate(self, bits: int) -> acb:
        balls = _Arithmetic(acb, lambda root: root.enclosure(bits), acb.pi, lambda: acb(0, 1))
        return balls.value(self._expression, {}, self._what)

    @cached_property
    def form(self) -> Form | None:
        """The normal form, if the expression has one that is within reach."""
        try:
            forms = _Arithmetic(Form.of, Form.of, Form.pi, Form.i)
            return forms.value(self._expression, {}, self._what)
        except OutOfReachError:
            return None

    def _identical(self, other: Number) -> bool | None:
        if not self._is_near(other):
            return False
        import sympy

        # This is the quick way for the RootSum that `sympify` makes of a sample.
        if self._expression.has(sympy.RootSum) and self._expression == other._sympy_():
            return True
        with suppress(OutOfReachError):
            theirs = self.form and _form_of(other)
            if self.form and theirs and (verdict := self.form.equals(theirs)) is not None:
                return verdict
        difference = self._expression - other._sympy_()
        if difference == 0 or sympy.expand(difference.doit().rewrite(sympy.exp)) == 0:
            return True
        return None


def _form_of(number: Number) -> Form | None:
    if number.rational is not None:
        return Form.of(number.rational)
    if number.algebraic is not None:
        return Form.of(number.algebraic)
    return getattr(number, "form", None)  # a closed form and a sum of exponentials have one


class _Comparand(Expression):
    """The other side of ``==``, which need not be real."""

    is_real = False

    def ball_at(self, bits: int) -> acb:
        try:
            return self._evaluate(bits)
        except InputError as error:
            raise UndecidedError(str(error)) from None

    def _identical(self, other: Number) -> bool | None:
        verdict = super()._identical(other)
        if verdict is None and isinstance(other, Algebraic) and self._expression.is_algebraic:
            import sympy

            minimal = sympy.minimal_polynomial(self._expression, polys=True)
            roots = irreducible(_flint_polynomial(minimal, self._what)).roots()
            return other == locate(roots, self.ball_at)
        return verdict


def _flint_polynomial(p: sympy.Poly, what: str) -> fmpq_poly:
    return fmpq_poly([rational(c, what) for c in reversed(p.all_coeffs())])


def root_of_sympy(node: sympy.CRootOf) -> Algebraic:
    roots = irreducible(_flint_polynomial(node.poly, "a root")).roots()
    if roots[node.index].is_real:  # both libraries put the real roots first, ascending
        return roots[int(node.index)]
    return next(root for root in roots if not root.is_real and root.is_sympy_root(node))


def comparable(value: object) -> Number | None:
    """A complex float or a sympy number, to be compared exactly; None for anything else."""
    if isinstance(value, complex):
        a, b = stored_value(value.real), stored_value(value.imag)
        if a is None or b is None:
            return None
        roots = irreducible(fmpq_poly([a * a + b * b, -2 * a, 1])).roots()
        return locate(roots, lambda _: acb(value))
    sympy = sys.modules.get("sympy")
    if sympy is None or not (isinstance(value, sympy.Expr) and value.is_number):
        return None
    if value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        return None
    exact = value.xreplace({x: sympy.Rational(x) for x in value.atoms(sympy.Float)})
    if isinstance(exact, sympy.CRootOf):
        return root_of_sympy(exact)
    return _Comparand(exact, "the other side of the comparison")
