"""Continuous time, sampled every τ."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from lapspec_exact.algebra.numbers.expression import Expression
from lapspec_exact.algebra.numbers.fields.field import NumberField, joined
from lapspec_exact.algebra.numbers.fields.reading import number_field
from lapspec_exact.algebra.numbers.period import DEFAULT_PERIOD, Period, as_period
from lapspec_exact.algebra.scalars.rationals import warning_of_rounded_floats
from lapspec_exact.algebra.signals.exponentials import Signal
from lapspec_exact.models.agent import Agent, checked_agent
from lapspec_exact.models.law import SampledLaw
from lapspec_exact.models.model import Model
from lapspec_exact.models.observation import Diagonal, Observation, WholeSignal
from lapspec_exact.samples import Sample, algebraic_samples
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError

NO_ALIASING = "|Im λ|·τ < π"


@dataclass(frozen=True, init=False, repr=False)
class Continuous(Model):
    """ẋ = -Mx, or ẋ = (I⊗A - M⊗Γ)x with an `agent`, sampled at t = 0, τ, 2τ, ….

    Args:
        tau: a positive rational, or the logarithm of a rational such as ``"log(2)"``. If none
            is given, it is the step of the samples' times, or 1 if they have none.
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

    time = "continuous"
    tau: Period
    agent: Agent | None
    field: NumberField | None

    @warning_of_rounded_floats()
    def __init__(
        self, tau: object = DEFAULT_PERIOD, agent: Agent | None = None, field: object = None
    ) -> None:
        self.__dict__.update(
            tau=as_period(tau),
            agent=checked_agent(agent, self.time),
            field=number_field(field).unless_rational(),
        )

    @property
    def law(self) -> SampledLaw:
        return SampledLaw(tau=self.tau)

    @cached_property
    def observation(self) -> Observation:
        if self.agent is None:
            return Observation()
        if self.agent.observation.name != "binomial":
            return WholeSignal(self.agent.dimension)
        return Diagonal(Signal(self.agent.observation.convolved, self.tau))

    @property
    def assumptions(self) -> tuple[str, ...]:
        of_poles = "|Im s|·τ < π for each pole s of the whole system"
        return (
            of_poles if self.observation.name == "signal" else NO_ALIASING,
            *super().assumptions,
        )

    @property
    def whole(self) -> Self:
        return self.changed(agent=None).over(self.own_field)

    def over(self, field: NumberField) -> Self:
        return self.changed(field=joined([self.number_field, field]).unless_rational())

    def as_scalars(self, samples: Sequence[Sample]) -> Sequence[Sample]:
        """The samples in a number field, if all are algebraic. So are their modes then."""
        closed = [y._sympy_() for y in samples if isinstance(y, Expression)]
        if closed and self.tau.base and self.field is None:
            return samples  # with τ = log(2), √2/2 is e^(-τ/2), which the search by digits finds
        if all(y.is_algebraic for y in reversed(closed)):
            with suppress(InputError):
                return algebraic_samples(samples)
        return samples

    def __repr__(self) -> str:
        tau = self.tau.exact if self.tau.exact.isdigit() else f"'{self.tau.exact}'"
        agent = f", agent={self.agent!r}" if self.agent else ""
        field = f", field='{self.field}'" if self.field else ""
        return f"Continuous(tau={tau}{agent}{field})"
