"""Ball matrices whose entries differ vastly in size: floating solves and a Perron bound."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from flint import acb_mat, arb, arb_mat, arb_poly

from lapspec_exact.algebra.scalars.balls import precision

M = TypeVar("M", arb_mat, acb_mat)

# Bounds and weights need an unlimited exponent, but few digits.
ROUGH = 53


def column(entries: Sequence[arb]) -> arb_mat:
    return arb_mat(len(entries), 1, list(entries))


def identity(size: int) -> arb_mat:
    return arb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def companion(p: arb_poly) -> arb_mat:
    """Multiplication by x modulo monic `p`, acting on rows of coefficients."""
    return arb_mat([*identity(p.degree()).tolist()[1:], [-c for c in p.coeffs()[:-1]]])


def scaled_rows(matrix: M, factors: Sequence[Any]) -> M:
    rows = zip(matrix.tolist(), factors, strict=True)
    return type(matrix)([[entry * factor for entry in row] for row, factor in rows])


def magnitudes(matrix: arb_mat | acb_mat) -> arb_mat:
    """Upper bounds on the absolute values."""
    with precision(ROUGH):
        return arb_mat([[entry.abs_upper() for entry in row] for row in matrix.tolist()])


def floating_solve(matrix: M, right: M, sizes: Sequence[arb] | None = None) -> M:
    """A heuristic: matrix⁻¹·right with no error bound. Raises ZeroDivisionError if singular.

    Partial pivoting ignores the scale of a row, so each is first divided by its size.
    """
    sizes = sizes or [max(row) for row in magnitudes(matrix).tolist()]
    if not all(size > 0 for size in sizes):
        raise ZeroDivisionError("singular matrix")
    factors = [(1 / size).mid() for size in sizes]
    left, right = (scaled_rows(m, factors).mid() for m in (matrix, right))
    return left.solve(right, algorithm="approx").mid()


def perron_bound(times: Callable[[arb_mat], arb_mat], size: int) -> arb:
    """A proved upper bound on the spectral radius of a matrix with no negative entry.

    For any positive x it is max (Mx)_i/x_i (Collatz and Wielandt). The geometric mean of x and Mx
    tends to the best x, whatever the scales and even if M is periodic. It stops once below 1.
    """
    x, best = [arb(1)] * size, arb("inf")
    with precision(ROUGH):
        for _ in range(40):
            image = times(column(x)).entries()
            ratios = [(y / before).abs_upper() for y, before in zip(image, x, strict=True)]
            if not all(ratio.is_finite() for ratio in ratios):
                break
            top = max(ratios)
            best = min(best, top)
            if best < 1 or top < 1.02 * min(ratios):
                break
            x = [(v * (q + top / 2**40).sqrt()).mid() for v, q in zip(x, ratios, strict=True)]
    return best


def is_invertible(matrix: arb_mat) -> bool:
    """Whether every matrix in these balls is proved invertible, by a C with ρ(|I - C·A|) < 1."""
    unit = identity(matrix.nrows())
    try:
        defect = magnitudes(unit - floating_solve(matrix, unit) * matrix)
    except ZeroDivisionError:
        return False
    return perron_bound(lambda x: defect * x, matrix.nrows()) < 1


def log2(value: arb) -> float:
    """Roughly log₂ of the size of the midpoint, which may be far outside the range of a float."""
    mantissa, exponent = value.mid().man_exp()
    if not mantissa:
        return -1e12
    excess = max(mantissa.bit_length() - 53, 0)
    return math.log2(int(abs(mantissa) >> excess)) + excess + int(exponent)
