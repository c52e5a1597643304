"""What the user knows of the network, besides its model."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from flint import fmpq

from lapspec_exact.algebra.numbers.fields.field import require_rational
from lapspec_exact.algebra.scalars.rationals import rational, whole_number
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import Note, option


class RealSpectrum(NamedTuple):
    """Eigenvalues in [`low`, `high`], with the `stationary` one among them if there is one."""

    low: float
    high: float
    stationary: int | None
    statement: str


# For each matrix of an undirected graph with no negative weight.
UNDIRECTED = {
    "laplacian": RealSpectrum(0, math.inf, 0, "the spectrum is real, not negative, and holds 0"),
    "walk": RealSpectrum(-1, 1, 1, "the spectrum is real, within [-1, 1], and holds 1"),
    "normalized": RealSpectrum(0, 2, 0, "the spectrum is real, within [0, 2], and holds 0"),
    "adjacency": RealSpectrum(-math.inf, math.inf, None, "the spectrum is real"),
}

# The highest rank that a user may ask for. Fits of such a rank take many seconds.
_HIGHEST_RANK = 64


@dataclass(frozen=True)
class Knowledge:
    """The arguments of `estimate` with these names, and where a `real` spectrum lies."""

    nodes: int | None = None
    integer_matrix: bool = False
    real: RealSpectrum | None = None
    state_bound: fmpq | None = None
    rank: int | None = None
    pulse: bool = False

    @classmethod
    def of(
        cls,
        model: Model,
        nodes: object,
        integer_matrix: bool,
        undirected: bool,
        matrix: str | None,
        state_bound: object = None,
        rank: object = None,
        pulse: bool = False,
    ) -> Self:
        """From the arguments of `estimate`."""
        if matrix is not None and matrix not in list(UNDIRECTED):
            raise InputError(f"matrix must be one of {', '.join(UNDIRECTED)}, not {quoted(matrix)}")
        if integer_matrix:  # its proof needs every conjugate of a visible eigenvalue to be visible
            require_rational(model.number_field, "the lift to an integer matrix")
        real = UNDIRECTED[matrix or model.default_matrix] if undirected else None
        count = None if nodes is None else whole_number(nodes, "nodes")
        size = None if state_bound is None else checked_state_bound(state_bound, model, matrix)
        order = None if rank is None else whole_number(rank, "the rank")
        if order and order > min(count or order, _HIGHEST_RANK):
            raise InputError(
                f"the rank must not exceed the nodes or {_HIGHEST_RANK}, but is {order:,}"
            )
        if pulse and model.agent and (model.is_coupled or model.agent.beta == "any"):
            raise InputError(
                f"{option('pulse', True)} serves only integrators, and agents that start at a"
                " multiple of β and have no coupling matrix",
                "pulse_unsupported",
            )
        return cls(count, integer_matrix, real, size, order, pulse)

    def checked(self, found: Estimate) -> Estimate:
        """An exact estimate, with a note if an undirected graph cannot have its spectrum.

        Raises:
            InputError: if that spectrum is proved.
        """
        if self.real is None:
            return found
        low, high = self.real.low, self.real.high
        for value in found.eigenvalues:
            is_inside = value.is_real and (math.isinf(low) or value >= int(low))
            if is_inside and (math.isinf(high) or value <= int(high)) and value.order == 1:
                continue
            what = "a Jordan block at" if value.order > 1 else "the eigenvalue"
            text = (
                f"the samples give {what} {value}, but {option('undirected', True)} says that"
                f" {self.real.statement}{', with no Jordan block' if value.order > 1 else ''}"
            )
            if found.status == "proved":
                raise InputError(text, "not_real")
            note = Note("not_real", f"{text}; more samples may give a longer model that has none")
            return replace(found, notes=(*found.notes, note))
        return found


def checked_state_bound(state_bound: object, model: Model, matrix: str | None) -> fmpq:
    """A user's state bound, if it is positive and the model is one that the proof covers."""
    size, code = rational(state_bound, "the state bound"), "state_bound_unsupported"
    if size <= 0:
        raise InputError("the state bound must be positive")
    if model.agent is not None:
        raise InputError("a state bound serves only integrators, and this model has an agent", code)
    if model.time == "discrete" and not model.step:
        raise InputError(
            "a state bound serves only consensus through a Laplacian: in continuous time, or in"
            f" discrete time with {option('step')}",
            code,
        )
    if matrix not in (None, "laplacian"):
        raise InputError(f"a state bound serves only the laplacian matrix, not {matrix}", code)
    return size
