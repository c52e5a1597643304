"""For each hidden eigenvalue, a vector by which a reader can check the cause."""

from collections.abc import Sequence
from typing import Any

from flint import acb, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from lapspec_exact.algebra.matrices.sparse import SparseMatrix, uneven_vector, unit_vector
from lapspec_exact.algebra.numbers.algebraic import Algebraic, Irreducible
from lapspec_exact.algebra.numbers.number import undecided
from lapspec_exact.algebra.scalars.balls import precision, rising_precisions
from lapspec_exact.algebra.scalars.rationals import (
    Polynomial,
    Scalar,
    known_rational,
    over_common_denominator,
)
from lapspec_exact.network.system import System
from lapspec_exact.network.truth import HiddenEigenvalue

_ERROR = 1e-12  # in an entry of an eigenvector
_MOST_REDUCED = 30  # a longer basis is slow to reduce, and too long to print anyway


def factor_of(hidden: HiddenEigenvalue) -> Irreducible | Any:
    """The factor of χ(M) whose roots are hidden together, and for the same cause."""
    root = hidden.plain()
    assert isinstance(root, Algebraic)
    return root.factor


def _acting_matrix(system: System, hidden: HiddenEigenvalue) -> SparseMatrix:
    """M, or Mᵀ if the cause lies in the left eigenvectors."""
    M = system.realizations[0].matrix
    return M.transpose() if hidden.cause == "unexcited" else M


def witness(system: System, chi: Polynomial, hidden: HiddenEigenvalue) -> list[Scalar]:
    """A v ≠ 0, of coprime integers if it can be, for the factor f with the root `hidden`.

    Unobservable: f(M)v = 0 and cᵀv = 0. Unexcited: vᵀf(M) = 0 and vᵀx₀ = 0. Cancelled: v is as
    in the first case, and is reached from the x₀ of some run by a polynomial in M.
    """
    M, f = _acting_matrix(system, hidden), factor_of(hidden).poly
    others = chi // f**hidden.multiplicity  # others(M) keeps the modes of f and kills the rest
    if hidden.cause == "cancelled":
        v = next(filter(any, (M.evaluate(others, run.x0) for run in system.realizations)))
    else:
        # A column of others(M) is often sparse. The probe tells which ones are surely not zero.
        probe = M.transpose().evaluate(others, uneven_vector(M.size))
        order = sorted(range(M.size), key=lambda j: probe[j] == 0)
        columns = (M.evaluate(others, unit_vector(M.size, j)) for j in order)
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


def eigenvector(system: System, chi: Polynomial, hidden: HiddenEigenvalue) -> list[complex]:
    """The eigenvector within the `witness` v, scaled so that its largest entry is 1.

    It is g(M)v for g = f/(x - λ), since (M - λ)g(M)v = f(M)v = 0. Floats would not do: they mix
    a hidden eigenvector with that of a visible eigenvalue close by.
    """
    M, f = _acting_matrix(system, hidden), factor_of(hidden).poly
    powers = [witness(system, chi, hidden)]
    while len(powers) < f.degree():
        powers.append(M.evaluate(fmpq_poly([0, 1]), powers[-1]))
    for bits in rising_precisions():
        ball = hidden.enclosure(bits)
        with precision(bits):
            entries, coefficient = [acb(0)] * M.size, acb(0)
            for k in range(f.degree(), 0, -1):  # Horner's division of f by x - λ
                coefficient = coefficient * ball + f[k]
                entries = [x + coefficient * y for x, y in zip(entries, powers[k - 1], strict=True)]
            largest = max(entries, key=lambda x: abs(x).mid())
            scaled = [x / largest for x in entries]
            if all(x.rad() < _ERROR for x in scaled):
                return [0 if x.contains(0) else complex(x) for x in scaled]
    raise undecided("the entries of an eigenvector")


def _primitive(vector: Sequence[fmpq]) -> list[Scalar]:
    """The multiple that has coprime integer entries, the first of them positive."""
    integers = over_common_denominator(vector)[0]
    divisor = fmpz_poly(integers).content()
    if next(filter(None, integers)) < 0:
        divisor = -divisor
    return [fmpq(entry, divisor) for entry in integers]
