"""The visible modes behind an estimate. Roots and weights are worked out only when asked for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.numbers.algebraic import (
    Algebraic,
    Factor,
    Irreducible,
    from_rational,
    irreducible,
)
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.numbers.fields.field import NumberField, Q, joined
from lapspec_exact.algebra.numbers.logarithm import Logarithm, decay_rate
from lapspec_exact.algebra.numbers.number import Number, Rational
from lapspec_exact.algebra.numbers.ordering import sorted_indices
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.polynomials.rational import irreducible_factors, least_common_multiple
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.models.eigenvalue import Eigenvalue, ordered_roots
from lapspec_exact.support import progress

Weights = tuple[tuple[Number, ...], ...]


class Spectrum(ABC):
    """Subclasses are immutable, can be pickled, and compare by value."""

    @abstractmethod
    def polynomial(self) -> Polynomial | None:
        """Π (x - λ)^order, if the λ are known as algebraic numbers."""

    def field(self) -> NumberField:
        """The number field of an exact transfer function."""
        return Q

    def transfers(self) -> tuple[Transfer, ...]:
        """Each channel's cᵀ(xI - M)⁻¹x₀, if the poles of all are known as algebraic numbers."""
        return ()

    @abstractmethod
    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        """In order, each with the index of its entry in `irreducible_factors(polynomial)`."""

    @abstractmethod
    def weights(self) -> Weights:
        """For each channel, each eigenvalue's share of its m_0."""

    def weights_at(self, point: fmpq) -> tuple[Number, ...]:
        """For each channel, the weight of the simple eigenvalue `point`, or 0 if it is not one."""
        for index, value in enumerate(self.eigenvalues()):
            if value == point:
                return tuple(weights[index] for weights in self.weights())
        return (Rational(fmpq(0)),) * len(self.weights())

    def seen_by(self) -> tuple[tuple[int, ...], ...]:
        """For each eigenvalue, the channels that show it."""
        return ((0,),) * len(self.eigenvalues())


@dataclass(frozen=True)
class AlgebraicSpectrum(Spectrum):
    """The poles of `transfer`, which is cᵀ(xI - M)⁻¹x₀."""

    transfer: Transfer

    def polynomial(self) -> Polynomial:
        return self.transfer.denominator

    def transfers(self) -> tuple[Transfer, ...]:
        return (self.transfer,)

    def field(self) -> NumberField:
        return field_of([self.transfer.numerator, self.transfer.denominator])

    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        return eigenvalues_of(self.transfer.denominator)

    def weights(self) -> Weights:
        factors = [f for f, _ in irreducible_factors(self.transfer.denominator)]
        return (_residues(self.transfer, [root for root, _ in ordered_roots(factors)]),)

    def weights_at(self, point: fmpq) -> tuple[Number, ...]:
        top, bottom = self.transfer.numerator, self.transfer.denominator
        if bottom(point) != 0:
            return (Rational(fmpq(0)),)
        return (ValueAtRoot(from_rational(point), top, bottom.derivative()),)


@dataclass(frozen=True)
class LogarithmicSpectrum(Spectrum):
    """The -log(z)/τ for the poles z of `modes`, which is Σ m_k z^(-k-1) of algebraic samples."""

    modes: Transfer
    tau: Period

    def field(self) -> NumberField:
        return field_of([self.modes.numerator, self.modes.denominator])

    def _rates(self) -> list[tuple[Number, Algebraic, int]]:
        """Each λ with its z and its order."""
        factors = irreducible_factors(self.modes.denominator)
        modes = [(z, power) for f, power in factors for z in irreducible(f).roots()]
        rates = [decay_rate(z, self.tau) for z, _ in modes]
        return [(rates[i], *modes[i]) for i in sorted_indices(rates)]

    def polynomial(self) -> Polynomial | None:
        factors = []
        for rate, _, order in self._rates():
            if not isinstance(rate, Algebraic):
                return None
            factors.append(rate.minimal.poly**order)
        return math.prod(factors, start=fmpq_poly([1]))

    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        rates = self._rates()
        # Algebraic rates are rational here, so their factors are in the same order as they are.
        indexed = all(isinstance(rate, Algebraic) for rate, _, _ in rates)
        return tuple(
            Eigenvalue(rate, order, i if indexed else None)
            for i, (rate, _, order) in enumerate(rates)
        )

    def weights(self) -> Weights:
        return (_residues(self.modes, [z for _, z, _ in self._rates()]),)


@dataclass(frozen=True)
class JointSpectrum(Spectrum):
    """Every eigenvalue of the `parts`, which are the exact spectra of single channels."""

    parts: tuple[Spectrum, ...]

    def polynomial(self) -> Polynomial | None:
        known = [p for p in (part.polynomial() for part in self.parts) if p is not None]
        return least_common_multiple(known) if len(known) == len(self.parts) else None

    def field(self) -> NumberField:
        return joined(part.field() for part in self.parts)

    def transfers(self) -> tuple[Transfer, ...]:
        return tuple(transfer for part in self.parts for transfer in part.transfers())

    def rank(self) -> int:
        p = self.polynomial()
        return sum(value.order for value in self.eigenvalues()) if p is None else p.degree()

    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        p = self.polynomial()
        if p is not None:
            return eigenvalues_of(p)
        orders: dict[Algebraic | Logarithm, int] = {}
        for part in self.parts:
            for value in part.eigenvalues():
                rate = value.plain()
                assert isinstance(rate, Algebraic | Logarithm)
                orders[rate] = max(value.order, orders.get(rate, 0))
        values = list(orders)
        return tuple(Eigenvalue(values[i], orders[values[i]], None) for i in sorted_indices(values))

    def weights(self) -> Weights:
        values, zero, rows = self.eigenvalues(), Rational(fmpq(0)), []
        for part in self.parts:
            own = dict(zip(part.eigenvalues(), part.weights()[0], strict=True))
            rows.append(tuple(own.get(value, zero) for value in values))
        return tuple(rows)

    def weights_at(self, point: fmpq) -> tuple[Number, ...]:
        return tuple(part.weights_at(point)[0] for part in self.parts)

    def seen_by(self) -> tuple[tuple[int, ...], ...]:
        seen = [set(part.eigenvalues()) for part in self.parts]
        return tuple(
            tuple(j for j, own in enumerate(seen) if value in own) for value in self.eigenvalues()
        )


def eigenvalues_of(p: Polynomial) -> tuple[Eigenvalue, ...]:
    """The distinct roots of `p` in order, each with its multiplicity for its order."""
    progress.report("factoring")
    factors = irreducible_factors(p)
    roots = ordered_roots(f for f, _ in factors)
    is_rational = isinstance(p, fmpq_poly)
    index = range(len(factors)) if is_rational else minimal_indices(f for f, _ in factors)
    return tuple(Eigenvalue(root, factors[i][1], index[i]) for root, i in roots)


def minimal_indices(factors: Iterable[Polynomial]) -> list[int]:
    """For each factor, the place of its roots' polynomial among the `minimal_polynomials`."""
    places: dict[Irreducible, int] = {}
    return [places.setdefault(irreducible(f).minimal, len(places)) for f in factors]


def _residues(transfer: Transfer, poles: list[Algebraic]) -> tuple[Number, ...]:
    progress.report("finding the weights")
    tops: dict[Factor, Polynomial] = {
        irreducible(f): parts[0] for f, parts in transfer.partial_fractions()
    }
    return tuple(ValueAtRoot(z, tops[z.factor], z.factor.poly.derivative()) for z in poles)
