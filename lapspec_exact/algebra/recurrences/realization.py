"""A triple (M, c, x₀), and the sequence cᵀMᵏx₀ that it realizes."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, repeat, starmap

from flint import fmpq, fmpq_poly

from lapspec_exact.algebra.matrices.sparse import SparseMatrix, projection
from lapspec_exact.algebra.numbers.fields.elements import dot, field_of
from lapspec_exact.algebra.numbers.fields.field import NumberField, joined
from lapspec_exact.algebra.recurrences.shortest import transfer_of
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.rationals import Scalar
from lapspec_exact.support import limits, progress

# Past this many outputs for each state variable, finding their recurrence is worth its cost.
LONG_RUN = 32


@dataclass(frozen=True)
class Realization:
    """A matrix M, an output vector c and an initial state x₀."""

    matrix: SparseMatrix
    c: tuple[Scalar, ...]
    x0: tuple[Scalar, ...]

    @property
    def field(self) -> NumberField:
        """The number field of all three."""
        return joined([self.matrix.field, field_of([*self.c, *self.x0])])

    def affine(self, scale: Scalar, shift: Scalar) -> Realization:
        """The same vectors with the matrix scale·M + shift·I."""
        return Realization(self.matrix.affine(scale, shift), self.c, self.x0)

    def kronecker_sum(
        self, inner: Realization, coupling: SparseMatrix | None = None
    ) -> Realization:
        """(M⊗Γ + I⊗A, c⊗γ, x₀⊗β) for the inner triple (A, γ, β). By default Γ is I."""
        return Realization(
            self.matrix.kronecker_sum(inner.matrix, coupling),
            tuple(a * b for a in self.c for b in inner.c),
            tuple(a * b for a in self.x0 for b in inner.x0),
        )

    def outputs(self) -> Iterator[Scalar]:
        """cᵀx₀, cᵀMx₀, cᵀM²x₀, … without end."""
        if self.field.is_rational:
            states = self.matrix.horner(chain([1], repeat(0)), self.x0)
            yield from starmap(projection(self.c), states)
        x = list(self.x0)
        while True:
            yield dot(zip(self.c, x, strict=True))
            x = self.matrix.times(x)

    def long_run(self) -> Iterator[Scalar]:
        """The same as `outputs`, but the late ones come from their recurrence if that is integral.

        Modes that the output does not see can make the state grow while the output stays short.
        """
        outputs, size = self.outputs(), self.matrix.size
        head = []
        for output in islice(outputs, 2 * size):
            head.append(output)
            yield output
        yield from islice(outputs, LONG_RUN * size - len(head))
        recurrence = transfer_of(head).denominator
        if not isinstance(recurrence, fmpq_poly) or recurrence.denom() != 1:
            yield from outputs
            return
        order = recurrence.degree()
        terms = [(i, -a) for i, a in enumerate(recurrence.coeffs()[:order]) if a]
        window = deque(islice(outputs, order))
        while True:
            window.append(sum((a * window[i] for i, a in terms), fmpq(0)))
            yield window.popleft()

    def moments(self, count: int) -> list[Scalar]:
        """The first `count` outputs."""
        found, most_bits = [], limits.current().digits * 10 // 3
        for moment in progress.track(islice(self.outputs(), count), "simulating", count):
            if moment.height_bits() > most_bits:
                limits.check("digits", moment.height_bits() * 3 // 10, "the length of a sample")
            found.append(moment)
        return found

    def transfer(self) -> Transfer:
        """cᵀ(zI - M)⁻¹x₀, which is also the Laplace transform of cᵀe^(Mt)x₀."""
        return transfer_of(self.moments(2 * self.matrix.size))
