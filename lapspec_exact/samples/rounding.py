"""How far each sample may be from the truth: a stated tolerance, or what its digits show."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from flint import arb, fmpq

from lapspec_exact.algebra.matrices.floating import ROUGH, log2
from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.algebra.scalars.decimals import short_text
from lapspec_exact.algebra.scalars.rationals import DecimalParts, is_decimal, stored_value
from lapspec_exact.samples.digits import Digits, Entry
from lapspec_exact.samples.floats import allowance


@dataclass(frozen=True)
class RoundedColumn:
    """Sample k is within `errors[k]` of the ball `values[k]`, as `statement` tells the user.

    If the errors allow for rounding that has built up, `fresh` are the errors without that.
    """

    entries: list[Entry]
    values: list[arb]
    errors: list[arb]
    statement: str
    fresh: list[arb] | None = None

    def ball(self, k: int) -> arb:
        return self.values[k] + arb(0, self.errors[k])


def joint_statement(columns: Sequence[RoundedColumn]) -> str:
    """What is assumed of the errors of all the channels."""
    alike = defaultdict(list)
    for number, column in enumerate(columns):
        alike[column.statement].append(str(number))
    if len(alike) == 1:
        return columns[0].statement
    return " and ".join(f"in channel {', '.join(c)} {text}" for text, c in alike.items())


def read_column(samples: Sequence[object], tolerance: fmpq | None) -> RoundedColumn:
    """Samples with their errors: `tolerance` if there is one, else what the digits show."""
    digits = Digits(samples)
    entries = digits.entries
    if tolerance is None and digits.are_whole:  # whole numbers among measurements are measured too
        tolerance = fmpq(1, 2)
    lengths = (e.digits.bit_length() for e in entries if isinstance(e, DecimalParts))
    bits = 64 + max([64, *lengths, *(e.bits() for e in entries if isinstance(e, arb))])
    if tolerance is not None:  # it is about the float itself, which its decimal only approximates
        entries = list(map(_as_stored, samples, entries))
    values = _balls(entries, bits)
    with precision(ROUGH):
        if tolerance is None:
            return _inferred(digits, values)
        errors = [arb(tolerance).abs_upper()] * len(values)
        needed = 64 + max(map(log2, values)) - log2(errors[0])
    if tolerance and needed > bits:
        values = _balls(entries, math.ceil(needed))
    statement = f"each sample is within {short_text(tolerance)} of the truth"
    return RoundedColumn(entries, values, errors, statement)


def _as_stored(sample: object, entry: Entry) -> Entry:
    value = stored_value(sample) if is_decimal(sample) else None
    return entry if value is None else value


def _balls(entries: Sequence[Entry], bits: int) -> list[arb]:
    power: Callable[[int], arb] = cache(lambda exponent: arb(10) ** exponent)

    def ball(entry: Entry) -> arb:
        if isinstance(entry, DecimalParts):
            return entry.digits * power(entry.exponent)
        return entry.enclosure(bits).real if isinstance(entry, Number) else arb(entry)

    with precision(bits):
        return list(map(ball, entries))


def _inferred(digits: Digits, values: list[arb]) -> RoundedColumn:
    """The errors of the digits, and those of any floating point that the samples came through."""
    errors, fresh = [arb(error).abs_upper() for error in digits.errors], None
    if not digits.decimals:
        return RoundedColumn(digits.entries, values, errors, "each sample is within its own ball")
    statement = f"each sample is {digits.rounding}"
    if arithmetic := digits.arithmetic:
        drift, once, formula = allowance(values, digits.decimals, arithmetic)
        pairs = list(zip(errors, drift, strict=True))
        if any(0 < error < 8 * d for error, d in pairs):  # else the drift is lost in the rounding
            fresh = [(error + d).abs_upper() for error, d in zip(errors, once, strict=True)]
            errors = [(error + d).abs_upper() if error > 0 else error for error, d in pairs]
            statement += f", after {arithmetic.name} arithmetic that moved sample k by at most "
            statement += formula
    if any(isinstance(entry, arb) for entry in digits.entries):
        statement += ", or is within its own ball"
    return RoundedColumn(digits.entries, values, errors, statement, fresh)
