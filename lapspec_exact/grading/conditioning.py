"""How errors in the moments move the modes, to leading order, in ball arithmetic.

Let H be a block Hankel matrix of the moments, and H_i the same matrix of the leading term of the
mode z_i alone. If H and its shift are each off by at most η in norm, a mode of order j moves by

    |δz|^j ≤ η·(1 + |z|)·‖H⁺·H_i·H⁺‖.

For a simple mode and H = O·C, that norm is ‖row i of O⁺‖·‖column i of C⁺‖. The grader, the audit
and `precision` all rest on this file. docs/vectors.md derives the formula.
"""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, arb_mat, ctx

from lapspec_exact.algebra.numbers.number import undecided
from lapspec_exact.algebra.scalars.balls import (
    as_ball,
    ball_polynomial,
    precision,
    rising_precisions,
)
from lapspec_exact.grading.problem import Layout, Problem, block_hankel, transposed
from lapspec_exact.support import progress

# So many bits that the nearest double does not depend on how a machine's balls came out.
_SETTLED = 96
_START = 2 * _SETTLED


class Mode(NamedTuple):
    """The mode z of one pole of the eigenvalue `value`.

    Attributes:
        slope: |dz/dλ|.
        weights: for each channel, the coefficient of (x - z)^(-order) in Σ m_k x^(-k-1).
        cofactor: the polynomial of all other modes, at z.
    """

    value: acb
    z: acb
    order: int
    slope: arb
    weights: list[acb]
    cofactor: acb


class Balls:
    """A problem at the working precision: its moments, and a mode for each link."""

    def __init__(self, problem: Problem) -> None:
        self.problem, law = problem, problem.model.law
        self.moments = [list(map(as_ball, channel)) for channel in problem.moments]
        self._poles = [pole.enclosure(ctx.prec) for pole in problem.poles]
        self._zs = list(map(law.mode_of, self._poles))
        self.roots = self._repeated(self._zs)
        self.modes = list(self._modes())

    def _repeated(self, values: list[acb], but: int | None = None) -> list[acb]:
        """Each value as often as the order of its pole."""
        poles = self.problem.poles
        return [x for k, x in enumerate(values) if k != but for _ in range(poles[k].order)]

    def _modes(self) -> Iterator[Mode]:
        problem, links = self.problem, self.problem.links
        tops = list(map(ball_polynomial, problem.numerators))
        for i, k, gain in progress.track(links, f"sensitivities at {ctx.prec:,} bits"):
            pole, z, order = self._poles[k], self._zs[k], problem.poles[k].order
            slope = acb(problem.model.law.derivative(z))
            scale = slope ** (order - 1) * z**problem.delay
            scale /= math.prod(pole - other for other in self._repeated(self._poles, k))
            cofactor = math.prod((z - other for other in self._repeated(self._zs, k)), start=acb(1))
            value, weights = problem.eigenvalues[i], [top(pole) * scale for top in tops]
            yield Mode(value.enclosure(ctx.prec), z, order, abs(slope) / gain, weights, cofactor)


class Window:
    """The Hankel matrix H of so many block `rows` and `columns`, of the moments m_k / rate^k.

    Attributes:
        conditions: for each mode, ‖H⁺·H_i·H⁺‖.
        detectors: for each mode, the norm of the shortest ℓ with which ℓᵀH holds that mode alone.

    Raises:
        ZeroDivisionError: if H does not have this `rank`, or the precision is too low to show it.
    """

    def __init__(
        self, balls: Balls, layout: Layout, rank: int, rows: int, columns: int, rate: float = 1
    ) -> None:
        self.length, self.columns, self.rate = rows + columns, columns, arb(rate)
        series = [
            [m / self.rate**k for k, m in enumerate(ms[: self.length])] for ms in balls.moments
        ]
        # The first r block rows and columns of H span the others.
        height, width = (min(size, len(balls.roots)) for size in (rows, columns))
        self._corner = arb_mat(block_hankel(series, layout, height, width))
        self._left = _left_inverse(block_hankel(series, layout, rows, width), rank)
        self._right = _left_inverse(block_hankel(series, transposed(layout), columns, height), rank)
        self.conditions, self.detectors = list[arb](), list[arb]()
        left, right = acb_mat(self._left), acb_mat(self._right)
        for mode in balls.modes:
            z, weights = (
                mode.z / rate,
                acb_mat([[mode.weights[c] for c in line] for line in layout]),
            )
            row = _gram(weights * _powers(z, width, weights.ncols()) * left)
            column = _gram(_powers(z, height, weights.nrows()) * right)
            self.conditions.append(abs((column.conjugate() * row).trace()).sqrt())
            self.detectors.append(abs(row.trace()).sqrt())

    def least_singular_value(self) -> arb:
        """A lower bound on the least that is not 0."""
        return 1 / norm((self._right.transpose() * self._corner * self._left).entries())


