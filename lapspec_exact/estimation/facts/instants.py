"""When the samples were taken, as balls that a proof can rest on."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from lapspec_exact.algebra.numbers.approximation import rounded_up
from lapspec_exact.algebra.scalars.balls import endpoints
from lapspec_exact.algebra.scalars.decimals import short_text
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.estimation.timing import clocks
from lapspec_exact.samples import Samples
from lapspec_exact.samples.axis import TimeAxis

# Short times such as 0.25 may be exact or rounded. They count as exact if rounding would have moved
# the samples by this many times their errors, and a fit shows that it has not.
_GLARING = 1000


class Instants(NamedTuple):
    """The times since the first sample. One unit of them is at least `unit` in the user's time."""

    balls: list[arb]
    unit: arb
    assumptions: tuple[str, ...]


def read_instants(found: Estimate, samples: Samples, channels: Sequence[Sequence[arb]]) -> Instants:
    """The instants of `samples` as `found` read them. `channels` are their values."""
    model, axis = found.model, samples.axis
    clock = clocks(samples, model)[-1]
    steps = list(map(arb, clock.steps or range(len(samples))))
    if model.tau is None:
        return Instants(steps, arb(1), ())
    if clock.steps is None:
        if clock.doubt:
            return _even(len(samples), model.tau.ball() * (1 - arb(clock.doubt)))
        even = f"the samples are exactly {model.tau.exact} apart"
        return Instants(steps, model.tau.ball(), (even,))
    assert axis is not None
    times = axis.instants
    if "jittered_times" in found.note_codes and _is_tested(found):
        # The first and the last stamp are each within half a step of their instants.
        return _even(len(times), arb((times[-1] - times[0]) / len(times)))
    return _uneven(found, axis, channels)


def _is_tested(found: Estimate) -> bool:
    """Whether the fit has so many samples to spare that it says something of the times."""
    return (found.spare or 0) > (found.rank or 0)


def _even(count: int, shortest: arb) -> Instants:
    """Even steps of uncertain length. The shortest that is possible gives the safest bound."""
    step = -rounded_up(-endpoints(shortest)[0], 6).value()
    even = f"the samples are evenly spaced, at least {short_text(step)} apart"
    return Instants([arb(k) for k in range(count)], arb(step), (even,))


def _uneven(found: Estimate, axis: TimeAxis, channels: Sequence[Sequence[arb]]) -> Instants:
    times, assumption = axis.instants, f"each time is {axis.digits.rounding}"
    balls = list(map(arb, times, axis.errors))
    if axis.digits.are_whole:
        assumption = "each time is rounded to a whole number"
    is_glaring = any(_would_show(balls, values) for values in channels)
    is_met = _is_tested(found) and "noise_found" not in found.note_codes
    if not any(axis.errors) or (is_met and is_glaring):
        balls, assumption = list(map(arb, times)), "the times are exact"
    unit = arb(times[-1] - times[0])
    elapsed = [arb(0), *((time - balls[0]) / unit for time in balls[1:])]
    return Instants(elapsed, unit, (assumption,))


def _would_show(times: Sequence[arb], values: Sequence[arb]) -> bool:
    """Whether the doubt in the times would move many samples far beyond their errors."""
    moved = sum(
        abs(z.mid() - y.mid()) * t.rad() > _GLARING * y.rad() * (u.mid() - t.mid())
        for (t, y), (u, z) in pairwise(zip(times, values, strict=True))
    )
    return 4 * moved >= len(times)
