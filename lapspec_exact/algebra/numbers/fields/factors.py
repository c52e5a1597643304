"""The factors and roots of a polynomial over a number field, by way of its norm.

References: Trager, "Algebraic factoring and rational function integration", 1976.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from typing import TYPE_CHECKING, Any

from flint import acb, fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import (
    Algebraic,
    Irreducible,
    X,
    irreducible,
    locate,
    roots_of,
)
from lapspec_exact.algebra.numbers.fields.field import NumberField
from lapspec_exact.algebra.polynomials.rational import (
    gcd,
    irreducible_factors,
    monic,
    squarefree_part,
    sympy_scalar,
)
from lapspec_exact.algebra.scalars.balls import as_ball, ball_polynomial, precision
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property

if TYPE_CHECKING:
    import sympy


class Factor:
    """A monic `poly` over a number field that divides the rational irreducible `minimal`.

    It stands in for an `Irreducible`. It may split further over the field, which nothing needs:
    its roots are simple, and they are roots of `minimal`.
    """

    def __init__(self, poly: Any) -> None:
        self.poly, self.degree = poly, poly.degree()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Factor) and self.poly == other.poly

    def __hash__(self) -> int:
        return hash(self.poly)

    def __reduce__(self) -> tuple[Any, ...]:
        return irreducible, (self.poly,)

    @cached_property
    def minimal(self) -> Irreducible:
        return irreducible(squarefree_part(self.poly.norm()))

    @property
    def mean(self) -> Scalar:
        """The mean of the roots."""
        return -self.poly[self.degree - 1] / self.degree

    @cached_property
    def _indices(self) -> list[int]:
        candidates = self.minimal.roots()
        for doublings in count():
            bits = 64 << doublings
            with precision(bits):
                p = ball_polynomial(self.poly)
                candidates = [z for z in candidates if p(z.enclosure(bits)).contains(0)]
            if len(candidates) == self.degree:
                break
        return [z.index for z in candidates]

    def roots(self) -> list[Algebraic]:
        return [FactorRoot(self, index) for index in self._indices]


class FactorRoot(Algebraic):
    """A root that remembers its factor, which gives a closed form if it is linear or quadratic."""

    def __init__(self, factor: Factor, index: int) -> None:
        super().__init__(factor.minimal, index)
        self.factor = factor

    def radical_form(self) -> tuple[Scalar, int, Scalar] | None:
        """(a, s, b) with the value a + s·√b and s = ±1, if the factor is that small."""
        if self.factor.degree > 2:
            return None
        mean = self.factor.mean
        if self.factor.degree == 1:
            return mean, 1, fmpq(0)
        square = mean * mean - self.factor.poly[0]

        def upper(bits: int) -> acb:
            return as_ball(mean) + acb(as_ball(square)).sqrt()

        return mean, 1 if locate(self.factor.roots(), upper) == self else -1, square

    @cached_property
    def exact(self) -> str | None:
        form = self.radical_form()
        if form is None or self.minimal.degree == 2:
            return super().exact
        mean, sign, square = form
        if any(not isinstance(x, fmpq) and x.exact is None for x in (mean, square)):
            return None
        if square == 0:
            return str(mean)
        if isinstance(square, fmpq):
            root = str(roots_of(X**2 - square)[0].exact).removeprefix("-")
        else:
            root = f"sqrt({square})" if square > 0 else f"sqrt({-square})*I"
        if mean == 0:
            return root if sign > 0 else f"-{root}"
        return f"{mean} + {root}" if sign > 0 else f"{mean} - {root}"

    def _sympy_(self) -> sympy.Expr:
        import sympy

        form = self.radical_form()
        if form is None or self.minimal.degree == 2:
            return super()._sympy_()
        mean, sign, square = form
        return sympy_scalar(mean) + sign * sympy.sqrt(sympy_scalar(square))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.factor, Algebraic(self.minimal, self.index))


def _restore(factor: Factor, root: Algebraic) -> FactorRoot:
    return FactorRoot(factor, root.index)


# The field is part of each key, so that no caller is handed the same numbers in another field.
@lru_cache(maxsize=512)
def factor_of(field: NumberField, poly: Any) -> Factor:
    return Factor(poly)


@lru_cache(maxsize=64)
def split(field: NumberField, p: Any) -> tuple[tuple[Polynomial, int], ...]:
    """`p` as powers of coprime factors, one for each minimal polynomial and multiplicity."""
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
