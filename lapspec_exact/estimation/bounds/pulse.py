"""Intervals that each hold an eigenvalue, whatever the rank, if every weight is positive.

Let m_k = Σ ω·z^k with real z and ω > 0, and write ⟨q⟩ = Σ q_k·m_k = Σ ω·q(z). For any polynomial p
and any θ, ⟨(x - θ)²p²⟩/⟨p²⟩ is a weighted mean of the (z - θ)², so some z is at least that close
to θ. This is Lanczos's residual bound. The Ritz values only suggest θ and p, and balls decide.

References: Parlett, The Symmetric Eigenvalue Problem, chapter 13.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import acb, arb, arb_poly

from lapspec_exact.models.law import ModeLaw
from lapspec_exact.support import progress

# Float64 cannot place the Ritz values of higher orders well enough for them to gain anything.
_HIGHEST_ORDER = 48


class NegativeWeightError(Exception):
    """It is proved that no real modes with positive weights have these moments."""


def eigenvalue_ranges(moments: Sequence[arb], law: ModeLaw) -> Iterator[tuple[arb, arb]]:
    """Pairs of balls with an eigenvalue between them. The weights may also all be negative.

    Every s-th moment is a moment of the modes z^s, which sets slow ones further apart. If z can be
    negative, s must be odd to keep its sign.
    """
    if moments and moments[0] < 0:
        moments = [-m for m in moments]
    odd = not law.is_alias(acb(-1))
    strides = {round(1.3**j) | odd for j in range(3 * len(moments).bit_length())}
    for stride in progress.track(sorted(strides), "proving the intervals"):
        for ball in _ritz_balls(moments[::stride][: 2 * _HIGHEST_ORDER + 1]):
            ends = (end.sgn() * abs(end).root(stride) for end in (ball.lower(), ball.upper()))
            a, b = (law.eigenvalue_of(acb(z)) for z in ends)
            if a.imag.is_zero() and b.imag.is_zero():  # e^(-λτ) ≤ 0 leaves λ with no limit
                yield a.real, b.real


def _ritz_balls(moments: Sequence[arb]) -> Iterator[arb]:
    """A ball that holds a mode for each Ritz value of each order, until the errors take over."""

    def mean(q: arb_poly) -> arb:
        return sum((c * moments[k] for k, c in enumerate(q.coeffs())), arb(0))

    x, before, p, previous = arb_poly([0, 1]), arb_poly(), arb_poly([1]), arb(1)
    diagonal, below = [], []
    for unused in range(len(moments), 0, -2):  # each order uses two more moments
        norm = mean(p * p)
        if norm < 0:
            raise NegativeWeightError
        if unused <= 2 or not norm > 0:
            return
        # The three-term recurrence of the orthogonal polynomials, and their Jacobi matrix.
        alpha, beta, previous = (mean(x * p * p) / norm).mid(), (norm / previous).mid(), norm
        before, p = p, _midpoints((x - alpha) * p - beta * before)
        diagonal.append(float(alpha))
        below.append(float(beta.sqrt()))
        for theta in np.linalg.eigvalsh(np.diag(diagonal) + np.diag(below[1:], -1)).tolist():
            square = _midpoints(p // (x - theta)) ** 2
            ratio = mean(square * (x - theta) ** 2) / mean(square)
            if ratio.is_finite():
                yield arb(theta, ratio.abs_upper().sqrt())


def _midpoints(p: arb_poly) -> arb_poly:
    return arb_poly([c.mid() for c in p.coeffs()])
