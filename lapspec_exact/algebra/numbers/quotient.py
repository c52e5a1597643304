"""Division of samples that keeps FLINT's types where it can."""

from flint import fmpq

from lapspec_exact.algebra.numbers.number import Number


def divided(top: fmpq | Number, bottom: fmpq | Number) -> fmpq | Number:
    """top/bottom, as a scalar where that is evident. `bottom` is not zero."""
    is_unchanged = (isinstance(top, fmpq) and top == 0) or (
        isinstance(bottom, fmpq) and bottom == 1
    )
    return top if is_unchanged else top / bottom
