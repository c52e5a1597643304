"""The curve det(sI - A ∓ λΓ) = 0, which ties each pole s of the whole signal to an eigenvalue λ.

Only the factor that the agent's output can show is kept. It is found at whole values of λ, and
interpolated.

References: Mauroy and Hendrickx, "Spectral identification of networks using sparse measurements",
2017.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Self

from flint import acb, acb_poly, fmpq

from lapspec_exact.algebra.polynomials.rational import (
    evaluate,
    gcd,
    interpolated,
    multiple_text,
    polynomial_text,
    resultant,
    squarefree_part,
)
from lapspec_exact.algebra.scalars.balls import ball_polynomial
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial


@dataclass(frozen=True)
class Curve:
    """own(s)·G(s, λ), where G is monic in s and has no factor that is free of λ.

    Attributes:
        own: the polynomial of the agent's own poles, which say nothing about M.
        coefficients: those of G, by ascending powers of s. Each is a polynomial in λ.
    """

    own: Polynomial
    coefficients: tuple[Polynomial, ...]

    @classmethod
    def through(cls, poles_at: Callable[[fmpq], Polynomial], dimension: int) -> Self:
        """The curve of an agent that has the roots of `poles_at`(λ) for poles at each λ."""
        # Poles cancel or merge only at the roots of a Hankel minor and of a discriminant. Each has
        # a degree of at most d(d - 1), which leaves more than d points in general position.
        sections = {x: poles_at(x) for x in map(fmpq, range(2 * dimension**2 + 1))}
        degree = max(p.degree() for p in sections.values())
        general = {x: p for x, p in sections.items() if p.degree() == degree}
        own = reduce(gcd, general.values())
        moving = {x: p // own for x, p in general.items()}
        powers = range(degree - own.degree() + 1)
        return cls(own, tuple(interpolated({x: p[k] for x, p in moving.items()}) for k in powers))

    @property
    def degree(self) -> int:
        """The degree of G in λ, which is at most the rank of Γ."""
        return max(c.degree() for c in self.coefficients)

    @property
    def squarefree(self) -> "Curve":
        """The same points, with no repeated factor in G."""
        return self.through(lambda x: squarefree_part(self.at(x)), len(self.coefficients) - 1)

    def text(self, sign: Scalar | int = 1) -> str:
        """G(sign·s, λ) in sympy's syntax, made monic in s."""
        terms, degree = [], len(self.coefficients) - 1
        for k, c in enumerate(self.coefficients):
            power, c = ["", "s", f"s**{k}"][min(k, 2)], c * sign ** (degree - k)
            if c.degree() > 0:
                terms.append(f"({polynomial_text(c, 'λ')})" + (power and f"*{power}"))
            elif c.degree() == 0:
                terms.append(multiple_text(c[0], power))
        return " + ".join(reversed(terms)).replace("+ -", "- ")

    def at(self, eigenvalue: fmpq) -> Polynomial:
        """G as a polynomial in s."""
        return polynomial(evaluate(c, eigenvalue) for c in self.coefficients)

    def poles_of(self, eigenvalue: acb) -> acb_poly:
        """`at` for a ball."""
        return acb_poly([ball_polynomial(c)(eigenvalue) for c in self.coefficients])

    def eigenvalues_of(self, pole: acb) -> acb_poly:
        """G as a polynomial in λ."""
        terms = (ball_polynomial(c) * pole**k for k, c in enumerate(self.coefficients))
        return sum(terms, acb_poly())

    def resultant(self, poles: Polynomial) -> Polynomial:
        """Π G(s, λ) over the roots s of a monic polynomial."""
        points = map(fmpq, range(poles.degree() * self.degree + 1))
        return interpolated({x: resultant(poles, self.at(x)) for x in points})
