"""Correctly rounded terms far along a recurrent sequence, without their long exact values."""

import math
from collections.abc import Sequence
from typing import cast

from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from lapspec_exact.algebra.matrices.floating import log2
from lapspec_exact.algebra.numbers.algebraic import irreducible
from lapspec_exact.algebra.recurrences.shortest import transfer_of
from lapspec_exact.algebra.scalars.balls import endpoints, precision
from lapspec_exact.algebra.scalars.decimals import round_to_digits
from lapspec_exact.algebra.scalars.rationals import DecimalParts, known_rational
from lapspec_exact.algebra.signals.exponentials import weighted_roots
from lapspec_exact.support import limits

# Bits beyond the digits asked for, in each attempt with balls.
_GUARDS = (64, 256, 2048)
# Terms are tested for being constant along progressions of steps up to this.
_LONGEST_PERIOD = 60


class FarTerms:
    """The terms y_k = Σ C(k, j) w_j λ^(k-j) that follow `head`, rounded to `digits` digits.

    `head` must determine the recurrence. Balls decide how nearly every term rounds, but not a zero
    or a tie. The common causes of those are treated exactly, and any other by a slow exact power.
    """

    def __init__(self, head: Sequence[fmpq], digits: int) -> None:
        transfer = transfer_of(head)
        self._head, self._digits, self._recurrence = (
            head,
            digits,
            cast("fmpq_poly", transfer.denominator),
        )
        self._constants = _constant_progressions(head, transfer.order)
        self._persistent: list[list[fmpq]] = []  # the simple modes ±1, with their weights
        self._factors = []
        for f, parts in transfer.partial_fractions():
            factor = irreducible(f)
            if factor.degree == 1 and abs(factor.mean) == 1 and len(parts) == 1:
                self._persistent.append(known_rational([factor.mean, parts[0][0]]))
            elif f[0] != 0:  # the mode 0 has died out within the head
                self._factors.append((factor, parts))
        self._modes: dict[int, list[tuple[acb, acb_poly]]] = {}

    def rounded(self, k: int) -> DecimalParts:
        """The term with the index k, which is past the head."""
        for period, values in self._constants.items():
            if k % period in values:
                return round_to_digits(values[k % period], self._digits)
        persistent = sum((weight * mode ** (k % 2) for mode, weight in self._persistent), fmpq(0))
        for guard in _GUARDS:
            bits = math.ceil(self._digits * math.log2(10)) + guard
            with precision(bits):
                rest = self._rest(k, bits)
                found = _round_ball(rest + persistent, self._digits)
                if found is None:
                    found = _round_beside(persistent, rest, self._digits)
            if found is not None:
                return found
        return round_to_digits(self._exact(k), self._digits)

    def _rest(self, k: int, bits: int) -> arb:
        """The part of the term that the modes other than the persistent ones give."""
        if bits not in self._modes:
            self._modes[bits] = [mode for f in self._factors for mode in weighted_roots(*f, bits)]
        total = acb(0)
        for z, weights in self._modes[bits]:
            for j, weight in enumerate(weights.coeffs()):
                total += weight * z ** (k - j) * math.comb(k, j)
        return total.real

    def _exact(self, k: int) -> fmpq:
        """The coefficients of x^k modulo the recurrence give y_k from the first terms."""
        power = fmpq_poly([1])
        for bit in f"{k:b}":
            power = (power * power).left_shift(int(bit)) % self._recurrence
            bits = max(power.numer().height_bits(), power.denom().bit_length())
            limits.check("digits", bits * 3 // 10, "the length of a sample")
        return sum((a * y for a, y in zip(power.coeffs(), self._head, strict=False)), fmpq(0))


def _constant_progressions(head: Sequence[fmpq], order: int) -> dict[int, dict[int, fmpq]]:
    """For each period, the residues of k at which y_k stays constant, with the constant.

    Along a progression, y - c obeys a recurrence of order at most `order` + 1. So that many equal
    terms in a row prove that all the later ones are equal too.
    """
    found: dict[int, dict[int, fmpq]] = {}
    for period in range(1, min(_LONGEST_PERIOD, len(head) // (order + 1)) + 1):
        for k in range(len(head) - period, len(head)):
            known = any(period % d == 0 and k % d in values for d, values in found.items())
            if not known and all(head[k - i * period] == head[k] for i in range(order + 1)):
                found.setdefault(period, {})[k % period] = head[k]
    return found


def _round_ball(ball: arb, digits: int) -> DecimalParts | None:
    """The decimal to which all of `ball` rounds, if there is one."""
    if not ball.is_finite() or ball.contains(0):
        return None
    shift = int(log2(ball) * math.log10(2))  # or the ends could be too long to write as fractions
    low, high = (round_to_digits(end, digits) for end in endpoints(ball / arb(10) ** shift))
    return DecimalParts(low.digits, low.exponent + shift) if low == high else None


def _round_beside(center: fmpq, offset: arb, digits: int) -> DecimalParts | None:
    """The rounding of `center + offset`, if the offset is so small that only its sign matters."""
    # No tie other than the center itself lies this close to it.
    nudge = fmpq(1, center.q**2 * 10 ** (digits + 3))
    if center == 0 or offset.contains(0) or not abs(offset) < nudge:
        return None
    return round_to_digits(center + nudge if offset > 0 else center - nudge, digits)
