"""The floating point that samples came through, and how far it may have moved them. Heuristic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from flint import arb, fmpq

from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.algebra.scalars.rationals import DecimalParts

# So many entries are asked whether they are binary floats in disguise, and where their bits end.
WITNESSES = 64
# Of random multiples of 2^g, 15 in 16 end at one of the four bits from 2^g up. The last bit of
# exact samples such as 1 + 2⁻ᵏ keeps moving instead.
_WINDOW = 4
_LEAST_SHARE = 2 / 3
_LEAST_COUNT = 3
# Numbers with fewer bits than this may end at the same bit just because they are simple.
_LEAST_BITS = 10
# With no cancellation the last bits show a size up to twice the largest sample, or by chance more.
_CANCELLED = 4
# A record keeps growing if its second half rises this many times above its first.
_GROWING = 16
# A sample that is worked out directly, and not step by step, is off by about so many last places.
_ONE_STEP = 2


class Arithmetic(NamedTuple):
    name: str
    bits: int


FLOAT64, FLOAT32 = Arithmetic("float64", 53), Arithmetic("float32", 24)


class _Float(NamedTuple):
    """`odd`·2^`last`."""

    odd: int
    last: int

    @classmethod
    def nearest(cls, value: fmpq, arithmetic: Arithmetic) -> _Float:
        """The float nearest a value other than 0."""
        with precision(arithmetic.bits + 64):
            mantissa, exponent = arb(value).mid().man_exp()
        place = int(exponent) + mantissa.bit_length() - arithmetic.bits
        steps = (value / fmpq(2) ** place + fmpq(1, 2)).floor()
        odd, zeros = arb(steps).man_exp()
        return cls(int(odd), place + int(zeros))

    def value(self) -> fmpq:
        return self.odd * fmpq(2) ** self.last


def printed_from(arithmetic: Arithmetic, decimals: Sequence[DecimalParts]) -> bool:
    """Whether each is such a float to its last digit, and not just because it is a short number.

    Either some need nearly all the bits, or they lost their leading bits by cancellation.
    """
    floats = [_Float.nearest(entry.value(), arithmetic) for entry in decimals]
    for entry, near in zip(decimals, floats, strict=True):
        if 2 * abs(near.value() - entry.value()) > fmpq(10) ** entry.exponent:
            return False
    if any(near.odd.bit_length() >= arithmetic.bits - 1 for near in floats):
        return True
    return state_exponent(decimals, arithmetic) is not None


def state_exponent(decimals: Sequence[DecimalParts], arithmetic: Arithmetic) -> int | None:
    """The e such that the samples end at the last bit of floats just below 2^e, if they agree.

    Float64 numbers between 16 and 32 are multiples of 2⁻⁴⁸, and so is the difference of two of
    them, however small it is. So the last bits of a difference show the size of its terms.
    """
    distinct = list(dict.fromkeys(entry for entry in decimals if entry.digits))
    values = [entry.value() for entry in distinct[:: len(distinct) // WITNESSES + 1]]
    floats = [_Float.nearest(value, arithmetic) for value in values]

    def ending_near(last: int) -> list[int]:
        return [i for i, near in enumerate(floats) if last <= near.last < last + _WINDOW]

    ends = sorted({near.last for near in floats}, reverse=True)
    last = max(ends, key=lambda end: len(ending_near(end)), default=0)
    agreeing = ending_near(last)
    if len(agreeing) < max(_LEAST_COUNT, _LEAST_SHARE * len(floats)):
        return None
    # Whole numbers, halves and quarters agree too, but their decimals are exact.
    if all(floats[i].value() == values[i] for i in agreeing):
        return None
    if all(floats[i].odd.bit_length() < _LEAST_BITS for i in agreeing):
        return None
    return last + arithmetic.bits


def allowance(
    values: Sequence[arb], decimals: Sequence[DecimalParts], arithmetic: Arithmetic
) -> tuple[list[arb], list[arb], str]:
    """The rounding that may have built up by each sample, that of one step, and the first in words.

    It is relative to the state and not to the output. The size of the state is taken to be the
    largest sample, or in a record that keeps growing, the largest up to two steps ahead. If the
    samples are differences of larger numbers, it is the size of those.
    """
    count, unit = len(values), arb(2) ** (1 - arithmetic.bits)
    peaks = list(accumulate((value.abs_upper() for value in values), max))
    exponent = state_exponent(decimals, arithmetic)
    if exponent is not None and arb(2) ** exponent > _CANCELLED * peaks[-1]:
        sizes = [arb(2) ** exponent] * count
        scale = f"2^{exponent}, as the samples look like differences of numbers that large"
    elif peaks[-1] > _GROWING * peaks[count // 2]:
        first = next(peak for peak in peaks if peak > 0)
        sizes = [max(first, peaks[min(k + 2, count - 1)]) for k in range(count)]
        scale = "the largest sample up to k + 2"
    else:
        sizes, scale = [peaks[-1]] * count, "the largest sample"
    if arithmetic.bits < 53:  # where an allowance linear in k would soon swamp the samples
        steps, formula = [2 + math.sqrt(k) for k in range(count)], "(2 + √k)"
    else:
        steps, formula = [16.0 + 2 * k for k in range(count)], "(16 + 2k)"
    drift = [size * unit * step for size, step in zip(sizes, steps, strict=True)]
    return (
        drift,
        [size * unit * _ONE_STEP for size in sizes],
        f"{formula}·2^{1 - arithmetic.bits} of {scale}",
    )
