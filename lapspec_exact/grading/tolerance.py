"""Tolerances, and whether float64 can be held to a case at all. docs/vectors.md derives both.

No estimator is run here: every figure follows from the exact problem and the constants below.
"""

from collections.abc import Sequence
from decimal import ROUND_CEILING, Context
from functools import reduce
from typing import Literal

from flint import acb, arb, arb_mat, fmpq

from lapspec_exact.grading.problem import LinearMode, Problem, ball, settled
from lapspec_exact.grading.verdict import Expected
from lapspec_exact.models.agent import Agent
from lapspec_exact.models.continuous import Continuous

ROUNDOFF = fmpq(1, 2**53)

# An algorithm may err as if the Hankel matrices were wrong by this many times their noise.
ALLOWANCE = 100

# The rank is settled if the last true singular value is this many times the noise.
RANK_MARGIN = 10_000

# So that a fixed threshold finds it, no singular value may lie between these shares of the first.
GAP_TOP, GAP_BOTTOM = 1e-10, 1e-13

# The most that a Padé approximant of e^X loses to cancellation: e^‖X‖, with X scaled below 6.
_PADE_LOSS = 400

# Eigenvalues are separated if each tolerance is at most this share of its eigenvalue's room.
SHARE_OF_ROOM = 1 / 4

# Samples must be so far from overflow and underflow that they can be squared.
SMALLEST, LARGEST = 1e-150, 1e150

# The binomial system of discrete agents takes cubic time, and leaves no digit of later moments.
MOST_SPARE_DECONVOLVED = 100

# What stands for anything larger, since JSON has no infinity.
HUGE = 1e300

Obstacle = Literal["rank", "separation", "range"]


def tolerances(
    problem: Problem, samples: Sequence[float]
) -> tuple[tuple[Expected, ...], Obstacle | None]:
    """The eigenvalues with their tolerances, and what puts the case beyond float64, if anything."""
    if problem.rank == 0:
        return (), None
    margin, top, bottom, *radii = map(float, settled(_gaps_and_radii, problem))
    expected = tuple(
        Expected(complex(value), value.order, _rounded_up(reach))
        for value, reach in zip(problem.eigenvalues, radii, strict=True)
    )
    if any(y and not SMALLEST < abs(y) < LARGEST for y in samples) or not any(samples):
        return expected, "range"
    has_noise = 2 * problem.rank < problem.count
    if margin < RANK_MARGIN or top < GAP_TOP or (has_noise and bottom > GAP_BOTTOM):
        return expected, "rank"
    rooms = zip(expected, problem.room, strict=True)
    apart = all(e.tolerance <= SHARE_OF_ROOM * room for e, room in rooms)
    return expected, None if apart else "separation"


def _gaps_and_radii(problem: Problem, bits: int) -> list[arb]:
    """Lower bounds on σ_r/η and σ_r/σ_1, an upper one on η/σ_1, then the tolerances."""
    m, r, n = [ball(moment, bits) for moment in problem.moments], problem.rank, problem.count // 2
    noise = n * ROUNDOFF * reduce(arb.max, moment_errors(problem, m, bits))
    try:
        inverse = arb_mat(r, r, [m[i + k] for i in range(r) for k in range(r)]).inv()
    except ZeroDivisionError:  # the matrix is regular, so the precision is too low
        return [arb.nan()]
    modes = list(problem.modes(bits))
    reach = reduce(arb.max, (abs(mode.z) for mode in modes), arb(1))
    last = 1 / norm(inverse.entries())
    square, wide = hankel_norm(m[: 2 * n - 1], n), hankel_norm(m, n)
    found = [last / noise, last / wide, noise * arb(r).sqrt() / square]
    for mode, value in zip(modes, problem.eigenvalues, strict=True):
        found.append(radius(mode, value.enclosure(bits), ALLOWANCE * noise, reach, ROUNDOFF))
    return found


def radius(mode: LinearMode, value: acb, error: arb, reach: arb, roundoff: fmpq) -> arb:
    """How far Hankel matrices that are wrong by `error` move an eigenvalue, and the last steps.

    `reach` is the largest mode, or 1 if that is more.
    """
    length = norm(mode.lagrange.coeffs())
    shift = error * (1 + abs(mode.z)) * length * length / abs(mode.weight)
    floor = ALLOWANCE * roundoff * (abs(value) + reach / abs(mode.slope))
    return shift.root(mode.order) / abs(mode.slope) + floor


def moment_errors(problem: Problem, m: Sequence[arb], bits: int) -> list[arb]:
    """The e_k: how many roundoffs a sound way from outputs to moments can be off by."""
    model, count, sizes = problem.model, len(m), [abs(x) for x in m]
    agent = model.agent
    if agent is None:
        return sizes
    if isinstance(model, Continuous):
        alone, errors = agent.realization, []
        step = arb_mat(alone.matrix.dense()) * model.tau.ball()
        ends = norm(list(map(arb, alone.x0))) * norm(list(map(arb, alone.c)))
        for k, size in enumerate(sizes, problem.first):
            flow = norm((step * k).exp().entries())
            loss = (1 + k * norm(step.entries())) * flow.max(1 / flow).min(arb(_PADE_LOSS))
            errors.append(size * loss * flow * ends / abs(ball(model.observation.gain(k), bits)))
        return errors
    *A, beta, gamma = (list(map(abs, row)) for row in (*agent.A, agent.realization.x0, agent.gamma))
    growth = arb_mat(problem.binomial_matrix(Agent(A, beta, gamma), count))
    inverse = arb_mat(count, count, [abs(x) for x in problem.mixing(count, bits)[1].entries()])
    return (inverse * growth * arb_mat(count, 1, sizes)).entries()


def norm(entries: Sequence[arb] | Sequence[acb]) -> arb:
    return sum((x * x for x in map(abs, entries)), arb(0)).nonnegative_part().sqrt()


def hankel_norm(m: Sequence[arb], rows: int) -> arb:
    """The Frobenius norm of the Hankel matrix of `m` with this many rows."""
    return sum((min(k + 1, rows, len(m) - k) * x * x for k, x in enumerate(m)), arb(0)).sqrt()


def _rounded_up(distance: float) -> float:
    """To two digits."""
    return min(float(Context(2, ROUND_CEILING).create_decimal_from_float(distance)), HUGE)
