"""The spectra that rounded samples give."""

from dataclasses import dataclass

from flint import fmpq, fmpq_poly, fmpz

from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.models.eigenvalue import SIGMAS, Eigenvalue
from lapspec_exact.models.spectrum import Spectrum, Weights, eigenvalues_of

# For each channel, the weight of each eigenvalue.
Shares = tuple[tuple[Approximation, ...], ...]


@dataclass(frozen=True)
class MeasuredSpectrum(Spectrum):
    """A spectrum whose weights are estimates."""

    shares: Shares

    def weights(self) -> Weights:
        return self.shares

    def seen_by(self) -> tuple[tuple[int, ...], ...]:
        """The channels in which the weight stands clear of its error, or else the clearest."""
        found = []
        for weights in zip(*self.shares, strict=True):
            scores = [_squared_score(weight) for weight in weights]
            least = min(fmpq(SIGMAS**2), max(scores))
            found.append(tuple(c for c, score in enumerate(scores) if score >= least))
        return tuple(found)


def _squared_score(weight: Approximation) -> fmpq:
    square = weight.real.value() ** 2 + weight.imag.value() ** 2
    return square / (weight.error.value() ** 2 or 1)


@dataclass(frozen=True)
class ApproximateSpectrum(MeasuredSpectrum):
    """Values with radii or standard errors."""

    values: tuple[Eigenvalue, ...]

    def polynomial(self) -> None:
        return None

    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        return self.values


@dataclass(frozen=True)
class LiftedSpectrum(MeasuredSpectrum):
    """The roots of an integer polynomial."""

    coefficients: tuple[fmpz, ...]

    def polynomial(self) -> fmpq_poly:
        return fmpq_poly(list(self.coefficients))

    def eigenvalues(self) -> tuple[Eigenvalue, ...]:
        return eigenvalues_of(self.polynomial())
