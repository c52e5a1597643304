"""Arb balls: the working precision, and the way from a ball back to a rational."""

import threading
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING, TypeVar

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz

from lapspec_exact.algebra.scalars.rationals import Polynomial
from lapspec_exact.support import limits

if TYPE_CHECKING:
    from lapspec_exact.algebra.numbers.number import Number

T = TypeVar("T")

# FLINT keeps one precision for all threads, so only one thread at a time may set it.
_LOCK = threading.RLock()

# A rational is lifted from a ball only if it is this many bits simpler than chance would make it.
_LIFT_MARGIN = 16


class precision:
    """Work at `bits` inside the block, and restore the caller's precision whatever happens.

    FLINT's `workprec` takes no lock, and a generator would be too slow for the inner loops.
    """

    __slots__ = ("_before", "_bits")

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        _LOCK.acquire()
        self._before, ctx.prec = ctx.prec, self._bits

    def __exit__(self, *_: object) -> None:
        ctx.prec = self._before
        _LOCK.release()


def rising_precisions(start: int = 64) -> Iterator[int]:
    """`start`, twice that and so on, ending at the precision limit."""
    cap = limits.current().bits
    while start < cap:
        yield start
        start *= 2
    yield cap


def doubling(start: int = 64) -> Iterator[int]:
    """`start`, twice that and so on without a limit, for a question that digits surely settle."""
    return (start << k for k in count())


def narrowed(candidates: Sequence[T], fits: Callable[[T, int], bool], to: int = 1) -> Sequence[T]:
    """The candidates that `fits` accepts at every precision, of which there must be `to`.

    `fits(candidate, bits)` is called at the working precision `bits`.
    """
    precisions = doubling()
    while len(candidates) > to:
        with precision(bits := next(precisions)):
            candidates = [each for each in candidates if fits(each, bits)]
    return candidates


def dyadic(point: arb) -> fmpq:
    """The midpoint of a ball, exactly."""
    mantissa, exponent = point.mid().man_exp()
    size = abs(int(exponent) + mantissa.bit_length()) * 3 // 10
    limits.check("exponent", size, "the decimal exponent of a result")
    return point.mid().fmpq()


def endpoints(ball: arb) -> tuple[fmpq, fmpq]:
    """The ends of a finite ball, exactly."""
    middle, radius = dyadic(ball), ball.rad().fmpq()
    return middle - radius, middle + radius


def around(center: acb, radius: arb) -> acb:
    """A box that holds every point within `radius` of `center`."""
    spread = arb(0, radius.abs_upper())
    return center + acb(spread, spread)


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The rational of least denominator in ``[low, high]``, from their continued fractions."""
    if low <= 0 <= high:
        return fmpq(0)
    if high < 0:
        return -simplest_between(-high, -low)
    a, b, c, d = low.p, low.q, high.p, high.q
    p, q, p_before, q_before = fmpz(1), fmpz(0), fmpz(0), fmpz(1)
    while True:
        whole, rest = divmod(a, b)
        if rest == 0 or (whole + 1) * d <= c:
            last = whole if rest == 0 else whole + 1
            return fmpq(last * p + p_before, last * q + q_before)
        p, q, p_before, q_before = whole * p + p_before, whole * q + q_before, p, q
        a, b, c, d = d, c - whole * d, b, rest


def short_rational(ball: arb) -> fmpq | None:
    """A heuristic: the rational of under 100 bits that a ball of 256 bits holds, if any."""
    if ball.contains(0):
        return fmpq(0)
    guess = simplest_between(*endpoints(ball))
    return guess if guess.height_bits() < 100 else None


def guess_rational(ball: arb) -> fmpq | None:
    """A heuristic: the rational in `ball`, if it is far simpler than chance would make it."""
    if not ball.rad() < 2.0**-_LIFT_MARGIN:
        return None
    if ball.contains(0):
        return fmpq(0)
    low, high = endpoints(ball)
    guess = simplest_between(low, high)
    return guess if (high - low) * guess.q**2 * 2**_LIFT_MARGIN <= 1 else None


def as_ball(value: "fmpq | Number") -> arb:
    """A rational or a real `Number` at the working precision."""
    return arb(value) if isinstance(value, fmpq) else value.ball_at(ctx.prec).real


def ball_polynomial(p: Polynomial) -> acb_poly:
    """`p` at the working precision."""
    return acb_poly(real_ball_polynomial(p))


def real_ball_polynomial(p: Polynomial) -> arb_poly:
    return arb_poly(p if isinstance(p, fmpq_poly) else [as_ball(c) for c in p.coeffs()])
