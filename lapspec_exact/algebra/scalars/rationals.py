"""Conversion of users' rational numbers to `fmpq`, and of results back to `Fraction`.

Python refuses to convert integers of over 4,300 digits to or from text. FLINT does not, so all
text goes through it and the interpreter's limit is left alone.
"""

import numbers
import operator
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from typing import (
    TYPE_CHECKING,
    Any,
    NamedTuple,
    SupportsIndex,
    TypeGuard,
    TypeVar,
    Union,
    cast,
    overload,
)

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

from lapspec_exact.algebra.scalars.arrays import flattened, listed
from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import caution

if TYPE_CHECKING:
    from lapspec_exact.algebra.numbers.fields.elements import FieldPolynomial, FieldScalar

# An element of a real number field, and a polynomial over one. What is rational always has FLINT's
# own type. The other two classes have the same methods, so one algorithm serves both.
Scalar = Union[fmpq, "FieldScalar"]
Polynomial = Union[fmpq_poly, "FieldPolynomial"]

# For a function that gives a rational result when all its arguments are rational.
P = TypeVar("P", fmpq_poly, Polynomial)

T = TypeVar("T")

ONE: Polynomial = fmpq_poly([1])

_RATIO = re.compile(r"([+-]?)([0-9]+)(?:\s*/\s*([0-9]+))?")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?)([0-9]+))?")

# A float with this many digits was probably rounded, in double and in single precision.
_ROUNDED_FROM_DIGITS, _ROUNDED_FROM_DIGITS_IN_SINGLE = 12, 7

_ROUNDED: ContextVar[list[tuple[str, object]] | None] = ContextVar("rounded", default=None)


class DecimalParts(NamedTuple):
    """A decimal as written: the value is ``digits * 10**exponent``, trailing zeros kept."""

    digits: fmpz
    exponent: int

    def value(self) -> fmpq:
        return self.digits * fmpq(10) ** self.exponent


def _clean(text: str, what: str) -> str:
    limits.check("digits", len(text), f"the length of {what}")
    return text.strip().replace("\N{MINUS SIGN}", "-")


def parse_decimal(text: str, what: str) -> DecimalParts | None:
    """The parts of ``-1.50``, ``2e-3``, ``1.0D+02`` or ``7``; None for any other text."""
    match = _DECIMAL.fullmatch(_clean(text, what))
    if match is None:
        return None
    sign, whole, decimals, exponent_sign, exponent_digits = match.groups("")
    exponent = int(fmpz(exponent_digits or "0"))
    limits.check("exponent", exponent, f"the exponent of {what}")
    if exponent_sign == "-":
        exponent = -exponent
    return DecimalParts(fmpz(sign.lstrip("+") + whole + decimals), exponent - len(decimals))


def _parse(text: str, what: str) -> fmpq:
    if match := _RATIO.fullmatch(_clean(text, what)):
        sign, top, bottom = match.groups("1")
        if fmpz(bottom) == 0:
            raise InputError(f"{what} has a zero denominator: {quoted(text)}")
        return fmpq(fmpz(sign.lstrip("+") + top), fmpz(bottom))
    if (parts := parse_decimal(text, what)) is not None:
        return parts.value()
    raise InputError(f"{what} must be a finite number such as 3, -1/2 or 0.25, not {quoted(text)}")


def is_decimal(value: object) -> bool:
    """Whether `value` is a float of any kind, or text with a decimal point or an exponent."""
    if isinstance(value, str):
        is_formula = any(mark in value for mark in "(*^√")
        return not is_formula and any(mark in value for mark in ".eEdD")
    if isinstance(value, fmpq | int | Fraction):  # the tests below are slow
        return False
    if isinstance(value, Decimal):
        return True
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)


def rational(value: object, what: str) -> fmpq:
    """`value` as an exact rational. A float means its shortest decimal: 0.1 is 1/10.

    `what` names the value in the error that anything else raises.
    """
    if isinstance(value, fmpq):
        return value
    if isinstance(value, int | fmpz):
        return fmpq(value)
    if isinstance(value, (Fraction, numbers.Rational)):  # the second test alone is slow
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, str) or is_decimal(value):
        _record_if_rounded(value, what)
        return _parse(str(value), what)
    if (numpy := sys.modules.get("numpy")) and isinstance(value, numpy.bool_):
        return fmpq(int(value))
    raise InputError(f"{what} must be a rational number, not {quoted(value)}")


def _record_if_rounded(value: object, what: str) -> None:
    found = _ROUNDED.get()
    if found is None or not is_decimal(value):
        return
    parts = parse_decimal(str(value), what)
    if parts is None or parts.value().q == 1:
        return
    is_single = getattr(value, "itemsize", 8) <= 4
    enough = _ROUNDED_FROM_DIGITS_IN_SINGLE if is_single else _ROUNDED_FROM_DIGITS
    if len(str(abs(parts.digits)).rstrip("0")) >= enough:
        found.append((what, value))


