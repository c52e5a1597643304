"""Measured samples to an estimate: which samples to use, at which instants, and by which fit."""

from bisect import bisect_left
from dataclasses import replace
from functools import cache, partial

import numpy as np

from lapspec_exact.algebra.matrices.floating import ROUGH
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.estimation.knowledge import Knowledge
from lapspec_exact.estimation.measured import advice, overfit
from lapspec_exact.estimation.measured.digits import from_digits
from lapspec_exact.estimation.measured.onset import flat_head
from lapspec_exact.estimation.measured.record import Channel
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.estimation.timing import Clock, clocks, period
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Samples
from lapspec_exact.support.errors import InputError, LimitError, counted
from lapspec_exact.support.notes import Note

# Of two readings of the samples, the less natural one must divide the noise by this.
_CLEARER = 1.5
# A sample is off a curve if it is so many standard deviations from it.
_FAR = 10


def estimate_measured(
    samples: Samples, model: Model, known: Knowledge, seek_onset: bool
) -> Estimate:
    """The estimate from all the samples, or if `seek_onset` from those after a dead time.

    Raises:
        InputError: if the samples contradict the model or what is `known`.
    """
    channels = [Channel(column) for column in samples.columns]
    whole = _outcome(samples, channels, model, known)
    if seek_onset and model.agent is None:
        for first in _onsets(samples, channels):
            if _may_hide_dead_time(whole, first):
                later = samples.after(first)
                tail = _outcome(later, [Channel(c) for c in later.columns], model, known)
                begins, origin = _times(samples, model, first)
                if (
                    isinstance(tail, Estimate)
                    and _is_shorter(tail, whole, first)
                    and not _leads_back(tail, channels, begins - origin)
                ):
                    notes = (advice.dead_time(first, begins, origin), *tail.notes)
                    return replace(tail, first_sample=first, notes=notes)
    if isinstance(whole, InputError):
        raise whole
    return whole


def _onsets(samples: Samples, channels: list[Channel]) -> list[int]:
    """Where a response may begin: at a trigger at time 0, or after a level stretch."""
    trigger = bisect_left(samples.instants, 0) if samples.instants else 0
    with precision(ROUGH):
        return sorted({k for k in (trigger, flat_head(channels)) if 0 < k < len(samples) - 1})


def _times(samples: Samples, model: Model, first: int) -> tuple[float, float]:
    """The times of the sample `first`, and of sample 0."""
    if samples.instants:
        return float(samples.instants[first]), float(samples.instants[0])
    return first * period(model), 0


def _may_hide_dead_time(whole: Estimate | InputError, first: int) -> bool:
    """A model that meets the digits spends a mode z = 0 on each sample of a dead time."""
    if isinstance(whole, InputError) or whole.rank is None or whole.noise is not None:
        return True
    return whole.rank >= first and not whole.model.law.allows_zero_mode


def _is_shorter(tail: Estimate, whole: Estimate | InputError, first: int) -> bool:
    """Whether leaving out the `first` samples spares modes or noise, as a dead time would."""
    if tail.rank is None or not tail.spare:
        return False
    if isinstance(whole, InputError) or whole.rank is None:
        return tail.spare > tail.rank
    if whole.noise is None:
        return whole.rank - tail.rank >= max(first - 1, 1)
    return whole.rank - tail.rank >= 2 or whole.noise > _CLEARER * (tail.noise or 0)


def _leads_back(tail: Estimate, channels: list[Channel], delay: float) -> bool:
    """Whether a noisy fit to the `tail` also explains the first sample, `delay` earlier."""
    if tail.curve is None or tail.noise is None:
        return False
    fitted = tail.curve.at(tail.curve.instants[0] - delay)[:, 0]
    return np.allclose(fitted, [float(x.values[0]) for x in channels], 0, _FAR * tail.noise)


