"""The model of a given rank that is nearest the samples, by variable projection. Heuristic.

It is all floating point: an `arb` here serves as a long float, and its radius is dropped.

A model is a monic recurrence p with its first moments, so real modes, complex pairs, Jordan blocks
and z = 0 need no separate cases. The models near it are, to first order, the sequences that p²
annihilates. Residuals are measured in units of each sample's error.

References: Golub and Pereyra, SIAM J. Numer. Anal. 10 (1973); Kaufman, BIT 15 (1975).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx
from numpy.typing import NDArray

from lapspec_exact.algebra.matrices.floating import column, scaled_rows
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.estimation.measured.record import Channel, SampleRecord
from lapspec_exact.estimation.measured.sequences import Powers
from lapspec_exact.estimation.measured.tangents import LeastSquares, Tangents
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property

Floats = NDArray[np.float64]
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
# Errors that fill their bounds have a root mean square of 0.58, and the bounds then pin the model
# down. Those in this range are better averaged. Smaller ones are too small to matter.
_LOOSE_ERRORS = (0.01, 0.4)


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
        self._weights = [self._row_weights(channel, self.indices) for channel in record.channels]
        self.targets = [
            column([channel.values[k] / channel.errors[k] for k in self.indices]).mid()
            for channel in record.channels
        ]

    def _row_weights(self, channel: Channel, indices: Sequence[int]) -> list[arb]:
        gains = self.record.gains
        return [((gains[k] if gains else 1) / channel.errors[k]).mid() for k in indices]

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

    def project(self, p: arb_poly, targets: Columns | None = None) -> Fit:
        """The best model with this recurrence."""
        targets, spaces = targets or self.targets, self.spaces(p, ctx.prec)
        starts = _solved(spaces, targets)
        return Fit(p, starts, _minus(targets, _outputs(spaces, starts)))

    def refine(self, fit: Fit, targets: Columns | None = None, steps: int = 40) -> Fit:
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
            trials = (self.project(_midpoints(before.p + change * t), targets) for t in lengths)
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

    def _averaged(self, fit: Fit, residuals: Floats) -> Fit:
        """`fit` moved to the least-squares fit of the whole record, while it meets every sample.

        The gradient is over all samples. For the curvature, each working sample stands for the
        stretch around it.
        """
        record, bits = self.record, self.record.rough_bits(fit.rank)
        stretch = [arb(x).sqrt() for x in np.gradient(self.indices).tolist()]
        weights = [self._row_weights(channel, range(record.count)) for channel in record.channels]
        for _ in range(3):
            spaces, powers = self.spaces(fit.p * fit.p, bits), Powers(record, fit.p * fit.p)
            stretched = [LeastSquares(scaled_rows(s.design, stretch), bits) for s in spaces]
            steps = []
            for space, row, misfits in zip(stretched, weights, residuals.tolist(), strict=True):
                gradient = powers.combination([w * x for w, x in zip(row, misfits, strict=True)])
                steps.append(space.inverse_gram(gradient))
            steps = Tangents(stretched, fit.p, fit.starts).reconciled(steps)
            trial = self._towards(fit, _minus(fit.residuals, _outputs(spaces, steps)), fixed=False)
            after = self.residuals(trial)
            if not (np.abs(after).max() <= SLACK and np.sum(after**2) < np.sum(residuals**2)):
                break
            fit, residuals = trial, after
        return fit

    def _towards(self, fit: Fit, aim: Columns, *, fixed: bool) -> Fit:
        """The model near `fit` whose residuals are nearest `aim`."""
        targets = _minus(self.targets, aim)
        fit = self.project(fit.p, targets)
        if not fixed:
            fit = self.refine(fit, targets, steps=6)
        return Fit(fit.p, fit.starts, _minus(self.targets, _minus(targets, fit.residuals)))

    def within_errors(self, fit: Fit, *, fixed: bool = False) -> tuple[Fitter, Fit] | None:
        """A least-squares fit near which some model meets every sample. `fixed` keeps p.

        This is an exchange method: samples that are missed join the working set of a new fitter.
        Neither answer is a proof: "meets" allows `SLACK`, and None means that none was found.
        """
        fitter = self
        for _ in range(12):
            feasible = fitter._feasible(fit, fixed)
            if feasible is None:
                return None
            if len(fitter.indices) == self.record.count:
                return fitter, fit
            residuals = fitter.residuals(feasible)
            misfits = np.abs(residuals).max(axis=0)
            if misfits.max() <= SLACK:
                if (
                    not fixed
                    and _LOOSE_ERRORS[0] < np.sqrt(np.mean(residuals**2)) < _LOOSE_ERRORS[1]
                ):
                    feasible = fitter._averaged(feasible, residuals)
                return fitter, feasible
            # Neighbours miss together, so take the worst of each stretch as well as of the whole.
            stretches = np.array_split(np.arange(len(misfits)), _WORKING // 2)
            worst = [int(part[np.argmax(misfits[part])]) for part in stretches]
            worst += np.argsort(-misfits)[: _WORKING // 4].tolist()
            fitter = Fitter(self.record, [*fitter.indices, *(k for k in worst if misfits[k] > 1)])
            fit = fitter.project(feasible.p)
            fit = fit if fixed else fitter.refine(fit, steps=8)
        return None

    def _feasible(self, fit: Fit, fixed: bool) -> Fit | None:
        """Least squares leaves some residuals above 1 even when the true model leaves none.

        A linear programme finds residuals that are all within 1, and least squares aims at those.
        """
        # No model nearby has a smaller mean square, and one within the errors has at most 1.
        if not fit.cost < SLACK**2:
            return None
        for _ in range(5):
            residuals = np.concatenate([_floats(part)[:, 0] for part in fit.residuals])
            if np.abs(residuals).max() <= SLACK:
                return fit
            aim = _minimax(self._basis(fit, fixed), residuals)
            if aim is None:
                return None
            parts = np.split(aim[:, None], len(fit.residuals))
            fit = self._towards(fit, [arb_mat(part.tolist()) for part in parts], fixed=fixed)
        return None

    def _basis(self, fit: Fit, fixed: bool) -> Any:
        """A sparse orthonormal basis of the outputs' changes; if `fixed`, of those that keep p.

        Projections of random vectors span a space, and are scaled so that floats can hold them.
        """
        from scipy import sparse

        draws = np.random.default_rng(0).normal(
            size=(2, len(fit.starts), len(self.indices), fit.rank)
        )
        probes = [[arb_mat(block.tolist()) for block in blocks] for blocks in draws]
        spaces = self.spaces(fit.p, self.record.rough_bits(fit.rank))
        images = _outputs(spaces, _solved(spaces, probes[0]))
        own = sparse.block_diag([np.linalg.qr(_floats(image))[0] for image in images], "csr")
        if fixed:
            return own
        tangents = self.tangents(fit)
        images = _outputs(tangents.spaces, tangents.reconciled(_solved(tangents.spaces, probes[1])))
        shared = np.concatenate([_floats(image) for image in images])
        return sparse.hstack([own, np.linalg.qr(shared - own @ (own.T @ shared))[0]], "csr")


def _solved(spaces: Sequence[LeastSquares], targets: Columns) -> Columns:
    return [space.solve(target) for space, target in zip(spaces, targets, strict=True)]


def _outputs(spaces: Sequence[LeastSquares], starts: Columns) -> Columns:
    return [space.design * start for space, start in zip(spaces, starts, strict=True)]


def _minus(left: Columns, right: Columns) -> Columns:
    return [(a - b).mid() for a, b in zip(left, right, strict=True)]


def _dot(left: Columns, right: Columns) -> arb:
    return sum(((a.transpose() * b)[0, 0] for a, b in zip(left, right, strict=True)), arb(0)).mid()


def _midpoints(p: arb_poly) -> arb_poly:
    return arb_poly([c.mid() for c in p.coeffs()])


def _floats(matrix: arb_mat) -> Floats:
    return np.array([list(map(float, row)) for row in matrix.tolist()])


def _minimax(basis: Any, residuals: Floats) -> Floats | None:
    """Residuals within the errors that a step along `basis` reaches, if there are any."""
    from scipy import optimize, sparse

    if not np.isfinite(basis.data).all():
        return None
    ones = np.ones((len(residuals), 1))
    best = optimize.linprog(
        np.append(np.zeros(basis.shape[1]), 1),
        A_ub=sparse.bmat([[basis, -ones], [-basis, -ones]]),
        b_ub=np.concatenate([residuals, -residuals]),
        bounds=(None, None),
    )
    if not best.success or best.fun >= SLACK:
        return None
    # The maximum is convex, so part of the way is enough, and a short step stays linear.
    worst = np.abs(residuals).max()
    share = min(1.0, (worst - (SLACK + best.fun) / 2) / (worst - best.fun))
    return np.asarray(residuals - share * (basis @ best.x[:-1]))
