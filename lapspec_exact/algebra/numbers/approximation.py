"""A number that is known only roughly, and shows no more digits than it has."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flint import acb, arb, fmpq

from lapspec_exact.algebra.numbers.number import Number, Rational, T
from lapspec_exact.algebra.polynomials.rational import sympy_rational
from lapspec_exact.algebra.scalars.balls import around, dyadic, precision
from lapspec_exact.algebra.scalars.decimals import decimal_text, nearest_double, round_to_digits
from lapspec_exact.algebra.scalars.rationals import DecimalParts, whole_number
from lapspec_exact.support.errors import UndecidedError

if TYPE_CHECKING:
    import sympy


def rounded_up(value: fmpq, digits: int = 2) -> DecimalParts:
    """A decimal of `digits` digits that is no less than `value`."""
    near = round_to_digits(value, digits)
    return near if near.value() >= value else DecimalParts(near.digits + 1, near.exponent)


def _at_place(value: fmpq, place: int) -> DecimalParts:
    return DecimalParts((value / fmpq(10) ** place + fmpq(1, 2)).floor(), place)


@dataclass(frozen=True, eq=False, repr=False)
class Approximation(Number):
    """real + imag·i, to within `error`: a proved bound if `rigorous`, else a standard error.

    It equals no exact number, and is ordered and converted by its centre.
    """

    real: DecimalParts
    imag: DecimalParts
    error: DecimalParts
    rigorous: bool
    rational = None

    @classmethod
    def of(cls, center: acb, error: arb, *, rigorous: bool) -> Approximation:
        """The centre without its meaningless digits, and an error that covers their loss."""
        reach = dyadic((error + center.real.rad() + center.imag.rad()).abs_upper())
        place = round_to_digits(reach, 2).exponent
        return cls._rounding(dyadic(center.real), dyadic(center.imag), reach, place, rigorous)

    @classmethod
    def _rounding(cls, x: fmpq, y: fmpq, error: fmpq, place: int, rigorous: bool) -> Approximation:
        real, imag = _at_place(x, place), _at_place(y, place)
        if rigorous:
            error += abs(real.value() - x) + abs(imag.value() - y)
        return cls(real, imag, rounded_up(error), rigorous)

    def shortened(self, count: int) -> Approximation:
        """The same statement in at most `count` significant digits."""
        length = max(len(str(abs(part.digits))) for part in (self.real, self.imag))
        if length <= whole_number(count, "digits"):
            return self
        x, y, place = self.real.value(), self.imag.value(), self.real.exponent + length - count
        return self._rounding(x, y, self.error.value(), place, self.rigorous)

    @property
    def radius(self) -> float | None:
        """The proved bound, rounded up to a float."""
        if not self.rigorous:
            return None
        near = nearest_double(self.error.value())
        enough = math.isinf(near) or fmpq(*near.as_integer_ratio()) >= self.error.value()
        return near if enough else math.nextafter(near, math.inf)

    @property
    def is_real(self) -> bool:
        return self.imag.digits == 0

    def ball_at(self, bits: int) -> acb:
        return acb(self.real.value(), self.imag.value())

    def _identical(self, other: Number) -> bool:
        return isinstance(other, Approximation) and vars(self) == vars(other)

    def enclosure(self, bits: int = 53) -> acb:
        """A ball that holds the number, however few bits that leaves."""
        if not self.rigorous:
            raise UndecidedError(f"{self} is an estimate with no rigorous radius; use float()")
        with precision(bits + max(self.real.digits.bit_length(), self.imag.digits.bit_length())):
            return around(self.ball_at(bits), arb(self.error.value()))

    def rounded(self, count: int) -> tuple[DecimalParts, DecimalParts]:
        """The centre, in at most `count` digits. Its last two are uncertain."""
        short = self.shortened(count)
        return short.real, short.imag

    def digits(self, count: int = 15) -> str:
        """Correctly rounded digits, if every point within the radius has the same ones."""
        reach, count = self.error.value(), whole_number(count, "digits")
        for part in (self.real,) if self.is_real else (self.real, self.imag):
            low, high = (round_to_digits(part.value() + shift, count) for shift in (-reach, reach))
            if low != high or not self.rigorous:
                raise UndecidedError(
                    f"rounded samples do not certify {count} digits of {self}; use float()"
                )
        return self._text(*self.round_parts(lambda x: round_to_digits(x, count), 0), "*I")

    def round_parts(self, rounding: Callable[[fmpq], T], bits: int) -> tuple[T, T]:
        return rounding(self.real.value()), rounding(self.imag.value())

    def for_ordering(self) -> Number:
        return Rational(self.real.value())

    def _sympy_(self) -> sympy.Expr:
        import sympy

        real, imag = (
            sympy.Float(sympy_rational(part.value()), max(len(str(abs(part.digits))), 3))
            for part in (self.real, self.imag)
        )
        return real if self.is_real else real + imag * sympy.I

    def _latex(self, printer: Any) -> str:
        return rf"\approx {super()._latex(printer)}"

    def text(self) -> str:
        """The centre."""
        return self._text(self.real, self.imag, "i")

    def as_dict(self) -> dict[str, object]:
        real, imag, error = (decimal_text(p, trim=True) for p in (self.real, self.imag, self.error))
        spread = {} if self.rigorous else {"standard_error": error}
        radius = error if self.rigorous else None
        return {"re": real, "im": imag, "radius": radius, "exact": None, **spread}

    def with_radius(self, digits: int = 15) -> tuple[str, str]:
        """The centre in at most this many digits, and the error that goes with it."""
        short = self.shortened(digits)
        return short.text(), decimal_text(short.error, trim=True)

    def __repr__(self) -> str:
        return f"≈{self.shortened(15).text()}"