def _outcome(
    samples: Samples, channels: list[Channel], model: Model, known: Knowledge
) -> Estimate | InputError:
    """The estimate by the better reading of the times, or the contradiction that the last meets."""
    outcomes: list[Estimate | InputError] = []
    for clock in clocks(samples, model):
        try:
            found = _on_clock(samples, channels, clock, known)
        except LimitError:
            raise
        except InputError as contradiction:
            outcomes.append(contradiction)
            continue
        found = clock.annotated(found)
        if found.noise is None and found.rank is not None and (found.spare or 0) > found.rank:
            return found
        outcomes.append(found)
    return min(outcomes[::-1], key=_doubtfulness)


def _doubtfulness(outcome: Estimate | InputError) -> tuple[bool, float]:
    if isinstance(outcome, InputError) or outcome.curve is None:
        return True, 0
    # Times as they are win a tie. Residuals that had nothing to spare say nothing.
    handicap = 1 if "uneven_times" in outcome.note_codes else _CLEARER
    if outcome.noise is None:
        return False, np.inf
    return False, handicap * float(np.hypot.reduce(outcome.curve.residuals.ravel()))


def _on_clock(
    samples: Samples, channels: list[Channel], clock: Clock, known: Knowledge
) -> Estimate:
    """Look at the samples, then trust their digits if they bear that out, or else fit the noise."""
    blank = _blank(samples, clock.model, known)
    noisy = cache(partial(_from_noise, blank, samples, channels, clock, known))
    if clock.steps is not None or samples.noise is not None or clock.model.is_coupled:
        return noisy()
    may_be_noisy = overfit.is_measurable(channels)
    # The look: a search in balls would be slow and in vain if noise takes up most of the rank.
    is_suspect = may_be_noisy and overfit.has_a_floor(channels, known.nodes)
    if is_suspect and "noise_found" in noisy().note_codes:
        return noisy()
    try:
        found, is_final = from_digits(blank, channels, clock, known)
    except InputError as contradiction:
        is_in_doubt = may_be_noisy and not isinstance(contradiction, LimitError)
        if is_in_doubt and "noise_found" in noisy().note_codes:
            return noisy()
        raise
    if known.rank not in (None, found.rank):
        return noisy()
    if is_final:
        return found
    if not may_be_noisy and "not_real" not in found.note_codes:
        return replace(found, notes=(*found.notes, advice.may_be_noisy()))
    rank = noisy().rank
    if rank is not None and (known.real or rank < (found.rank or len(samples))):
        return _with_notes(noisy(), found, "not_real", "may_be_exact")
    return found if found.spare else _with_notes(found, noisy(), "noise_not_found")


def _with_notes(found: Estimate, other: Estimate, *codes: str) -> Estimate:
    """`found`, with those notes of `other` that have these codes."""
    notes = (note for note in other.notes if getattr(note, "code", None) in codes)
    return replace(found, notes=(*found.notes, *notes))


def _from_noise(
    blank: Estimate, samples: Samples, channels: list[Channel], clock: Clock, known: Knowledge
) -> Estimate:
    from lapspec_exact.estimation.measured.noisy import NoisyFit  # loads scipy

    needed = 2 * max(known.rank or 0, 2)
    if len(samples) < needed:
        note = Note("too_few_samples", f"at least {needed:,} samples are needed")
        return replace(blank, notes=(note,))
    with precision(ROUGH), np.errstate(all="ignore"):
        found = NoisyFit(samples, channels, clock, known).estimate(blank)
    if known.integer_matrix and found.rank is not None:
        note = advice.not_lifted("no value has a radius")
        return replace(found, notes=(*found.notes, note))
    return found


def _blank(samples: Samples, model: Model, known: Knowledge) -> Estimate:
    assumptions = [] if known.nodes is None else [f"at most {counted(known.nodes, 'node')}"]
    assumptions += model.assumptions if known.real is None else [known.real.statement]
    return Estimate(
        status="undetermined",
        rank=None,
        rank_at_least=0,
        spare=None,
        assumptions=tuple(assumptions),
        notes=(),
        samples=len(samples),
        model=model,
        nodes=known.nodes,
        spectrum=None,
        channel_names=samples.labels if len(samples.channels) > 1 else (),
    )
