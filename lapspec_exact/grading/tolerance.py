"""Tolerances, and whether floating point can be held to a case. docs/vectors.md derives both.

No estimator is run here: every figure follows from the exact problem and the constants below.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, Literal

import numpy as np
from flint import arb, arb_mat, fmpq

from lapspec_exact.algebra.scalars.balls import as_ball
from lapspec_exact.grading.conditioning import Balls, Window, norm, settled
from lapspec_exact.grading.problem import Problem
from lapspec_exact.models.agent import Agent

ROUNDOFF = fmpq(1, 2**53)

# A method may err as if the errors of its own arithmetic, and those that the samples came with,
# were so many times what they are.
ALLOWANCE, DATA_ALLOWANCE = 100, 10

# The rank is settled if the last true singular value is this many times the noise.
RANK_MARGIN = 10_000

# So that a fixed threshold finds it, no singular value may lie between these shares of the first.
GAP_TOP, GAP_BOTTOM = 1e-10, 1e-13

# The most that a Padé approximant of e^X loses to cancellation: e^‖X‖, with X scaled below 6.
_PADE_LOSS = 400

# An eigenvalue is resolved if its tolerance is at most this share of the gap around it.
SHARE_OF_GAP = 1 / 4

# Samples must be so far from overflow and underflow that they can be squared.
SMALLEST, LARGEST = 1e-150, 1e150

# The binomial system of discrete agents takes cubic time, and leaves no digit of later moments.
MOST_SPARE_DECONVOLVED = 100

Obstacle = Literal["rank", "separation", "range", "ambiguity"]

OBSTACLES: dict[Obstacle, str] = {
    "rank": "rounding blurs the rank of its Hankel matrix",
    "separation": "rounding can move an eigenvalue too close to its neighbour",
    "range": "its samples are too close to overflow or underflow",
    "ambiguity": "a pole may fit several eigenvalues, as it does if the coupling's rank is above 1",
}


class Tolerances:
    """What a backward stable method may make of a problem, if it uses at least 2r moments.

    `errors` bound those of each channel's samples, where they are more than correct rounding.

    Attributes:
        tolerances: the distance that is allowed for each eigenvalue. It takes the noise of the
            whole record and the condition of the first 2r moments, so it covers every window.
        is_rank_clear: whether the last true singular value stands clear of the noise.
    """

    def __init__(
        self,
        problem: Problem,
        errors: Sequence[Sequence[arb | fmpq]] = (),
        roundoff: fmpq = ROUNDOFF,
    ) -> None:
        self.problem, self._errors, self._roundoff = problem, errors, roundoff
        settled(self._measure, problem)

    def _measure(self, balls: Balls) -> list[arb]:
        """Set the attributes, and return the figures that must be precise."""
        problem, r, count = self.problem, self.problem.rank, self.problem.count
        self._balls, self._sizes = balls, _envelope([map(abs, ms) for ms in balls.moments])
        self._own = [self._roundoff * e for e in _arithmetic_errors(problem, self._sizes)]
        self._data = _envelope([[arb(0)] * count, *(problem.unmixed(e, abs) for e in self._errors)])
        windows = [Window(balls, *layout, r, r) for layout in problem.layouts.items() if r]
        least = [window.least_singular_value() for window in windows]
        noise = self._noise(count, own=RANK_MARGIN, data=RANK_MARGIN // DATA_ALLOWANCE)
        floor = noise.max(GAP_TOP * self._norm(count))
        self.is_rank_clear = all(floor <= sigma for sigma in least)
        radii = self._radii(dict.fromkeys(windows, self._noise(count)))
        self.tolerances = list(map(float, radii))
        return radii + least

    def _noise(
        self, length: int, rate: arb | int = 1, own: int = ALLOWANCE, data: int = DATA_ALLOWANCE
    ) -> arb:
        """The η of a Hankel matrix of the first moments, with each kind of error so many times."""
        peaks = (
            times * greatest(error / rate**k for k, error in enumerate(errors[:length]))
            for times, errors in ((own, self._own), (data, self._data))
        )
        return sum(peaks) * (length // 2) * arb(self.problem.system.channels).sqrt()

    def _norm(self, length: int, rate: arb | int = 1) -> arb:
        """The Frobenius norm of the squarest Hankel matrix of the first moments."""
        factors = [
            arb(min(k + 1, (length + 1) // 2, length - k)).sqrt() / rate**k for k in range(length)
        ]
        return norm(x * m for ms in self._balls.moments for x, m in zip(factors, ms, strict=False))

    def _radii(self, noises: dict[Window, arb]) -> list[arb]:
        """The tolerance formula at its worst over windows, each with its η."""
        modes, reach = self._balls.modes, greatest([arb(1), *map(abs, self._balls.roots)])
        shifts = [arb(0)] * len(modes)
        for window, noise in noises.items():
            for i, mode in enumerate(modes):
                shifts[i] = shifts[i].max(
                    noise * (window.rate + abs(mode.z)) * window.conditions[i]
                )
        radii = (
            shift.root(mode.order) / mode.slope
            + ALLOWANCE * self._roundoff * (abs(mode.value) + reach / mode.slope)
            for mode, shift in zip(modes, shifts, strict=True)
        )
        return self.problem.per_eigenvalue(radii, greatest)

    def resolved(self, tolerances: Iterable[float]) -> list[bool]:
        """Whether each of these tolerances is small beside the gap around its eigenvalue."""
        return [
            x <= SHARE_OF_GAP * gap for x, gap in zip(tolerances, self.problem.gaps, strict=True)
        ]

    def noise_is_below(self, share: float) -> bool:
        """Whether the singular values past the rank are at most this share of the first."""
        problem, count = self.problem, self.problem.count
        first = self._norm(count // 2 * 2 - 1) / arb(sum(problem.copies) or 1).sqrt()
        return bool(self._noise(count, own=1, data=1) <= share * first)


def greatest(values: Iterable[arb]) -> arb:
    """The largest of some balls that are not negative."""
    return reduce(arb.max, values, arb(0))


def _envelope(channels: Iterable[Iterable[arb]]) -> list[arb]:
    return list(map(greatest, zip(*channels, strict=True)))


def _arithmetic_errors(problem: Problem, sizes: list[arb]) -> Iterable[arb]:
    """By how many roundoffs a sound way from samples to moments of these `sizes` can be off."""
    model, agent = problem.model, problem.model.agent
    if agent is None:
        return sizes
    if model.tau:
        return _division_errors(problem, agent, model.tau.ball(), sizes)
    # The terms of each sample, if none of them cancel.
    parts = (agent.A, agent.beta, agent.gamma, agent.coupling or np.eye(agent.dimension, dtype=int))
    uncancelled = model.changed(agent=Agent(*(abs(np.array(x, object)) for x in parts))).observation
    terms: list[Any] = [0] * len(problem.samples[0])
    for s, k in enumerate(map(max, problem.unmixing), 1):
        row = uncancelled.row(k).coeffs()[:s]
        terms[k] = sum(as_ball(c) * size for c, size in zip(row, sizes, strict=False))
    return problem.unmixed(terms, abs)


def _division_errors(problem: Problem, agent: Agent, tau: arb, sizes: list[arb]) -> Iterator[arb]:
    """The same where a sample is divided by γᵀe^(At)β, which is itself computed in floats."""
    alone = agent.realization
    step = arb_mat([list(map(as_ball, row)) for row in alone.matrix.tolist()]) * tau
    ends = norm(map(as_ball, alone.x0)) * norm(map(as_ball, alone.c))
    for size, row in zip(sizes, problem.unmixing, strict=True):
        [(k, reciprocal)] = row.items()
        flow = norm((step * k).exp().entries())
        loss = (1 + k * norm(step.entries())) * flow.max(1 / flow).min(arb(_PADE_LOSS))
        yield size * loss * flow * ends * abs(reciprocal)
