"""Linear algebra over polynomials in several variables, without fractions.

python-flint has no such matrices, and sympy's multiply their entries in Python.

References: Bareiss, "Sylvester's identity and multistep integer-preserving Gaussian elimination",
1968; Gentleman and Johnson, "Analysis of algorithms, a case study: determinants of matrices with
polynomial entries", 1976.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq_mpoly

from lapspec_exact.algebra.polynomials.multivariate import univariate
from lapspec_exact.support import limits, progress

Rows = Sequence[Sequence[fmpq_mpoly]]

# Up to this size the 2^n minors cost less than elimination, whose factors are all long.
_EXPANDED_SIZE = 10
# A call into FLINT takes about as long as this many products of one term by another.
_CALL = 50


def _check_work(factor: fmpq_mpoly, others: Iterable[fmpq_mpoly], times: int) -> None:
    """Refuse work that would multiply `factor` by all the `others` this many `times`."""
    size = len(factor) * (1 + factor.leading_coefficient().height_bits() // 256)
    work = times * sum(size * len(other) + _CALL for other in others)
    limits.check("products", work, "the forecast of products of terms in the symbols")


def nested_minors(rows: Rows, modulus: fmpq_mpoly | None = None) -> list[fmpq_mpoly]:
    """Minors of sizes 1, 2, … up to the rank, each up to its sign, and none of them 0.

    With an irreducible `modulus`, that is the rank at its zeros, and it divides none of them.
    The entries must be free of the main variable.
    """
    if not rows or rows[0][0].context().nvars() > 2:
        return _eliminate([list(row) for row in rows], modulus)
    # FLINT multiplies and divides long polynomials in one variable several times as fast.
    context, dense = rows[0][0].context(), [list(map(univariate, row)) for row in rows]
    minors = _eliminate(dense, None if modulus is None else univariate(modulus))
    return [context.from_dict({(0, k): a for k, a in enumerate(p.coeffs())}) for p in minors]


def _eliminate(rest: list[list[Any]], modulus: Any) -> list[Any]:
    minors: list[Any] = []
    while True:
        shortest = sorted((len(x), i, j) for i, row in enumerate(rest) for j, x in enumerate(row))
        usable = ((i, j) for size, i, j in shortest if size > 0)
        if modulus is not None:
            usable = ((i, j) for i, j in usable if rest[i][j] % modulus)
        place = next(usable, None)
        if place is None:
            return minors
        top = rest.pop(place[0])
        pivot = top.pop(place[1])
        progress.report("eliminating", len(minors), len(minors) + 1 + min(len(rest), len(top)))
        _check_work(pivot, (x for row in rest for x in row), min(len(rest), len(top)))
        for row in rest:
            lead = row.pop(place[1])
            row[:] = _combined(row, pivot, top, lead, minors[-1] if minors else 1)
        minors.append(pivot)


def _combined(
    row: Sequence[fmpq_mpoly],
    pivot: fmpq_mpoly,
    top: Sequence[fmpq_mpoly],
    lead: fmpq_mpoly,
    previous_pivot: fmpq_mpoly | int,
) -> list[fmpq_mpoly]:
    """Bareiss's step. Every result is a minor, so the division is exact."""
    return [(pivot * a - lead * b) / previous_pivot for a, b in zip(row, top, strict=True)]


def solve(matrix: Rows, right: Rows) -> tuple[fmpq_mpoly, list[list[fmpq_mpoly]]]:
    """det A and det A·A⁻¹B, for a matrix A of which no leading minor is 0."""
    rows = [[*a, *b] for a, b in zip(matrix, right, strict=True)]
    pivot = rows[0][0].context().constant(1)
    for k in progress.track(range(len(rows)), "solving"):
        _check_work(rows[k][0], (x for row in rows for x in row), len(rows) - k)
        previous, leads = pivot, [row.pop(0) for row in rows]
        pivot = leads[k]
        for i, lead in enumerate(leads):
            if i != k:
                rows[i] = _combined(rows[i], pivot, rows[k], lead, previous)
    return pivot, rows


def determinant(rows: Rows) -> fmpq_mpoly:
    """The determinant of a matrix that is not empty, up to its sign."""
    size, zero = len(rows), rows[0][0].context().constant(0)
    if size > _EXPANDED_SIZE:
        nested = nested_minors(rows)
        return nested[-1] if len(nested) == size else zero
    minors = {0: zero + 1}  # of the rows so far, by the bit mask of their columns
    for k, row in enumerate(progress.track(rows, "expanding a determinant")):
        _check_work(max(row, key=len), minors.values(), size - k)
        larger: dict[int, fmpq_mpoly] = {}
        for columns, minor in minors.items():
            for j, entry in enumerate(row):
                wider = columns | 1 << j
                if wider != columns:
                    term = minor * (-entry if (columns >> j).bit_count() % 2 else entry)
                    larger[wider] = larger.get(wider, zero) + term
        minors = larger
    return minors[2**size - 1]


def discriminant(a: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    """A rational multiple of the discriminant of Σ a_k·x^k, whose degree r must be 2 or more.

    It is the determinant of the Bézout matrix of p′ and r·p - x·p′. With three symbols and r = 8
    that is 30 times as fast as FLINT's own.
    """
    size, zero = len(a) - 2, a[0].context().constant(0)
    f = [(k + 1) * a[k + 1] for k in range(size + 1)]
    g = [(size + 1 - k) * a[k] for k in range(size + 1)]
    _check_work(max(a, key=len), a, size)
    bezout = [[zero] * size for _ in range(size)]
    for i in range(size):
        for j in range(size):
            above = bezout[i - 1][j + 1] if i > 0 and j + 1 < size else zero
            bezout[i][j] = above + f[j + 1] * g[i] - f[i] * g[j + 1]
    return determinant(bezout)
