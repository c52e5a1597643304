"""A heuristic root finder for ball polynomials whose roots differ vastly in size.

The modes e^(-λτ) span hundreds of orders of magnitude. Arb's root finder starts near the unit
circle and approaches them very slowly. Aberth's iteration from the Newton polygon starts at the
right sizes.

References: Bini, "Numerical computation of polynomial zeros by means of Aberth's method", 1996.
"""

import cmath
from itertools import pairwise

from flint import acb, acb_poly, arb, arb_poly, fmpz_poly

from lapspec_exact.algebra.polynomials.isolation import IsolatedRoots, NotRealError
from lapspec_exact.algebra.scalars.balls import around, precision
from lapspec_exact.support import progress

# Starting points are turned by this angle, so that they are not symmetric about the real axis.
_TURN = 0.7
# Aberth's iteration is the quicker below this degree, and if the mean of log|z| is past this size.
_REAL_FROM_DEGREE, _FAR_APART = 16, 64


def approximate_roots(p: arb_poly, bits: int) -> list[acb] | None:
    """Balls about the simple roots of monic `p`, or None if the iteration does not settle."""
    degree = p.degree()
    if degree < 1:
        return []
    are_crowded = degree >= _REAL_FROM_DEGREE and abs(abs(p[0]).log()) < _FAR_APART * degree
    roots = _real_roots(p, bits) if are_crowded else None
    if roots is None:
        roots = _complex_roots(p, bits)
    if roots is None:
        return None
    with precision(bits):
        full = acb_poly(p)
        slope = full.derivative()
        balls = [around(z, degree * abs(full(z) / slope(z))) for z in roots]
    return balls if all(ball.rel_accuracy_bits() > 8 for ball in balls) else None


def _accuracy(p: arb_poly, bits: int) -> int:
    return min(p[0].rel_accuracy_bits(), bits)


def _real_roots(p: arb_poly, bits: int) -> list[acb] | None:
    """The roots of the midpoints, if all seem real, as they are for an undirected network."""
    with precision(_accuracy(p, bits) + 2 * p.degree() + 64):  # later bits are noise
        midpoints = [(+c).mid().man_exp() for c in p.coeffs()]
    lowest = min(exponent for _, exponent in midpoints)
    integers = fmpz_poly([mantissa << int(exponent - lowest) for mantissa, exponent in midpoints])
    if integers[0] == 0:
        return None
    try:
        isolated = IsolatedRoots(integers, real_only=True)
    except NotRealError:
        return None
    indices = progress.track(range(p.degree()), "refining the modes")
    return [isolated.box(index, _accuracy(p, bits)).mid() for index in indices]


def _complex_roots(p: arb_poly, bits: int) -> list[acb] | None:
    with precision(bits):
        center = _cluster_center(p)
        shifted = acb_poly([c.mid() for c in p(arb_poly([center, 1])).coeffs()])
    seeds = _aberth(shifted, 96 + bits // 8, sweeps=60 + 2 * p.degree() + bits // 64)
    if seeds is None:
        return None
    slope, target = shifted.derivative(), 32
    while target < 2 * _accuracy(p, bits):
        target *= 2
        with precision(min(96 + bits // 8 + target, bits)):
            seeds = [(z - shifted(z) / slope(z)).mid() for z in seeds]
    with precision(bits):
        return [(z + center).mid() for z in seeds]


def _cluster_center(p: arb_poly) -> arb:
    """The mean of the roots if they cluster around it, as they do for a short τ; else 0."""
    degree = p.degree()
    if degree == 1:
        return arb(0)
    mean = -p[degree - 1] / degree
    variance = (p[degree - 1] ** 2 - 2 * p[degree - 2]) / degree - mean**2
    # Slightly off the mean, which may itself be a root.
    return (mean + abs(variance).sqrt() / 7).mid() if 16 * abs(variance) < mean**2 else arb(0)


def _starting_points(p: acb_poly) -> list[acb]:
    """Points on the circles whose radii are the slopes of the Newton polygon."""
    hull: list[tuple[int, float]] = []
    for k, coefficient in enumerate(p.coeffs()):
        if not coefficient.is_zero():
            height = float(abs(coefficient).log().mid())
            while len(hull) > 1:
                (i, first), (j, second) = hull[-2:]
                if (second - first) * (k - j) > (height - second) * (j - i):
                    break
                hull.pop()
            hull.append((k, height))
    points = [acb(0)] * hull[0][0]
    for (i, high), (j, low) in pairwise(hull):
        radius = arb((high - low) / (j - i)).exp()
        angles = (2 * cmath.pi * (m / (j - i) + i / p.degree()) + _TURN for m in range(j - i))
        points += [(radius * acb(cmath.exp(1j * angle))).mid() for angle in angles]
    return points


def _aberth(p: acb_poly, bits: int, sweeps: int) -> list[acb] | None:
    with precision(64):
        points = _starting_points(p)
    with precision(bits):
        slope = p.derivative()
    moving = list(range(len(points)))
    for _ in range(sweeps):
        unsettled = []
        for i in moving:
            z = points[i]
            with precision(64):
                inverses = [1 / (z - other) for j, other in enumerate(points) if j != i]
                repulsion, crowding = sum(inverses, acb(0)), sum(map(abs, inverses), arb(0))
            with precision(bits):
                value = p(z)
                newton = (value.mid() / slope(z).mid()).mid()
                points[i] = (z - newton / (1 - newton * repulsion.mid())).mid()
                settled = abs(newton) * crowding < 2.0**-32
            if not points[i].is_finite() or (not settled and value.contains(0)):
                return None
            if not settled:
                unsettled.append(i)
        if not unsettled:
            return points
        moving = unsettled
    return None
