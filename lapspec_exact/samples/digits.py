"""The error of a printed number, read from the way its whole column is written."""

import decimal
import math
import sys
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import compress, islice
from typing import Any

from flint import arb, fmpq, fmpz

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.scalars.decimals import short_text
from lapspec_exact.algebra.scalars.rationals import (
    DecimalParts,
    is_decimal,
    parse_decimal,
    rational,
)
from lapspec_exact.samples.floats import FLOAT32, FLOAT64, WITNESSES, Arithmetic, printed_from
from lapspec_exact.samples.values import exact_sample
from lapspec_exact.support import progress
from lapspec_exact.support.errors import InputError, counted, quoted

Entry = DecimalParts | fmpq | Number | arb


class Digits:
    """What the digits of a column show. A float counts as its shortest decimal.

    The column may be rounded to fixed decimals or to fixed significant digits. Each error is worked
    out both ways from the longest entry, so dropped zeros do no harm, and the larger is used.

    Attributes:
        entries: each number as it is written.
        decimals: the entries that have a point or an exponent.
        are_whole: whether the column holds integers and nothing else.
        errors: half a unit in each last place. Fractions, and a column of integers, have none.
        rounding: those errors in words, such as ``rounded to 4 significant digits``.
        arithmetic: the floating point that the numbers may have come through.

    >>> digits = Digits(["0.25", "1.125", "1/3"])
    >>> digits.errors, digits.rounding
    ([1/2000, 1/2000, 0], 'rounded to within 0.0005')
    """

    def __init__(self, column: Sequence[object]) -> None:
        own = min(_float_types(column), key=lambda arithmetic: arithmetic.bits, default=None)
        written = list(map(is_decimal, column))
        numbered = enumerate(progress.track(column, "reading the digits"))
        self.entries = entries = [_entry(number, k, own) for k, number in numbered]
        self.decimals = [e for e in compress(entries, written) if isinstance(e, DecimalParts)]
        self.are_whole = not self.decimals and all(isinstance(e, DecimalParts) for e in entries)
        self.errors, self.rounding, self.arithmetic = [fmpq(0)] * len(entries), "exact", own
        if not self.decimals:
            return
        telling = [e for e in self.decimals if e.digits] or self.decimals
        if any(e.exponent != -1 for e in telling):
            telling = list(map(_without_point_zero, telling))
        finest, longest = min(e.exponent for e in telling), max(_length(e.digits) for e in telling)
        self.arithmetic = _arithmetic(telling, longest, own)
        half_unit = cache(lambda place: fmpq(10) ** place / 2)
        places, exception = set(), ""
        for k, entry in enumerate(entries):
            if isinstance(entry, DecimalParts):
                place = max(finest, _length(entry.digits) + entry.exponent - longest)
                if entry.digits == 0:
                    place = finest
                elif not written[k] and place > _trailing_zeros(entry.digits):
                    place = _trailing_zeros(entry.digits)
                    exception = ", or if it is a longer whole number, at its last non-zero digit"
                places.add(place)
                self.errors[k] = half_unit(place)
        self.rounding = f"rounded to {counted(longest, 'significant digit')}{exception}"
        if len(places) == 1:
            self.rounding = f"rounded to within {short_text(half_unit(*places))}"


def _float_types(samples: Sequence[Any]) -> Iterator[Arithmetic]:
    """The floating-point types among the samples, other than float64."""
    numpy = sys.modules.get("numpy")
    for kind in set(map(type, samples)):
        alike: Iterator[Any] = (sample for sample in samples if type(sample) is kind)
        if numpy and issubclass(kind, numpy.floating) and not issubclass(kind, float):
            yield Arithmetic(kind.__name__, numpy.finfo(kind).nmant + 1)
        elif hasattr(kind, "_mpf_"):  # mpmath's numbers do not record their precision; sympy's do
            bits = max(getattr(x, "_prec", None) or max(x._mpf_[3], 53) for x in alike)
            yield Arithmetic(f"{bits}-bit", int(bits))
        elif kind is decimal.Decimal:
            digits = max(len(x.as_tuple().digits) for x in alike)
            if digits == decimal.getcontext().prec:  # computed, then, and not typed in
                yield Arithmetic("Decimal", math.floor((digits - 1) * math.log2(10)))


def _entry(sample: Any, index: int, own: Arithmetic | None) -> Entry:
    what = f"sample {index}"
    if isinstance(sample, arb):
        if not sample.is_finite():
            raise InputError(f"{what} must be a finite ball, not {quoted(sample)}")
        return sample
    if not is_decimal(sample):
        exact = exact_sample(sample, index)
        return DecimalParts(exact.p, 0) if isinstance(exact, fmpq) and exact.q == 1 else exact
    if own is not None and hasattr(sample, "_mpf_"):
        from mpmath import libmp

        sample = libmp.to_str(sample._mpf_, libmp.prec_to_dps(own.bits))
    return parse_decimal(str(sample), what) or rational(str(sample), what)


def _length(digits: fmpz) -> int:
    return len(str(abs(digits)))


def _trailing_zeros(digits: fmpz) -> int:
    text = str(digits)
    return len(text) - len(text.rstrip("0"))


def _without_point_zero(entry: DecimalParts) -> DecimalParts:
    """The shortest form of a float writes 1.23e5 as 123000.0, which is no sign of 7 digits."""
    if entry.exponent != -1 or entry.digits % 10 or not entry.digits:
        return entry
    zeros = _trailing_zeros(entry.digits)
    return DecimalParts(entry.digits // fmpz(10) ** zeros, zeros - 1)


def _arithmetic(
    decimals: Sequence[DecimalParts], digits: int, own: Arithmetic | None
) -> Arithmetic | None:
    """The floating point that the samples may have come through."""
    if own is not None and own.bits <= 53:
        return own
    if any(not -330 < _length(e.digits) + e.exponent < 310 for e in decimals):
        return own  # past the range of float64
    longest = list(islice(dict.fromkeys(e for e in decimals if _length(e.digits) >= 8), WITNESSES))
    # Each digit past the seventh agrees with a float32 by chance only one time in ten.
    if sum(_length(e.digits) - 7 for e in longest) >= 8 and printed_from(FLOAT32, longest):
        return FLOAT32
    return FLOAT64 if digits <= 17 or printed_from(FLOAT64, longest) else own
