"""A model is all that the estimator may know: a mode law, and an observation map."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from flint import fmpq

from lapspec_exact.algebra.numbers.algebraic import X
from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.numbers.fields.field import NumberField, Q, joined
from lapspec_exact.algebra.numbers.fields.reading import Real
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar
from lapspec_exact.models.agent import Agent
from lapspec_exact.models.curve import Curve
from lapspec_exact.models.law import ModeLaw
from lapspec_exact.models.observation import Observation
from lapspec_exact.samples import Sample, algebraic_samples
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError

# From a numpy array of eigenvalues to two arrays with a row for each: what it adds to the samples
# at a weight of 1, and the derivative of that by the eigenvalue.
Responses = Callable[[Any], tuple[Any, Any]]

STARTS_AT_BETA = 'each agent starts at a multiple of β (for other states, give "beta": "any")'


class Model(Displayed):
    """The law by which a network moves and is sampled.

    Under every model the samples yield moments m_k = Σ ω·z^k, with one mode z for each visible
    eigenvalue λ. The `observation` map takes samples to moments, and the `law` takes modes to
    eigenvalues. A new model in discrete time is a subclass that states its `law`.

    Attributes:
        time: ``"discrete"`` or ``"continuous"``.
        agent: the dynamics of one node, or None for an integrator.
        step: the ε with which I - εM takes the place of M, if it does.
        tau: the time between two samples in continuous time, and None in discrete time.
        field: the number field in which the estimator seeks the network, if it must be told.
    """

    time: str = "discrete"
    agent: Agent | None = None
    step: Real | None = None
    tau: Period | None = None
    field: NumberField | None = None

    @property
    def law(self) -> ModeLaw:
        return ModeLaw()

    @property
    def observation(self) -> Observation:
        return Observation() if self.agent is None else self.agent.observation

    @property
    def default_matrix(self) -> str:
        """The matrix of a graph that M is, unless the user says otherwise."""
        return "laplacian" if self.law.scale < 0 else "walk"

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What every answer under this model takes for granted."""
        if self.agent is None or self.agent.beta == "any" or self.agent.dimension == 1:
            return ()
        return (STARTS_AT_BETA,)

    @property
    def gives_moments(self) -> bool:
        """Whether the eigenvalues come from moments. If not, they come from the signal's poles."""
        return self.agent is None or self.agent.gives_moments

    @property
    def state_size(self) -> int:
        """How many numbers an initial state has for each node."""
        return self.agent.dimension if self.agent and self.agent.beta == "any" else 1

    @property
    def is_coupled(self) -> bool:
        """Whether the agents are coupled through a matrix other than the identity."""
        return self.agent is not None and self.agent.coupling is not None

    @property
    def scale_and_shift(self) -> tuple[Scalar, Scalar]:
        """(a, b) such that a·M + b·I drives the nodes."""
        return self.law.scale, self.law.shift

    @property
    def number_field(self) -> NumberField:
        """The same as `field`, but Q if none was named."""
        return self.field or Q

    @property
    def own_field(self) -> NumberField:
        """The number field of the agent and the law."""
        return joined(
            [self.agent.number_field if self.agent else Q, field_of(self.scale_and_shift)]
        )

    @contextmanager
    def suggesting_any_state(self) -> Iterator[None]:
        """Where samples contradict the model, say that the stated β may be the cause."""
        try:
            yield
        except InputError as error:
            is_misfit = error.code in ("bad_input", "impossible_mode", "rank_exceeds_nodes")
            if is_misfit and STARTS_AT_BETA in self.assumptions:
                raise InputError(
                    f"{error}. This assumes that {STARTS_AT_BETA}", error.code
                ) from None
            raise

    def over(self, field: NumberField) -> Self:
        """The model for a network whose numbers lie in `field`."""
        return self

    def changed(self, **attributes: object) -> Self:
        """The same model with other values for some attributes, which are not checked."""
        other = copy.copy(self)
        vars(other).pop("observation", None)  # it may be cached
        vars(other).update(attributes)
        return other

    @property
    def for_derivatives(self) -> Model:
        """The model in discrete time whose outputs are this one's derivatives at t = 0."""
        return Stepped(self.scale_and_shift, self.agent)

    @property
    def whole(self) -> Model:
        """The model that treats the states of all the agents as one plain linear system.

        Its eigenvalues are the poles s of the signal in discrete time, and -s in continuous time.
        """
        return Stepped()

    @property
    def curve(self) -> Curve:
        """The curve between the eigenvalues of `whole` and those of M, for a model with agents."""
        assert self.agent is not None
        return Curve.through(lambda x: self.poles_under(X - x), self.agent.dimension)

    def poles_under(self, p: Polynomial) -> Polynomial:
        """The polynomial of the eigenvalues of `whole` that can show, if M's minimal one is `p`."""
        assert self.agent is not None
        poles = self.agent.poles_under(self.law.poles(p))
        return self.whole.law.poles(poles)

    @property
    def centred(self) -> Model:
        """The same samples, with the agent's mean pole moved into the law.

        That spares the deconvolution of rounded samples most of its cancellation.
        """
        if self.agent is None or self.observation.name != "binomial":
            return self
        p, (scale, shift) = self.observation.convolved.denominator, self.scale_and_shift
        mean = -p[p.degree() - 1] / p.degree()
        A = self.agent.realization.matrix.affine(fmpq(1), -mean).tolist()
        return Stepped((scale, shift + mean), Agent(A, self.agent.beta, self.agent.gamma))

    def dynamics(self, network: Realization) -> Realization:
        """The matrix of the whole state, with its output vector and initial state."""
        driven = network.affine(*self.scale_and_shift)
        return driven if self.agent is None else self.agent.joined(driven)

    def samples_for(self, moments: int) -> int:
        """How many samples yield this many consecutive moments."""
        return self.observation.samples_for(moments)

    def moments(self, samples: Sequence[Sample]) -> Sequence[Sample]:
        """The consecutive moments that exact samples yield."""
        return self.observation.moments(self.as_scalars(samples))

    def as_scalars(self, samples: Sequence[Sample]) -> Sequence[Sample]:
        """The samples as elements of one number field, which in discrete time they must be."""
        try:
            return algebraic_samples(samples)
        except InputError as error:
            if error.code != "not_algebraic":
                raise
            raise InputError(
                "in discrete time exact samples must be rational or algebraic, not transcendental;"
                " for samples of a continuous system, give the model Continuous(tau)",
                error.code,
            ) from None

    def responses(self, steps: Any) -> Responses:
        """The model in float64, at a numpy array of instants that are counted in steps."""
        if self.agent is None:
            return partial(self.law.responses, steps)
        from lapspec_exact.models.responses import of_agents  # loads scipy

        return of_agents(self, self.agent, steps)

    def as_dict(self) -> dict[str, object]:
        """The model as JSON data. The law is spelt out only if τ and the step do not imply it."""
        data: dict[str, object] = {
            "time": self.time,
            "tau": self.tau and self.tau.exact,
            "step": self.step and str(self.step),
            "agent": self.agent and self.agent.as_dict(),
        }
        if not (self.tau or self.step or self.law == ModeLaw()):
            data["scale_and_shift"] = list(map(str, self.scale_and_shift))
        return data | ({"field": str(self.field)} if self.field else {})


@dataclass(frozen=True)
class Stepped(Model):
    """Any model in discrete time: the nodes step by a·M + b·I, for the `coefficients` (a, b)."""

    coefficients: tuple[Scalar, Scalar] = (fmpq(1), fmpq(0))
    agent: Agent | None = None

    @property
    def law(self) -> ModeLaw:
        return ModeLaw(*self.coefficients)
