"""Linear least squares among the small changes of a model whose channels share one recurrence.

Alone, a channel's first 2r moments m may change by any δm. The recurrence p then changes by the δp
with K·δm + H·δp = 0, where K applies p and H is the Hankel matrix of m. Channels that share δp are
thus solved one by one, and reconciled by Lagrange multipliers at a cost linear in their number.
"""

from collections.abc import Sequence

from flint import arb, arb_mat, arb_poly, ctx

from lapspec_exact.algebra.matrices.floating import column, floating_solve
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.support.cached import cached_property


class LeastSquares:
    """The normal equations of `design`, solved at `bits` of precision, as Arb has no QR."""

    def __init__(self, design: arb_mat, bits: int) -> None:
        self.design, self._transpose, self._bits = design, design.transpose(), bits
        with precision(bits):
            self._gram = (self._transpose * design).mid()

    def inverse_gram(self, right: arb_mat) -> arb_mat:
        with precision(self._bits):
            return _solve_definite(self._gram, right)

    def solve(self, targets: arb_mat) -> arb_mat:
        with precision(self._bits):
            return self.inverse_gram(self._transpose * targets)


class Tangents:
    """The changes of the models with the recurrence `p` and the first moments `starts`.

    `spaces` has for each channel the outputs of the sequences that p² annihilates.
    """

    def __init__(
        self, spaces: Sequence[LeastSquares], p: arb_poly, starts: Sequence[arb_mat]
    ) -> None:
        self.spaces, order = spaces, p.degree()
        self._bits = 2 * ctx.prec  # H enters twice, and is as ill-conditioned as the modes are weak
        padding = [arb(0)] * order
        self._apply = arb_mat([padding[:i] + p.coeffs() + padding[i + 1 :] for i in range(order)])
        self._hankels = [_hankel(p, start) for start in starts]

    def change_of_recurrence(self, changes: Sequence[arb_mat]) -> arb_mat:
        """The δp that is nearest to these δm, each the best for its own channel."""
        if len(changes) == 1:
            return floating_solve(self._hankels[0], -self._apply * changes[0])
        return self._shared(dict(enumerate(changes)))

    def reconciled(self, changes: Sequence[arb_mat]) -> list[arb_mat]:
        """The δm that are nearest to these, and share one δp."""
        if len(changes) == 1:
            return list(changes)
        shared = self._shared(dict(enumerate(changes)))
        return [self._corrected(c, change, shared) for c, change in enumerate(changes)]

    def covariance_times(self, channel: int, right: arb_mat) -> arb_mat:
        """The covariance of one channel's δm, for residuals of unit variance, times `right`."""
        change = self.spaces[channel].inverse_gram(right)
        if len(self.spaces) == 1:
            return change
        return self._corrected(channel, change, self._shared({channel: change}))

    @cached_property
    def _multipliers(self) -> tuple[list[arb_mat], list[arb_mat], arb_mat]:
        """With G a Gram matrix and V = K·G⁻¹·Kᵀ: each V⁻¹·K·G⁻¹, each H·V⁻¹, and Σ H·V⁻¹·H."""
        with precision(self._bits):
            gains, weights, total = [], [], self._hankels[0] * 0
            for space, hankel in zip(self.spaces, self._hankels, strict=True):
                spread = space.inverse_gram(self._apply.transpose())
                variance = self._apply * spread
                gains.append(_solve_definite(variance, spread.transpose()))
                weights.append(_solve_definite(variance, hankel).transpose())
                total += weights[-1] * hankel
            return gains, weights, total

    def _shared(self, changes: dict[int, arb_mat]) -> arb_mat:
        _, weights, total = self._multipliers
        with precision(self._bits):
            first, *others = (weights[c] * (self._apply * m) for c, m in changes.items())
            return _solve_definite(total, -sum(others, first))

    def _corrected(self, channel: int, change: arb_mat, shared: arb_mat) -> arb_mat:
        gain = self._multipliers[0][channel].transpose()
        with precision(self._bits):
            return (change - gain * (self._apply * change + self._hankels[channel] * shared)).mid()


def _solve_definite(matrix: arb_mat, right: arb_mat) -> arb_mat:
    sizes = [abs(matrix[i, i].mid()).sqrt() for i in range(matrix.nrows())]
    return floating_solve(matrix, right, sizes)


def _hankel(p: arb_poly, start: arb_mat) -> arb_mat:
    order, moments, back = p.degree(), start.entries(), -arb_mat([p.coeffs()[:-1]])
    while len(moments) < 2 * order:
        moments.append((back * column(moments[-order:]))[0, 0].mid())
    return arb_mat([moments[i : i + order] for i in range(order)])
