"""A heuristic: points near the roots of a real-rooted polynomial, as near as is wanted.

The roots are ill-conditioned in the coefficients, but well-conditioned as the eigenvalues of the
Jacobi matrix that the continued fraction of f′/f gives. No library has QR at any precision on
FLINT's floats.

References: Schmeisser, "A real symmetric tridiagonal matrix with a given characteristic
polynomial", 1993; Parlett, "The Symmetric Eigenvalue Problem", chapter 8.
"""

import math
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import Any

from flint import arb, arb_poly, arf, fmpz_poly

from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.support import progress

Real = Any  # a float or an arf, which python-flint leaves without types

_DOUBLE = 53
_SPARE = 128  # bits left at the end of the continued fraction, which loses about two a step
_SWEEPS = 40  # for one eigenvalue; two or three usually suffice
_NUMPY_FROM_DEGREE = 300  # for a smaller matrix, importing numpy takes longer than QR


def jacobi_seeds(f: fmpz_poly) -> Iterator[tuple[list[arb], int]]:
    """Lists of seeds of rising precision, each with one for every root of squarefree `f`.

    Each list comes with its precision. They end only if some root seems not to be real.
    """
    working, bits, before = 2 * f.degree() + _SPARE, _DOUBLE, None
    while True:
        diagonal, squares = _continued_fraction(f, working)
        if len(diagonal) == f.degree():
            if (seeds := _eigenvalues(diagonal, squares, bits)) is not None:
                yield seeds, bits
            bits *= 2
        if _is_not_real(f, squares, before, working):
            return
        working, before = 2 * working, squares


def _is_not_real(f: fmpz_poly, squares: list[arb], before: list[arb] | None, bits: int) -> bool:
    """Whether some b of the continued fraction is truly not positive, so a root is not real.

    Near a cluster of roots rounding can make a b negative, so two precisions must agree on it.
    """
    if before is None or bits < 2 * f.height_bits():
        return False
    with precision(_DOUBLE):
        pairs = zip(squares, before, strict=False)
        settled = sum(1 for _ in takewhile(lambda b: abs(b[0] - b[1]) < abs(b[0]) / 1024, pairs))
    if settled == len(squares):
        return settled > 0 and not squares[-1] > 0
    # A b of zero never settles, and its noise may be positive. It is a ratio of subresultants,
    # which have fewer bits than this.
    return bits > 8 * (settled + 2) * (f.height_bits() + 2 * f.degree().bit_length())


def _continued_fraction(f: fmpz_poly, bits: int) -> tuple[list[arb], list[arb]]:
    """The a and b of p = (x - a)·q - b·r from monic p = f and q = f′ down, until a b ≤ 0."""
    diagonal, squares = [], []
    with precision(bits):
        p, q = arb_poly(f), arb_poly(f.derivative())
    for done, degree in enumerate(range(f.degree(), 0, -1)):
        progress.report("locating the roots", done, f.degree())
        with precision(bits - 2 * done):  # each step loses a few bits
            # Only midpoints are used: the radii of this recurrence overstate its error vastly.
            lead = q[degree - 1].mid()
            ratio = (p[degree].mid() / lead).mid()
            second = q[degree - 2].mid() if degree > 1 else 0
            shift = ((second * ratio - p[degree - 1].mid()) / lead).mid()
            diagonal.append((shift / ratio).mid())
            if degree == 1:
                break
            rest = (q * arb_poly([-shift, ratio]) - p).truncate(degree - 1)
            squares.append((rest[degree - 2].mid() / p[degree].mid()).mid())
            if not squares[-1] > 0:
                break
            p, q = q, rest
    return diagonal, squares


def _eigenvalues(diagonal: list[arb], squares: list[arb], bits: int) -> list[arb] | None:
    """Of the Jacobi matrix with this diagonal and squared off-diagonal, or None on failure."""
    with precision(bits):
        if bits == _DOUBLE:
            values = _in_doubles(list(map(float, diagonal)), list(map(float, squares)))
        else:
            a, b = list(map(_to_arf, diagonal)), list(map(_to_arf, squares))
            values = _root_free_qr(a, b, arf((1, -bits - 3)), lambda x: _to_arf(arb(x).sqrt()))
        return None if values is None else list(map(arb, values))


def _to_arf(x: arb) -> Real:
    return +arf(x.mid().man_exp())


def _in_doubles(a: list[float], b: list[float]) -> list[float] | None:
    if not all(map(math.isfinite, a + b)):
        return None
    if len(a) >= _NUMPY_FROM_DEGREE:
        import numpy as np

        return list(map(float, np.linalg.eigvalsh(np.diag(a) + np.diag(np.sqrt(b), -1))))
    values = _root_free_qr(a, b, 2.0 ** (-_DOUBLE - 3), math.sqrt)
    return values if values is not None and all(map(math.isfinite, values)) else None


def _root_free_qr(
    a: list[Real], b: list[Real], epsilon: Real, sqrt: Callable[[Real], Real]
) -> list[Real] | None:
    """The eigenvalues, to about `epsilon` times the largest; None if the method stalls."""
    negligible = epsilon * epsilon * max(max(x * x for x in a), *b)
    for last in range(len(a) - 1, 0, -1):
        for _ in range(_SWEEPS):
            if b[last - 1] <= negligible:
                break
            half = (a[last - 1] - a[last]) / 2
            root = sqrt(half * half + b[last - 1])
            wilkinson_shift = a[last] - b[last - 1] / (half - root if half < 0 else half + root)
            _sweep(a, b, last, wilkinson_shift, one=epsilon / epsilon)
        else:
            return None
    return a


def _sweep(a: list[Real], b: list[Real], last: int, shift: Real, one: Real) -> None:
    """One QR step on rows 0 to `last`, after Pal, Walker and Kahan: c and s are squares."""
    zero = one - one
    c, s, gamma = one, zero, a[0] - shift
    p = gamma * gamma
    for i in range(last):
        square, below = b[i], a[i + 1]
        r = p + square
        if i:
            b[i - 1] = s * r
        c_before, gamma_before = c, gamma
        c, s = (p / r, square / r) if r > zero else (one, zero)
        gamma = c * (below - shift) - s * gamma
        a[i] = gamma_before + below - gamma
        p = gamma * gamma / c if c > zero else c_before * square
    a[last], b[last - 1] = gamma + shift, s * p
