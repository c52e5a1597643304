"""The paper's claims for a family of networks, whose weights are polynomials in symbols.

Over Q(w), cᵀ(xI - M)⁻¹ is v(x)ᵀ/p(x) in lowest terms. The coefficients of v span the same rows as
cᵀ, cᵀM, …, cᵀM^(r-1). So wherever M is defined, their rank is the degree of the true p there. What
depends on the symbols is proved as an identity in them, and each claim is then also checked in
full at one point off the exceptional set.
"""

from collections.abc import Callable
from functools import reduce
from itertools import chain

from flint import fmpq_mpoly

from lapspec_exact.algebra.matrices.elimination import discriminant, nested_minors, solve
from lapspec_exact.algebra.polynomials.multivariate import coefficients, univariate
from lapspec_exact.algebra.polynomials.rational import monic
from lapspec_exact.network.symbolic import SymbolicNetwork
from lapspec_exact.support.errors import InputError
from lapspec_exact.theorems.exceptional import exceptional_set
from lapspec_exact.theorems.subject import Counterexample, Statement, Subject

_DIVIDES = "p divides χ(M) identically, and off the set no polynomial of lower degree annihilates c"
_FROM_LEMMA_1 = "the argument uses only Lemma 1"
_IN_POWERS = "the formula expands the whole system's matrix in powers of M, whatever its entries"
# Why each claim that needs no new computation in the symbols follows from its premises.
_REASONS = {
    "joint recurrence": _DIVIDES,
    "PBH test": _DIVIDES,
    "Lemma 1": "the weights are the residues v(λ)ᵀx₀/p′(λ) of the recurrence's identity",
    "Lemma 2": _FROM_LEMMA_1,
    "Theorem 1": _FROM_LEMMA_1,
    "Theorem 2": _IN_POWERS,
    "continuous agents": _IN_POWERS,
    "poles": "the whole system's matrix is block triangular wherever M is triangular",
    "sampling": "M is symmetric, so every λ is real",
}


class Family:
    """A symbolic network with its p, its exceptional set, and the `system` at a `point` off it.

    Attributes:
        p: the visible polynomial times its least common denominator.
    """

    def __init__(self, network: SymbolicNetwork) -> None:
        self._is_symmetric = network.is_symmetric
        self.ring, system = network.ring, network.system
        model = system.model
        if model.tau and (model.observation.name == "signal" or not self._is_symmetric):
            raise InputError(
                "symbolic weights in continuous time need a symmetric matrix and no coupling,"
                " because aliasing cannot be checked for symbolic weights; discrete time on the"
                " same matrix gives the same p and the same exceptional set",
                "unsupported",
            )
        x, columns = self.ring.context.gen(0), zip(*network.numerators, strict=True)
        self._pencil = [[-a for a in column] for column in columns]  # (xD - N)ᵀ
        for j, scale in enumerate(network.scales):
            self._pencil[j][j] += x * scale
        self._outputs = [
            [network.read(output.get(label, 0), "an output") for output in system.outputs]
            for label in system.labels
        ]
        chi, solution = solve(self._pencil, self._outputs)
        common = reduce(fmpq_mpoly.gcd, chain(*solution), chi)
        self.p, self._solution = chi / common, [[y / common for y in row] for row in solution]
        self.rank = int(self.p.degrees()[0])
        # v is the solution times D, which changes no rank where M is defined.
        distinct = {str(y): y for y in chain(*self._solution) if y}
        rows = [coefficients(y, self.rank) for y in distinct.values()]
        self._minors = nested_minors(rows)
        self._discriminant = one = x**0
        if self.rank > 1 and not self._is_symmetric:
            self._discriminant = discriminant(coefficients(self.p))
        minor = self._minors[-1] if self._minors else one
        repeats = self._discriminant or one  # if it is 0 everywhere, it excludes no single value
        self.exceptional = exceptional_set(self.ring, network.scales, rows, minor, repeats)
        self.point = network.point_avoiding([minor, repeats])
        self.system = network.system_at(self.point)
        self._at = ", ".join(map("{} = {}".format, self.ring.symbols, self.point))

    def generalised(self, statement: Statement) -> Statement:
        """The same claim for all values of the symbols off the exceptional set."""
        identities: dict[str, Callable[[Subject], str]] = {
            "recurrence": self._recurrence,
            "almost surely": self._almost_surely,
            "hypothesis": self._hypothesis,
        }

        name, text, premises, at_point = statement

        def check(subject: Subject) -> str:
            reason = identities[name](subject) if name in identities else _REASONS[name]
            try:
                return f"{reason}. At {self._at}: {at_point(subject)}"
            except Counterexample as found:
                raise Counterexample(f"at {self._at}, {found}", found.state) from None

        if name == "PBH test":
            premises = ("recurrence", "almost surely")
        text = f"Off the exceptional set, {text[0].lower()}{text[1:]}"
        return Statement(name, text, premises, check)

    def _recurrence(self, subject: Subject) -> str:
        for row, outputs in zip(self._pencil, self._outputs, strict=True):
            for k, c in enumerate(outputs):
                products = (a * y[k] for a, y in zip(row, self._solution, strict=True))
                if sum(products, -self.p * c):
                    raise Counterexample("v(x)ᵀ(xI - M) is not p(x)·cᵀ")
        there = univariate(self.p.subs(dict(enumerate(self.point, 1))))
        if there is None or monic(there) != subject.p:
            raise Counterexample(f"at {self._at}, p is not the polynomial of that network")
        return "v(x)ᵀ(xI - M) = p(x)·cᵀ identically for a row v of polynomials, so cᵀp(M) = 0"

    def _almost_surely(self, subject: Subject) -> str:
        if len(self._minors) != self.rank:
            raise Counterexample(f"the coefficients of v have rank {len(self._minors)}")
        return f"off the set, the observability matrix has the rank {self.rank} of v's coefficients"

    def _hypothesis(self, subject: Subject) -> str:
        if self._is_symmetric:
            return "M is symmetric"
        if not self._discriminant:
            raise Counterexample("p has a repeated root for all values of the symbols")
        return "the discriminant of p is not 0 off the set"
