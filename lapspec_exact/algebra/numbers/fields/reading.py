"""Conversion of real algebraic numbers to scalars, from text, from sympy or from a `Number`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from flint import fmpq

from lapspec_exact.algebra.numbers.at_root import ValueAtRoot, constant
from lapspec_exact.algebra.numbers.expression import Expression, root_of_sympy
from lapspec_exact.algebra.numbers.fields import closed_forms
from lapspec_exact.algebra.numbers.fields.closed_forms import Refusal
from lapspec_exact.algebra.numbers.fields.elements import field_of, is_scalar, moved_to
from lapspec_exact.algebra.numbers.fields.field import NumberField, Q, check_degree
from lapspec_exact.algebra.numbers.fields.grammar import is_formula, parse
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.rational import evaluate
from lapspec_exact.algebra.scalars.arrays import flattened
from lapspec_exact.algebra.scalars.rationals import Scalar, rational, square_matrix, to_fraction
from lapspec_exact.support.errors import InputError, LimitError, quoted

# What `exported` gives to users.
Real = Fraction | Any


def scalar(value: object, what: str) -> Scalar:
    """`value` as an exact real algebraic number. A float means its shortest decimal.

    Raises:
        InputError: for anything else, which the message calls `what`.
        LimitError: if its degree or its length is past a limit.
    """
    if is_scalar(value):
        return value
    if isinstance(value, int):
        return fmpq(value)
    try:
        if isinstance(value, str) and is_formula(value):
            return parse(value)
        if isinstance(value, Number):
            return of_number(value.plain())
        sympy = sys.modules.get("sympy")
        if sympy and isinstance(value, sympy.Expr) and not value.is_Number:
            return _of_sympy(value, what)
        if isinstance(value, complex):
            raise closed_forms.not_real("it")
    except Refusal as refusal:
        message = f"{what} must be a real algebraic number, not {quoted(value)}: {refusal}"
        raise InputError(message, refusal.code) from None
    except LimitError as error:
        raise LimitError(f"in {what}, {quoted(value)}: {error}", error.code) from None
    return rational(value, what)


def scalar_vector(values: object, what: str) -> list[Scalar]:
    """A vector of scalars in one field."""
    return unified(scalar(x, f"{what}[{i}]") for i, x in enumerate(flattened(values, what)))


def scalar_matrix(values: object, what: str) -> list[list[Scalar]]:
    """A non-empty square matrix of scalars, as its rows."""
    return square_matrix(values, what, scalar)


def unified(values: Iterable[Scalar]) -> list[Scalar]:
    """The same scalars, all in one field."""
    values = list(values)
    field = field_of(values)
    return values if field.is_rational else [moved_to(field, x) for x in values]


def number_field(value: object, what: str = "field") -> NumberField:
    """The field of a number, of a list of them, or of text such as ``sqrt(2), sqrt(3)``.

    A user who names no field gives None, which is read as Q.
    """
    if value is None or isinstance(value, NumberField):
        return value or Q
    if isinstance(value, str):
        value = split_at_commas(value)
    numbers = value if isinstance(value, list | tuple | set | frozenset) else [value]
    return field_of(scalar(x, what) for x in numbers)


def split_at_commas(text: str) -> list[str]:
    """The parts of `text` between those commas that no bracket encloses."""
    parts: list[str] = []
    depth = 0
    for piece in text.split(","):
        if depth > 0:
            parts[-1] += f",{piece}"
        else:
            parts.append(piece)
        depth += piece.count("(") - piece.count(")")
    return parts


def exported(value: Scalar) -> Real:
    """A scalar for users: a `Fraction`, or a `Number` whose arithmetic never gives an `fmpq`."""
    return to_fraction(value) if isinstance(value, fmpq) else constant(value)


def of_number(number: Number) -> Scalar:
    """One of our own numbers as a scalar. Raises `Refusal` if it is not real and algebraic."""
    for value in (number.rational, number.constant):
        if value is not None:
            return value
    if not number.is_real:
        raise closed_forms.not_real("it")
    if isinstance(number, ValueAtRoot) and number.root.is_real:
        root = closed_forms.of_algebraic(number.root)
        return evaluate(number.top, root) / evaluate(number.bottom, root)
    if number.algebraic is None:
        raise Refusal("it is not known exactly as a root of a polynomial", "not_algebraic")
    return closed_forms.of_algebraic(number.algebraic)


def _of_sympy(expression: Any, what: str) -> Scalar:
    if expression.free_symbols:
        raise Refusal("it holds a symbol, which only prove takes, in a weight", "not_a_number")
    try:
        return _walk(expression, what)
    except Refusal as refusal:
        # Steps that are complex or transcendental may cancel, as in Cardano's formula.
        try:
            form = None if expression.is_real is False else Expression(expression, what).form
        except InputError:
            raise refusal from None
        value = None if form is None else form.algebraic
        if value is None:
            raise
        return of_number(value)


def _walk(node: Any, what: str) -> Scalar:
    kind = type(node).__name__
    if node.is_Number:
        return rational(node, what)
    if kind == "Add":
        return closed_forms.total([_walk(term, what) for term in node.args])
    if kind == "Mul":
        return closed_forms.product([_walk(factor, what) for factor in node.args])
    if kind == "Pow":
        return closed_forms.power(_walk(node.base, what), _walk(node.exp, what))
    if kind in closed_forms.TRIGONOMETRIC:
        angle = node.args[0] / sys.modules["sympy"].pi
        if angle.is_Rational:
            return closed_forms.TRIGONOMETRIC[kind](rational(angle, what))
    if kind == "ComplexRootOf":
        check_degree(node.poly.degree())
        if not node.is_real:
            raise closed_forms.not_real(quoted(node))
        return closed_forms.of_algebraic(root_of_sympy(node))
    if kind == "AlgebraicNumber":
        return _walk(node.as_expr(), what)
    if kind == "GoldenRatio":
        return _walk(node.expand(func=True), what)
    if kind == "ImaginaryUnit":
        raise closed_forms.not_real("I")
    if node.is_transcendental:
        raise closed_forms.transcendental(quoted(node))
    raise Refusal(f"{quoted(node)} is not known to be algebraic", "not_algebraic")
