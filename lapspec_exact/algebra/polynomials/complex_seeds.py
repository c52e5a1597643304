"""A heuristic: points near the complex roots of a long integer polynomial, to about 50 bits.

The eigenvalues of a companion matrix in floats start Aberth's iteration, in which only the values
of the polynomial need more precision. Arb's own search takes five times as long at degree 1,000.

References: see `aberth`.
"""

import numpy as np
from flint import acb, acb_poly, arb, fmpq, fmpz_poly

from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.support import progress

_SWEEPS = 40
_BITS = 320  # for the values; a polynomial that cancels more than this is left to Arb
# Relative to the size of the roots, a smaller step ends the iteration, and a smaller imaginary part
# counts as 0.
_SETTLED = 2.0**-40
# The start is moved by this much, since a conjugate pair could never move to two real roots.
_NUDGE = 1e-7


def complex_seeds(centred: fmpz_poly, centre: fmpq) -> list[acb] | None:
    """A point near each root plus `centre`, the real ones first and ascending, or else None."""
    degree = centred.degree()
    if centred[0] == 0:
        return None
    with precision(_BITS), np.errstate(all="ignore"):
        radius = arb(abs(fmpq(centred[0], centred[degree]))).root(degree).mid()
        scaled = [(c * radius**k / centred[0]).mid() for k, c in enumerate(centred.coeffs())]
        floats = np.array([float(c) for c in reversed(scaled)])
        if not np.isfinite(floats).all():
            return None
        points = np.roots(floats) + _NUDGE * np.exp(1j * np.arange(degree))
        if not _settle(acb_poly(scaled), points):
            return None
        is_real = np.abs(points.imag) < _SETTLED
        ordered = [*np.sort(points[is_real].real), *points[~is_real]]
        return [(acb(complex(z)) * radius + centre).mid() for z in ordered]


def _settle(p: acb_poly, points: np.ndarray) -> bool:
    """Move the `points` in place, and say whether all of them converged."""
    slope, moving = p.derivative(), list(range(len(points)))
    for _ in range(_SWEEPS):
        progress.report("locating complex roots", len(points) - len(moving), len(points))
        unsettled = []
        for i in moving:
            z = acb(complex(points[i]))
            newton = np.complex128(complex(p(z).mid() / slope(z).mid()))
            repulsion = np.sum(1 / (points[i] - np.delete(points, i)))
            points[i] -= newton / (1 - newton * repulsion)
            if not abs(newton) < _SETTLED:
                unsettled.append(i)
        moving = unsettled
        if not moving or not np.isfinite(points).all():
            break
    return not moving
