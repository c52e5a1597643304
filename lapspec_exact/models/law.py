"""The mode law: an eigenvalue λ of M adds a term ω·z^k to the moments, and z is its mode.

The law is stated once, in `mode_of`, for exact numbers, balls and numpy's arrays alike.
"""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from flint import acb, acb_poly, arb, fmpq

from lapspec_exact.algebra.numbers.algebraic import Algebraic, X, roots_of
from lapspec_exact.algebra.numbers.at_root import ValueAtRoot
from lapspec_exact.algebra.numbers.fields.elements import is_scalar
from lapspec_exact.algebra.numbers.number import Number, undecided
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import as_ball, precision, rising_precisions
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar
from lapspec_exact.algebra.signals.exponentials import Signal
from lapspec_exact.models.eigenvalue import Eigenvalue
from lapspec_exact.models.spectrum import AlgebraicSpectrum, LogarithmicSpectrum, Spectrum
from lapspec_exact.samples import Sample


@dataclass(frozen=True)
class ModeLaw:
    """The nodes step by the matrix scale·M + shift·I, so z = scale·λ + shift."""

    scale: Scalar = fmpq(1)
    shift: Scalar = fmpq(0)

    def __post_init__(self) -> None:
        self.__dict__.update(scale=self.scale * fmpq(1), shift=self.shift * fmpq(1))

    def mode_of(self, eigenvalue: Any) -> Any:
        return eigenvalue * _like(eigenvalue, self.scale) + _like(eigenvalue, self.shift)

    def eigenvalue_of(self, z: Any) -> Any:
        return (z - _like(z, self.shift)) / _like(z, self.scale)

    def derivative(self, z: Any) -> Any:
        """dz/dλ at the mode z."""
        return _like(z, self.scale)

    def mode_power(self, eigenvalue: Number, k: int) -> Scalar | Number | acb:
        """z^k for an exact eigenvalue: exact too if that is cheap, and otherwise a ball."""
        assert isinstance(eigenvalue, Algebraic)
        return ValueAtRoot(eigenvalue, (X * self.scale + self.shift) ** k, X**0)

    def mode_balls(self, eigenvalues: Sequence[Eigenvalue]) -> list[arb]:
        """The coefficients of Π (z - mode)^order, for eigenvalues with all their conjugates."""
        bits = 256 + 4 * len(eigenvalues)
        with precision(bits):
            modes = [self.mode_of(x.enclosure(bits)) for x in eigenvalues for _ in range(x.order)]
            return [c.real for c in acb_poly.from_roots(modes).coeffs()]

    def slope(self, z: acb) -> arb:
        """|dλ/dz|."""
        return 1 / abs(acb(self.derivative(z)))

    def radius(self, z: acb, reach: arb) -> arb | None:
        """A proved bound on how far λ moves while its mode stays within `reach` of z, if any."""
        return reach * self.slope(z)

    @property
    def allows_zero_mode(self) -> bool:
        """Whether some eigenvalue has the mode 0, which is gone after one step."""
        return bool(self.eigenvalue_of(acb(0)).is_finite())

    def is_alias(self, z: acb) -> bool:
        """Whether the mode is real, but belongs to no real eigenvalue."""
        return False

    def pole_of(self, z: complex) -> complex:
        """The eigenvalue of the whole system's matrix that adds z^k to sample k."""
        return z

    def responses(self, steps: Any, eigenvalues: Any) -> tuple[Any, Any]:
        """z^k and its derivative by λ in floats, with a row for each λ and a column for each k."""
        z, k = self.mode_of(eigenvalues)[:, None], steps.round().astype(int)
        return z**k, self.derivative(z) * k * z ** (k - 1).clip(0)

    def poles(self, p: Polynomial) -> Polynomial:
        """The monic polynomial of the scale·λ + shift, for the roots λ of a monic `p`."""
        return Transfer(p * 0, p).with_poles_at(self.scale, self.shift).denominator

    def outputs(self, dynamics: Realization) -> Iterator[Sample]:
        """The exact samples of the system that moves by this matrix, without end."""
        return dynamics.long_run()

    def objection(self, modes: Transfer) -> str | None:
        """Why no eigenvalues have the poles of `modes` for their modes, if that is so."""
        return None

    def spectrum(self, modes: Transfer) -> Spectrum:
        """The eigenvalues and weights behind `modes`, which is Σ m_k z^(-k-1)."""
        if self.scale != 1 or self.shift != 0:
            modes = modes.with_poles_at(1 / self.scale, self.eigenvalue_of(fmpq(0)))
        return AlgebraicSpectrum(modes)


