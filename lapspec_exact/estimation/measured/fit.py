"""The model of a given rank that is nearest the samples, by variable projection. Heuristic.

It is all floating point: an `arb` here serves as a long float, and its radius is dropped.

A model is a monic recurrence p with its first moments, so real modes, complex pairs, Jordan blocks
and z = 0 need no separate cases. The models near it are, to first order, the sequences that p²
annihilates. Residuals are measured in units of each sample's error.

References: Golub and Pereyra, SIAM J. Numer. Anal. 10 (1973); Kaufman, BIT 15 (1975). Rice
and Usow, "The Lawson algorithm and extensions", Math. Comp. 22 (1968).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx
from numpy.typing import NDArray

from lapspec_exact.algebra.matrices.floating import column, scaled_rows
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.estimation.measured.record import SampleRecord
from lapspec_exact.estimation.measured.sequences import Powers
from lapspec_exact.estimation.measured.tangents import LeastSquares, Tangents
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
# One column for each channel.
Columns = list[arb_mat]

# Samples that fell on a tie leave no room at all, so a fit may exceed the errors by this factor.
SLACK = 1.01
# About so many samples of a long record are fitted. The others are only checked.
_WORKING = 160
# Gauss-Newton stops at this cost, or when a step promises less than this share of the cost.
_NEGLIGIBLE_COST, _NEGLIGIBLE_GAIN = 1e-14, 1e-5
# A step that fails is cut to this share, so often. Plain halving would take more trials.
_BACKTRACK, _BACKTRACKS = 0.35, 14
# A fit to some samples may miss the others by its own error, on top of theirs.
_WORST_MISFIT = 2
_REWEIGHTINGS = 60


@dataclass(frozen=True)
class Fit:
    """The recurrence `p`, and each channel's first moments and residuals at the working samples."""

    p: arb_poly
    starts: Columns
    residuals: Columns

    @property
    def rank(self) -> int:
        return self.p.degree()

    @cached_property
    def cost(self) -> arb:
        """The mean square of the residuals."""
        count = len(self.residuals) * self.residuals[0].nrows()
        return (_dot(self.residuals, self.residuals) / count).mid()

    @cached_property
    def misfits(self) -> Floats:
        """The residuals in floats, with a row for each channel."""
        return np.hstack(list(map(floats, self.residuals))).T


