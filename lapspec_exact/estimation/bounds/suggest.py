"""Non-negative least squares suggest a witness for `decide`. Nothing here is trusted.

They look for a signal that meets the samples and has no slow mode, on a grid of rates. If there is
none, the residual of the best attempt is a witness, by Farkas's lemma.
"""

from __future__ import annotations

import math
from bisect import bisect_left

import numpy as np
from flint import arb, arb_mat, fmpq
from numpy.typing import NDArray
from scipy.linalg import block_diag
from scipy.optimize import nnls

from lapspec_exact.algebra.matrices.floating import column, identity, log2
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.estimation.bounds.decide import Decay

Floats = NDArray[np.float64]

# Finer errors are treated as this many bits below the total weight. Further digits would cost
# seconds, and tighten the bound by a few per cent.
_MOST_BITS = 80

# One QR factorisation in float64 lowers a condition number by about this many bits.
_BITS_A_ROUND = 44

# Between the points of the grid, |q| rises a few per cent above its values on them.
_MARGIN = 0.95


def telling_samples(decay: Decay, rate: float) -> Decay:
    """Under 90 samples that say nearly as much as all of them about a mode slower than `rate`.

    They crowd towards t = 0, where fast modes show, and thin out up to the time at which every
    mode from `rate` on has sunk below the errors. A few later ones show what still moves then.
    """
    instants, bits = decay.instants, _depth(decay.values[0], decay.total_weight)
    last = float(instants[-1])
    horizon = min(last, bits * math.log(2) / rate)
    chosen = [0]
    for time in horizon * np.linspace(0, 1, 40 + int(bits) // 2)[1:] ** 2:
        chosen.append(bisect_left(instants, time, lo=chosen[-1] + 1, key=float))
    chosen += [bisect_left(instants, time, key=float) for time in np.geomspace(horizon, last, 5)]
    return decay.only(sorted({min(k, len(instants) - 1) for k in chosen}))


def _depth(value: arb, total_weight: fmpq) -> float:
    """How many bits the error of a sample lies below the total weight."""
    return min(max(log2(arb(total_weight)) - log2(value.rad()), 4), _MOST_BITS)


def suggest_witness(decay: Decay, rate: fmpq, fineness: int = 1) -> list[arb]:
    """A likely witness of a mode slower than `rate`, or none, which is an empty list.

    The grid of rates has `fineness` times the usual number of points.
    """
    with precision(64 + _MOST_BITS):
        values = [y / decay.total_weight for y in decay.at_midpoints(rate)]
        errors = np.clip([float(y.rad()) for y in values], 2.0**-_MOST_BITS, 2.0**_MOST_BITS)
        bits = max(_depth(y, fmpq(1)) for y in values)
        modes = _modes(decay, float(rate), bits, fineness)
        # A few of the modes are enough to find a good basis.
        error_rows = np.diag(errors).tolist()
        basis = _orthonormalizer(arb_mat(modes[:: 4 * fineness] + error_rows), bits)
        table = _floats(arb_mat([values, *modes, *error_rows]) * basis)
        normal = _separate(*np.split(table, [1, 1 + len(modes)]))
        return (basis * column(normal)).mid().entries() if normal else []


def _modes(decay: Decay, rate: float, bits: float, fineness: int) -> list[list[arb]]:
    """The samples of each mode on a grid of those that are not slow."""
    instants = [t.mid() for t in decay.instants]
    first, last = min(float(t) for t in instants if t > 0), float(instants[-1])

    def from_rate(start: float) -> list[list[arb]]:
        # The zeros of q crowd at `start` as Chebyshev's do, and then spread geometrically.
        scale = max(start, 1 / last)
        reach = math.acosh(1 + (bits + 8) / (first * scale))
        points = np.linspace(0, reach, 2 + int(fineness * reach * (8 + 0.6 * bits)))
        rates = start + scale * (np.cosh(points) - 1)
        return [[(t * -r).exp() for t in instants] for r in rates.tolist()]

    modes = [[arb(1)] * len(instants), *from_rate(rate)]
    if decay.alternating:
        modes += map(decay.mirrored, from_rate(0))
    return modes


def _orthonormalizer(matrix: arb_mat, bits: float) -> arb_mat:
    """A T such that `matrix`·T has nearly orthonormal columns, as a solver in float64 needs."""
    basis = identity(matrix.ncols())
    for _ in range(math.ceil(bits / _BITS_A_ROUND)):
        triangle = np.linalg.qr(_floats(matrix * basis), mode="r")
        basis = (basis * arb_mat(np.linalg.inv(triangle).tolist())).mid()
    return basis


def _floats(matrix: arb_mat) -> Floats:
    return np.array(matrix.tolist(), dtype=float)


def _separate(target: Floats, modes: Floats, errors: Floats) -> list[arb]:
    """The normal of a plane between `target` and every ω·modes + e·errors with Σ|ω|, max|e| ≤ 1.

    It is empty if `target` is such a sum. Each ω and each e is a difference of two non-negative
    unknowns, and there is one equation for Σ|ω| and one for each |e|.
    """
    length, size = np.linalg.norm(target), len(errors)
    if not 0 < length < math.inf:
        return []
    terms, sums = np.vstack([modes, errors]).T, block_diag(np.ones(len(modes)), np.eye(size))
    # A target far outside those sums is brought nearer, so that float64 can place the plane.
    wanted = np.append(target * min(_MARGIN, 1e3 / length), np.ones(size + 1))
    equations = np.block([[terms, -terms], [sums, sums]])
    try:
        solution, distance = nnls(equations, wanted)
    except RuntimeError:  # it did not converge
        return []
    return list(map(arb, (wanted - equations @ solution)[:size])) if distance > 1e-9 else []
