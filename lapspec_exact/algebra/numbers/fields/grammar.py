"""Real algebraic numbers as text, in a small part of sympy's syntax. Nothing is ever evaluated.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-" | "√") signed | atom [("**" | "^") signed]
atom    = decimal | "(" sum ")" | ("sqrt" | "cbrt") "(" sum ")"
        | ("cos" | "sin" | "tan") "(" rational multiple of pi ")"
        | "CRootOf" "(" rational polynomial in x "," index ")"
"""

from __future__ import annotations

import re
from typing import Any

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import X, roots_of
from lapspec_exact.algebra.numbers.fields import closed_forms
from lapspec_exact.algebra.numbers.fields.closed_forms import TRIGONOMETRIC, Refusal
from lapspec_exact.algebra.numbers.fields.field import check_degree
from lapspec_exact.algebra.scalars.rationals import Scalar, rational
from lapspec_exact.support import limits
from lapspec_exact.support.errors import quoted

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+|[jJiI]\b)?|[^\W\d]\w*|\*\*|\S")
_FORMULA = re.compile(r"[(*^√π]|\b(?:pi|Pi|PI|I)\b|[0-9.][jJi]\b|^\s*[+-]?[eE]\s*$")
_ROOTS = {"sqrt": 2, "cbrt": 3}
_TRANSCENDENTAL = ("pi", "Pi", "PI", "π", "e", "E")
_IMAGINARY = re.compile(r"[0-9.]*[jJiI]")
# Python's own stack holds about 150 levels of this parser, whatever the limit `nesting` is.
_DEEPEST = 120


def is_formula(text: str) -> bool:
    """Whether `text` is meant as more than a fraction or a decimal."""
    return _FORMULA.search(text) is not None


def parse(text: str) -> Scalar:
    """The value of `text`. Raises `Refusal` or `LimitError`."""
    parser = _Parser(_TOKEN.findall(text.replace("\N{MINUS SIGN}", "-")))
    value: Scalar = parser.sum()
    parser.expect("")
    return value


def _malformed(reason: str) -> Refusal:
    return Refusal(reason, "not_a_number")


def _missing(wanted: str, found: str) -> Refusal:
    place = f"before {quoted(found)}" if found else "at the end"
    return _malformed(f"{wanted} is missing {place}")


class _Parser:
    """Inside cos(…) and CRootOf(…), pi or x is a variable, and values may be polynomials in it."""

    def __init__(self, tokens: list[str]) -> None:
        self._tokens = ["", *reversed(tokens)]
        self._variables: tuple[str, ...] = ()
        self._depth = 0

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in wanted else None

    def expect(self, token: str) -> None:
        found = self._tokens[-1]
        if self._take(token) is None:
            raise _missing(quoted(token) if token else "an operator", found)

    def sum(self) -> Any:
        terms = [self._product()]
        while sign := self._take("+", "-"):
            terms.append(self._product() if sign == "+" else -self._product())
        if any(isinstance(term, fmpq_poly) for term in terms):
            return self._rational_polynomial(sum(terms, fmpq(0)))
        return closed_forms.total(terms)

    def _product(self) -> Any:
        value = self._signed()
        while operator := self._take("*", "/"):
            factor = self._signed()
            if operator == "/":
                factor = closed_forms.reciprocal(self._constant(factor))
            if isinstance(value, fmpq_poly) or isinstance(factor, fmpq_poly):
                value = self._rational_polynomial(value * factor)
            else:
                value = closed_forms.product([value, factor])
        return value

    def _signed(self) -> Any:
        self._depth += 1
        limits.check("nesting", self._depth, "the depth of its brackets and powers")
        if self._depth > _DEEPEST:
            raise _malformed("it is nested too deeply")
        sign = self._take("+", "-", "√")
        if sign == "√":
            value = closed_forms.root(self._constant(self._signed()), 2)
        elif sign:
            value = self._signed() if sign == "+" else -self._signed()
        else:
            value = self._power()
        self._depth -= 1
        return value

    def _power(self) -> Any:
        base = self._atom()
        if not self._take("**", "^"):
            return base
        exponent = self._constant(self._signed())
        if not isinstance(base, fmpq_poly):
            return closed_forms.power(base, exponent)
        if not isinstance(exponent, fmpq) or exponent.q != 1 or exponent < 0:
            raise self._misplaced_variable()
        check_degree(max(base.degree(), 1) * int(exponent.p))
        return self._rational_polynomial(base ** int(exponent.p))

    def _atom(self) -> Any:
        token = self._tokens.pop()
        if token == "(":
            return self._until(")", self._variables)
        if token in self._variables:
            return X
        if _IMAGINARY.fullmatch(token):
            raise closed_forms.not_real(token)
        if token in _TRANSCENDENTAL:
            raise closed_forms.transcendental(token)
        if re.match(r"\.?[0-9]", token):
            return rational(token, "a number in it")
        if token in (*_ROOTS, *TRIGONOMETRIC, "CRootOf"):
            self.expect("(")
            return self._call(token)
        if token.isidentifier():
            raise _malformed(
                f"{quoted(token)} is unknown; there are sqrt, cbrt, cos, sin, tan and CRootOf"
            )
        raise _missing("a number", token)

    def _until(self, end: str, variables: tuple[str, ...]) -> Any:
        outer, self._variables = self._variables, variables
        value = self.sum()
        self.expect(end)
        self._variables = outer
        return value

    def _call(self, name: str) -> Scalar:
        if name in _ROOTS:
            return closed_forms.root(self._until(")", ()), _ROOTS[name])
        if name in TRIGONOMETRIC:
            angle = X * 0 + self._until(")", ("pi", "Pi", "π"))
            if not isinstance(angle, fmpq_poly) or angle != X * angle[1]:
                raise Refusal(f"{name} takes a rational multiple of pi", "not_algebraic")
            return TRIGONOMETRIC[name](angle[1])
        p, index = self._until(",", ("x",)), self._until(")", ())
        if not isinstance(p, fmpq_poly) or not any(index == k for k in range(p.degree())):
            raise _malformed("CRootOf takes a rational polynomial in x, and the index of a root")
        real = sorted(root for root in roots_of(p) if root.is_real)
        if index >= len(real):
            raise closed_forms.not_real(f"the root with the index {index}")
        return closed_forms.of_algebraic(real[int(index.p)])

    def _constant(self, value: Scalar | fmpq_poly) -> Scalar:
        if isinstance(value, fmpq_poly):
            raise self._misplaced_variable()
        return value

    def _rational_polynomial(self, value: Any) -> fmpq_poly:
        if not isinstance(value, fmpq_poly):
            raise self._misplaced_variable()
        check_degree(value.degree())
        limits.check("digits", value.numer().height_bits() * 3 // 10, "the number of its digits")
        return value

    def _misplaced_variable(self) -> Refusal:
        return _malformed(f"only a rational polynomial in {self._variables[0]} can stand there")
