"""For each hidden eigenvalue, a vector by which a reader can check the cause."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from lapspec_exact.algebra.matrices.sparse import SparseMatrix, uneven_vector
from lapspec_exact.algebra.numbers.algebraic import Algebraic, Irreducible
from lapspec_exact.algebra.scalars.rationals import (
    Polynomial,
    Scalar,
    known_rational,
    over_common_denominator,
)
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import HiddenEigenvalue

_MOST_REDUCED = 30  # a longer basis is slow to reduce, and too long to print anyway


def factor_of(hidden: HiddenEigenvalue) -> Irreducible | Any:
    """The factor of χ(M) whose roots are hidden together, and for the same cause."""
    root = hidden.plain()
    assert isinstance(root, Algebraic)
    return root.factor


def acting_matrix(system: System, hidden: HiddenEigenvalue) -> SparseMatrix:
    """M, or Mᵀ if the cause lies in the left eigenvectors."""
    M = system.realizations[0].matrix
    return M.transpose() if hidden.cause == "unexcited" else M


def witness(system: System, chi: Polynomial, hidden: HiddenEigenvalue) -> list[Scalar]:
    """A v ≠ 0, of coprime integers if it can be, for the factor f with the root `hidden`.

    Unobservable: f(M)v = 0 and cᵀv = 0. Unexcited: vᵀf(M) = 0 and vᵀx₀ = 0. Cancelled: v is as
    in the first case, and is reached from the x₀ of some run by a polynomial in M.
    """
    M, f = acting_matrix(system, hidden), factor_of(hidden).poly
    others = chi // f**hidden.multiplicity  # others(M) keeps the modes of f and kills the rest
    if hidden.cause == "cancelled":
        v = next(filter(any, (M.evaluate(others, run.x0) for run in system.realizations)))
    else:
        # A column of others(M) is often sparse. The probe tells which ones are surely not zero.
        probe = M.transpose().evaluate(others, uneven_vector(M.size))
        order = sorted(range(M.size), key=lambda j: probe[j] == 0)
        columns = (M.evaluate(others, [fmpq(int(i == j)) for i in range(M.size)]) for j in order)
        v = next(filter(any, columns))
    while any(M.evaluate(f, v)):  # down a Jordan chain
        v = M.evaluate(f, v)
    if not M.is_rational_with(f, *v):
        first = next(filter(None, v))
        return [entry / first for entry in v]
    span = [v]
    while len(span) < min(f.degree(), _MOST_REDUCED):
        span.append(M.evaluate(fmpq_poly([0, 1]), span[-1]))
    # Any vector of this span will do, and its echelon basis has far shorter entries than v.
    basis = map(_primitive, fmpq_mat(list(map(known_rational, span))).rref()[0].tolist())
    return min(basis, key=lambda row: sum(entry.height_bits() for entry in row))


def _primitive(vector: Sequence[fmpq]) -> list[Scalar]:
    """The multiple that has coprime integer entries, the first of them positive."""
    integers = over_common_denominator(vector)[0]
    divisor = fmpz_poly(integers).content()
    if next(filter(None, integers)) < 0:
        divisor = -divisor
    return [fmpq(entry, divisor) for entry in integers]
