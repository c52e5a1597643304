"""A heuristic: the elements of a number field that balls suggest, by integer relations.

References: Lenstra, Lenstra and Lovász, "Factoring polynomials with rational coefficients", 1982.
"""

from __future__ import annotations

from collections.abc import Iterable

from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz, fmpz_mat

from lapspec_exact.algebra.numbers.fields.elements import element
from lapspec_exact.algebra.numbers.fields.field import NumberField, Q
from lapspec_exact.algebra.scalars.balls import guess_rational
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial

# A relation is believed if each of its integers is this many bits shorter than chance would be.
_MARGIN = 8
# The first lattice has this many bits for each dimension.
_FIRST_BITS = 32


def guess_polynomial(coefficients: Iterable[acb], field: NumberField = Q) -> Polynomial | None:
    """The polynomial over `field` that these ascending coefficients suggest, if any.

    Each coefficient is first multiplied by the denominator of those above it, which leaves only a
    small factor of its own denominator to find.
    """
    denominator, found = fmpz(1), []
    for coefficient in reversed(list(coefficients)):
        if not coefficient.imag.contains(0):
            return None
        scaled = coefficient.real * denominator
        value = guess_rational(scaled)
        guess: tuple[Scalar, fmpz] | None = None if value is None else (value, value.q)
        if guess is None and not field.is_rational:
            guess = _guess_element(scaled, field)
        if guess is None:
            return None
        found.append(guess[0] / denominator)
        denominator *= guess[1]
    return polynomial(reversed(found))


def _guess_element(ball: arb, field: NumberField) -> tuple[Scalar, fmpz] | None:
    """The element in `ball` that has short coordinates, and their denominator."""
    if not ball.is_finite():
        return None
    values = [ball, *(field.ball(monomial.image, ctx.prec) for monomial in field.basis)]
    mantissa, exponent = max(value.rad() for value in values).man_exp()
    known, size = -int(exponent) - mantissa.bit_length(), len(values)
    # The digits are fed in gradually, so that a short relation costs little however many there are.
    relations = fmpz_mat([[int(i == j) for j in range(size)] for i in range(size)])
    bits = 0
    while bits < known:
        bits = min(max(2 * bits, _FIRST_BITS * size), known)
        scaled = [(value.mid().fmpq() * fmpq(2) ** bits).floor() for value in values]
        residuals = (relations * fmpz_mat(size, 1, scaled)).entries()
        rows = [[*row, r] for row, r in zip(relations.tolist(), residuals, strict=True)]
        relations = fmpz_mat([row[:-1] for row in fmpz_mat(rows).lll().tolist()])
        shortest = relations.tolist()[0]
        denominator, *coordinates = shortest
        height = max(n.bit_length() for n in shortest)
        holds = sum((n * x for n, x in zip(shortest, values, strict=True)), arb(0)).contains(0)
        if denominator and holds and (height + _MARGIN) * size < known:
            terms = (n * m.image for n, m in zip(coordinates, field.basis, strict=True))
            return element(field, sum(terms, fmpq_poly()) / -denominator), abs(denominator)
    return None
