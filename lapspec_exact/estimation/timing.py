"""The times of the samples under a model: even steps, steps that are in doubt, or their own."""

import json
import math
import statistics
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq

from lapspec_exact.algebra.numbers.period import as_period
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Samples
from lapspec_exact.samples.axis import JITTER, TimeAxis
from lapspec_exact.support.errors import InputError, quoted
from lapspec_exact.support.notes import Note, caution, option, unless

# A time that is printed a hair off, as 0.029999999999999999, still counts as the one meant.
_HAIR = fmpq(1, 10**9)


@dataclass(frozen=True)
class Clock:
    """One reading of the times.

    Attributes:
        model: the user's, with the τ of these times.
        origin, step: the user's time at the first sample, and the length of a step in it.
        steps: the instants, in steps from the first, unless they are 0, 1, 2, ….
        doubt: the relative error of τ: a bound if `is_bounded`, else a standard error.
        notes: what a reader should know of this reading.
        premise: what it takes for granted about τ.
    """

    model: Model
    origin: float
    step: float
    steps: tuple[float, ...] | None = None
    doubt: float = 0.0
    is_bounded: bool = True
    notes: tuple[Note, ...] = ()
    premise: str = ""

    def annotated(self, found: Estimate) -> Estimate:
        """`found` with what this reading takes for granted. Exact values have no room for doubt."""
        notes, premise = self.notes, self.premise
        if self.doubt and any(value.radius != 0 for value in found.eigenvalues):
            premise = "the times are even steps, but for their errors"
        elif self.doubt:
            notes = ()
        assumptions = (*found.assumptions, *filter(None, [premise]))
        return replace(found, assumptions=assumptions, notes=(*notes, *found.notes))


def under(model: Model, samples: Samples) -> Samples:
    """The samples as the model reads them. A τ that the user states overrides a file's times."""
    _compare_models(samples, model)
    axis, tau = samples.axis, model.tau
    if axis is None or not axis.title:  # times that were passed are stated, too
        return samples
    if tau is not None and not tau.is_stated:
        if samples.without_axis:
            doubt = f"{axis.title} is taken for uneven times"
            caution("assumed_times", unless(doubt, "time_column", "none"))
        if axis.step_error:
            doubt = f"τ = {axis.step}, the simplest fraction that fits the rounded times"
            caution("period_guessed", unless(doubt, "tau"))
        return samples
    if samples.without_axis:
        doubt = f"{axis.title} rises as times do, but is taken for a signal"
        caution("unread_times", unless(doubt, "time_column"))
        return samples.without_axis
    if tau is None:
        if axis.step and str(axis.step) not in ("1", str(model.step)):
            advice = (
                f"{option('time', 'continuous')}, or for Euler steps {option('step', axis.step)}"
            )
            caution("period_unused", f"{axis.summary}, which is not used; for rates, give {advice}")
    elif tau != axis.step:
        caution("period_differs", f"{axis.summary}, but {option('tau', tau.exact)} is used")
        if axis.whole_steps is None:
            return replace(samples, axis=None)
    return replace(samples, counts_steps=True)


def _compare_models(samples: Samples, model: Model) -> None:
    stated = json.loads(samples.model or "{}")
    for key, value in model.as_dict().items():
        if key != "field" and stated.get(key, value) != value:
            name = option(key).removesuffix("=…")
            used = f"no {name}" if stated[key] is None else f"{name} {quoted(stated[key], 100)}"
            caution(
                "model_differs", f"the samples were simulated with {used}; is another model meant?"
            )
            return


def clocks(samples: Samples, model: Model) -> list[Clock]:
    """The readings of the times that are worth trying, the even one first.

    Raises:
        InputError: if a model in discrete time has times that are no whole number of steps apart.
    """
    axis, tau = samples.axis, model.tau
    origin = float(axis.instants[0]) if axis else 0.0
    if axis is None or len(samples) < 2:
        is_guessed = (
            samples.description and not samples.model and tau is not None and not tau.is_stated
        )
        premise = unless("τ = 1", "tau") if is_guessed else ""
        return [Clock(model, origin, period(model), premise=premise)]
    if samples.counts_steps or tau is None:
        return [_counted_in_steps(model, origin, axis)]
    if axis.step is None:
        return _uneven(model, origin, axis)
    premise = unless(f"τ = {axis.step}", "tau") if axis.title else f"τ = {axis.step}"
    clock = Clock(
        model.changed(tau=as_period(axis.step)), origin, float(axis.step), premise=premise
    )
    if not (error := float(axis.step_error)):
        return [clock]
    text = f"the rounded times fix τ only to within {error:.2g}, which the errors below include"
    # An agent's own response would change with τ too, which is not bounded here.
    notes, is_bounded = (Note("doubtful_step", text),), model.agent is None
    return [replace(clock, doubt=error / clock.step, is_bounded=is_bounded, notes=notes)]


