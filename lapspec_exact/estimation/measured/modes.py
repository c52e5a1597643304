"""From a fitted recurrence to its modes and weights, with their standard errors. Heuristic."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly, ctx

from lapspec_exact.algebra.matrices.floating import column, companion, log2
from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.polynomials.aberth import approximate_roots
from lapspec_exact.estimation.measured.fit import Fit, Fitter

# Modes closer than this, for their size, cancel enough to need more precision.
_CLOSE = 2**-16


class FittedMode(NamedTuple):
    """The mean of a group of modes, and its total weight in each channel, with standard errors.

    `strength` is the largest of the weights, each relative to the peak of its channel.
    """

    z: acb
    z_error: arb
    weights: tuple[acb, ...]
    weight_errors: tuple[arb, ...]
    strength: arb


class Located(NamedTuple):
    """`order` eigenvalues near `value`, and their `mode`.

    `radius` is proved, by `discs` and `locate`, or else None. `error` is only a standard error,
    which `stability` has `widened` for the doubt about the rank.
    """

    value: acb
    radius: arb | None
    error: arb
    order: int
    mode: FittedMode
    widened: float = 0
    stable: bool = True


def roots(p: arb_poly) -> list[acb]:
    """Distinct points near the roots of `p`, real or in exactly conjugate pairs."""
    # A nudge in the last bits parts multiple roots, which exact samples would otherwise have.
    nudge = arb(2) ** (16 - ctx.prec)
    lowest = next(k for k, c in enumerate(p.coeffs()) if not c.is_zero())
    constant = p[0] * (1 + nudge) if lowest == 0 else -p[lowest] * nudge
    p = arb_poly([constant.mid(), *p.coeffs()[1:]])
    found = approximate_roots(p, ctx.prec) or acb_mat(companion(p)).eig(algorithm="approx")
    left, paired = [z.mid() for z in found], []
    while left:
        z = left.pop()
        mirror = z.conjugate()
        partner = min([z, *left], key=lambda w: abs(w - mirror).mid())
        if partner is z:
            paired.append(acb(z.real))
        else:
            left = [w for w in left if w is not partner]
            paired += [z, mirror.mid()]
    return paired


def precision_for(points: Sequence[acb]) -> int:
    """The working precision, raised by what cancels between modes that all but coincide."""
    size, loss = max(0.0, *(log2(abs(z)) for z in points)), 0.0
    for z in points:
        gaps = [abs(z - w) for w in points if w is not z and not abs(z - w) > abs(z) * _CLOSE]
        loss = max(loss, sum(max(size - log2(gap), 0) for gap in gaps))
    # A weight's error has the cube of the Lagrange polynomial's size.
    return ctx.prec + min(3 * math.ceil(loss), 6 * ctx.prec)


def describe(
    fitter: Fitter, fit: Fit, points: Sequence[acb], groups: Sequence[Sequence[int]]
) -> list[FittedMode]:
    """The modes of each group, for errors that are independent and uniform within their bounds.

    With ℓ the Lagrange polynomial of z, a change of the moments moves z by ⟨(x - z)ℓ²⟩/ω and its
    weight ω by ⟨(1 - 2ℓ′(z)(x - z))ℓ²⟩, to first order.
    """
    lagranges, moves, reweighs = [], [], []
    for a, z in enumerate(points):
        lagrange = acb_poly.from_roots([*points[:a], *points[a + 1 :]])
        lagrange *= 1 / lagrange(z).mid()
        square, line = lagrange * lagrange, acb_poly([-z, 1])
        lagranges.append(lagrange)
        moves.append(square * line)
        reweighs.append(square * (1 - line * (2 * lagrange.derivative()(z))))
    tangents, channels = fitter.tangents(fit), fitter.record.channels
    weights, weight_errors, z_errors = [], [], []
    for c, start in enumerate(fit.starts):
        own = [_applied(lagrange, start) for lagrange in lagranges]
        weights.append([sum((own[a] for a in group), acb(0)).mid() for group in groups])
        inverses = [weight if weight.is_zero() else 1 / weight for weight in own]
        shifts = [sum((moves[a] * inverses[a] for a in group), acb_poly()) for group in groups]
        gains = [sum((reweighs[a] for a in group), acb_poly()) for group in groups]
        errors = _deviations(shifts + gains, partial(tangents.covariance_times, c), 2 * fit.rank)
        z_errors.append(errors[: len(groups)])
        weight_errors.append(errors[len(groups) :])
    modes = []
    for i, group in enumerate(groups):
        sizes = [(abs(w[i]) / ch.peak).mid() for w, ch in zip(weights, channels, strict=True)]
        # Every channel gives the same error of z, but one that lacks the mode gives it as 0/0.
        best = sizes.index(max(sizes))
        z = (sum((points[a] for a in group), acb(0)) / len(group)).mid()
        shares, errors = [w[i] for w in weights], [e[i] for e in weight_errors]
        z_error = z_errors[best][i] / len(group)
        modes.append(FittedMode(z, z_error, tuple(shares), tuple(errors), sizes[best]))
    return modes


def weights_at(
    modes: Sequence[tuple[acb, int]], fitter: Fitter, fit: Fit
) -> tuple[tuple[Approximation, ...], ...]:
    """The weights of known modes and orders: ⟨e⟩, for e = 1 at one mode and 0 at the others."""
    selectors, weights = [], []
    for a, (z, order) in enumerate(modes):
        others = [w for b, (w, times) in enumerate(modes) if b != a for _ in range(times)]
        rest, line = acb_poly.from_roots(others), acb_poly([-z, 1])
        selector = rest * (1 / rest(z).mid())
        for _ in range((order - 1).bit_length()):  # Newton's iteration doubles the order of contact
            selector = selector * (2 - selector) % (rest * line**order)
        selectors.append(selector)
    spaces = fitter.spaces(fit.p, fitter.record.rough_bits(fit.rank))
    for start, space in zip(fit.starts, spaces, strict=True):
        pairs = zip(selectors, _deviations(selectors, space.inverse_gram, fit.rank), strict=True)
        row = (Approximation.of(_applied(e, start), error, rigorous=False) for e, error in pairs)
        weights.append(tuple(row))
    return tuple(weights)


def _applied(q: acb_poly, start: arb_mat) -> acb:
    """⟨q⟩, where ⟨x^j⟩ is the moment m_j."""
    return sum((q[j] * moment for j, moment in enumerate(start.entries())), acb(0)).mid()


def _deviations(
    functionals: Sequence[acb_poly], covariance_times: Callable[[arb_mat], arb_mat], size: int
) -> list[arb]:
    """The standard deviation of each ⟨q⟩. An error uniform in [-1, 1] has the variance 1/3."""
    parts = acb_mat([[q[j] for j in range(size)] for q in functionals])
    rows = [*parts.real.mid().tolist(), *parts.imag.mid().tolist()]
    images = covariance_times(arb_mat(rows).transpose()).transpose().tolist()
    squares = [abs((arb_mat([a]) * column(b))[0, 0]) for a, b in zip(rows, images, strict=True)]
    count = len(functionals)
    return [((squares[i] + squares[count + i]) / 3).mid().sqrt().mid() for i in range(count)]
