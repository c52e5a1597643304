"""The dynamics (A, β, γ) that every node of a network shares, and their coupling Γ."""

import copy
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

from flint import fmpq

from lapspec_exact.algebra.matrices.sparse import SparseMatrix, unit_vector
from lapspec_exact.algebra.numbers.algebraic import X
from lapspec_exact.algebra.numbers.fields.field import NumberField, Q, joined
from lapspec_exact.algebra.numbers.fields.reading import (
    Real,
    exported,
    scalar_matrix,
    scalar_vector,
)
from lapspec_exact.algebra.polynomials.rational import least_common_multiple
from lapspec_exact.algebra.recurrences.krylov import annihilator
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.scalars.arrays import is_row, listed
from lapspec_exact.algebra.scalars.rationals import (
    Polynomial,
    Scalar,
    warning_of_rounded_floats,
)
from lapspec_exact.models.coupling import Echelon
from lapspec_exact.models.curve import Curve
from lapspec_exact.models.observation import Binomial, Observation, WholeSignal
from lapspec_exact.models.statespace import feedback, read_statespace
from lapspec_exact.support.displayed import Displayed
from lapspec_exact.support.errors import InputError, LimitError
from lapspec_exact.support.notes import caution

Matrix = tuple[tuple[Real, ...], ...]

_LARGEST_IN_REPR = 4
# A coupling that yields fewer moments is read by its poles. One that fails later is refused then.
_PROBED_MOMENTS = 4


