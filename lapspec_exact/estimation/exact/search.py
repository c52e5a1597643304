"""Irrational samples in continuous time: find the signal blind, from digits, and then prove it.

The symbolic form of a sample would display the answer, so only two things are ever asked of one:
its digits, and whether it equals a candidate's value at the same instant.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly, fmpq

from lapspec_exact.algebra.numbers.fields.elements import FieldScalar
from lapspec_exact.algebra.numbers.fields.field import joined
from lapspec_exact.algebra.numbers.number import Rational
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.recurrences.hankel import balls_prove_invertible
from lapspec_exact.algebra.recurrences.prony import (
    apparent_recurrence,
    exponent_sum,
    guess_transform,
    looks_rational,
)
from lapspec_exact.algebra.recurrences.transfer import Transfer
from lapspec_exact.algebra.scalars.balls import precision, rising_precisions
from lapspec_exact.algebra.signals.exponentials import Signal
from lapspec_exact.models.law import aliased
from lapspec_exact.models.model import Model
from lapspec_exact.models.observation import Diagonal, Observation
from lapspec_exact.samples import Sample
from lapspec_exact.support import limits, progress
from lapspec_exact.support.errors import UndecidedError
from lapspec_exact.support.notes import Note, option

# Samples that may be too few get this share of the precision limit, and at least this many bits.
_FEW_SHARE, _FEW_BITS = 32, 1024

# The code of a note that says that more precision might have given an answer.
PRECISION_LIMIT = "precision_limit"


class Found(NamedTuple):
    """`transform`, in the exponents -λ, matches every sample exactly. Else `order` is a bound.

    Attributes:
        bits: the precision at which the search ended.
        obstacle: why it gave up, if it did.
    """

    order: int
    transform: Transfer | None
    bits: int
    obstacle: Note | None = None


def _ball(sample: Sample, bits: int) -> arb:
    return arb(sample) if isinstance(sample, fmpq) else sample.ball_at(bits).real


def search(
    samples: Sequence[Sample],
    model: Model,
    run: range,
    ceiling: int,
    *,
    stop_early: bool = False,
    may_be_few: bool = False,
) -> Found:
    """The signal of order at most `ceiling` whose values are `samples`, from those in `run`.

    With `stop_early` it ends as soon as the digits suggest a higher order, and bounds nothing.
    If the samples `may_be_few`, a fit that none of them tests is dropped early.
    """
    if (obstacle := _needs_larger_field(samples, model)) is not None:
        return Found(0, None, 0, obstacle)
    observation, tau = model.observation, model.tau
    assert tau is not None
    gains = [observation.gain(k) for k in run]
    bound, p = 0, None
    for bits in rising_precisions():
        progress.report(f"searching at {bits:,} bits")
        with precision(bits):
            pairs = zip(run, gains, strict=True)
            moments = [_ball(samples[k], bits) / _ball(gain, bits) for k, gain in pairs]
            if not all(moment.is_finite() for moment in moments):
                continue
            top, p, order = apparent_recurrence(moments)
            if stop_early and p.degree() > ceiling:
                return Found(0, None, bits)
            if order > ceiling and balls_prove_invertible(moments, ceiling + 1):
                return Found(ceiling + 1, None, bits)
            untested = may_be_few and 2 * p.degree() == len(run)
            if (
                untested
                and _seems_irrational(p, tau, model)
                and balls_prove_invertible(moments, p.degree())
            ):
                return Found(max(bound, p.degree()), None, bits, _too_few(p.degree(), model))
            guess = guess_transform(top, p, run.start, tau.ball(), model.number_field)
        if guess is None or aliased(guess.denominator, tau):
            continue
        try:
            misfits = _misfits(Signal(guess, tau), samples, observation)
        except UndecidedError as error:
            obstacle = Note(PRECISION_LIMIT, f"the digits suggest an answer, but {error}")
            return Found(bound, None, bits, obstacle)
        if not misfits:
            return Found(guess.order, guess, bits)
        fitted = min((k for k in misfits if k in run), default=run.stop) - run.start
        if fitted >= 2 * guess.order:
            # Massey's bound after a first misfit. One outside the run shows that the run misleads.
            bound = max(bound, guess.order, fitted + 1 - guess.order)
            if bound > ceiling or fitted == len(run):
                return Found(bound, None, bits)
    if p is None:
        return Found(
            0, None, bits, Note("not_finite", f"a sample has no finite value at {bits:,} bits")
        )
    with precision(bits):
        bound = max(bound, p.degree()) if balls_prove_invertible(moments, p.degree()) else bound
    obstacle = Note(
        PRECISION_LIMIT,
        f"no network with {_kind_of_weights(model)} fits within the limit of {bits:,} bits: the"
        " samples may be too few, aliased (|Im λ|·τ ≥ π), from another model or from a larger"
        f" number field ({option('field')}); if not,"
        f" {limits.how_to_raise('bits')}",
    )
    return Found(bound, None, bits, obstacle)


def _needs_larger_field(samples: Sequence[Sample], model: Model) -> Note | None:
    """y_0 = cᵀx₀·γᵀβ lies in the field. If it is seen not to, no precision would help."""
    first, field = samples[0], joined([model.number_field, model.own_field])
    if not isinstance(first, FieldScalar):
        return None
    if field == first.field or field.holds(first.algebraic):
        return None
    return Note(
        "needs_field",
        f"no network with {_kind_of_weights(model)} gives sample 0; name a field that holds M, c"
        f" and x₀ with {option('field')}",
    )


def _kind_of_weights(model: Model) -> str:
    return "rational weights" if model.field is None else f"weights in {model.field!r}"


def _seems_irrational(p: arb_poly, tau: Period, model: Model) -> bool:
    """Whether the sum of the eigenvalues is known to many bits, and they suggest no fraction.

    Any 2r numbers fit a recurrence of order r, and no number of digits can prove that its
    exponents are not algebraic. So this is a reason to give up, and never part of an answer.
    """
    total = exponent_sum(p, tau.ball())
    wanted = max(limits.current().bits // _FEW_SHARE, _FEW_BITS)
    return total.rad() < arb(2) ** -wanted and not looks_rational(total, model.number_field)


def _too_few(order: int, model: Model) -> Note:
    return Note(
        PRECISION_LIMIT,
        f"the rank is at least {order}, and the digits suggest no network of that rank with"
        f" {_kind_of_weights(model)}, so the samples are probably too few; twice as many moments as"
        " nodes always suffice. If instead the weights lie in a larger field, give"
        f" {option('field')}; if they are very long, the precision limit is too low:"
        f" {limits.how_to_raise('bits')}",
    )


def _misfits(output: Signal, samples: Sequence[Sample], observation: Observation) -> list[int]:
    """The k at which a candidate's exact output is not sample k."""
    if isinstance(observation, Diagonal):
        output *= observation.response
    indices = progress.track(range(len(samples)), "proving the answer")
    return [k for k in indices if not _equal(samples[k], output.sample(k))]


def _equal(a: Sample, b: Sample) -> bool:
    return (Rational(a) if isinstance(a, fmpq) else a) == b
