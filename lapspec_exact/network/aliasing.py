"""Eigenvalues that oscillate too fast for τ."""

from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb, arb, fmpq

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.polynomials.rational import least_common_multiple
from lapspec_exact.algebra.scalars.balls import (
    dyadic,
    endpoints,
    precision,
    rising_precisions,
    simplest_between,
)
from lapspec_exact.algebra.scalars.rationals import Polynomial, to_fraction
from lapspec_exact.models.eigenvalue import number_as_dict
from lapspec_exact.models.law import aliased
from lapspec_exact.network.system import System


@dataclass(frozen=True)
class Aliasing:
    """The fastest visible `eigenvalue` with |Im λ|·τ ≥ π, what it `looks_like`, and a `safe_tau`.

    If the agents have a coupling matrix, `is_pole` is true: the value is then a pole of the whole
    system, and no eigenvalue of M.

    >>> import networkx as nx, lapspec_exact as lx
    >>> ring = nx.cycle_graph(3, create_using=nx.DiGraph)
    >>> aliasing = lx.verify(lx.System(ring, lx.Continuous(tau=4))).aliasing
    >>> aliasing.eigenvalue, f"{aliasing.looks_like:.3f}", aliasing.safe_tau
    (3/2 + sqrt(3)*I/2, '1.500-0.705j', Fraction(2, 1))
    """

    eigenvalue: Number
    looks_like: complex
    safe_tau: Fraction
    is_pole: bool = False

    def as_dict(self) -> dict[str, object]:
        """The aliasing as JSON data."""
        return {
            "eigenvalue": number_as_dict(self.eigenvalue),
            "looks_like": [self.looks_like.real, self.looks_like.imag],
            "safe_tau": str(self.safe_tau),
            "is_pole": self.is_pole,
        }

    def __str__(self) -> str:
        true, seen = (
            f"{z.real:.4g} ± {abs(z.imag):.3g}i"
            for z in (complex(self.eigenvalue), self.looks_like)
        )
        subject, symbol = ("the pole s", "s") if self.is_pole else ("λ", "λ")
        return (
            f"aliasing: {subject} = {true} has |Im {symbol}|·τ ≥ π and looks like {seen};"
            f" τ = {self.safe_tau} avoids it"
        )


def aliasing_of(system: System, visible: Polynomial) -> Aliasing | None:
    """The aliasing in the samples of a system, whose visible eigenvalues are the roots given."""
    model = system.model
    if model.tau is None:
        return None
    if model.observation.name != "signal":
        return find_aliasing(visible, model.tau)
    signals = (whole.transfer() for whole in system.wholes)
    found = find_aliasing(least_common_multiple(s.denominator for s in signals), model.tau)
    return found and replace(found, is_pole=True)


def find_aliasing(visible: Polynomial, tau: Period) -> Aliasing | None:
    """The aliasing among the roots of `visible`, if there is any."""
    roots = aliased(visible, tau)
    if not roots:
        return None
    with precision(128):
        fastest = max(roots, key=lambda root: dyadic(root.enclosure(128).imag))
        limit = min(endpoints(arb.pi() / abs(root.enclosure(128).imag))[0] for root in roots)
    for bits in rising_precisions(128):  # many turns cancel many digits
        with precision(bits):
            value, turn = fastest.enclosure(bits), 2 * arb.pi() / tau.ball()
            seen = value - acb(0, turn * dyadic(value.imag / turn + 0.5).floor())
        if seen.imag.rel_accuracy_bits() > 53:
            break
    safe = simplest_between(limit / 2, limit * fmpq(9, 10))
    return Aliasing(fastest, complex(seen), to_fraction(safe))