@dataclass(frozen=True, kw_only=True)
class SampledLaw(ModeLaw):
    """The nodes flow by the matrix -M and are sampled every τ, so z = e^(-λτ)."""

    tau: Period
    scale: Scalar = fmpq(-1)

    def mode_of(self, eigenvalue: Any) -> Any:
        return _applied("exp", -eigenvalue * _like(eigenvalue, self.tau))

    def eigenvalue_of(self, z: Any) -> Any:
        return -_applied("log", z) / _like(z, self.tau)

    def derivative(self, z: Any) -> Any:
        return -z * _like(z, self.tau)

    def mode_power(self, eigenvalue: Number, k: int) -> Scalar | Number | acb:
        if eigenvalue.rational is not None:
            return Signal(Transfer(X**0, X + eigenvalue.rational), self.tau).sample(k)
        with precision(128):
            return self.mode_of(eigenvalue.enclosure(128)) ** k if k else fmpq(1)

    def radius(self, z: acb, reach: arb) -> arb | None:
        to_branch_cut = abs(z) if z.real > 0 else abs(z.imag)
        if not to_branch_cut > reach:
            return None
        return -(-reach / abs(z)).log1p() / self.tau.ball()

    def is_alias(self, z: acb) -> bool:
        return z.imag.is_zero() and z.real < 0

    def pole_of(self, z: complex) -> complex:
        return cmath.log(z) / float(self.tau)

    def responses(self, steps: Any, eigenvalues: Any) -> tuple[Any, Any]:
        powers = self.mode_of(eigenvalues[:, None] * steps)  # the steps need not be whole
        return powers, steps * self.derivative(powers)

    def outputs(self, dynamics: Realization) -> Iterator[Sample]:
        return map(Signal(dynamics.transfer(), self.tau).sample, count())

    def objection(self, modes: Transfer) -> str | None:
        if modes.denominator[0] == 0:
            return "the samples have the mode z = 0, which is e^(-λτ) for no λ"
        if any(z.is_real and z < 0 for z in roots_of(modes.denominator)):
            return (
                "the samples have a negative mode z = e^(-λτ), so |Im λ|·τ ≥ π: they are aliased"
                " and need a shorter τ, or they are from discrete time"
            )
        return None

    def spectrum(self, modes: Transfer) -> Spectrum:
        return LogarithmicSpectrum(modes, self.tau)


def _like(value: Any, constant: Any) -> Any:
    """An exact constant as the same kind of number as `value`: exact, a ball or a float."""
    if is_scalar(value):
        return constant
    ball = constant.ball() if isinstance(constant, Period) else as_ball(constant)
    return ball if isinstance(value, acb | arb) else float(ball)


def _applied(name: str, value: Any) -> Any:
    """FLINT's function of this name for a ball, and numpy's for floats."""
    if isinstance(value, acb | arb):
        return getattr(value, name)()
    import numpy as np

    return getattr(np, name)(value)


def aliased(p: Polynomial, tau: Period) -> list[Algebraic]:
    """The roots λ of `p` with |Im λ|·τ ≥ π, which samples cannot tell from λ ± 2πi/τ."""
    return [root for root in roots_of(p) if not root.is_real and _is_aliased(root, tau)]


def _is_aliased(root: Algebraic, tau: Period) -> bool:
    for bits in rising_precisions():
        with precision(bits):
            excess = abs(root.enclosure(bits).imag) * tau.ball() - arb.pi()
        if not excess.contains(0):
            return excess > 0
    raise undecided("whether an eigenvalue is aliased")
