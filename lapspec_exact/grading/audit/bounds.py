"""What samples with known errors leave of each eigenvalue. docs/precision.md derives the tests.

The formula is that of the golden vectors, but it is applied to each window that a method may use,
with the noise of that same window.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb, ctx

from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.grading.conditioning import Balls, Window, norm
from lapspec_exact.grading.problem import Layout, transposed
from lapspec_exact.grading.tolerance import (
    ALLOWANCE,
    GAP_TOP,
    LARGEST,
    SMALLEST,
    Tolerances,
    greatest,
)
from lapspec_exact.grading.verdict import Answer

# Outside the linear regime, a residual must pass the allowed error by this factor.
_RESIDUAL_MARGIN = 100

# Moments that fall below this share within half the record are not scaled back up.
_MOST_DECAY = 1e-7


class Misfit(NamedTuple):
    """The residual over what a sound method may leave, and which eigenvalues are surely lost."""

    ratio: float
    lost: list[bool]


class Bounds(Tolerances):
    """The tolerances of one problem, given a bound on the error of each sample.

    Attributes:
        limits: for each eigenvalue, the most that a sound method is off on any window.
        in_range: whether the moments are far from overflow and underflow.
    """

    def _measure(self, balls: Balls) -> list[arb]:
        figures, self._bits = super()._measure(balls), ctx.prec
        self.in_range = SMALLEST < greatest(self._sizes) < LARGEST or not self.problem.rank
        self._noises = {w: self._noise(w.length, w.rate) for w in self._likely_windows(balls)}
        limits = self._radii(self._noises)
        self.limits = list(map(float, limits))
        # The coarse tolerances count the rows of the whole record, for a rescaled window too.
        rows = self.problem.count // 2
        coarse = self._radii({w: x * rows / (w.length // 2) for w, x in self._noises.items()})
        self.tolerances = list(map(max, self.tolerances, map(float, coarse)))
        return figures + limits

    def _likely_windows(self, balls: Balls) -> Iterator[Window]:
        """For each layout, the narrowest windows from the shortest to the whole record.

        Square ones are better conditioned. Each also comes with its growth or decay scaled away.
        """
        r, count = self.problem.rank, self.problem.count
        layouts = {
            turn(layout): rank
            for layout, rank in self.problem.layouts.items()
            if r
            for turn in (tuple, transposed)
        }
        widths = {layout: _fewest_columns(balls, layout, rank) for layout, rank in layouts.items()}
        ladder = {min(count, 2 * r + (2**k & -2)) for k in range(count.bit_length() + 1)}
        for layout, rank in layouts.items():
            width = widths[layout]
            for length in {width + widths[transposed(layout)], *ladder}:
                for rate in {1.0, _balancing_rate(self._sizes[:length])}:
                    yield Window(balls, layout, rank, length - width, width, rate)

    def misfit(self, answers: Sequence[Answer]) -> Misfit:
        """How badly the answers' recurrence p fits, whatever its order and the conditioning.

        With H a Hankel matrix of the true moments, the tests are on H·p, and on ℓᵀ·H·p = ω·p(z).
        """
        problem, modes = self.problem, self._balls.modes
        with precision(self._bits + 4 * len(answers)):
            roots = self._modes_of([acb(answer.value) for answer in answers])
            # The rounding of the answers' digits moves each root of p by its reach.
            moved = self._modes_of([acb(value) - rounding for value, rounding in answers])
            reaches = [abs(a - b) for a, b in zip(roots, moved, strict=True)]
            p, is_short = acb_poly.from_roots(roots), len(answers) < problem.rank
            levels = [_RESIDUAL_MARGIN * self._level(w, p, is_short) for w in self._noises]
            ratio = self._residual(p, roots, reaches, greatest(levels))
            # Finding the roots errs in proportion to the largest, even if that is spurious.
            lost, floor = [], ALLOWANCE * self._roundoff * greatest(map(abs, roots))
            for i, mode in enumerate(modes):
                gaps = (abs(mode.z - z) - reach for z, reach in zip(roots, reaches, strict=True))
                least = norm(mode.weights) * math.prod((gap - floor).max(0) for gap in gaps)
                # A recurrence that is longer than a window is wide leaves it fewer rows.
                allowed = greatest(
                    level
                    * w.detectors[i]
                    * (abs(mode.z) / w.rate).max(1) ** max(0, len(roots) - w.columns)
                    for level, w in zip(levels, self._noises, strict=True)
                )
                # A recurrence that is too short need fit only as many rows as it has roots.
                lost.append(least > allowed and (ratio > 1 or not is_short))
        return Misfit(ratio, problem.per_eigenvalue(lost, all))

    def _modes_of(self, values: Sequence[acb]) -> list[acb]:
        if curve := self.problem.curve:
            sections = (reversed(curve.poles_of(value).coeffs()) for value in values)
            rows = np.nan_to_num([list(map(complex, section)) for section in sections])
            values = [acb(complex(pole)) for row in rows for pole in np.roots(row)]
        return list(map(self.problem.model.law.mode_of, values))

    def _level(self, window: Window, p: acb_poly, is_short: bool) -> arb:
        """The residual that a sound method may leave on a window."""
        noise = self._noises[window]
        if is_short:  # a method may drop what is below its threshold
            noise += GAP_TOP * self._norm(window.length, window.rate)
        return noise * norm(a * window.rate**k for k, a in enumerate(p.coeffs()))

    def _residual(self, p: acb_poly, roots: list[acb], reaches: list[arb], level: arb) -> float:
        """‖H·p‖ on as many rows as p has roots, over the `level` and what the digits explain."""
        order, moments = len(roots), self._balls.moments
        rows = range(order, min(max(2 * order, 1), self.problem.count))
        products = [acb_poly(ms[: rows.stop]) * acb_poly(p.coeffs()[::-1]) for ms in moments]
        plain = math.prod(1 + abs(z) for z in roots)
        spread = math.prod(1 + abs(z) + r for z, r in zip(roots, reaches, strict=True)) - plain
        growth = greatest(window.rate for window in self._noises) ** len(rows)
        allowed = level * growth + self._norm(rows.stop) * spread
        return float(norm(series[k] for series, k in product(products, rows)) / allowed)


def _fewest_columns(balls: Balls, layout: Layout, rank: int) -> int:
    """The fewest block columns with which a Hankel matrix in this layout has the full rank."""
    r = balls.problem.rank
    for columns in range(math.ceil(rank / len(layout[0])), r):
        with suppress(ZeroDivisionError):
            return Window(balls, layout, rank, r, columns).columns
    return r


def _balancing_rate(sizes: Sequence[arb]) -> float:
    """The power of two by which a method may scale away the growth or decay of the moments.

    That magnifies the errors of the small ones, which a simulator does not make smaller.
    """
    half = len(sizes) // 2
    early, late = greatest(sizes[:half]), greatest(sizes[half:])
    if not (early > 0 and late > _MOST_DECAY * early):
        return 1.0
    return 2.0 ** min(1000, round(float((late / early).log_base(2)) / half))
