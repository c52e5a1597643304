"""What every exact number here can do: enclose itself, round correctly, compare and hash."""

from __future__ import annotations

import math
import numbers
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

from flint import acb, fmpq, fmpz

from lapspec_exact.algebra.polynomials.rational import sum_text, sympy_rational
from lapspec_exact.algebra.scalars.balls import (
    endpoints,
    precision,
    rising_precisions,
    short_rational,
)
from lapspec_exact.algebra.scalars.decimals import (
    decimal_text,
    nearest_double,
    nearest_integer,
    round_to_digits,
)
from lapspec_exact.algebra.scalars.formatting import FloatFormat
from lapspec_exact.algebra.scalars.rationals import (
    DecimalParts,
    Scalar,
    rational,
    stored_value,
    to_fraction,
    whole_number,
)
from lapspec_exact.support import limits
from lapspec_exact.support.displayed import Typeset
from lapspec_exact.support.errors import UndecidedError

if TYPE_CHECKING:
    import sympy

    from lapspec_exact.algebra.numbers.algebraic import Algebraic

T = TypeVar("T")

# Balls that still overlap at this precision are worth an exact test of equality.
SUSPECT_BITS = 256


class Number(Typeset, ABC):
    """An exact real or complex number.

    Comparisons are exact. One that can be settled neither by algebra nor by digits up to the
    precision limit raises `UndecidedError`; it is never guessed. Arithmetic with integers,
    fractions and other such numbers is exact too. With a float it gives a float.
    """

    @property
    @abstractmethod
    def rational(self) -> fmpq | None:
        """The value, if it is known to be rational."""

    @property
    @abstractmethod
    def is_real(self) -> bool:
        """Whether the imaginary part is exactly zero."""

    @abstractmethod
    def ball_at(self, bits: int) -> acb:
        """An enclosure computed at the working precision, which is `bits`."""

    @abstractmethod
    def _sympy_(self) -> sympy.Expr:
        """The hook of `sympy.sympify`."""

    def _identical(self, other: Number) -> bool | None:
        """Whether algebra shows the two equal or different; None if it cannot tell."""
        return None

    def rational_part(self, imaginary: bool) -> fmpq | None:
        """That part of a non-real number where it is known to be rational, and always if zero."""
        ball = self._refined(SUSPECT_BITS)
        if short_rational(ball.imag if imaginary else ball.real) is None or self.algebraic is None:
            return None
        return self.algebraic.rational_part(imaginary)

    @property
    def constant(self) -> Scalar | None:
        """The value as an element of a number field, if it is evidently one."""
        return self.rational

    @property
    def algebraic(self) -> Algebraic | None:
        """The same number as a root of its minimal polynomial, if it is known as one."""
        return None

    def conjugate(self) -> Number:
        """The complex conjugate."""
        if self.is_real:
            return self
        if self.plain() is self:
            raise TypeError(f"{self} has no exact conjugate; use complex()")
        return self.plain().conjugate()

    def plain(self) -> Number:
        """The number without any wrapper."""
        return self

    def for_ordering(self) -> Number:
        """The exact number that stands for this one in ``<`` and ``>``."""
        return self

    @property
    def exact(self) -> str | None:
        """The value in sympy's syntax where that is short, else None."""
        return None if self.rational is None else str(self.rational)

    def enclosure(self, bits: int = 53) -> acb:
        """A python-flint ball that holds the number, with `bits` of relative accuracy or more."""
        if (value := self.rational) is not None:
            with precision(bits + 8):
                return acb(value)
        ball = self._refined(bits)
        return acb(ball.real) if self.is_real else ball

    def _refined(self, bits: int) -> acb:
        for guard in rising_precisions():
            with precision(bits + guard):
                ball = self.ball_at(bits + guard)
            if ball.rel_accuracy_bits() >= bits:
                return ball
        raise undecided("whether a number is zero")

    def _is_near(self, other: Number) -> bool:
        """False if the leading digits show that the two numbers differ."""
        with precision(SUSPECT_BITS):
            return self.ball_at(SUSPECT_BITS).overlaps(other.ball_at(SUSPECT_BITS))

    def _rational_from_digits(self, equals: Callable[[fmpq], bool]) -> fmpq | None:
        """The short rational that the digits suggest, if the exact test `equals` confirms it."""
        with precision(SUSPECT_BITS):
            if self.ball_at(SUSPECT_BITS).contains(0) and equals(fmpq(0)):
                return fmpq(0)
        ball = self._refined(SUSPECT_BITS)
        guess = short_rational(ball.real) if ball.imag.contains(0) else None
        return guess if guess and equals(guess) else None

    def digits(self, count: int = 15) -> str:
        """The number correctly rounded to `count` significant digits, in each part if complex."""
        return self._text(*self.rounded(count), "*I")

    def _text(self, real: DecimalParts, imaginary: DecimalParts, unit: str) -> str:
        return sum_text(
            [decimal_text(real), "" if self.is_real else decimal_text(imaginary) + unit]
        )

    def rounded(self, count: int) -> tuple[DecimalParts, DecimalParts]:
        """The real and imaginary parts, each correctly rounded to `count` significant digits."""
        limits.check("digits", whole_number(count, "digits"), "the number of digits")
        bits = math.ceil(count * math.log2(10))
        return self.round_parts(lambda value: round_to_digits(value, count), bits)

    def round_parts(self, rounding: Callable[[fmpq], T], bits: int) -> tuple[T, T]:
        if (value := self.rational) is not None:
            return rounding(value), rounding(fmpq(0))
        imaginary = rounding(fmpq(0)) if self.is_real else self._round(True, rounding, bits)
        return self._round(False, rounding, bits), imaginary

    def _round(self, imaginary: bool, rounding: Callable[[fmpq], T], bits: int) -> T:
        """Ziv's strategy: refine until both ends of the ball round alike."""
        for guard in rising_precisions(8):
            ball = self.enclosure(bits + guard)
            part = ball.imag if imaginary else ball.real
            if not part.contains(0):
                low, high = map(rounding, endpoints(part))
                if low == high:
                    return low
            if not self.is_real and (value := self.rational_part(imaginary)) is not None:
                return rounding(value)
        raise undecided("how a number rounds")

    def __complex__(self) -> complex:
        return complex(*self.round_parts(nearest_double, 53))

    def __float__(self) -> float:
        if not self.is_real:
            raise TypeError(f"{self} is not real; use complex()")
        return complex(self).real

    def __bool__(self) -> bool:
        return self != 0

    def __hash__(self) -> int:
        value = self.rational
        return hash(complex(self)) if value is None else hash(to_fraction(value))

    def __eq__(self, other: object) -> bool:
        number = _comparand(other)
        if number is None:
            return NotImplemented
        a, b = self.plain(), number.plain()
        if a.rational is not None and b.rational is not None:
            return a.rational == b.rational
        for x, y in ((a, b), (b, a)):
            if (verdict := x._identical(y)) is not None:
                return verdict
        return _difference(a, b).is_zero()

    def _sign_against(self, other: Any) -> float:
        """The sign of self - other, which is NaN against a NaN."""
        if self.is_real and as_number(other) is None and _is_not_finite(other):
            return -float(other)
        number = _comparand(other)
        is_sympy_real = getattr(other, "is_extended_real", False)
        if number is None or not self.is_real or not (is_sympy_real or number.is_real):
            raise TypeError(f"only real numbers are ordered, not {self} and {other!r}")
        a, b = self.for_ordering(), number.for_ordering()
        if a == b:
            return 0
        return 1 if _difference(a, b).real > 0 else -1

    def __lt__(self, other: object) -> bool:
        return self._sign_against(other) < 0

    def __le__(self, other: object) -> bool:
        return self._sign_against(other) <= 0

    def __gt__(self, other: object) -> bool:
        return self._sign_against(other) > 0

    def __ge__(self, other: object) -> bool:
        return self._sign_against(other) >= 0

    def _arithmetic(self, operation: Callable[[Any, Any], Any], a: object, b: object) -> Any:
        """`a operation b`, of which one is `self`. sympy is left to treat its own numbers."""
        other = b if a is self else a
        if hasattr(other, "free_symbols"):
            return NotImplemented
        if isinstance(other, numbers.Complex) and not isinstance(other, numbers.Rational):
            rounded = float(self) if self.is_real else complex(self)
            return operation(rounded, b) if a is self else operation(a, rounded)
        x, y = as_number(a), as_number(b)
        if x is None or y is None:
            return NotImplemented
        return _combination().apply(operation, x, y)

    def __add__(self, other: Any) -> Any:
        return self._arithmetic(operator.add, self, other)

    def __radd__(self, other: Any) -> Any:
        return self._arithmetic(operator.add, other, self)

    def __sub__(self, other: Any) -> Any:
        return self._arithmetic(operator.sub, self, other)

    def __rsub__(self, other: Any) -> Any:
        return self._arithmetic(operator.sub, other, self)

    def __mul__(self, other: Any) -> Any:
        return self._arithmetic(operator.mul, self, other)

    def __rmul__(self, other: Any) -> Any:
        return self._arithmetic(operator.mul, other, self)

    def __truediv__(self, other: Any) -> Any:
        return self._arithmetic(operator.truediv, self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._arithmetic(operator.truediv, other, self)

    def __pow__(self, other: Any) -> Any:
        return self._arithmetic(operator.pow, self, other)

    def __rpow__(self, other: Any) -> Any:
        return self._arithmetic(operator.pow, other, self)

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return _combination().absolute(self)

    def _whole(self, rounding: Callable[[fmpq], fmpz]) -> int:
        if not self.is_real:
            raise TypeError(f"{self} is not real, so no integer is next to it")
        return int(self.plain().round_parts(rounding, 53)[0])

    def __floor__(self) -> int:
        return self._whole(fmpq.floor)

    def __ceil__(self) -> int:
        return self._whole(fmpq.ceil)

    def __int__(self) -> int:
        return self._whole(lambda x: fmpz(int(x)))

    __trunc__ = __int__

    def __round__(self, places: int | None = None) -> Any:
        """As for a float: the nearest integer, or the float of the nearest decimal."""
        if places is None:
            return self._whole(nearest_integer)
        limits.check("digits", abs(places), "the number of digits")
        scale = fmpq(10) ** places
        return nearest_double(self._whole(lambda x: nearest_integer(x * scale)) / scale)

    def _latex(self, printer: Any) -> str:
        """The hook of `sympy.latex`."""
        return str(printer._print(self._sympy_()))

    def __format__(self, specification: str) -> str:
        """As a float is formatted, but with every digit that is asked for correct."""
        style = FloatFormat.parse(specification)
        if style is None:
            return format(str(self), specification)
        limits.check("digits", style.precision, "the number of digits")
        real, imaginary = self.plain().round_parts(style.text, 4 * style.precision + 8)
        if self.is_real:
            return style.padded(real)
        sign = "-" if imaginary.startswith("-") else "+"
        return style.padded(f"{real}{sign}{imaginary.lstrip('+- ')}j")

    def __repr__(self) -> str:
        text = self.exact
        return text if text is not None and len(text) <= 60 else f"≈{self.digits(15)}"


class Rational(Number):
    """A rational as a `Number`."""

    is_real = True

    def __init__(self, value: fmpq) -> None:
        self._value = value

    @property
    def rational(self) -> fmpq:
        return self._value

    def ball_at(self, bits: int) -> acb:
        return acb(self._value)

    def _sympy_(self) -> sympy.Expr:
        return sympy_rational(self._value)


def as_number(value: Any) -> Number | None:
    """`value` for a comparison, in which a float means its binary value; None if foreign."""
    if isinstance(value, Number):
        return value
    if isinstance(value, int | Fraction | fmpz | fmpq | numbers.Rational):
        return Rational(rational(value, "a number"))
    exact = stored_value(value.real if isinstance(value, complex) and not value.imag else value)
    return None if exact is None else Rational(exact)


def _combination() -> ModuleType:
    from lapspec_exact.algebra.numbers import combination  # it builds on the subclasses

    return combination


def _comparand(value: object) -> Number | None:
    number = as_number(value)
    return _combination().comparable(value) if number is None else number


def _is_not_finite(value: Any) -> bool:
    """Whether `value` is a real infinity or a NaN, of any library."""
    if getattr(value, "is_finite", None) is True:  # sympy's exp(1000) would overflow a float
        return False
    try:
        return not isinstance(value, str | bytes) and not math.isfinite(value)
    except TypeError:
        return False


def _difference(a: Number, b: Number) -> acb:
    """A ball of a - b that excludes zero."""
    for bits in rising_precisions():
        with precision(bits):
            difference = a.ball_at(bits) - b.ball_at(bits)
        if not difference.contains(0):
            return difference
    raise undecided("whether two numbers are equal")


def undecided(question: str) -> UndecidedError:
    """The error for a question that the precision limit leaves open."""
    return UndecidedError(
        f"cannot decide {question} within the limit of {limits.current().bits:,} bits;"
        f" {limits.how_to_raise('bits')}"
    )