@contextmanager
def warning_of_rounded_floats() -> Iterator[None]:
    """Warn once if `rational` takes as exact, inside the block, floats that look rounded."""
    found: list[tuple[str, object]] = []
    token = _ROUNDED.set(found)
    try:
        yield
    finally:
        _ROUNDED.reset(token)
    if found:
        what, value = found[0]
        others = f" (as do {len(found) - 1:,} more)" if len(found) > 1 else ""
        message = (
            f"{what}, {str(value)[:30]}, looks rounded{others} but is taken as exact. What is"
            " proved holds for these very decimals, which can split a repeated eigenvalue or show"
            " a hidden one. For exact values give fractions such as 1/3, or give the graph itself"
            " and name its matrix"
        )
        caution("looks_rounded", message, stacklevel=4)


def stored_value(value: Any) -> fmpq | None:
    """The exact number that a finite float of any kind holds: 0.1 is 3602879701896397/2^55."""
    if hasattr(value, "_mpf_"):  # mpmath and sympy
        negative, mantissa, exponent, bits = value._mpf_
        limits.check("exponent", abs(exponent) * 3 // 10, "the exponent of a number")
        return None if bits < 0 else (-1) ** negative * int(mantissa) * fmpq(2) ** int(exponent)
    if isinstance(value, Decimal):
        return rational(value, "a number") if value.is_finite() else None
    try:
        return fmpq(*value.as_integer_ratio())
    except (AttributeError, OverflowError, ValueError):
        return None


def rational_vector(values: object, what: str) -> list[fmpq]:
    """A vector of exact rationals."""
    return [rational(value, f"{what}[{i}]") for i, value in enumerate(flattened(values, what))]


def rational_matrix(values: object, what: str) -> list[list[fmpq]]:
    """A non-empty square matrix of exact rationals, as its rows."""
    return square_matrix(values, what, rational)


def square_matrix(values: object, what: str, read: Callable[[object, str], T]) -> list[list[T]]:
    rows = listed(values, what)
    limits.check("nodes", len(rows), f"the size of {what}")
    if not rows:
        raise InputError(f"{what} is empty")
    matrix = []
    for i, row in enumerate(rows):
        entries = listed(row, f"row {i} of {what}")
        if len(entries) != len(rows):
            raise InputError(
                f"{what} must be square: it has {len(rows)} rows, and row {i} has"
                f" {len(entries)} entries"
            )
        matrix.append([read(x, f"{what}[{i}][{j}]") for j, x in enumerate(entries)])
    return matrix


def whole_number(value: object, what: str, minimum: int = 1) -> int:
    """An integer of at least `minimum`."""
    # `int` comes first because the test for a protocol is slow.
    if isinstance(value, (int, SupportsIndex)) and not isinstance(value, bool):
        number = operator.index(value)
        if number >= minimum:
            return number
    raise InputError(f"{what} must be an integer of at least {minimum}, not {quoted(value)}")


class _LongFraction(Fraction):
    """A `Fraction` too long for Python to print by itself."""

    __slots__ = ()

    def __str__(self) -> str:
        return str(fmpq(self.numerator, self.denominator))

    def __repr__(self) -> str:
        return f"Fraction({fmpz(self.numerator)}, {fmpz(self.denominator)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return to_fraction, (fmpq(self.numerator, self.denominator),)


@numbers.Rational.register
class _Reduced(NamedTuple):
    """`Fraction` trusts a `numbers.Rational` to be in lowest terms, and skips its slow gcd."""

    numerator: int
    denominator: int


def to_fraction(value: fmpq) -> Fraction:
    """The same number as a `Fraction` that prints at any length."""
    if value.height_bits() < 200:  # for a short number the second gcd costs little
        return Fraction(int(value.p), int(value.q))
    kind = Fraction if value.height_bits() < 14_000 else _LongFraction  # 4,214 digits
    return kind(cast("numbers.Rational", _Reduced(int(value.p), int(value.q))))


def are_rational(values: Sequence[object]) -> TypeGuard[Sequence[fmpq]]:
    return set(map(type, values)) <= {fmpq}


def known_rational(values: Iterable[Scalar]) -> list[fmpq]:
    """The same values, for code that has made sure that their field is Q."""
    return cast("list[fmpq]", list(values))


def over_common_denominator(values: Iterable[fmpq]) -> tuple[list[fmpz], fmpz]:
    """Integers with the same ratios as `values`, and the least denominator that restores them."""
    integers, denominator = fmpq_mat([list(values)]).numer_denom()
    return integers.entries(), denominator


@overload
def polynomial(coefficients: Iterable[fmpq]) -> fmpq_poly: ...
@overload
def polynomial(coefficients: Iterable[Scalar]) -> Polynomial: ...
def polynomial(coefficients: Iterable[Scalar]) -> Polynomial:
    """The polynomial with these ascending coefficients, built without a gcd for each."""
    values = list(coefficients)
    if not are_rational(values):
        return next(x for x in values if not isinstance(x, fmpq)).polynomial(values)
    integers, denominator = over_common_denominator(values)
    return fmpq_poly(fmpz_poly(integers), denominator)
