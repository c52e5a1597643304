"""From the outputs of agents with any coupling matrix Γ to the moments of the network.

Under x⁺ = (I⊗A + M⊗Γ)x, output k is Σ_s N_(k,s)·m_s, where N_k(λ) = γᵀ(A + λΓ)ᵏβ. A row N_k of a
new degree gives one more moment, and a row in the span of the earlier ones is only a check. With
Γ = I this is the binomial system, which `Binomial` solves faster.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.fields.elements import are_scalars
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial
from lapspec_exact.models.observation import Observation
from lapspec_exact.samples import Sample
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError


@dataclass(frozen=True)
class _Pivot:
    """`row` is N_sample minus the listed multiples of the pivots of higher degrees."""

    sample: int
    row: Polynomial
    subtracted: tuple[tuple[int, Scalar], ...]


class Echelon(Observation):
    """The rows N_k of one agent, in echelon form by degree. They are worked out as needed."""

    name: ClassVar[str] = "echelon"

    def __init__(self, agent: Realization, coupling: SparseMatrix) -> None:
        self._agent, self._coupling = agent, coupling
        self._state = [polynomial([entry]) for entry in agent.x0]
        self._rows: list[Polynomial] = []
        self._pivots: dict[int, _Pivot] = {}
        self._known = [0]  # entry k: the consecutive moments that k samples determine

    def row(self, k: int) -> Polynomial:
        while len(self._rows) <= k:
            self._add_row()
        return self._rows[k]

    def usable(self, count: int) -> range:
        if count > 0:
            self.row(count - 1)
        return range(self._known[count])

    def determines(self, moments: int) -> bool:
        """Whether this many moments are determined, at the latest long after they were due."""
        # A degree that grows at all grows by one in d steps. The rest allows for cancellation.
        size = self._coupling.size
        for samples in range(size * (moments + 2 * size) + 1):
            limits.check("samples", samples, "the number of samples needed")
            if len(self.usable(samples)) >= moments:
                return True
        return False

    def samples_for(self, moments: int) -> int:
        if self.determines(moments):
            return bisect_left(self._known, moments)
        missing = self._known[-1]
        raise InputError(
            f"this coupling hides the network: the first {len(self._rows):,} outputs do not"
            f" determine the moment cᵀM^{missing}x₀, as no mix of the γᵀ(A + λΓ)^kβ has degree"
            f" {missing} in λ",
            "hidden_by_coupling",
        )

    def moments(self, samples: Sequence[Sample]) -> list[Scalar]:
        assert are_scalars(samples)  # as all samples in discrete time are
        usable = self.usable(len(samples))
        reduced: dict[int, Scalar] = {}
        for degree, pivot in self._pivots.items():  # in the order of their samples
            if pivot.sample < len(samples):
                value = samples[pivot.sample]
                for higher, factor in pivot.subtracted:
                    value -= reduced[higher] * factor
                reduced[degree] = value
        moments: list[Scalar] = []
        for degree in usable:
            *lower, leading = self._pivots[degree].row.coeffs()
            value = reduced[degree]
            for coefficient, moment in zip(lower, moments, strict=True):
                value -= moment * coefficient
            moments.append(value / leading)
        if (misfit := self._misfit(samples, moments)) is not None:
            raise InputError(
                f"with this agent, sample {misfit} follows from the others, and they give"
                " another value"
            )
        return moments

    def explains(self, samples: Sequence[Sample], modes: Transfer) -> bool:
        return self._misfit(samples, modes.moments(len(samples))) is None

    def is_solvable(self, samples: Sequence[Scalar]) -> bool:
        """Whether N·m = y has a solution, though it need not determine any moment."""
        pivots: dict[int, Polynomial] = {}
        for k, sample in enumerate(samples):
            row = self.row(k).left_shift(1) + sample  # the sample is the constant term
            while (pivot := pivots.get(row.degree())) is not None:
                row %= pivot
            if row.degree() == 0:
                return False
            if row.degree() > 0:
                pivots[row.degree()] = row
        return True

    def _misfit(self, samples: Sequence[Sample], moments: Sequence[Scalar]) -> int | None:
        """The first sample that depends on no moments but these, and differs from their output."""
        for k, sample in enumerate(samples):
            row = self.row(k).coeffs()
            if len(row) <= len(moments):
                output = sum((a * m for a, m in zip(row, moments, strict=False)), fmpq(0))
                if output != sample:
                    return k
        return None

    def _add_row(self) -> None:
        row = sum((x * c for x, c in zip(self._state, self._agent.c, strict=True)), fmpq_poly())
        own, coupled = _times(self._agent.matrix, self._state), _times(self._coupling, self._state)
        self._state = [a + b.left_shift(1) for a, b in zip(own, coupled, strict=True)]
        self._rows.append(row)
        known, subtracted = self._known[-1], []
        while row.degree() >= known and row.degree() in self._pivots:
            pivot = self._pivots[row.degree()].row
            factor = row.leading_coefficient() / pivot.leading_coefficient()
            subtracted.append((row.degree(), factor))
            row = row - pivot * factor
        if row.degree() >= known:
            self._pivots[row.degree()] = _Pivot(len(self._rows) - 1, row, tuple(subtracted))
        while known in self._pivots:
            known += 1
        self._known.append(known)

    def __reduce__(self) -> tuple[Any, ...]:  # FLINT's polynomials cannot be pickled
        return Echelon, (self._agent, self._coupling)


def _times(matrix: SparseMatrix, vector: Sequence[Polynomial]) -> list[Polynomial]:
    return [sum((vector[j] * entry for j, entry in row), fmpq_poly()) for row in matrix.rows]
