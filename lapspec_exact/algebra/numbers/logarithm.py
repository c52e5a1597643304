"""The numbers -log(z)/τ with z algebraic, on the principal branch."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flint import acb, arb, fmpq

from lapspec_exact.algebra.numbers import resultants
from lapspec_exact.algebra.numbers.algebraic import Algebraic, X, from_rational
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.polynomials.rational import monic, multiple_text, reverse
from lapspec_exact.algebra.scalars.balls import dyadic, precision

if TYPE_CHECKING:
    import sympy


def decay_rate(z: Algebraic, tau: Period) -> Algebraic | Logarithm:
    """The λ with e^(-λτ) = z, for z off the closed negative axis.

    By the theorems of Lindemann and of Gelfond and Schneider, λ is rational or transcendental.
    """
    rate = _rational_rate(z, tau)
    return Logarithm(z, tau) if rate is None else from_rational(rate)


def _rational_rate(z: Algebraic, tau: Period) -> fmpq | None:
    if z == 1:
        return fmpq(0)
    if tau.base is None or not z.is_real:
        return None
    # A rational power of the base has the minimal polynomial x^degree - base^j.
    degree, constant = z.minimal.degree, -z.minimal.poly[0]
    if constant <= 0 or z.minimal.poly + constant != X**degree:
        return None
    with precision(64 + constant.height_bits() + tau.base.height_bits()):
        j = int(dyadic(arb(constant).log() / arb(tau.base).log() + 0.5).floor())
    plausible = abs(j) <= constant.height_bits()
    return -j / (degree * tau.scale) if plausible and tau.base**j == constant else None


class Logarithm(Number):
    """A transcendental -log(z)/τ. Make one with `decay_rate`."""

    rational = None

    def __init__(self, z: Algebraic, tau: Period) -> None:
        self.z, self.tau = z, tau

    @property
    def is_real(self) -> bool:
        return self.z.is_real

    def ball_at(self, bits: int) -> acb:
        return -self.z.ball_at(bits).log() / self.tau.ball()

    def conjugate(self) -> Logarithm:
        return Logarithm(self.z.conjugate(), self.tau)

    def mode_of(self, rate: Algebraic) -> Algebraic:
        """e^(-rate·τ) for a rational rate that `decay_rate` gave with this number's τ."""
        power = -rate.minimal.mean * self.tau.scale
        constant = (self.tau.base or fmpq(1)) ** int(power.p)
        return resultants.power(from_rational(constant), 1 / fmpq(power.q))

    def _identical(self, other: Number) -> bool | None:
        if isinstance(other, Algebraic) or other.rational is not None:
            return False
        if not isinstance(other, Logarithm) or self.tau.base != other.tau.base:
            return None
        if self.tau == other.tau:
            return self.z == other.z
        ratio = self.tau.scale / other.tau.scale
        bits = 64 + ratio.height_bits()
        if not self.enclosure(bits).overlaps(other.enclosure(bits)):
            return False
        if ratio.height_bits() > 16:  # the powers below would be vast, so leave it to the digits
            return None
        return bool(self.z ** int(ratio.q) == other.z ** int(ratio.p))

    def rational_part(self, imaginary: bool) -> fmpq | None:
        f = self.z.minimal.poly
        if imaginary or monic(reverse(f, f.degree() + 1)) != f:
            return None
        on_circle = self.z.is_enclosed_by(lambda bits: 1 / self.z.ball_at(bits).conjugate())
        return fmpq(0) if on_circle else None

    @property
    def exact(self) -> str | None:
        argument, sign = self.z.exact, -1
        if argument is None:
            return None
        if self.z.rational is not None and self.z.rational < 1:
            argument, sign = str(1 / self.z.rational), 1
        if self.tau.base is None:
            return multiple_text(sign / self.tau.scale, f"log({argument})")
        return multiple_text(fmpq(sign), f"log({argument})/{self.tau.exact}")

    def _sympy_(self) -> sympy.Expr:
        import sympy

        return -sympy.log(self.z._sympy_()) / self.tau._sympy_()
