"""The rational function Σ m_k z^(-k-1) of a recurrent sequence, and its partial fractions.

References: Bronstein and Salvy, "Full partial fraction decomposition of rational functions", 1993.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.polynomials.rational import (
    evaluate,
    gcd,
    inverse_modulo,
    irreducible_factors,
    series_at_infinity,
)
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial


@dataclass(frozen=True)
class Transfer:
    """A strictly proper rational function in lowest terms, with a monic denominator.

    For cᵀ(zI - M)⁻¹x₀ the poles are the visible modes and the residues are their weights.
    """

    numerator: Polynomial
    denominator: Polynomial

    @classmethod
    def reduced(cls, numerator: Polynomial, denominator: Polynomial) -> Self:
        """`numerator / denominator` in lowest terms."""
        common = gcd(numerator, denominator) * denominator.leading_coefficient()
        return cls(numerator // common, denominator // common)

    @property
    def order(self) -> int:
        """The order of the shortest recurrence, which is the rank of the Hankel matrix."""
        return self.denominator.degree()

    def moments(self, count: int) -> list[Scalar]:
        """m_0, …, m_(count-1)."""
        return series_at_infinity(self.numerator, self.denominator, count)

    def with_poles_at(self, scale: Scalar, shift: Scalar) -> Transfer:
        """The function of scale·M + shift·I: the same weights, at the poles scale·λ + shift."""
        inverse, lead = polynomial([-shift, fmpq(1)]) * (1 / scale), scale**self.order
        top, bottom = (evaluate(p, inverse) for p in (self.numerator, self.denominator))
        return Transfer(top * (lead / scale), bottom * lead)

    def started_earlier(self, steps: int) -> Transfer:
        """The same sequence continued `steps` terms into the past. No pole may be 0."""
        if steps == 0 or self.order == 0:
            return self
        back = inverse_modulo(fmpq_poly([0, 1]), self.denominator) ** steps
        return Transfer(self.numerator * back % self.denominator, self.denominator)

    def partial_fractions(self) -> list[tuple[Polynomial, list[Polynomial]]]:
        """Each irreducible factor f of the denominator, with one a_j for each of its powers.

        At a root λ of f, the coefficient of (z - λ)^(-j-1) is a_j(λ)/f′(λ). Leaving the division
        by f′ undone keeps the a_j as short as f itself, and no splitting field is needed.
        """
        parts = []
        for factor, power in irreducible_factors(self.denominator):
            block = factor**power
            cofactor = inverse_modulo(self.denominator // block, block)
            parts.append((factor, _laurent(self.numerator * cofactor % block, factor, power)))
        return parts

    def __hash__(self) -> int:
        return hash(tuple(self.denominator.coeffs()))


def _laurent(numerator: Polynomial, f: Polynomial, power: int) -> list[Polynomial]:
    """Hermite's reduction of numerator/f^power, whose j-th entry carries a factor (z - λ)^j."""
    parts, slope = [numerator], f.derivative()
    inverse = inverse_modulo(slope, f) if power > 1 else slope
    for e in range(power - 1, 0, -1):
        # With a = u·f + v·f′, integrate v·f′·(z - λ)^j / f^(e+1) by parts under the residue.
        lowered: list[Polynomial] = [fmpq_poly()] * (len(parts) + 1)
        for j, a in enumerate(parts):
            v = a * inverse % f
            lowered[j] = lowered[j] + (a - v * slope) // f + v.derivative() / e
            lowered[j + 1] = v * fmpq(j + 1, e)
        parts = lowered
    return [a % f for a in parts]
