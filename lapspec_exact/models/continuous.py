"""Continuous time, sampled every τ: which samples yield moments, and which modes alias."""

import cmath
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count as naturals
from typing import Any, ClassVar, Self

from flint import acb, arb, arb_mat, ctx, fmpq, fmpq_poly

from lapspec_exact.algebra.matrices.floating import column, companion
from lapspec_exact.algebra.numbers.algebraic import Algebraic, roots_of
from lapspec_exact.algebra.numbers.expression import Expression
from lapspec_exact.algebra.numbers.fields.field import NumberField, joined
from lapspec_exact.algebra.numbers.fields.reading import number_field
from lapspec_exact.algebra.numbers.number import undecided
from lapspec_exact.algebra.numbers.period import Period, as_period
from lapspec_exact.algebra.numbers.quotient import divided
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import (
    as_ball,
    precision,
    real_ball_polynomial,
    rising_precisions,
)
from lapspec_exact.algebra.scalars.rationals import Scalar, warning_of_rounded_floats
from lapspec_exact.algebra.signals.exponentials import ExponentialSum, Signal
from lapspec_exact.models.agent import Agent, checked_agent
from lapspec_exact.models.model import INTEGRATOR, Model, Responses, expect_zero
from lapspec_exact.models.spectrum import LogarithmicSpectrum
from lapspec_exact.samples import Sample, algebraic_samples
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, UndecidedError

NO_ALIASING = "|Im λ|·τ < π"


