"""The comparison of one answer with the true eigenvalues."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lapspec_exact.grading.protocol import Fault, Reply


class Expected(NamedTuple):
    """A visible eigenvalue as the nearest doubles, its order, and the distance that is allowed."""

    value: complex
    order: int
    tolerance: float


class Answer(NamedTuple):
    """A value, and how far the rounding of its digits may have moved it."""

    value: complex
    rounding: float = 0.0


@dataclass(frozen=True)
class Judgement:
    """How good an answer is.

    Attributes:
        outcome: ``correct``, ``inaccurate`` or ``wrong_rank``; or if there is nothing to judge,
            ``invalid``, ``crashed``, ``timeout``, ``flooded``, ``no_answer`` or ``not_run``.
        answer: what the candidate said, if it was a list of finite numbers.
        missing, spurious: the true values and the answers that are left without a partner.
        digits: the fewest digits of agreement in any pair; None if there is no pair.
        excess: the largest ratio of a pair's distance to its tolerance.
    """

    outcome: str
    detail: str = ""
    answer: tuple[complex, ...] | None = None
    missing: tuple[complex, ...] = ()
    spurious: tuple[complex, ...] = ()
    digits: float | None = None
    excess: float | None = None


def judge(expected: Sequence[Expected], reply: Reply) -> Judgement:
    """Each eigenvalue needs one answer within its tolerance, and may have as many as its order."""
    if isinstance(reply, Fault):
        return Judgement(*reply)
    partners = partners_of(expected, list(map(Answer, reply)))
    pairs = [(e, reply[k]) for e, mine in zip(expected, partners, strict=True) for k in mine]
    missing = tuple(e.value for e, mine in zip(expected, partners, strict=True) if not mine)
    spurious = tuple(z for k, z in enumerate(reply) if not any(k in mine for mine in partners))
    problems = [
        f"{label} {listing(values)}"
        for label, values in (("missing", missing), ("spurious", spurious))
        if values
    ]
    outcome, excess = "wrong_rank" if problems else "correct", None
    if pairs:
        worst, z = max(pairs, key=lambda pair: distance(pair[0].value, pair[1]) / pair[0].tolerance)
        error = distance(worst.value, z)
        if (excess := error / worst.tolerance) > 1:
            outcome = "wrong_rank" if problems else "inaccurate"
            problems.append(
                f"{short(z)} for {short(worst.value)} is off by {error:.1e},"
                f" where {worst.tolerance:.1e} is allowed"
            )
    agreement = min((digits(distance(e.value, z), e.value) for e, z in pairs), default=None)
    return Judgement(outcome, "; ".join(problems), reply, missing, spurious, agreement, excess)


def distance(a: complex, b: complex) -> float:
    """|a - b|, infinite where `abs` would overflow."""
    return math.hypot(a.real - b.real, a.imag - b.imag)


def match(
    true: Sequence[complex], orders: Sequence[int], found: Sequence[complex]
) -> list[list[int]]:
    """For each true value, the indices of at most `order` found ones. No index is used twice.

    The closest pairs go first, so one wild value cannot push the good ones off their partners, as
    it would in an assignment of least total cost.
    """
    pairs = [(distance(a, b), i, k) for i, a in enumerate(true) for k, b in enumerate(found)]
    partners: list[list[int]] = [[] for _ in true]
    free = set(range(len(found)))
    for _, i, k in sorted(pairs):
        if k in free and len(partners[i]) < orders[i]:
            partners[i].append(k)
            free.remove(k)
    return partners


def partners_of(expected: Sequence[Expected], answers: Sequence[Answer]) -> list[list[int]]:
    values = [answer.value for answer in answers]
    return match([e.value for e in expected], [e.order for e in expected], values)


def is_within(expected: Expected, answer: Answer) -> bool:
    return distance(expected.value, answer.value) <= expected.tolerance + answer.rounding


def hits(expected: Sequence[Expected], answers: Sequence[Answer]) -> list[bool]:
    """Whether each value has an answer of its own within its tolerance."""
    pairs = zip(expected, partners_of(expected, answers), strict=True)
    return [any(is_within(e, answers[k]) for k in mine) for e, mine in pairs]


def digits(error: float, value: complex, bits: int = 53) -> float:
    """Digits of agreement: -log10 of the relative error, or of the absolute error at 0."""
    relative = error / (abs(value) or 1)
    return max(0.0, -math.log10(max(relative, 2.0**-bits)))


def listing(values: Sequence[complex], most: int = 4) -> str:
    shown, more = ", ".join(map(short, values[:most])), len(values) - most
    return f"{shown} and {more} more" if more > 0 else shown


def short(z: complex, digits: int = 6, space: str = "") -> str:
    imaginary = f"{space}{'-' if z.imag < 0 else '+'}{space}{abs(z.imag):.{digits}g}i"
    return f"{z.real:z.{digits}g}{imaginary if z.imag else ''}"