def _uneven(model: Model, origin: float, axis: TimeAxis) -> list[Clock]:
    offsets = [float(time - axis.instants[0]) for time in axis.instants]
    count, least, most = len(offsets), float(min(axis.gaps)), float(max(axis.gaps))
    slope, intercept = statistics.linear_regression(range(count), offsets)
    strays = [t - intercept - k * slope for k, t in enumerate(offsets)]
    error = math.hypot(*strays, math.ulp(slope)) * math.sqrt(12 / (count**3 - count) / (count - 2))
    digits = max(2 + round(math.log10(slope / error)), 3)
    model = model.changed(tau=as_period(f"{slope:.{digits}g}"))
    step, worst = period(model), max(map(abs, strays))
    text = f"the times step by {least:.4g} to {most:.4g}, and are used as they are"
    steps = tuple(t / step for t in offsets)
    own = Clock(model, origin, step, steps, notes=(Note("uneven_times", text),))
    if max(worst, step - least, most - step) > JITTER * step:
        return [own]
    text = (
        f"the times stray from even steps by up to {worst:.2g}, but the samples fit even steps,"
        f" which are used; the errors below include that of τ, about {error:.2g}"
    )
    notes = (Note("jittered_times", text),)
    return [Clock(model, origin, step, None, error / step, False, notes), own]


def _counted_in_steps(model: Model, origin: float, axis: TimeAxis) -> Clock:
    if (steps := axis.whole_steps) is None:
        raise InputError(
            "the times are no whole number of steps apart; uneven times need a model in continuous"
            f" time, and {option('time_column', 'none')} ignores those of a file",
            "uneven_times",
        )
    step = float(sum(axis.gaps)) / steps[-1]
    if not (missing := steps[-1] - len(axis.gaps)):
        return Clock(model, origin, step)
    note = Note("uneven_times", f"the times skip {missing:,} of {steps[-1] + 1:,} steps")
    return Clock(model, origin, step, steps, notes=(note,))


def allowing_for_jitter(route: Callable[[Samples], Estimate], samples: Samples) -> Estimate:
    """The estimate by a `route`, with no proof that rests on untested even steps.

    Times that are even only to their last digit may be rounded, or may show real jitter. Spare
    samples tell which. Without enough of them, the errors are widened to hold both readings.
    """
    widened = samples.with_jitter()
    if widened is None:
        return route(samples)
    try:
        found = route(samples)
    except InputError:
        return route(widened)
    rank = found.rank_at_least
    if found.status == "proved" or not found.rank_is_proved or (found.spare or 0) > rank:
        return found
    wider = route(widened)
    if not wider.rank_is_proved:
        wider = replace(found, rank_at_least=min(wider.rank_at_least, rank - 1))
    text = "too few samples are spare to tell rounded times from jitter, so less is proved"
    note = Note("untested_times", f"{text}; if the steps are even, give {option('tau')}")
    return replace(wider, notes=(*wider.notes, note))


def window(samples: Samples, model: Model, start: object, stop: object) -> tuple[int, int | None]:
    """The indices of the first sample from the time `start` on, and of the first after `stop`."""

    def index(time: object, hair: fmpq) -> int:
        moment = rational(time, "a time to start or stop at")
        if times := samples.instants:
            return bisect_left(times, moment + hair * (times[-1] - times[0]) / len(times))
        return bisect_left(range(len(samples)), float(moment) / period(model) + float(hair))

    first = 0 if start is None else index(start, -_HAIR)
    end = None if stop is None else index(stop, _HAIR)
    if first >= len(samples):
        raise InputError(f"no sample is as late as the start, {start}")
    if end is not None and end <= first:
        raise InputError(f"no sample lies between the start and the stop, {stop}")
    return first, end


def check_index(values: Any, model: Model) -> None:
    """Warn of a pandas index that may hold times, which are not used unless they are passed."""
    kind = getattr(getattr(getattr(values, "index", None), "dtype", None), "kind", "i")
    if kind not in "fmM" or model.tau is None:
        return
    if kind != "f" or model.tau != TimeAxis(tuple(values.index.dropna())).step:
        text = f"the index does not step by τ = {model.tau.exact}, which is used"
        caution("times_unused", f"{text}; if it holds the times, give it as {option('times')}", 3)


def period(model: Model) -> float:
    """The time from one sample to the next, which in discrete time is 1."""
    return 1.0 if model.tau is None else float(model.tau)
