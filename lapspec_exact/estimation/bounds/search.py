"""The least bound on the slowest rate that some witness proves."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import takewhile

from flint import fmpq

from lapspec_exact.estimation.bounds.decide import Decay, proves_slow_mode
from lapspec_exact.estimation.bounds.suggest import suggest_witness, telling_samples
from lapspec_exact.support import progress

# The search runs from a mode that moves by a millionth over the record to one that is gone by the
# second sample, and stops when its two ends are this close.
_SLOWEST, _FASTEST, _CLOSE = 1e-6, 50, 1.002

# A guessed mode that moves by less than this share over the record is taken for the stationary one.
_STILL = 0.01


class NoSuchSignalError(Exception):
    """It is proved that no signal of the kind that `Decay` describes has these samples."""


def slowest_rate_bound(channels: Iterable[Decay], guesses: Sequence[float] = ()) -> fmpq | None:
    """A b such that some channel is proved to have a mode with 0 < λ < b, or None.

    The instants must be within the range of a float. Apart from one pass over the samples, the
    work does not grow with their number. The `guesses` are rates that a fit has found. They only
    shorten the search.

    Raises:
        NoSuchSignalError: if a channel is found to contradict its assumptions, from which any
            bound would follow.

    >>> from flint import arb
    >>> y = [arb(round(1 + math.exp(-k / 2), 9), 1e-9) for k in range(30)]
    >>> float(slowest_rate_bound([Decay([arb(k) for k in range(30)], y, fmpq(3))]))
    0.50...
    """
    best = None
    for decay in channels:
        if any(abs(y) > decay.total_weight for y in decay.values):
            raise NoSuchSignalError
        best = _least_bound(decay, best, guesses) or best
    return None if best is None else _exactly(best)


def is_contradicted(decay: Decay) -> bool:
    """Whether the whole record, or its start, proves that no signal has these samples."""
    last = float(decay.instants[-1])
    return last > 0 and any(_is_proved(decay, 0.0, speed / last) for speed in (1, 1e3))


def _least_bound(decay: Decay, to_beat: float | None, guesses: Sequence[float]) -> float | None:
    """Bisection on a logarithmic scale. The result is below `to_beat`, if there is one."""
    last = float(decay.instants[-1])
    if not last > 0:
        return None
    first = next(t for t in map(float, decay.instants) if t > last * 1e-12)
    low, high = _SLOWEST / last, to_beat / _CLOSE if to_beat else _FASTEST / first
    failed, proved = 0.0, math.inf

    def is_bound(rate: float) -> bool:
        """Only a rate between the latest failure and the latest proof needs any work."""
        nonlocal failed, proved
        if failed < rate < proved:
            progress.report("proving a bound")
            failed, proved = (failed, rate) if _is_proved(decay, rate, rate) else (rate, proved)
        return rate >= proved

    if not is_bound(high):
        return None
    guess = min((rate for rate in guesses if rate * last > _STILL), default=high)
    for factor in 1, 1.01, 1.1:  # the bound tends to lie a little above the slowest rate
        is_bound(guess * factor)
    while high > low * _CLOSE:
        middle = math.sqrt(low) * math.sqrt(high)
        low, high = (low, middle) if is_bound(middle) else (middle, high)
    if _is_proved(decay, 0.0, high):
        raise NoSuchSignalError
    return high


def _exactly(rate: float) -> fmpq:
    return fmpq(*rate.as_integer_ratio())


def _is_proved(decay: Decay, rate: float, focus: float) -> bool:
    """Whether the samples that tell most about the rate `focus` prove a mode slower than `rate`."""
    decay, bound = telling_samples(decay, focus), _exactly(rate)
    # A witness that fails may only have had too coarse a grid.
    witnesses = takewhile(bool, (suggest_witness(decay, bound, fineness) for fineness in (1, 3)))
    return any(proves_slow_mode(decay, witness, bound) for witness in witnesses)