@dataclass(frozen=True, init=False, repr=False)
class Agent(Displayed):
    """A node with its own linear dynamics: node i starts at x₀[i]·β and shows γᵀ(its state).

    The network moves by x⁺ = (I⊗A + M⊗Γ)x, or by ẋ = (I⊗A - M⊗Γ)x.

    Attributes:
        A: any square matrix of real algebraic numbers, defective and oscillating ones too.
        beta, gamma: vectors of the same dimension. With ``"any"`` for `beta`, each node starts at a
            state of its own. The eigenvalues then come from the poles of the whole signal, and
            unless Γ has rank 1 some may be only `candidates`.
        coupling: the matrix Γ, such as BK, or None for the identity.
        delay: how many outputs come before the first that shows the network.

    Raises:
        InputError: if the sizes differ, or if nothing of the network reaches the output.

    >>> import networkx as nx, lapspec_exact as lx
    >>> lx.Agent([[1, 1], [0, 1]], beta=[0, 1], gamma=[1, 0]).delay
    1
    >>> vehicle = lx.Agent([[0, 1], [0, 0]], [1, 0], [1, 0], coupling=[[0, 0], [1, 2]])
    >>> lx.verify(lx.System(nx.path_graph(4), lx.Continuous(agent=vehicle))).estimate
    <Estimate: proved, rank 4: 0, 2 - sqrt(2), 2, 2 + sqrt(2)>
    """

    A: Matrix
    beta: tuple[Real, ...] | Literal["any"]
    gamma: tuple[Real, ...]
    coupling: Matrix | None
    delay: int = field(compare=False)
    # The map from the moments to the outputs in discrete time.
    observation: Observation = field(compare=False)
    _alone: Realization = field(compare=False)
    _coupling: SparseMatrix | None = field(compare=False)
    # The time domain that a state-space system was made for.
    _time: str | None = field(compare=False)

    @warning_of_rounded_floats()
    def __init__(self, A: object, beta: object, gamma: object, coupling: object = None) -> None:
        rows = scalar_matrix(A, "the agent's A")
        size = len(rows)
        is_any = isinstance(beta, str) and beta == "any"
        # With β = (1), x₀⊗β is x₀ itself, which then holds the whole state.
        b = (fmpq(1),) if is_any else _vector(beta, "beta", size)
        g = _vector(gamma, "gamma", size)
        alone = Realization(SparseMatrix.from_dense(rows), g, b)
        if coupling is None and len(b) > 1 and _is_column(beta, size) and _is_column(gamma, 1):
            caution(
                "not_statespace",
                "beta and gamma are shaped like the B and C of a state-space system, but beta is"
                " the initial state and the agents are coupled through the identity; for a coupling"
                " through BK use Agent.from_statespace, or give the coupling",
            )
        links = _coupling_rows(coupling, size)
        sparse = None if links is None else SparseMatrix.from_dense(links)
        observation = (None if is_any else _observation(alone, sparse)) or WholeSignal(size)
        self.__dict__.update(
            A=_fractions(rows),
            beta="any" if is_any else tuple(map(exported, b)),
            gamma=tuple(map(exported, g)),
            coupling=None if links is None else _fractions(links),
            delay=observation.samples_for(1) - observation.poles,
            observation=observation,
            _alone=alone,
            _coupling=sparse,
            _time=None,
        )
        if (
            not self.gives_moments
            and Curve.through(lambda z: self.poles_under(X - z), size).degree == 0
        ):
            raise InputError(
                "this coupling hides the network: no pole of the agent's output depends on the"
                " eigenvalues, and the outputs do not determine the moments either",
                "hidden_by_coupling",
            )

    @classmethod
    @warning_of_rounded_floats()
    def from_statespace(cls, system: object, gain: object = None, beta: object = None) -> Self:
        """The agent (A, B, C) under the feedback u_i = ∓K Σ_j M_ij x_j, so that Γ = BK.

        The sign is minus in continuous time and plus in discrete time, as in the laws above.

        Args:
            system: a `StateSpace` of python-control or scipy.signal, with one output and D = 0.
            gain: K, on the state or on the output. By default u feeds back the output itself.
            beta: the direction of the initial state. By default B, as after an impulse.

        Raises:
            InputError: if a size does not fit, or later if the model is in the other time domain.

        >>> import scipy.signal, lapspec_exact as lx
        >>> vehicle = scipy.signal.StateSpace([[0, 1], [0, 0]], [[0], [1]], [[1, 0]], [[0]])
        >>> lx.Agent.from_statespace(vehicle, gain=[1, 2], beta=[1, 0])
        Agent([[0, 1], [0, 0]], beta=[1, 0], gamma=[1, 0], coupling=[[0, 0], [1, 2]])
        """
        plant = read_statespace(system)
        if plant.B.ncols() > 1 and (gain is None or beta is None):
            raise InputError("a system with several inputs needs both gain and beta")
        coupling = feedback(plant, gain)
        start = plant.B.entries() if beta is None else beta
        agent = cls(plant.A.tolist(), start, plant.C.entries(), coupling.tolist())
        agent.__dict__["_time"] = plant.time
        return agent

    @property
    def dimension(self) -> int:
        """The size of A."""
        return len(self.A)

    @property
    def gives_moments(self) -> bool:
        """Whether the outputs, or in continuous time their derivatives, determine the moments."""
        return not isinstance(self.observation, WholeSignal)

    def check_outputs(self, outputs: Sequence[Scalar]) -> None:
        """Raise `InputError` if no moments at all would give these outputs in discrete time."""
        if self.beta != "any" and self._coupling is not None:
            Echelon(self._alone, self._coupling).moments(outputs)

    def poles_under(self, p: Polynomial) -> Polynomial:
        """The poles that the output can show if the minimal polynomial of M is `p`."""
        M = SparseMatrix.companion(p)
        units = [unit_vector(M.size, j) for j in range(M.size)]
        wholes = (self.joined(Realization(M, units[-1], x0)) for x0 in units)
        if self.beta == "any":
            whole = next(wholes)
            return annihilator(whole.matrix.transpose(), whole.c)
        return least_common_multiple(whole.transfer().denominator for whole in wholes)

    @property
    def field(self) -> NumberField | None:
        """The number field of the entries, or None if they are rational."""
        return self.number_field.unless_rational()

    @property
    def number_field(self) -> NumberField:
        """The same as `field`, but Q if they are rational."""
        return joined([self._alone.field, self._coupling.field if self._coupling else Q])

    @property
    def realization(self) -> Realization:
        """(A, γ, β), for the formulas that hold only if the coupling is the identity."""
        if self.observation.name != "binomial":
            raise InputError("this needs an agent with one beta and no coupling", "unsupported")
        return self._alone

    def joined(self, network: Realization) -> Realization:
        """(I⊗A + M⊗Γ, c⊗γ, x₀⊗β) for the network's (M, c, x₀)."""
        return network.kronecker_sum(self._alone, self._coupling)

    def as_dict(self) -> dict[str, object]:
        """The agent as JSON data, in the form that ``--agent`` takes."""
        parts = {"A": self.A, "beta": self.beta, "gamma": self.gamma, "coupling": self.coupling}
        return {name: _texts(part) for name, part in parts.items() if part is not None}

    def __repr__(self) -> str:
        if self.dimension > _LARGEST_IN_REPR:
            return f"<Agent of dimension {self.dimension}>"
        text = ", ".join(f"{name}={part!r}" for name, part in self.as_dict().items())
        return "Agent({})".format(re.sub(r"'(-?\d+)'", r"\1", text.removeprefix("A=")))


