"""When the samples were taken, as balls that a proof can rest on."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import arb, fmpq

from lapspec_exact.algebra.numbers.approximation import rounded_up
from lapspec_exact.algebra.scalars.balls import endpoints
from lapspec_exact.algebra.scalars.decimals import decimal_text, round_to_digits, short_text
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.estimation.timing import clocks
from lapspec_exact.samples import Samples
from lapspec_exact.samples.rounding import read_column

# Short times such as 0.25 may be exact or rounded. They count as exact if rounding would have moved
# the samples by this many times their errors, and a fit shows that it has not.
_GLARING = 1000
# A time with more digits than this is taken for an exact fraction.
_LONGEST = 40


class Instants(NamedTuple):
    """The time since the first sample, in a unit that is at least `unit` of the user's."""

    balls: list[arb]
    unit: arb
    assumptions: tuple[str, ...]


def read_instants(found: Estimate, samples: Samples, channels: Sequence[Sequence[arb]]) -> Instants:
    """The instants of `samples` as `found` read them. `channels` are their values."""
    model, times = found.model, samples.instants
    clock = clocks(samples, model)[-1]
    steps = [arb(k) for k in clock.steps or range(len(samples))]
    if model.tau is None:
        return Instants(steps, arb(1), ())
    if clock.steps is None and not clock.doubt:
        even = f"the samples are exactly {model.tau.exact} apart"
        return Instants(steps, model.tau.ball(), (even,))
    if clock.steps is None:
        return _even(len(samples), model.tau.ball() * (1 - arb(clock.doubt)))
    assert times is not None
    if "jittered_times" in found.note_codes and _is_tested(found):
        # The first and the last stamp are each within half a step of their instants.
        return _even(len(times), arb((times[-1] - times[0]) / len(times)))
    return _uneven(found, times, channels)


def _is_tested(found: Estimate) -> bool:
    """Whether the fit has so many samples to spare that it says something of the times."""
    return (found.spare or 0) > (found.rank or 0)


def _even(count: int, shortest: arb) -> Instants:
    """Even steps of a doubtful length. That only scales every rate, so the shortest is safe."""
    step = -rounded_up(-endpoints(shortest)[0], 6).value()
    even = f"the samples are evenly spaced, at least {short_text(step)} apart"
    return Instants([arb(k) for k in range(count)], arb(step), (even,))


def _uneven(found: Estimate, times: Sequence[fmpq], channels: Sequence[Sequence[arb]]) -> Instants:
    column = read_column(_as_written(times), None)
    balls = [column.ball(k) for k in range(len(times))]
    assumption = column.statement.replace("sample", "time")
    is_glaring = any(_would_show(balls, values) for values in channels)
    is_met = _is_tested(found) and "noise_found" not in found.note_codes
    if all(error == 0 for error in column.errors) or (is_met and is_glaring):
        balls, assumption = list(map(arb, times)), "the times are exact"
    unit = arb(times[-1] - times[0])
    elapsed = [arb(0), *((time - balls[0]) / unit for time in balls[1:])]
    return Instants(elapsed, unit, (assumption,))


def _as_written(times: Sequence[fmpq]) -> Sequence[object]:
    """Decimals with no trailing zeros, unless some time is a fraction that has no such form."""
    decimals = [round_to_digits(time, _LONGEST) for time in times]
    if any(decimal.value() != time for decimal, time in zip(decimals, times, strict=True)):
        return times
    texts = [decimal_text(decimal, trim=True) for decimal in decimals]
    return [text if "." in text or "e" in text else _whole(text) for text in texts]


def _whole(text: str) -> str:
    """A whole number in a form that `read_column` takes for rounded."""
    digits = text.rstrip("0") or "0"
    return f"{digits}e{len(text) - len(digits)}"


def _would_show(times: Sequence[arb], values: Sequence[arb]) -> bool:
    """Whether the doubt in the times would move many samples far beyond their errors."""
    moved = sum(
        abs(z.mid() - y.mid()) * t.rad() > _GLARING * y.rad() * (u.mid() - t.mid())
        for (t, y), (u, z) in pairwise(zip(times, values, strict=True))
    )
    return 4 * moved >= len(times)
