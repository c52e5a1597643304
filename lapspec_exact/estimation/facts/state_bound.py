"""From a bound on the state to one on the algebraic connectivity that needs no rank.

A Laplacian is symmetric, so the weights of an output obey Σ|ω| ≤ ‖c‖₂·‖x₀‖₂ by Cauchy-Schwarz.
`estimation.bounds` then proves a positive eigenvalue below some b, and λ₂ is no larger.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from flint import arb, fmpq

from lapspec_exact.algebra.numbers.approximation import rounded_up
from lapspec_exact.algebra.numbers.fields.reading import scalar
from lapspec_exact.algebra.numbers.number import Rational
from lapspec_exact.algebra.scalars.balls import endpoints, precision
from lapspec_exact.algebra.scalars.decimals import short_text
from lapspec_exact.estimation.bounds.decide import Decay
from lapspec_exact.estimation.bounds.search import (
    NoSuchSignalError,
    is_contradicted,
    slowest_rate_bound,
)
from lapspec_exact.estimation.facts.allowance import (
    allowance,
    is_too_noisy,
    noise_is_no_bound,
    sample_balls,
)
from lapspec_exact.estimation.facts.fact import Fact
from lapspec_exact.estimation.facts.instants import read_instants
from lapspec_exact.estimation.knowledge import checked_state_bound
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import Note, option

# Finer than any error that the search makes use of.
_BITS = 192


def with_connectivity_bound(found: Estimate, state_bound: fmpq) -> Estimate:
    """`found` with its bound, or with a note on why there is none."""
    bound = connectivity_bound(found, state_bound, None)
    if isinstance(bound, Note):
        return replace(found, notes=(*found.notes, bound))
    return replace(found, connectivity_bound=bound)


def connectivity_bound(found: Estimate, state_bound: object, matrix: str | None) -> Fact | Note:
    """The proved bound from the samples behind `found`, or why there is none.

    Raises:
        InputError: if it is proved that no network within `state_bound` has these samples.
    """
    size = checked_state_bound(state_bound, found.model, matrix)
    norms = f"‖c‖₂·‖x‖₂ ≤ {short_text(size)}"
    if found.source is None:
        raise InputError(
            f"this estimate does not hold its samples; give {option('state_bound')} to `estimate`"
        )
    samples, step = found.source.after(found.first_sample), found.model.step
    if is_too_noisy(found, samples):
        return noise_is_no_bound(found, samples, "the state bound")
    with precision(_BITS):
        plain = sample_balls(samples)
        instants = read_instants(found, samples, plain)
        decay = partial(Decay, instants.balls, total_weight=size, alternating=bool(step))
        # What a fit takes for noise may be modes that it missed, unless no network has them.
        if "noise_found" in found.note_codes and any(map(is_contradicted, map(decay, plain))):
            return noise_is_no_bound(found, samples, "the state bound")
        factor, errors = allowance(samples)
        balls = (value.ball_at(_BITS) for value in found.eigenvalues)
        rates = (-found.model.law.mode_of(x).log() if step else x * instants.unit for x in balls)
        guesses = [float(rate.real) for rate in rates]
        try:
            rate = slowest_rate_bound(map(decay, sample_balls(samples, factor)), guesses)
        except NoSuchSignalError:
            unstable = ", or the step is unstable" if step else ""
            raise InputError(
                f"no undirected network with {norms} gives these samples if {errors}: raise"
                f" {option('state_bound')} or give a larger {option('tolerance')}, unless the"
                f" graph is directed{unstable}",
                "state_bound_contradicted",
            ) from None
        if rate is None or not instants.unit > 0:
            return Note(
                "no_slow_mode",
                "no bound on the algebraic connectivity is proved: the samples are too few, too"
                " coarse or too nearly constant to show a slow mode",
            )
        bound = arb(rate) / instants.unit
        if step:  # the mode is z = 1 - step·λ
            bound = -(-bound).expm1() / scalar(step, "step")
        value = Rational(rounded_up(endpoints(bound)[1], 4).value())
    assumptions = (*_premises(found, norms), errors, *instants.assumptions)
    reason = "the samples need a slower mode, whatever the rank"
    return Fact("algebraic connectivity", "<=", value, reason, assumptions)


def _premises(found: Estimate, norms: str) -> Iterator[str]:
    yield "M is the laplacian matrix of an undirected graph with no negative weights"
    if found.model.step:
        yield "the step is stable: step·λ ≤ 2 for every λ"
    if found.first_sample:
        yield f"the network moves freely from sample {found.first_sample} on"
    yield f"{norms} at the first sample used{' in each channel' if found.channels > 1 else ''}"
