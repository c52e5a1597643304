"""The observation map: sample k is Σ_s N_(k,s)·m_s, where m_s are the moments of the network.

Integrators show the moments themselves. The agents' own dynamics make N binomial in discrete time,
and diagonal in continuous time. For a coupling matrix, see `coupling.py`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpq_poly, fmpz

from lapspec_exact.algebra.matrices.floating import column, companion
from lapspec_exact.algebra.numbers.fields.elements import are_scalars
from lapspec_exact.algebra.numbers.quotient import divided
from lapspec_exact.algebra.polynomials.rational import binomial_deconvolution
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import as_ball, precision, real_ball_polynomial
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial
from lapspec_exact.algebra.signals.exponentials import ExponentialSum, Signal
from lapspec_exact.samples import Sample
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, UndecidedError

# Deconvolution magnifies errors without bound, so later rounded moments would be of no use.
_DECONVOLVED = 600


class Observation:
    """The identity map, and what every other map must be able to say.

    Attributes:
        poles: how many orders of the recurrence that is sought one eigenvalue can take up.
    """

    name: ClassVar[str] = "identity"
    poles: int = 1

    def row(self, k: int) -> Polynomial:
        """Row k of N as a polynomial in the mode z. A diagonal map has `gain` instead."""
        return fmpq_poly([1]).left_shift(k)

    def gain(self, k: int) -> Sample:
        """The output ν_k of one agent alone, if the map is binomial or diagonal."""
        return fmpq(1)

    def gains(self, count: int) -> Sequence[Sample]:
        return [self.gain(k) for k in range(count)]

    def samples_for(self, moments: int) -> int:
        """How many samples yield this many consecutive moments."""
        return moments * self.poles

    def usable(self, count: int) -> range:
        """The k of the consecutive moments m_k that `count` samples yield."""
        return range(count)

    def moments(self, samples: Sequence[Sample]) -> Sequence[Sample]:
        """The m_k for k in `usable`. Raises `InputError` for a sample that no network gives."""
        return samples

    def explains(self, samples: Sequence[Sample], modes: Transfer) -> bool:
        """Whether `modes`, which fit the usable moments, also fit the samples that gave none."""
        return True

    def moment_balls(self, samples: list[arb]) -> tuple[list[arb], list[arb] | None]:
        """Balls that hold consecutive moments, and the ν_k if the map is diagonal."""
        return samples, None

    @property
    def convolved(self) -> Transfer:
        """The (A, β, γ) with which a mode z adds γᵀ(A + zI)^kβ to sample k."""
        return Transfer(fmpq_poly([1]), fmpq_poly([0, 1]))


@dataclass(frozen=True)
class WholeSignal(Observation):
    """No sample is a moment. The recurrence that is sought is that of the samples themselves."""

    name: ClassVar[str] = "signal"
    poles: int


@dataclass(frozen=True)
class Binomial(Observation):
    """y_k = Σ_s C(k, s)·ν_(k-s)·m_s, where ν_j = γᵀAʲβ is 0 for every j below `delay`."""

    name: ClassVar[str] = "binomial"
    agent: Realization
    delay: int

    def row(self, k: int) -> Polynomial:
        nu = self.agent.moments(k + 1)
        return polynomial([fmpz.bin_uiui(k, s) * nu[k - s] for s in range(k + 1)])

    def gain(self, k: int) -> Sample:
        return self.gains(k + 1)[k]

    def gains(self, count: int) -> list[Scalar]:
        return self.agent.moments(count)

    def samples_for(self, moments: int) -> int:
        return moments + self.delay

    def usable(self, count: int) -> range:
        return range(count - self.delay)

    def moments(self, samples: Sequence[Sample]) -> list[Scalar]:
        assert are_scalars(samples)  # as all samples in discrete time are
        _expect_zeros(samples, range(len(samples))[: self.delay], "step")
        return binomial_deconvolution(samples, self.gains(len(samples)), self.delay)

    def moment_balls(self, samples: list[arb]) -> tuple[list[arb], None]:
        delay = self.delay
        _expect_zeros(samples, range(len(samples))[:delay], "step")
        balls = samples[delay : delay + _DECONVOLVED]
        count = len(balls)
        # The inverse filter is found exactly, so each sample's error enters each moment once.
        inverse = self.moments([fmpq(int(k == delay)) for k in range(delay + count)])
        factorials = [arb.fac_ui(k) for k in range(delay + count + 1)]
        series = arb_poly([y / factorials[delay + k] for k, y in enumerate(balls)])
        series *= arb_poly([c * factorials[delay] / factorials[k] for k, c in enumerate(inverse)])
        return [series[k] * factorials[k] for k in range(count)], None

    @cached_property
    def convolved(self) -> Transfer:
        return self.agent.transfer()


@dataclass(frozen=True)
class Diagonal(Observation):
    """y_k = ν(kτ)·m_k, where the `response` ν(t) = γᵀe^(At)β is the output of one agent alone."""

    name: ClassVar[str] = "diagonal"
    response: Signal

    def gain(self, k: int) -> Sample:
        """ν(kτ). If it is zero, it is the rational zero."""
        nu = self.response.sample(k)
        if isinstance(nu, ExponentialSum) and self.response.tau.base is not None:
            try:
                nu.enclosure(8)  # with a rational τ, Lindemann-Weierstrass has already decided
            except UndecidedError as error:
                raise UndecidedError(
                    f"the agent's output at sample {k} may be 0: {error}"
                ) from None
        return nu

    def samples_for(self, moments: int) -> int:
        count = run = 0
        while run < moments:
            limits.check("samples", count + 1, "the number of samples needed")
            run = 0 if self.gain(count) == 0 else run + 1
            count += 1
        return count

    def usable(self, count: int) -> range:
        """The first longest run in which no ν_k is zero."""
        return _longest_run([k for k in range(count) if self.gain(k) == 0], count)

    def moments(self, samples: Sequence[Sample]) -> list[Sample]:
        gains = self.gains(len(samples))
        return [divided(samples[k], gains[k]) for k in _checked_run(samples, gains)]

    def explains(self, samples: Sequence[Sample], modes: Transfer) -> bool:
        if len(self.usable(len(samples))) == len(samples):
            return True
        fitted = zip(samples, self.gains(len(samples)), modes.moments(len(samples)), strict=True)
        return all(divided(y, gain) == moment for y, gain, moment in fitted if gain != 0)

    def moment_balls(self, samples: list[arb]) -> tuple[list[arb], list[arb]]:
        gains = self._gain_balls(len(samples))
        return [samples[k] / gains[k] for k in _checked_run(samples, gains)], gains

    def _gain_balls(self, count: int) -> list[arb]:
        """Tight balls of ν(kτ), exactly 0 where ν is. One matrix product gives them all."""
        side, bits, transform = math.isqrt(count) + 1, ctx.prec, self.response.transform
        with precision(bits + 64):
            # ν(kτ) is the first entry of e^(k·generator)·markov.
            generator = companion(real_ball_polynomial(transform.denominator))
            generator *= self.response.tau.ball()
            markov = column([as_ball(nu) for nu in transform.moments(transform.order)])
            coarse = arb_mat([(generator * (a * side)).exp().tolist()[0] for a in range(side)])
            fine = arb_mat([((generator * b).exp() * markov).entries() for b in range(side)])
            gains: list[arb] = (coarse * fine.transpose()).entries()[:count]
        for k, gain in enumerate(gains):
            if gain.rel_accuracy_bits() < bits - 64:
                exact = self.gain(k)
                gains[k] = arb(exact) if isinstance(exact, fmpq) else exact.enclosure(bits).real
        return gains


def _longest_run(zeros: list[int], count: int) -> range:
    runs = zip([-1, *zeros], [*zeros, count], strict=True)
    return max((range(before + 1, after) for before, after in runs), key=len)


def _checked_run(samples: Sequence[Sample | arb], gains: Sequence[Sample | arb]) -> range:
    zeros = [k for k, gain in enumerate(gains) if gain == 0]
    _expect_zeros(samples, zeros, "instant")
    return _longest_run(zeros, len(samples))


def _expect_zeros(samples: Sequence[Sample | arb], indices: Sequence[int], when: str) -> None:
    """Refuse a sample that cannot be 0, at a step or instant where the agent's output is 0."""
    for k in indices:
        sample = samples[k]
        if not (sample.contains(0) if isinstance(sample, arb) else sample == 0):
            margin = " to within its error" if isinstance(sample, arb) else ""
            raise InputError(
                f"sample {k} is not 0{margin}, but this agent's output is 0 at that {when}"
            )