def _left_inverse(rows: list[list[arb]], rank: int) -> arb_mat:
    """A matrix P for which H·P projects orthogonally on the columns of H, which has this rank."""
    H, draw = arb_mat(rows), random.Random(0).random
    # Any `rank` generic mixtures of the columns serve, and give the same projection.
    mix = arb_mat(
        [[draw() if i >= rank else int(i == k) for k in range(rank)] for i in range(H.ncols())]
    )
    basis = H * mix
    if basis.nrows() == rank:
        return mix * basis.inv()
    return mix * (basis.transpose() * basis).solve(basis.transpose())


def _powers(z: acb, count: int, size: int) -> acb_mat:
    """The blocks I, z·I, z²·I, … side by side."""
    powers = [z**k for k in range(count)]
    return acb_mat([[x * int(i == k) for x in powers for k in range(size)] for i in range(size)])


def _gram(matrix: acb_mat) -> acb_mat:
    return matrix * matrix.conjugate().transpose()


def norm(entries: Iterable[arb | acb]) -> arb:
    return sum((x * x for x in map(abs, entries)), arb(0)).nonnegative_part().sqrt()


def settled(
    compute: Callable[[Balls], list[arb]], problem: Problem, bits: int = _SETTLED
) -> list[arb]:
    """What `compute` gives at the first precision that leaves each ball so many `bits`.

    A ball that still holds 0, and is far smaller than any number format can tell, is taken for 0.
    """
    for working in rising_precisions(_START + 8 * problem.rank):
        with precision(working), suppress(ZeroDivisionError):
            balls = compute(Balls(problem))
            balls = [arb(0) if x.contains(0) and abs(x) < arb(2) ** -1200 else x for x in balls]
            if all(x.is_finite() and x.rel_accuracy_bits() >= bits for x in balls):
                return balls
    raise undecided("how sensitive the eigenvalues are")


def sensitivities(balls: Balls) -> list[arb]:
    """For each mode the κ with |δλ|^order ≤ κ·u, if each sample has the relative error u.

    That is for the recurrence p which fits 2r moments of all channels best. Errors in the moments
    leave it a residual ρ, and then (δz)^order·cofactor = (1, z, z², …)·H⁺·ρ.
    """
    problem, r, p = balls.problem, len(balls.roots), acb_poly.from_roots(balls.roots)
    inverse = _left_inverse(block_hankel(balls.moments, problem.stacked, r, r), r)
    powers = acb_mat([_powers(mode.z, r, 1).entries() for mode in balls.modes])
    weighings, totals = (powers * acb_mat(inverse)).tolist(), [arb(0)] * len(balls.modes)
    for c, samples in enumerate(problem.samples):
        y = list(map(as_ball, samples))
        errors = acb_mat(
            [[row.get(k, 0) * y[k] for k in range(len(y))] for row in problem.unmixing]
        )
        gradients = (acb_poly(row[c :: len(problem.samples)]) * p for row in weighings)
        effects = acb_mat([[g[k] for k in range(problem.count)] for g in gradients]) * errors
        totals = [
            sum(map(abs, row), total) for total, row in zip(totals, effects.tolist(), strict=True)
        ]
    return [
        total / (abs(mode.cofactor) * mode.slope**mode.order)
        for mode, total in zip(balls.modes, totals, strict=True)
    ]
