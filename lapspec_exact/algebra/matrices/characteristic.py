"""Characteristic polynomials of sparse exact matrices.

FLINT clears one denominator from the whole matrix, and a walk matrix's is the lcm of all degrees.
Clearing each row's own leaves a tenth of the bits at 300 nodes. The number of primes comes from a
proved bound on the coefficients. FLINT's Python interface has no matrices over
number fields, so there Berkowitz's method serves, which needs no division and suits sparse rows.

References: Berkowitz, "On computing the determinant in small parallel time using a small number of
processors", 1984.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly

from lapspec_exact.algebra.matrices.sparse import SparseMatrix
from lapspec_exact.algebra.numbers.algebraic import X
from lapspec_exact.algebra.numbers.fields.elements import dot, element, field_of, image_in
from lapspec_exact.algebra.polynomials.modular import balanced, chinese_remainders, primes
from lapspec_exact.algebra.polynomials.rational import low_product, reverse
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.algebra.scalars.rationals import (
    ONE,
    Polynomial,
    Scalar,
    over_common_denominator,
    polynomial,
)
from lapspec_exact.support import progress

# Below this size the loop over primes costs more in Python than it saves.
_MODULAR_FROM_SIZE = 24


def characteristic_polynomial(
    matrix: SparseMatrix, update: tuple[Sequence[fmpz], Sequence[fmpz]] | None = None
) -> Polynomial:
    """χ(M), or for a rational M also χ(M + uvᵀ) with an `update` (u, v) of integer vectors."""
    if not matrix.field.is_rational and update is None:
        return _berkowitz(matrix)
    n = matrix.size
    u, v = update or ([fmpz(0)] * n, [fmpz(0)] * n)
    outer = fmpz_mat(n, 1, list(u)) * fmpz_mat(1, n, list(v))
    if n < _MODULAR_FROM_SIZE:
        return (matrix.dense() + outer).charpoly()
    bits = _hadamard_bits(matrix) + fmpz(1 + sum(map(abs, u)) * sum(map(abs, v))).bit_length()
    return _by_primes(matrix, outer if update else None, fmpz_poly([1]), bits)


def characteristic_multiple(matrix: SparseMatrix, divisor: Polynomial) -> Polynomial:
    """χ(M) for a rational M, given a monic `divisor` of it. Only the cofactor takes any primes."""
    if divisor.degree() == matrix.size:
        return divisor
    assert isinstance(divisor, fmpq_poly)
    bits = cofactor_bits(matrix, divisor)
    if bits >= _hadamard_bits(matrix):
        return characteristic_polynomial(matrix)
    return _by_primes(matrix, None, divisor.numer(), bits)


def cofactor_bits(matrix: SparseMatrix, divisor: fmpq_poly) -> int:
    """A bound on the length of the coefficients of det(D)·χ over the numerator of `divisor`.

    They are integers by Gauss's lemma, and no root exceeds the largest row sum.
    """
    leading = matrix.row_scale // divisor.denom()
    radius = max(sum((abs(x) for _, x in row), fmpq(0)) for row in matrix.rows)
    return (leading * (1 + radius.ceil()) ** (matrix.size - divisor.degree())).bit_length()


def _hadamard_bits(matrix: SparseMatrix) -> int:
    """A bound on the length of the integer coefficients of det(D)·χ = det(zD - N).

    None is larger than its maximum on |z| = 1, where Hadamard's inequality bounds the determinant
    and each of its cofactors.
    """
    rows = matrix.integer_rows
    with precision(64):
        norms = (d + arb(sum((x * x for x in entries), fmpz(0))).sqrt() for entries, d in rows)
        return int(math.prod(norms, start=arb(1)).upper().fmpq().floor().bit_length())


def characteristic_images(
    matrix: SparseMatrix, outer: fmpz_mat | None = None
) -> Iterator[nmod_poly]:
    """χ(M + outer) modulo each prime that divides no denominator of the rational M."""
    for prime in (p for p in primes() if matrix.row_scale % p):
        image = (
            nmod_mat(matrix.size, matrix.size, prime) if outer is None else nmod_mat(outer, prime)
        )
        for i, (entries, d) in enumerate(matrix.integer_rows):
            inverse = pow(int(d), -1, prime)
            for (j, _), entry in zip(matrix.rows[i], entries, strict=True):
                image[i, j] += entry * inverse
        yield image.charpoly()


def _by_primes(
    matrix: SparseMatrix, outer: fmpz_mat | None, divisor: fmpz_poly, bits: int
) -> fmpq_poly:
    """χ(M + outer), if det(D)·χ/divisor has integer coefficients of at most this many bits."""
    scale = matrix.row_scale
    cofactors = (
        chi * scale / nmod_poly(divisor, chi.modulus())
        for chi in characteristic_images(matrix, outer)
    )
    for known, modulus in chinese_remainders(cofactors):  # noqa: B007
        progress.report("characteristic polynomial, bits:", modulus.bit_length(), bits)
        if modulus.bit_length() > bits + 1:  # one more for the sign
            break
    return fmpq_poly(balanced(known, modulus) * divisor, scale)


def characteristic_drop(
    matrix: SparseMatrix, chi: Polynomial, u: Sequence[Scalar], v: Sequence[Scalar]
) -> Polynomial:
    """χ(M) - χ(M + uvᵀ), where `chi` is χ(M). It is linear in u and in v."""
    if not matrix.field.is_rational:
        outer = [(i, j, a * b) for i, a in enumerate(u) if a for j, b in enumerate(v) if b]
        return chi - _berkowitz(matrix.from_entries(matrix.size, [*matrix.entries(), *outer]))
    drop: Polynomial = fmpq_poly()
    for (a, left), (b, right) in product(_integer_parts(u), _integer_parts(v)):
        drop += (chi - characteristic_polynomial(matrix, (left, right))) * (a * b)
    return drop


def _integer_parts(vector: Sequence[Scalar]) -> list[tuple[Scalar, list[fmpz]]]:
    """Scalars and integer vectors whose products add up to `vector`."""
    field = field_of(vector)
    images = [image_in(field, x) for x in vector]
    parts = [(element(field, X**k), [p[k] for p in images]) for k in range(field.degree)]
    cleared = [(unit, *over_common_denominator(part)) for unit, part in parts if any(part)]
    return [(unit / denominator, integers) for unit, integers, denominator in cleared]


def _berkowitz(matrix: SparseMatrix) -> Polynomial:
    """χ(M) by Berkowitz's method, one row and column at a time.

    When the leading block A is bordered by a row R, a column C and a corner a, the reversed χ is
    multiplied by the series 1 - az - Σ RAʲC·z^(j+2).
    """
    backwards, columns = ONE, matrix.transpose().rows
    for k in progress.track(range(matrix.size), "characteristic polynomial"):
        *block, border = ([(j, x) for j, x in row if j < k] for row in matrix.rows[: k + 1])
        column = dict(columns[k])
        series = [fmpq(1), -column.get(k, fmpq(0))]
        x = [column.get(i, fmpq(0)) for i in range(k)]
        for _ in range(k if border else 0):
            series.append(-dot((value, x[j]) for j, value in border))
            x = [dot((value, x[j]) for j, value in row) for row in block]
        backwards = low_product(backwards, polynomial(series), k + 2)
    return reverse(backwards, matrix.size + 1)
