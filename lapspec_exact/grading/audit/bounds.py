"""What samples with known errors leave of each eigenvalue. docs/precision.md derives the tests.

The linearisation is that of the golden vectors, with the samples' real errors in its noise.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_mat, fmpq

from lapspec_exact.algebra.numbers.number import undecided
from lapspec_exact.algebra.scalars.balls import precision, rising_precisions
from lapspec_exact.grading import tolerance
from lapspec_exact.grading.audit.readings import Answer
from lapspec_exact.grading.problem import LinearMode, Problem, ball
from lapspec_exact.grading.tolerance import hankel_norm, norm
from lapspec_exact.models.continuous import Continuous
from lapspec_exact.models.eigenvalue import Eigenvalue

# A method may act as if the samples' errors were this many times what they are.
_DATA_ALLOWANCE = 10

# Outside the linear regime, a residual must pass the allowed error by this factor.
_RESIDUAL_MARGIN = 100

# A method may take this many more moments than the nodes call for, and later ones can be worse.
FEW_SPARE = 8

# Moments that fall below this share within half the record are not scaled back up.
_MOST_DECAY = 1e-7

# The bits of relative accuracy at which the balls are narrow enough.
_NARROW = 30


class Misfit(NamedTuple):
    """The residual over what a sound method may leave, and which modes are surely no roots."""

    ratio: float
    lost: list[bool]


class Bounds:
    """The tolerances of one problem, given a bound on the error of each sample.

    Attributes:
        radii: the tolerance of each eigenvalue.
        resolved: whether each is small beside its eigenvalue's room.
        is_clear: whether the rank is settled and all are resolved, as in a required vector.
        noise: a bound on the singular values past the rank, as a share of the first.
    """

    def __init__(self, problem: Problem, errors: Sequence[arb | fmpq], roundoff: fmpq) -> None:
        self._problem, self._errors, self._roundoff = problem, errors, roundoff
        for self._bits in rising_precisions(192 + 8 * problem.rank):
            with precision(self._bits), suppress(ZeroDivisionError):
                self._measure()
                if self._settle():
                    return
        raise undecided("how sensitive the eigenvalues are")

    def _measure(self) -> None:
        """The errors of the Hankel matrices: a method's own, and the samples' at each scaling."""
        problem, rows = self._problem, self._problem.count // 2
        m = self._moments = [ball(moment, self._bits) for moment in problem.moments]
        own, data = tolerance.moment_errors(problem, m, self._bits), self._moment_errors()
        self._own = rows * self._roundoff * reduce(arb.max, own)
        # A method may use only the start of the record, and scale by the decay that it sees there.
        longest = min(problem.count, 2 * problem.nodes + FEW_SPARE)
        lengths = [*range(2 * max(problem.rank, 1), longest + 1, 2), problem.count]
        scalings = {_balancing_rate(m[:length]): length for length in lengths} | {1.0: len(m)}
        self._data = {
            rate: rows * reduce(arb.max, (data[k] / arb(rate) ** k for k in range(length)))
            for rate, length in scalings.items()
        }
        self._modes = list(problem.modes(self._bits))
        self._largest = hankel_norm(m, rows) if problem.rank else arb(0)

    def _allowed(self, weight: Callable[[float], arb]) -> arb:
        """The error that a method may act as if it had. `weight` is what a scaling does to it."""
        data = reduce(arb.max, (error * weight(rate) for rate, error in self._data.items()))
        return tolerance.ALLOWANCE * self._own + _DATA_ALLOWANCE * data

    def _radius(self, mode: LinearMode, value: Eigenvalue) -> arb:
        def weight(rate: float) -> arb:
            shrinking = _shrinking(mode.lagrange, rate)
            return shrinking * shrinking * (rate + abs(mode.z)) / (1 + abs(mode.z))

        reach = reduce(arb.max, (abs(other.z) for other in self._modes), arb(1))
        centre = value.enclosure(self._bits)
        return tolerance.radius(mode, centre, self._allowed(weight), reach, self._roundoff)

    def _settle(self) -> bool:
        """Set the attributes. False if the precision is too low."""
        problem, m, r, rows = (
            self._problem,
            self._moments,
            self._problem.rank,
            self._problem.count // 2,
        )
        radii = list(map(self._radius, self._modes, problem.eigenvalues))
        inverse = norm(
            arb_mat(r, r, [m[i + k] for i in range(r) for k in range(r)]).inv().entries()
        )
        if not all(x.rel_accuracy_bits() >= _NARROW for x in (*radii, inverse)):
            return False
        peak, noise = reduce(arb.max, map(abs, m)), self._own + self._data[1.0]
        in_range = tolerance.SMALLEST < peak < tolerance.LARGEST
        pairs = list(zip(radii, problem.room, strict=True))
        self.radii = [float(x) if room > 0 else math.inf for x, room in pairs]
        self.resolved = [in_range and x <= tolerance.SHARE_OF_ROOM * room for x, room in pairs]
        # σ_r is at least 1/inverse, and σ_1 at least `first`.
        margin = tolerance.RANK_MARGIN * (self._own + self._data[1.0] / _DATA_ALLOWANCE)
        floor = margin.max(tolerance.GAP_TOP * self._largest)
        self.is_clear = all(self.resolved) and floor * inverse <= 1
        if r == 0:
            self.noise = 0.0 if noise == 0 else math.inf
        else:
            first = hankel_norm(m[: 2 * rows - 1], rows) / arb(r).sqrt()
            self.noise = float(noise / first.max(peak))
        return True

    def _moment_errors(self) -> list[arb]:
        problem, model, count = self._problem, self._problem.model, self._problem.count
        errors = list(map(arb, self._errors[problem.first : problem.first + count]))
        if model.agent is None:
            return errors
        if isinstance(model, Continuous):
            gains = (
                ball(model.observation.gain(problem.first + k), self._bits) for k in range(count)
            )
            return [error / abs(gain) for error, gain in zip(errors, gains, strict=True)]
        inverse = [abs(x) for x in problem.mixing(count, self._bits)[1].entries()]
        return (arb_mat(count, count, inverse) * arb_mat(count, 1, errors)).entries()

    def misfit(self, answers: Sequence[Answer]) -> Misfit:
        """How badly the answers' recurrence p fits, whatever its order and the conditioning.

        With H a Hankel matrix of the true moments, the tests are on H·p, and on ℓᵀ·H·p = ω·p(z).
        """
        order = len(answers)
        rows = min(max(order, 1), self._problem.count - order)
        if rows < 1:
            return Misfit(0.0, [False] * len(self._modes))
        with precision(self._bits + 4 * order):
            modes = [self._mode(answer.value) for answer in answers]
            p = acb_poly.from_roots(modes)
            level = self._allowed(lambda rate: _shrinking(p, rate) * arb(max(1, rate)) ** rows)
            level *= _RESIDUAL_MARGIN
            if order < self._problem.rank:  # a method may drop what is below its threshold
                level = _RESIDUAL_MARGIN * (level + tolerance.GAP_TOP * self._largest)
            allowed = level * norm(p.coeffs())
            # The rounding of the answers' digits moves each root of p by its reach.
            reaches = [self._reach(answer) for answer in answers]
            plain = math.prod(1 + abs(z) for z in modes)
            spread = math.prod(1 + abs(z) + r for z, r in zip(modes, reaches, strict=True)) - plain
            products = acb_poly(self._moments[: order + rows]) * acb_poly(p.coeffs()[::-1])
            residual = norm([products[order + i] for i in range(rows)])
            ratio, lost = residual / (allowed + self._largest * spread), []
            # A recurrence that is too short need fit only as many rows as it has roots.
            is_excused = order < self._problem.rank and not ratio > 1
            for mode in self._modes:
                gaps = (abs(mode.z - z) - r for z, r in zip(modes, reaches, strict=True))
                least = abs(mode.weight) * math.prod(gap.max(0) for gap in gaps)
                lost.append(not is_excused and least > allowed * norm(mode.lagrange.coeffs()))
            return Misfit(float(ratio), lost)

    def _reach(self, answer: Answer) -> arb:
        z, moved = self._mode(answer.value), acb(answer.value) - answer.rounding
        return abs(self._mode(moved) - z)

    def _mode(self, value: complex | acb) -> acb:
        model = self._problem.model
        if isinstance(model, Continuous):
            return (-acb(value) * model.tau.ball()).exp()
        scale, shift = model.scale_and_shift
        return acb(value) * scale + shift


def _balancing_rate(m: Sequence[arb]) -> float:
    """The power of two by which a method may scale away the growth or decay of the moments.

    That magnifies the errors of the small ones, which a simulator does not make smaller.
    """
    half = len(m) // 2
    early, late = (reduce(arb.max, map(abs, part)) for part in (m[:half], m[half:]))
    if not (early > 0 and late > _MOST_DECAY * early):
        return 1.0
    return 2.0 ** min(1000, round(float((late / early).log_base(2)) / half))


def _shrinking(p: acb_poly, rate: float) -> arb:
    """‖p(rate·x)‖ / ‖p‖."""
    return norm([a * arb(rate) ** k for k, a in enumerate(p.coeffs())]) / norm(p.coeffs())
