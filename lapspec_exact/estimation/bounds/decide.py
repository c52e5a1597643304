"""The proof that a signal has a slow mode. Only ball arithmetic is used here.

Let y(t) = Σ ω·e^(-λt) with real λ ≥ 0 and Σ|ω| ≤ W, and let q(λ) = Σ q_k·e^(-λt_k). Then
Σ q_k·y(t_k) = Σ ω·q(λ). So if |q| < |Σ q_k·y(t_k)|/W at 0 and on all of [b, ∞), some λ lies
strictly between 0 and b, however many there are. The q_k are the witness.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import mul
from typing import Self

from flint import arb, arb_mat, arb_poly, fmpq

from lapspec_exact.algebra.matrices.floating import column, log2
from lapspec_exact.algebra.scalars.balls import precision

# A witness that needs more intervals than this, or a later start of its tail, is given up.
_MOST_INTERVALS, _MOST_DOUBLINGS = 20_000, 200


@dataclass(frozen=True)
class Decay:
    """Samples of y(t) = Σ ω·e^(-λt) for t ≥ 0, with real λ ≥ 0 and Σ|ω| ≤ `total_weight`.

    Attributes:
        instants: balls that hold the true instants, in order.
        values: balls that hold the true values.
        alternating: the instants are whole numbers, and there may also be terms ω·(-e^(-λ))^t.
            These count towards `total_weight`, and never as a slow mode.
    """

    instants: Sequence[arb]
    values: Sequence[arb]
    total_weight: fmpq
    alternating: bool = False

    def only(self, indices: Sequence[int]) -> Self:
        instants, values = [self.instants[k] for k in indices], [self.values[k] for k in indices]
        return replace(self, instants=instants, values=values)

    def at_midpoints(self, rate: fmpq) -> list[arb]:
        """Balls that hold y at the midpoints of the instants, if no λ is between 0 and `rate`."""
        moves = (self.total_weight * _largest_move(instant, rate) for instant in self.instants)
        return [arb(y, move) for y, move in zip(self.values, moves, strict=True)]

    def mirrored(self, row: Sequence[arb]) -> list[arb]:
        """Each entry times (-1)^t for its instant t."""
        return [-x if t.fmpq().p % 2 else x for x, t in zip(row, self.instants, strict=True)]


def _largest_move(instant: arb, rate: fmpq) -> arb:
    """How far e^(-λt) can be from its value at the midpoint, for any λ ≥ `rate`."""
    earliest = instant.lower()
    if not earliest > 0:
        return arb(0 if instant.is_exact() else 1)
    steepest = arb(rate).max(1 / earliest)  # the slope λ·e^(-λt) is greatest at λ = 1/t
    return instant.rad() * steepest * (-steepest * earliest).exp()


def proves_slow_mode(decay: Decay, witness: Sequence[arb], rate: fmpq) -> bool:
    """Whether `witness` proves that some λ has 0 < λ < `rate`. False means "not proved".

    For a `rate` of 0, that proves that no such signal has these samples.
    """
    instants = [instant.mid() for instant in decay.instants]
    if not all(instant >= 0 for instant in instants):
        return False
    # The terms of q cancel to a sum of the order of 1.
    with precision(96 + int(max(0, *map(log2, witness)))):
        [seen] = (arb_mat([witness]) * column(decay.at_midpoints(rate))).entries()
        level = (seen.abs_lower() / decay.total_weight).lower()
        if not abs(sum(witness, arb(0))) < level:  # the stationary mode
            return False
        if decay.alternating and not stays_below(decay.mirrored(witness), instants, fmpq(0), level):
            return False
        return stays_below(witness, instants, rate, level)


def stays_below(q: Sequence[arb], instants: Sequence[arb], start: fmpq, level: arb) -> bool:
    """Whether |Σ q_k·e^(-λt_k)| < `level` is proved for every λ ≥ `start`. No t_k is negative.

    The terms cancel to many digits, so plain interval evaluation would show nothing. The
    cancellation survives in the coefficients of a Taylor polynomial.
    """

    def terms(rate: fmpq) -> list[arb]:
        return [a * (t * -rate).exp() for a, t in zip(q, instants, strict=True)]

    # Every term shrinks as λ grows, so there is nothing to check beyond the first such end.
    ends = ((start + 1) * 2**k for k in range(_MOST_DOUBLINGS))
    end = next((end for end in ends if sum(map(abs, terms(end))) < level), None)
    if end is None:
        return False
    # On λ·(1 ± 1/8) the remainder falls sevenfold with each order, which is over two bits.
    order = 6 + int(min(max(0, max(map(log2, q)) - log2(level)), 1000)) // 2
    *rows, last = ([t**j / arb.fac_ui(j) for t in instants] for j in range(order + 1))
    taylor, pending = arb_mat(rows), [(start, end)]
    for _ in range(_MOST_INTERVALS):
        low, high = pending.pop()
        middle = (low + high) / 2
        value, *slopes = (taylor * column(terms(middle))).entries()
        if not abs(value) < level:  # no finer interval would help
            return False
        remainder = sum(map(mul, map(abs, terms(low)), last))
        if not arb_poly([*map(abs, [value, *slopes]), remainder])(middle - low) < level:
            pending += [(middle, high), (low, middle)]
        if not pending:
            return True
    return False
