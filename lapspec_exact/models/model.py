"""A model is all that the estimator may know. A new one is a subclass in a file of its own."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, Self

from flint import acb, arb, fmpq_poly

from lapspec_exact.algebra.numbers.fields.elements import field_of
from lapspec_exact.algebra.numbers.fields.field import NumberField, Q, joined
from lapspec_exact.algebra.numbers.fields.reading import Real
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import Scalar
from lapspec_exact.models.agent import Agent
from lapspec_exact.models.spectrum import Spectrum
from lapspec_exact.samples import Sample
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError

# The transfer function of a node that adds no dynamics of its own.
INTEGRATOR = Transfer(fmpq_poly([1]), fmpq_poly([0, 1]))

# From a numpy array of eigenvalues to two arrays with a row for each: what it adds to the samples
# at a weight of 1, and the derivative of that by the eigenvalue.
Responses = Callable[[Any], tuple[Any, Any]]


class Model(Displayed, ABC):
    """The law by which a network moves and is sampled.

    Under every model the samples yield moments m_k = Σ ω·z^k, with one mode z for each visible
    eigenvalue λ. The model owns both steps: from samples to moments, and from modes to eigenvalues.

    `scale_and_shift` fixes only `dynamics`. `spectrum`, `eigenvalue_of`, `mode_of`, `slope` and
    `responses` each state the same law again, and the estimator trusts them to agree.

    Attributes:
        time: ``"discrete"`` or ``"continuous"``.
        agent: the dynamics of one node, or None for an integrator.
        step: the ε with which I - εM takes the place of M, if it does.
        field: the number field in which the estimator seeks the network, if it must be told.
    """

    time: ClassVar[str]
    agent: Agent | None
    step: Real | None = None
    field: NumberField | None = None

    def over(self, field: NumberField) -> Self:
        """The model for a network whose numbers lie in `field`."""
        return self

    @property
    def number_field(self) -> NumberField:
        """The same as `field`, but Q if none was named."""
        return self.field or Q

    @property
    def own_field(self) -> NumberField:
        """The number field of the agent and the step."""
        return joined(
            [self.agent.number_field if self.agent else Q, field_of(self.scale_and_shift)]
        )

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What every answer under this model takes for granted."""
        return ()

    @property
    def is_coupled(self) -> bool:
        """Whether the agents are coupled through a matrix other than the identity."""
        return self.agent is not None and self.agent.coupling is not None

    @property
    def poles_per_eigenvalue(self) -> int:
        """How many orders of the recurrence that is sought one eigenvalue can take up."""
        return 1

    @property
    @abstractmethod
    def default_matrix(self) -> str:
        """The matrix of a graph that M is, unless the user says otherwise."""

    @property
    @abstractmethod
    def scale_and_shift(self) -> tuple[Scalar, Scalar]:
        """(a, b) such that a·M + b·I drives the nodes."""

    def dynamics(self, network: Realization) -> Realization:
        """The matrix of the whole state, with its output vector and initial state."""
        driven = network.affine(*self.scale_and_shift)
        return driven if self.agent is None else self.agent.joined(driven)

    @abstractmethod
    def outputs(self, network: Realization) -> Iterator[Sample]:
        """The exact samples, without end. Agents are stepped as the real Kronecker system."""

    @abstractmethod
    def samples_for(self, moments: int) -> int:
        """How many samples yield this many consecutive moments."""

    @abstractmethod
    def usable(self, count: int) -> range:
        """The k of the consecutive moments m_k that `count` samples yield."""

    @abstractmethod
    def gains(self, count: int) -> Sequence[Sample]:
        """The first outputs ν_k of one agent alone, or without an agent of an integrator."""

    @abstractmethod
    def moments(self, samples: Sequence[Sample]) -> Sequence[Sample]:
        """The m_k for k in `usable`. Raises `InputError` for a sample that no network gives."""

    def explains(self, samples: Sequence[Sample], modes: Transfer) -> bool:
        """Whether `modes`, which fit the usable moments, also fit the samples that gave none."""
        return True

    def objection(self, modes: Transfer) -> str | None:
        """Why no eigenvalues have the poles of `modes` for their modes, if that is so."""
        return None

    @abstractmethod
    def spectrum(self, modes: Transfer) -> Spectrum:
        """The eigenvalues and weights behind `modes`, which is Σ m_k z^(-k-1)."""

    # The same two steps for rounded samples, in balls at the working precision.

    @abstractmethod
    def moment_balls(self, samples: list[arb]) -> tuple[list[arb], list[arb] | None]:
        """Balls that hold consecutive moments, and the ν_k if sample k is ν_k·m_k, else None."""

    @property
    def convolved(self) -> Transfer:
        """The (A, β, γ) with which a mode z of `moment_balls` adds γᵀ(A + zI)^kβ to sample k."""
        return INTEGRATOR

    @abstractmethod
    def eigenvalue_of(self, z: acb) -> acb:
        """The λ of a mode of `moment_balls`."""

    @abstractmethod
    def mode_of(self, eigenvalue: acb) -> acb:
        """The inverse of `eigenvalue_of`."""

    @abstractmethod
    def slope(self, z: acb) -> arb:
        """|dλ/dz|."""

    def radius(self, z: acb, reach: arb) -> arb | None:
        """How far λ can move while its mode stays within `reach` of z, if that is bounded.

        This is reported as proved. The default holds only if `eigenvalue_of` is affine.
        """
        return reach * self.slope(z)

    @property
    def allows_zero_mode(self) -> bool:
        """Whether some eigenvalue has the mode 0, which is gone after one step."""
        return self.eigenvalue_of(acb(0)).is_finite()

    @abstractmethod
    def responses(self, steps: Any) -> Responses:
        """The model in float64, at a numpy array of instants that are counted in steps."""

    def pole_of(self, z: complex) -> complex:
        """The eigenvalue of the whole system's matrix that adds z^k to sample k."""
        return z

    def is_alias(self, z: acb) -> bool:
        """Whether the mode is real, but belongs to no real eigenvalue."""
        return False

    @abstractmethod
    def as_dict(self) -> dict[str, object]:
        """The model as JSON data."""


def expect_zero(sample: Sample | arb, index: int, when: str) -> None:
    """Refuse a sample that cannot be 0, at a step or instant where the agent's output is 0."""
    if isinstance(sample, arb):
        may_be_zero, margin = sample.contains(0), " to within its error"
    else:
        may_be_zero, margin = sample == 0, ""
    if not may_be_zero:
        raise InputError(
            f"sample {index} is not 0{margin}, but this agent's output is 0 at that {when}"
        )
