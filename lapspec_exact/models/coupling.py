"""From the outputs of agents with any coupling matrix Γ to the moments of the network.

Under x⁺ = (I⊗A + M⊗Γ)x, output k is Σ_s N_(k,s)·m_s, where N_k(λ) = γᵀ(A + λΓ)ᵏβ. A row N_k of a
new degree gives one more moment, and a row in the span of the earlier ones is only a check. With
Γ = I this is the binomial system, which `Binomial` solves faster.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import ClassVar

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.fields.elements import are_scalars, dot
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import Polynomial, Scalar, polynomial
from lapspec_exact.models.observation import Observation
from lapspec_exact.samples import Sample
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError


class Echelon(Observation):
    """The rows N_k of one agent, which are worked out as needed."""

    name: ClassVar[str] = "echelon"

    def __init__(self, agent: Realization, coupling: SparseMatrix) -> None:
        self._agent, self._coupling = agent, coupling
        self._states = {0: [polynomial([entry]) for entry in agent.x0]}  # (A + λΓ)ᵏβ for each k

    def row(self, k: int) -> Polynomial:
        for j in range(len(self._states), k + 1):
            state = self._states[j - 1]
            pairs = zip(
                _times(self._agent.matrix, state), _times(self._coupling, state), strict=True
            )
            self._states[j] = [own + coupled.left_shift(1) for own, coupled in pairs]
        return sum(
            (x * c for x, c in zip(self._states[k], self._agent.c, strict=True)), fmpq_poly()
        )

    def usable(self, count: int) -> range:
        return range(len(self.moments([fmpq(0)] * count)))

    def samples_for(self, moments: int) -> int:
        # A degree that grows at all grows by one in d steps. The rest allows for cancellation.
        most = self._coupling.size * (moments + 2 * self._coupling.size)
        for samples, known in enumerate(self._solve(repeat(fmpq(0), most))):
            limits.check("samples", samples, "the number of samples needed")
            if len(known) >= moments:
                return samples
        raise InputError(
            f"this coupling hides the network: the first {most:,} outputs do not determine the"
            f" moment cᵀM^{len(known)}x₀, as no mix of the γᵀ(A + λΓ)^kβ has that degree in λ",
            "hidden_by_coupling",
        )

    def moments(self, samples: Sequence[Sample]) -> list[Scalar]:
        assert are_scalars(samples)
        *_, moments = self._solve(samples)
        return moments

    def explains(self, samples: Sequence[Sample], modes: Transfer) -> bool:
        moments = modes.moments(len(samples))
        return all(_applied(self.row(k), moments) == y for k, y in enumerate(samples))

    def _solve(self, samples: Iterable[Scalar]) -> Iterator[list[Scalar]]:
        """The moments that are known at the start, and after each sample."""
        # An equation is a polynomial whose coefficients multiply 1, m_0, m_1, … and add up to 0.
        pivots: dict[int, Polynomial] = {}
        known: list[Scalar] = [fmpq(1)]
        yield []
        for k, sample in enumerate(samples):
            equation = self.row(k).left_shift(1) - sample
            while equation.degree() >= len(known) and equation.degree() in pivots:
                equation %= pivots[equation.degree()]
            if equation.degree() >= len(known):
                pivots[equation.degree()] = equation
            elif _applied(equation, known) != 0:
                raise InputError(
                    f"with this agent, sample {k} follows from the others, and they give another"
                    " value"
                )
            while pivot := pivots.get(len(known)):
                known.append(-_applied(pivot, known) / pivot.leading_coefficient())
            yield known[1:]


def _applied(row: Polynomial, values: Sequence[Scalar]) -> Scalar:
    return dot(zip(row.coeffs(), values, strict=False))


def _times(matrix: SparseMatrix, vector: Sequence[Polynomial]) -> list[Polynomial]:
    return [sum((vector[j] * entry for j, entry in row), fmpq_poly()) for row in matrix.rows]
