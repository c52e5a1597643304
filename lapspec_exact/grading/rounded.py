"""The exact answer to rounded samples: what an algorithm with no error of its own would return."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from flint import acb, fmpq, fmpq_mat, fmpq_poly

from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.algebra.scalars.decimals import nearest_integer
from lapspec_exact.grading.problem import FINE_BITS, Problem, block_hankel, nearly, offset
from lapspec_exact.grading.verdict import match
from lapspec_exact.samples import Sample


class ExactAnswer(NamedTuple):
    """What stands for one eigenvalue, and the furthest error. That is infinite if nothing does."""

    values: tuple[complex, ...]
    error: float


def round_to_bits(value: Sample, bits: int) -> fmpq:
    """The nearest number with a significand of `bits` bits, ties to even, at any exponent."""
    x = nearly(value)
    unit = fmpq(2) ** (x.p.bit_length() - x.q.bit_length() - bits)
    if abs(x) >= unit * 2**bits:
        unit *= 2
    return nearest_integer(x / unit) * unit


def exact_answers(problem: Problem, channels: Sequence[Sequence[fmpq]]) -> list[ExactAnswer]:
    """For each eigenvalue, what the first 2r moments of these samples make of it.

    Values are missing if the rounded moments have a lower rank, or a mode 0 with no logarithm.
    """
    with precision(FINE_BITS):
        poles = map(problem.model.law.eigenvalue_of, _modes(problem, channels))
        found = [pole for pole in poles if pole.is_finite()]
        orders = [pole.order for pole in problem.poles]
        partners = match(list(map(complex, problem.poles)), orders, list(map(complex, found)))
        answers = []
        for value, links in zip(
            problem.eigenvalues, problem.per_eigenvalue(problem.links, list), strict=True
        ):
            true = value.enclosure(FINE_BITS)
            moves = [
                offset(problem.curve, true, found[j]) for link in links for j in partners[link.pole]
            ]
            error = max((abs(_nearest(move)) for move in moves), default=math.inf)
            answers.append(ExactAnswer(tuple(_nearest(true + move) for move in moves), error))
    return answers


def _nearest(z: acb) -> complex:
    return complex(*(0.0 if part.contains(0) else float(part) for part in (z.real, z.imag)))


def _modes(problem: Problem, channels: Sequence[Sequence[fmpq]]) -> list[acb]:
    """The roots of the recurrence that fits all channels best, in the sense of least squares."""
    r = problem.rank
    rows = block_hankel(list(map(problem.unmixed, channels)), problem.stacked, r, r + 1)
    order = fmpq_mat([row[:r] for row in rows]).rank()
    H, last = (
        fmpq_mat([row[part] for row in rows]) for part in (slice(order), slice(order, order + 1))
    )
    if H.nrows() > order:
        H, last = H.transpose() * H, H.transpose() * last
    with suppress(ZeroDivisionError):
        roots: list[Any] = fmpq_poly([*H.solve(-last).entries(), 1]).complex_roots()
        return [z for z, power in roots for _ in range(power)]
    return []
