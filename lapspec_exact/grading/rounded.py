"""The exact answer to rounded samples: what an algorithm with no error of its own would return."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from flint import acb, acb_poly, arb, arb_mat, fmpq

from lapspec_exact.algebra.numbers.number import Number, Rational
from lapspec_exact.algebra.numbers.quotient import divided
from lapspec_exact.algebra.recurrences.shortest import shortest_recurrence
from lapspec_exact.algebra.scalars.balls import precision, rising_precisions
from lapspec_exact.algebra.scalars.decimals import nearest_integer
from lapspec_exact.grading.problem import Problem, ball
from lapspec_exact.grading.verdict import match
from lapspec_exact.models.continuous import Continuous

# Far more than a double holds, so that the distance to an eigenvalue is right to all its digits.
_BITS = 192


def round_to_bits(value: fmpq | Number, bits: int) -> fmpq:
    """The nearest number with a significand of `bits` bits, ties to even, at any exponent."""

    def rounding(x: fmpq) -> fmpq:
        unit = fmpq(2) ** (x.p.bit_length() - x.q.bit_length() - bits)
        if abs(x) >= unit * 2**bits:
            unit *= 2
        return nearest_integer(x / unit) * unit

    number = Rational(value) if isinstance(value, fmpq) else value
    return number.round_parts(rounding, bits)[0]


def exact_answers(
    problem: Problem, samples: Sequence[fmpq]
) -> list[tuple[tuple[complex, ...], float]]:
    """For each eigenvalue, what the first 2r moments of `samples` make of it, and how far off.

    Values are missing if the rounded moments have a shorter recurrence or a mode 0, which has no
    logarithm, and all are if no recurrence of order r fits them. The distance is then infinite.
    """
    values, found = problem.eigenvalues, []
    with precision(_BITS):
        roots = _eigenvalues(problem, samples) if values else []
        orders = [value.order for value in values]
        partners = match(list(map(complex, values)), orders, list(map(complex, roots)))
        for value, mine in zip(values, partners, strict=True):
            errors = [abs(_nearest(roots[k] - value.enclosure(_BITS))) for k in mine]
            found.append((tuple(_nearest(roots[k]) for k in mine), max(errors, default=math.inf)))
    return found


def _nearest(z: acb) -> complex:
    return complex(*(0.0 if part.contains(0) else float(part) for part in (z.real, z.imag)))


def _eigenvalues(problem: Problem, samples: Sequence[fmpq]) -> list[acb]:
    model, window = problem.model, range(problem.first, problem.first + 2 * problem.rank)
    if isinstance(model, Continuous):
        modes = _modes([divided(samples[k], model.observation.gain(k)) for k in window])
        return [-_logarithm(z) / model.tau.ball() for z in modes if not z.contains(0)]
    scale, shift = model.scale_and_shift
    return [(z - shift) / scale for z in _modes(model.moments(samples[: window.stop]))]


def _modes(moments: Sequence[fmpq | Number]) -> list[acb]:
    rationals = [m for m in moments if isinstance(m, fmpq)]
    if len(rationals) == len(moments):
        transfer = shortest_recurrence(rationals).transfer
        roots: list[Any] = transfer.denominator.complex_roots() if transfer else []
        return [z for z, power in roots for _ in range(power)]
    # Balls cannot show a singular matrix, so the search ends after a few doublings.
    r = len(moments) // 2
    for bits in islice(rising_precisions(2 * _BITS + 16 * r), 5):
        with precision(bits), suppress(ZeroDivisionError, ValueError):
            m = [ball(moment, bits) for moment in moments]
            H = arb_mat(r, r, [m[i + k] for i in range(r) for k in range(r)])
            a = H.solve(-arb_mat(r, 1, m[r:])).entries()
            return acb_poly([*a, 1]).roots(tol=arb(2) ** -_BITS, maxprec=bits)
    return []


def _logarithm(z: acb) -> acb:
    """The principal value, with +iπ for a ball that lies on the cut."""
    if z.real < 0 and z.imag.contains(0):
        return (-z).log() + acb(0, arb.pi())
    return z.log()
