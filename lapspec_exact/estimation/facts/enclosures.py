"""From a pulse at the observed node to intervals that each hold an eigenvalue.

If M is symmetric and x₀ is a multiple of c, each weight is that multiple of a square. The same is
true of the walk matrix of an undirected graph when one node is pulsed and watched.
"""

from dataclasses import replace

from flint import acb, arb

from lapspec_exact.algebra.numbers.approximation import Approximation
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.estimation.bounds.pulse import NegativeWeightError, eigenvalue_ranges
from lapspec_exact.estimation.facts.allowance import (
    allowance,
    is_too_noisy,
    noise_is_no_bound,
    sample_balls,
)
from lapspec_exact.estimation.facts.visible import ends
from lapspec_exact.estimation.result import Enclosure, Estimate
from lapspec_exact.estimation.timing import clocks
from lapspec_exact.samples import Samples
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import Note, option

# Orthogonal polynomials of high degree cancel hundreds of bits.
_BITS = 768


def with_enclosures(found: Estimate, samples: Samples) -> Estimate:
    """`found` with the intervals that its `samples` prove, or with a note on why there are none.

    Raises:
        InputError: if it is proved that the weights are not all of one sign.
    """
    factor, errors = allowance(samples)
    try:
        outcome = _enclosures(found, samples, factor)
    except NegativeWeightError:
        if "noise_found" not in found.note_codes:
            raise InputError(
                f"if {errors}, no pulse at the observed node of an undirected graph gives these"
                f" samples: leave out {option('pulse', True)}, or give a larger"
                f" {option('tolerance')}",
                "pulse_contradicted",
            ) from None
        outcome = noise_is_no_bound(found, samples, "the pulse")
    if isinstance(outcome, Note):
        return replace(found, enclosures=(), notes=(*found.notes, outcome))
    premise = (
        "for the intervals, the graph is undirected, the samples follow a pulse at the observed"
        f" node at even steps, and {errors}"
    )
    return replace(found, enclosures=tuple(outcome), assumptions=(*found.assumptions, premise))


def _enclosures(found: Estimate, samples: Samples, factor: int) -> list[Enclosure] | Note:
    """Disjoint intervals, so that each holds another eigenvalue. Narrow ones are preferred."""
    if is_too_noisy(found, samples):
        return noise_is_no_bound(found, samples, "the pulse")
    clock = clocks(samples, found.model)[-1]
    if clock.steps is not None or not clock.is_bounded:
        return Note("no_enclosure", "the pulse proves intervals only from evenly spaced samples")
    model, kept = clock.model.centred, list[arb]()
    with precision(_BITS):
        ranges = [
            a.union(b) / arb(1, clock.doubt)
            for balls in sample_balls(samples, factor)
            for a, b in eigenvalue_ranges(model.observation.moment_balls(balls)[0], model.law)
        ]
        for ball in sorted(filter(arb.is_finite, ranges), key=arb.rad):
            if not any(map(ball.overlaps, kept)):
                kept.append(ball)
        intervals = sorted(map(_in_floats, kept))
    return intervals or Note("no_enclosure", "the samples are too few or coarse for any interval")


def _in_floats(ball: arb) -> Enclosure:
    """Short decimals, so far outside the ball that their nearest floats are outside it too."""
    wider = Approximation.of(acb(ball), abs(ball) / 2**51, rigorous=True)
    return Enclosure(*map(float, ends(wider)))
