"""The quotient of two transcendental samples, of which only digits are ever needed.

Unlike the result of ``a / b``, it never spends time on finding out whether it is rational.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import acb, fmpq

from lapspec_exact.algebra.numbers.fields.elements import is_scalar
from lapspec_exact.algebra.numbers.number import Number, Rational

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True, eq=False, repr=False)
class Quotient(Number):
    """top/bottom for two real numbers that are not both rational. Make one with `divided`."""

    top: Number
    bottom: Number
    rational = None
    is_real = True

    def ball_at(self, bits: int) -> acb:
        return self.top.ball_at(bits) / self.bottom.ball_at(bits)

    def _sympy_(self) -> sympy.Expr:
        return self.top._sympy_() / self.bottom._sympy_()


def divided(top: fmpq | Number, bottom: fmpq | Number) -> fmpq | Number:
    """top/bottom, as a scalar where that is evident. `bottom` is not zero."""
    if is_scalar(top) and is_scalar(bottom):
        return top / bottom
    a, b = (Rational(x) if isinstance(x, fmpq) else x for x in (top, bottom))
    return top if a.rational == 0 or b.rational == 1 else Quotient(a, b)