def _vector(values: object, name: str, size: int) -> tuple[Scalar, ...]:
    vector = scalar_vector(values, f"the agent's {name}")
    if len(vector) != size:
        raise InputError(f"the agent's {name} has length {len(vector)}, but A is {size}×{size}")
    return tuple(vector)


def _is_column(values: object, height: int) -> bool:
    """Whether `values` is a table with this many rows."""
    if not hasattr(values, "__len__"):  # an iterator, which has been read already
        return False
    rows = listed(values, "a vector")
    return len(rows) == height and all(map(is_row, rows))


def _coupling_rows(coupling: object, size: int) -> list[list[Scalar]] | None:
    """None for the identity, which has faster formulas."""
    if coupling is None:
        return None
    rows = scalar_matrix(coupling, "the agent's coupling")
    if len(rows) != size:
        raise InputError(f"the agent's coupling is {len(rows)}×{len(rows)}, but A is {size}×{size}")
    identity = [[fmpq(int(i == j)) for j in range(size)] for i in range(size)]
    return None if rows == identity else rows


def _observation(alone: Realization, coupling: SparseMatrix | None) -> Observation | None:
    """The map from moments to outputs, if it can be inverted."""
    if coupling is not None:
        equations = Echelon(alone, coupling)
        try:
            equations.samples_for(_PROBED_MOMENTS)
        except LimitError:
            raise
        except InputError:
            return None
        return equations
    # By Cayley-Hamilton, if the first d of the γᵀAʲβ vanish then all do.
    for j, output in enumerate(alone.moments(alone.matrix.size)):
        if output != 0:
            return Binomial(alone, j)
    raise InputError(
        "the agent's output is identically zero (gamma·A^j·beta = 0 for every j),"
        " so nothing of the network is visible"
    )


def _fractions(rows: Iterable[Iterable[Scalar]]) -> Matrix:
    return tuple(tuple(map(exported, row)) for row in rows)


def _texts(value: object) -> object:
    """A number, or nested tuples of them, as strings in lists."""
    return list(map(_texts, value)) if isinstance(value, tuple) else str(value)


def checked_agent(agent: object, time: str) -> Agent | None:
    if agent is None:
        return None
    if not isinstance(agent, Agent):
        raise InputError(f"agent must be an Agent(A, beta, gamma), not a {type(agent).__name__}")
    if agent._time not in (None, time):
        raise InputError(f"the agent's system is in {agent._time} time, but the model is not")
    plain = copy.copy(agent)  # its derivatives in continuous time are a discrete problem
    vars(plain)["_time"] = None
    return plain
