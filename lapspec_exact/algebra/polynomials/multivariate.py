"""Rational polynomials in a main variable and some symbols. The main variable is generator 0."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from lapspec_exact.algebra.polynomials.rational import sum_text, sympy_rational
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted

if TYPE_CHECKING:
    import sympy

# Far above the 1 or 2 of real use, and low enough that no power is costly to expand.
HIGHEST_DEGREE = 32


@dataclass(frozen=True)
class Ring:
    """Q[x, symbols]. FLINT knows the variables only by number, so a name may be any text."""

    symbols: tuple[sympy.Symbol, ...]

    @property
    def context(self) -> fmpq_mpoly_ctx:
        return fmpq_mpoly_ctx.get(("v", 1 + len(self.symbols)), "lex")

    @property
    def variable(self) -> str:
        """The name of the main variable: x, unless a symbol has taken that."""
        name, taken = "x", set(map(str, self.symbols))
        while name in taken:
            name += "_"
        return name

    def read(self, value: Any, what: str) -> fmpq_mpoly:
        """A rational number, or a sympy polynomial in the symbols. Errors call it `what`."""
        if not hasattr(value, "free_symbols") or value.is_Number:
            return self.context.constant(rational(value, what))
        if value in self.symbols:
            return self.context.gen(1 + self.symbols.index(value))
        if value.is_Add:
            return sum((self.read(term, what) for term in value.args), self.context.constant(0))
        if value.is_Mul:
            factors = [self.read(factor, what) for factor in value.args]
        elif value.is_Pow and value.exp.is_Integer and value.exp > 0:
            factors = [self.read(value.base, what)] * int(min(value.exp, HIGHEST_DEGREE + 1))
        else:
            raise InputError(
                f"beside a symbol, {what} must be a polynomial with rational coefficients, which"
                f" {quoted(value)} is not",
                "unsupported",
            )
        if sum(factor.total_degree() for factor in factors) > HIGHEST_DEGREE:
            raise InputError(f"{what} has a degree above {HIGHEST_DEGREE}", "unsupported")
        product = self.context.constant(1)
        for factor in factors:
            limits.check("products", len(product) ** 2, f"the forecast of work on {what}")
            product *= factor
        return product

    def text(self, p: fmpq_mpoly) -> str:
        """`p` in sympy's syntax."""
        names = [self.variable, *map(str, self.symbols)]
        return re.sub(r"v(\d+)", lambda match: names[int(match[1])], str(p).replace("^", "**"))

    def monic_text(self, p: fmpq_mpoly) -> str:
        """`p` over its leading coefficient, as a product of its factors in sympy's syntax."""
        factors = [(f, power) for f, power in p.factor()[1] if f.degrees()[0] > 0]
        texts, lead = [], self.context.constant(1)
        for f, power in sorted(factors, key=lambda item: (item[0].degrees()[0], len(item[0]))):
            lead *= coefficients(f)[-1] ** power
            text = self._collected(f) if len(f) == 1 else f"({self._collected(f)})"
            texts.append(text if power == 1 else f"{text}**{power}")
        product = " * ".join(texts) or "1"
        return product if lead.is_one() else f"{product} / ({self.text(lead)})"

    def _collected(self, p: fmpq_mpoly) -> str:
        x, terms = self.context.gen(0), []
        for k, a in enumerate(coefficients(p)):
            if k == 0 or len(a) <= 1:
                terms.append(self.text(a * x**k) if a else "")
            else:
                sign, size = ("", a) if a.leading_coefficient() > 0 else ("-", -a)
                terms.append(f"{sign}({self.text(size)})*{self.text(x**k)}")
        return sum_text(reversed(terms))


@dataclass(frozen=True)
class Terms:
    """A polynomial in the symbols that, unlike FLINT's, can be hashed and pickled."""

    ring: Ring
    terms: tuple[tuple[tuple[int, ...], fmpq], ...]

    @classmethod
    def of(cls, ring: Ring, p: fmpq_mpoly) -> Self:
        return cls(ring, tuple((tuple(map(int, powers[1:])), a) for powers, a in p.terms()))

    def as_expr(self) -> sympy.Expr:
        import sympy

        terms = {powers: sympy_rational(a) for powers, a in self.terms}
        return sympy.Poly.from_dict(terms, *self.ring.symbols).as_expr()


def coefficients(p: fmpq_mpoly, count: int = 0) -> list[fmpq_mpoly]:
    """The ascending coefficients in the main variable, with zeros added to make `count`."""
    parts: list[dict[Any, fmpq]] = [{} for _ in range(max(count, int(p.degrees()[0]) + 1))]
    for (k, *powers), a in p.terms():
        parts[k][0, *powers] = a
    return [p.context().from_dict(part) for part in parts]


def univariate(p: fmpq_mpoly) -> fmpq_poly | None:
    """`p` as a polynomial in its one variable, or None if it has several."""
    if sum(degree > 0 for degree in p.degrees()) > 1:
        return None
    by_power = {sum(powers): a for powers, a in p.terms()}
    return fmpq_poly([by_power.get(k, fmpq(0)) for k in range(p.total_degree() + 1)])


def distinct_factors(polynomials: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """Their irreducible factors, each once, in coprime integers, and the shortest first."""
    found = {str(f): f for p in polynomials for f, _ in p.factor()[1]}
    return [found[text] for text in sorted(found, key=lambda text: (len(text), text))]
