"""The sampling period τ: a positive rational, or the logarithm of a rational."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from flint import acb, arb, fmpq, fmpz

from lapspec_exact.algebra.numbers.number import Number
from lapspec_exact.algebra.polynomials.rational import sympy_rational
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.support.errors import InputError, quoted

if TYPE_CHECKING:
    import sympy

_LOGARITHM = re.compile(r"\s*(?:log|ln)\s*\(([^()]*)\)\s*")


class Period(Number):
    """`scale` if `base` is None, else scale·log(base) with a base that is no perfect power."""

    is_real = True
    is_stated = True

    def __init__(self, scale: fmpq, base: fmpq | None = None) -> None:
        self.scale, self.base = scale, base

    @property
    def rational(self) -> fmpq | None:
        return self.scale if self.base is None else None

    @property
    def exact(self) -> str:
        return str(self.scale) if self.base is None else f"log({self.base ** int(self.scale.p)})"

    def ball(self) -> arb:
        """τ at the working precision."""
        return arb(self.scale) if self.base is None else arb(self.base - 1).log1p() * self.scale

    def ball_at(self, bits: int) -> acb:
        return acb(self.ball())

    def _identical(self, other: Number) -> bool | None:
        if isinstance(other, Period):
            return (self.scale, self.base) == (other.scale, other.base)
        return None

    def _sympy_(self) -> sympy.Expr:
        import sympy

        unit = 1 if self.base is None else sympy.log(sympy_rational(self.base))
        return sympy_rational(self.scale) * unit


# The τ of a model that was given none. The times in a file take its place.
DEFAULT_PERIOD = Period(fmpq(1))
DEFAULT_PERIOD.is_stated = False


def as_period(value: Any) -> Period:
    """τ from a rational, from text such as ``log(2)``, or from sympy's ``log(2)``."""
    if isinstance(value, Period):
        return value
    if (argument := _logarithm_argument(value)) is not None:
        if argument <= 1:
            raise InputError(f"tau must be positive, and log({argument}) is not")
        base, power = _as_power(argument)
        return Period(fmpq(power), base)
    try:
        scale = rational(value, "tau")
    except InputError as error:
        if type(error) is not InputError:
            raise
        raise InputError(
            f"tau must be a rational or the log of one, such as 1/2, 0.05 or log(2), not"
            f" {quoted(value)}"
        ) from None
    if scale <= 0:
        raise InputError(f"tau must be positive, not {scale}")
    return Period(scale)


def _logarithm_argument(value: Any) -> fmpq | None:
    what = "the argument of the log in tau"
    if isinstance(value, str):
        match = _LOGARITHM.fullmatch(value)
        return None if match is None else rational(match[1], what)
    if hasattr(value, "as_coeff_Mul"):  # sympy may have turned log(4) into 2*log(2)
        power, rest = value.as_coeff_Mul()
        if type(rest).__name__ == "log" and power.is_Integer:
            return rational(rest.args[0], what) ** int(power)
    return None


def _as_power(q: fmpq) -> tuple[fmpq, int]:
    """(g, h) with q = g^h and h as large as can be, for q > 1."""
    power, trial = 1, 2
    while trial <= q.p.bit_length() and (q.p * q.q).is_perfect_power():
        root = fmpq(fmpz.root(q.p, trial), fmpz.root(q.q, trial))
        if root**trial == q:
            q, power = root, power * trial
        else:
            trial += 1
    return q, power
