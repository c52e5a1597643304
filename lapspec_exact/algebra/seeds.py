"""A heuristic: floats near the roots of a real-rooted polynomial.

The roots are ill-conditioned in the coefficients, but well-conditioned as the eigenvalues of the
Jacobi matrix that the continued fraction of f′/f gives.
"""

from __future__ import annotations

import math

from flint import arb_poly, fmpz_poly

from lapspec_exact import progress
from lapspec_exact.algebra.balls import precision

_SPARE, _SWEEPS = 128, 40
_SCIPY_FROM_DEGREE = 600


def jacobi_seeds(f: fmpz_poly) -> list[float] | None:
    """One for each root, ascending, or None if some root seems not real."""
    bits, reached = 2 * f.degree() + _SPARE, -1
    while True:
        diagonal, squares = _continued_fraction(f, bits)
        if len(diagonal) == f.degree():
            return _eigenvalues(diagonal, squares)
        if len(diagonal) <= reached:  # more precision got no further
            return None
        bits, reached = 2 * bits, len(diagonal)


def _continued_fraction(f: fmpz_poly, bits: int) -> tuple[list[float], list[float]]:
    """The a and b of p = (x - a)·q - b·r from monic p = f and q = f′ down, while b > 0."""
    diagonal, squares, degree = [], [], f.degree()
    with precision(bits):
        p, q = arb_poly(f), arb_poly(f.derivative())
    for k in progress.track(range(degree, 0, -1), "locating the roots", degree):
        # Each step loses a few bits, so the later ones need fewer.
        with precision(_SPARE + (bits - _SPARE) * k // degree):
            # Only midpoints are used: the radii of this recurrence overstate its error vastly.
            ratio = (p[k].mid() / q[k - 1].mid()).mid()
            rest = q.left_shift(1) * ratio - p
            step = (rest[k - 1].mid() / q[k - 1].mid()).mid()
            diagonal.append(float(step / ratio))
            if k == 1:
                break
            r = (rest - q * step).truncate(k - 1)
            b = r[k - 2].mid() / p[k].mid()
            if not b > 0:
                break
            squares.append(float(b))
            p, q = q, r
    return diagonal, squares


def _eigenvalues(a: list[float], b: list[float]) -> list[float] | None:
    """Of the Jacobi matrix with diagonal a and squared off-diagonal b, by the root-free QR method.

    For a small matrix that is quicker than importing scipy.
    """
    if not all(map(math.isfinite, a + b)):
        return None
    if len(a) >= _SCIPY_FROM_DEGREE:
        from scipy.linalg import eigvalsh_tridiagonal

        return list(map(float, eigvalsh_tridiagonal(a, list(map(math.sqrt, b)))))
    negligible = 1e-34 * max(max(x * x for x in a), *b)
    for last in range(len(a) - 1, 0, -1):
        for _ in range(_SWEEPS):
            if b[last - 1] <= negligible:
                break
            half = (a[last - 1] - a[last]) / 2
            away = math.copysign(math.sqrt(half * half + b[last - 1]), half)
            _sweep(a, b, last, shift=a[last] - b[last - 1] / (half + away))  # Wilkinson's
        else:
            return None
    return sorted(a) if all(map(math.isfinite, a)) else None


def _sweep(a: list[float], b: list[float], last: int, shift: float) -> None:
    """One QR step on rows 0 to `last`, after Pal, Walker and Kahan: c and s are squares."""
    c, s, gamma = 1.0, 0.0, a[0] - shift
    p = gamma * gamma
    for i in range(last):
        square, below = b[i], a[i + 1]
        r = p + square
        if i:
            b[i - 1] = s * r
        c_before, gamma_before = c, gamma
        c, s = (p / r, square / r) if r else (1.0, 0.0)
        gamma = c * (below - shift) - s * gamma
        a[i] = gamma_before + below - gamma
        p = gamma * gamma / c if c else c_before * square
    a[last], b[last - 1] = gamma + shift, s * p