def working_set(count: int, rank: int) -> list[int]:
    """Every sample of a short record. Of a long one, the start and a spread at every time scale."""
    head = 4 * rank + _WORKING // 4
    if count <= head + _WORKING:
        return list(range(count))
    scales = np.geomspace(head, count - 1, _WORKING // 2)
    spread = np.concatenate([scales, np.linspace(0, count - 1, _WORKING // 2)])
    return [*range(head), *map(round, spread.tolist())]


class Fitter:
    """Fits at the samples with these `indices`."""

    def __init__(self, record: SampleRecord, indices: Sequence[int]) -> None:
        self.record, self.indices = record, sorted(set(indices))
        gains = record.gains or [arb(1)] * record.count
        self._weights = [
            [(gains[k] / channel.errors[k]).mid() for k in self.indices]
            for channel in record.channels
        ]
        self.targets = [
            column([channel.values[k] / channel.errors[k] for k in self.indices]).mid()
            for channel in record.channels
        ]

    def spaces(self, p: arb_poly, bits: int) -> list[LeastSquares]:
        """For each channel, the weighted outputs of the sequences that `p` annihilates."""
        with precision(bits):
            powers = Powers(self.record, p)
            design = powers.states(self.indices) * powers.last
            return [LeastSquares(scaled_rows(design, w).mid(), bits) for w in self._weights]

    def tangents(self, fit: Fit) -> Tangents:
        """The small changes of a model's outputs."""
        spaces = self.spaces(fit.p * fit.p, self.record.rough_bits(fit.rank))
        return Tangents(spaces, fit.p, fit.starts)

    def project(self, p: arb_poly) -> Fit:
        """The best model with this recurrence."""
        spaces = self.spaces(p, ctx.prec)
        starts = _solved(spaces, self.targets)
        pairs = zip(self.targets, _outputs(spaces, starts), strict=True)
        return Fit(p, starts, [(y - fitted).mid() for y, fitted in pairs])

    def refine(self, fit: Fit, steps: int) -> Fit:
        """Gauss-Newton on p with a backtracking line search, the moments being projected out."""
        for _ in range(steps):
            progress.report(f"fitting a model of rank {fit.rank}")
            if fit.cost < _NEGLIGIBLE_COST:
                break
            tangents = self.tangents(fit)
            changes = _solved(tangents.spaces, fit.residuals)
            gain = _dot(_outputs(tangents.spaces, tangents.reconciled(changes)), fit.residuals)
            if not gain > _dot(fit.residuals, fit.residuals) * _NEGLIGIBLE_GAIN:
                break
            change, before = arb_poly(tangents.change_of_recurrence(changes).entries()), fit
            lengths = (_BACKTRACK**cuts for cuts in range(_BACKTRACKS))
            trials = (self.project(_midpoints(before.p + change * t)) for t in lengths)
            fit = next((trial for trial in trials if trial.cost < before.cost), before)
            # At over twice the errors, a model that crawls will never fit.
            if fit is before or (fit.cost > 4 and fit.cost > 0.999 * before.cost):
                break
        return fit

    def residuals(self, fit: Fit) -> Floats:
        """The residual at every sample of the record, with a row for each channel."""
        record, rows = self.record, []
        progress.report("checking every sample")
        powers = Powers(record, fit.p)
        for channel, start in zip(record.channels, fit.starts, strict=True):
            outputs = powers.outputs(start, record.count)
            if record.gains:
                outputs = [y * gain for y, gain in zip(outputs, record.gains, strict=True)]
            triples = zip(channel.values, outputs, channel.errors, strict=True)
            rows.append([float((y - fitted) / error) for y, fitted, error in triples])
        return np.array(rows)

    def meets(self, fit: Fit, *, fixed: bool = False) -> bool:
        """Whether a model near this least-squares fit seems to meet every sample. `fixed` keeps p.

        Least squares leaves some residuals above 1 even when the true model leaves none.
        """
        if not fit.cost < SLACK**2:  # no model nearby has a smaller mean square
            return False
        if np.abs(fit.misfits).max() > SLACK:
            p = fit.p if fixed else fit.p * fit.p
            # Projections of random vectors span a space, and are scaled so that floats hold them.
            draws = np.random.default_rng(0).normal(size=(len(self.indices), p.degree()))
            spaces = self.spaces(p, self.record.rough_bits(fit.rank))
            bases = _outputs(spaces, _solved(spaces, [arb_mat(draws.tolist())] * len(spaces)))
            if any(map(_must_miss, map(floats, bases), fit.misfits)):
                return False
        is_whole = len(self.indices) == self.record.count
        return is_whole or bool(np.abs(self.residuals(fit)).max() <= _WORST_MISFIT)


def _must_miss(basis: Floats, residuals: Floats) -> bool:
    """Whether every step along `basis` leaves a residual above `SLACK`, by Lawson's algorithm.

    The residuals r of weighted least squares are orthogonal to every step. So any other residuals e
    have Σw·r·e = Σw·r², and some |e| is at least Σw·r²/Σw·|r|.
    """
    weights = np.ones(len(residuals))
    for _ in range(_REWEIGHTINGS):
        root = np.sqrt(weights / weights.max())
        step = np.linalg.lstsq(basis * root[:, None], residuals * root)[0]
        sizes = np.abs(residuals - basis @ step)
        if sizes.max() <= SLACK or weights @ sizes**2 > SLACK * weights @ sizes:
            return bool(sizes.max() > SLACK)
        weights *= sizes
    return False


def floats(matrix: arb_mat) -> Floats:
    return np.array([list(map(float, row)) for row in matrix.tolist()])


def _solved(spaces: Sequence[LeastSquares], targets: Columns) -> Columns:
    return [space.solve(target) for space, target in zip(spaces, targets, strict=True)]


def _outputs(spaces: Sequence[LeastSquares], starts: Columns) -> Columns:
    return [space.design * start for space, start in zip(spaces, starts, strict=True)]


def _dot(left: Columns, right: Columns) -> arb:
    return sum(((a.transpose() * b)[0, 0] for a, b in zip(left, right, strict=True)), arb(0)).mid()


def _midpoints(p: arb_poly) -> arb_poly:
    return arb_poly([c.mid() for c in p.coeffs()])