@dataclass(frozen=True, init=False, repr=False)
class Continuous(Model):
    """ẋ = -Mx, or ẋ = (I⊗A - M⊗Γ)x with an `agent`, sampled at t = 0, τ, 2τ, ….

    Args:
        tau: a positive rational, or the logarithm of a rational such as ``"log(2)"``.
        agent: the dynamics of each node; by default an integrator.
        field: a number or several, such as ``"sqrt(2), sqrt(3)"``, that generate a field in which
            M, c and x₀ lie. Digits cannot show it, so the estimator must be told.

    Raises:
        InputError: for any other `tau`, or a `field` that is not real and algebraic.

    >>> import networkx as nx, lapspec_exact as lx
    >>> model = lx.Continuous(tau="1/2")
    >>> samples = lx.simulate(lx.System(nx.path_graph(4), model))
    >>> lx.estimate(samples, model, nodes=4).eigenvalues
    (0, 2 - sqrt(2), 2, 2 + sqrt(2))
    """

    time: ClassVar[str] = "continuous"
    tau: Period
    agent: Agent | None
    field: NumberField | None

    @warning_of_rounded_floats()
    def __init__(self, tau: object = 1, agent: Agent | None = None, field: object = None) -> None:
        self.__dict__.update(
            tau=as_period(tau),
            agent=checked_agent(agent, self.time),
            field=number_field(field).unless_rational(),
        )

    def over(self, field: NumberField) -> Self:
        both = joined([self.number_field, field])
        return self if both == self.number_field else type(self)(self.tau, self.agent, both)

    @property
    def assumptions(self) -> tuple[str, ...]:
        if self.is_coupled:
            return ("|Im s|·τ < π for each pole s of the whole system",)
        return (NO_ALIASING,)

    @property
    def poles_per_eigenvalue(self) -> int:
        return self.agent.dimension if self.agent and self.is_coupled else 1

    @property
    def default_matrix(self) -> str:
        return "laplacian"

    @property
    def scale_and_shift(self) -> tuple[fmpq, fmpq]:
        return fmpq(-1), fmpq(0)

    def outputs(self, network: Realization) -> Iterator[Sample]:
        return map(Signal(self.dynamics(network).transfer(), self.tau).sample, naturals())

    @cached_property
    def response(self) -> Signal:
        """ν(t) = γᵀe^(At)β, the output of one agent alone. It is 1 for an integrator."""
        if self.agent is None:
            return Signal(INTEGRATOR, self.tau)
        return Signal(self.agent.realization.transfer(), self.tau)

    def gain(self, k: int) -> Scalar | ExponentialSum:
        """The ν_k of y_k = ν_k·m_k. If it is zero, it is the rational zero."""
        if self.agent is None:
            return fmpq(1)
        nu = self.response.sample(k)
        if isinstance(nu, ExponentialSum) and self.tau.base is not None:
            try:
                nu.enclosure(8)  # with a rational τ, Lindemann-Weierstrass has already decided
            except UndecidedError as error:
                raise UndecidedError(
                    f"the agent's output at sample {k} may be 0: {error}"
                ) from None
        return nu

    def gains(self, count: int) -> list[Sample]:
        return [self.gain(k) for k in range(count)]

    def usable(self, count: int) -> range:
        """The first longest run in which no ν_k is zero."""
        if self.agent is None:
            return range(count)
        return _longest_run([k for k in range(count) if self.gain(k) == 0], count)

    def samples_for(self, moments: int) -> int:
        if self.is_coupled:
            return moments * self.poles_per_eigenvalue
        count = run = 0
        while run < moments:
            limits.check("samples", count + 1, "the number of samples needed")
            run = 0 if self.gain(count) == 0 else run + 1
            count += 1
        return count

    def moments(self, samples: Sequence[Sample]) -> list[Sample]:
        """The m_k = y_k/ν_k."""
        gains = self.gains(len(samples))
        zeros = [k for k, gain in enumerate(gains) if gain == 0]
        for k in zeros:
            expect_zero(samples[k], k, "instant")
        samples = self._as_scalars(samples)
        return [divided(samples[k], gains[k]) for k in _longest_run(zeros, len(samples))]

    def _as_scalars(self, samples: Sequence[Sample]) -> Sequence[Sample]:
        """The samples in a number field, if all are algebraic. So are their modes then."""
        closed = [y._sympy_() for y in samples if isinstance(y, Expression)]
        if closed and self.tau.base and self.field is None:
            return samples  # with τ = log(2), √2/2 is e^(-τ/2), which the search by digits finds
        if all(y.is_algebraic for y in reversed(closed)):
            with suppress(InputError):
                return algebraic_samples(samples)
        return samples

    def explains(self, samples: Sequence[Sample], modes: Transfer) -> bool:
        run = self.usable(len(samples))
        if len(run) == len(samples):
            return True
        fitted = zip(samples, self.gains(len(samples)), modes.moments(len(samples)), strict=True)
        return all(divided(y, gain) == moment for y, gain, moment in fitted if gain != 0)

    def objection(self, modes: Transfer) -> str | None:
        if modes.denominator[0] == 0:
            return "the samples have the mode z = 0, which is e^(-λτ) for no λ"
        if any(z.is_real and z < 0 for z in roots_of(modes.denominator)):
            return (
                "the samples have a negative mode z = e^(-λτ), so |Im λ|·τ ≥ π: they are aliased"
                " and need a shorter τ, or they are from discrete time"
            )
        return None

    def spectrum(self, modes: Transfer) -> LogarithmicSpectrum:
        return LogarithmicSpectrum(modes, self.tau)

    def moment_balls(self, samples: list[arb]) -> tuple[list[arb], list[arb] | None]:
        if self.agent is None:
            return samples, None
        gains = self._gain_balls(len(samples))
        zeros = [k for k, gain in enumerate(gains) if gain.is_zero()]
        for k in zeros:
            expect_zero(samples[k], k, "instant")
        return [samples[k] / gains[k] for k in _longest_run(zeros, len(samples))], gains

    def _companion_form(self) -> tuple[arb_mat, arb_mat]:
        """The G and m with which ν(kτ) is the first entry of e^(kG)·m."""
        transform = self.response.transform
        generator = companion(real_ball_polynomial(transform.denominator))
        markov = column([as_ball(nu) for nu in transform.moments(transform.order)])
        return generator * self.tau.ball(), markov

    def _gain_balls(self, count: int) -> list[arb]:
        """Tight balls of ν(kτ), exactly 0 where ν is. One matrix product gives them all."""
        side, bits = math.isqrt(count) + 1, ctx.prec
        with precision(bits + 64):
            generator, markov = self._companion_form()
            coarse = arb_mat([(generator * (a * side)).exp().tolist()[0] for a in range(side)])
            fine = arb_mat([((generator * b).exp() * markov).entries() for b in range(side)])
            gains: list[arb] = (coarse * fine.transpose()).entries()[:count]
        for k, gain in enumerate(gains):
            if gain.rel_accuracy_bits() < bits - 64:
                exact = self.gain(k)
                gains[k] = arb(exact) if isinstance(exact, fmpq) else exact.enclosure(bits).real
        return gains

    def eigenvalue_of(self, z: acb) -> acb:
        return -z.log() / self.tau.ball()

    def mode_of(self, eigenvalue: acb) -> acb:
        return (-eigenvalue * self.tau.ball()).exp()

    def slope(self, z: acb) -> arb:
        return 1 / (abs(z) * self.tau.ball())

    def radius(self, z: acb, reach: arb) -> arb | None:
        to_branch_cut = abs(z) if z.real > 0 else abs(z.imag)
        if not to_branch_cut > reach:
            return None
        return -(-reach / abs(z)).log1p() / self.tau.ball()

    def responses(self, steps: Any) -> Responses:
        import numpy as np

        from lapspec_exact.models.responses import flowed

        tau, gains = float(self.tau), 1.0
        if self.agent is not None and not self.is_coupled:
            gains = flowed(self.agent, np.zeros(1), steps, tau)[0]

        def of(eigenvalues: Any) -> tuple[Any, Any]:
            if self.agent is not None and self.is_coupled:
                outputs, slopes = flowed(self.agent, -eigenvalues, steps, tau)
                return outputs, -slopes
            outputs = gains * np.exp(-np.outer(eigenvalues, steps * tau))
            return outputs, -steps * tau * outputs

        return of

    def pole_of(self, z: complex) -> complex:
        return cmath.log(z) / float(self.tau)

    def is_alias(self, z: acb) -> bool:
        return z.imag.is_zero() and z.real < 0

    def as_dict(self) -> dict[str, object]:
        agent = self.agent and self.agent.as_dict()
        data = {"time": self.time, "tau": self.tau.exact, "step": None, "agent": agent}
        return {**data, "field": str(self.field)} if self.field else {**data}

    def __repr__(self) -> str:
        tau = self.tau.exact if self.tau.exact.isdigit() else f"'{self.tau.exact}'"
        agent = f", agent={self.agent!r}" if self.agent else ""
        field = f", field='{self.field}'" if self.field else ""
        return f"Continuous(tau={tau}{agent}{field})"


def _longest_run(zeros: list[int], count: int) -> range:
    runs = zip([-1, *zeros], [*zeros, count], strict=True)
    return max((range(before + 1, after) for before, after in runs), key=len)


def aliased(p: fmpq_poly, tau: Period) -> list[Algebraic]:
    """The roots λ of `p` with |Im λ|·τ ≥ π, which samples cannot tell from λ ± 2πi/τ."""
    return [root for root in roots_of(p) if not root.is_real and _is_aliased(root, tau)]


def _is_aliased(root: Algebraic, tau: Period) -> bool:
    for bits in rising_precisions():
        with precision(bits):
            excess = abs(root.enclosure(bits).imag) * tau.ball() - arb.pi()
        if not excess.contains(0):
            return excess > 0
    raise undecided("whether an eigenvalue is aliased")
