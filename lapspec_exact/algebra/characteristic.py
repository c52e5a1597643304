"""Characteristic polynomials of sparse rational matrices."""

from __future__ import annotations

from flint import fmpq_poly

from lapspec_exact.algebra.sparse import SparseMatrix


def characteristic_polynomial(matrix: SparseMatrix) -> fmpq_poly:
    return matrix.dense().charpoly()
