"""From a bound on the state to one on the algebraic connectivity that needs no rank.

A Laplacian is symmetric, so the weights of an output obey Σ|ω| ≤ ‖c‖₂·‖x₀‖₂ by Cauchy-Schwarz.
`estimation.bounds` then proves a positive eigenvalue below some b, and λ₂ is no larger.
"""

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
from lapspec_exact.estimation.facts.fact import Fact
from lapspec_exact.estimation.facts.instants import read_instants
from lapspec_exact.estimation.knowledge import checked_state_bound
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.models.model import Model
from lapspec_exact.samples import Samples
from lapspec_exact.samples.rounding import RoundedColumn
from lapspec_exact.support.errors import InputError
from lapspec_exact.support.notes import Note, option

# Finer than any error that the search makes use of.
_BITS = 192

# No fit notices noise that is about as small as the rounding, yet it can make a bound false. So
# the proof allows for this many times the errors that the digits show, on top of them.
_UNSEEN = 3

# With fewer samples than this, some network may meet even noisy ones to their last digit.
_ENOUGH = 40

# Gaussian noise exceeds this many standard deviations in one sample of 500 million.
_SAFE_SIGMAS = 6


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
    if found.source is None:
        raise InputError(
            f"this estimate does not hold its samples; give {option('state_bound')} to `estimate`"
        )
    samples, step = found.source.after(found.first_sample), found.model.step
    is_noisy = "noise_found" in found.note_codes
    if samples.noise is not None or (is_noisy and len(samples) < _ENOUGH):
        return _noise_is_no_bound(found.noise or float(samples.noise or 0))
    with precision(_BITS):
        columns = samples.columns
        plain = [_balls(column, 1) for column in columns]
        instants = read_instants(found, samples, plain)
        decay = partial(Decay, instants.balls, total_weight=size, alternating=bool(step))
        # What a fit takes for noise may be modes that it missed, unless no network has them.
        if is_noisy and any(is_contradicted(decay(values)) for values in plain):
            return _noise_is_no_bound(found.noise or 0)
        factor, errors = _allowance(samples, columns)
        try:
            rate = slowest_rate_bound(decay(_balls(column, factor)) for column in columns)
        except NoSuchSignalError:
            raise _contradiction(size, errors, found.model) from None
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
    assumptions = (*_premises(found, size), errors, *instants.assumptions)
    reason = "the samples need a slower mode, whatever the rank"
    return Fact("algebraic connectivity", "<=", value, reason, assumptions, "proved")


def _balls(column: RoundedColumn, factor: int) -> list[arb]:
    """The samples with `factor` times their errors."""
    pairs = zip(column.values, column.errors, strict=True)
    return [y + arb(0, (factor * error).abs_upper()) for y, error in pairs]


def _allowance(samples: Samples, columns: list[RoundedColumn]) -> tuple[int, str]:
    """How many times their errors the proof allows the samples, and that assumption in words."""
    if not samples.are_rounded:
        return 1, "each sample is exact"
    statement = columns[0].statement
    if any(column.statement != statement for column in columns):
        labelled = zip(samples.labels, columns, strict=True)
        statement = "; ".join(f"in channel {label}, {x.statement}" for label, x in labelled)
    if samples.tolerance is not None or all(error == 0 for x in columns for error in x.errors):
        return 1, statement
    return 1 + _UNSEEN, f"{statement}, and any other error is at most {_UNSEEN} times that"


def _premises(found: Estimate, size: fmpq) -> list[str]:
    premises = ["M is the laplacian matrix of an undirected graph with no negative weights"]
    if found.model.step:
        premises.append("the step is stable: step·λ ≤ 2 for every λ")
    if found.first_sample:
        premises.append(f"the network moves freely from sample {found.first_sample} on")
    where = " in each channel" if found.channels > 1 else ""
    return [*premises, f"‖c‖₂·‖x‖₂ ≤ {short_text(size)} at the first sample used{where}"]


def _noise_is_no_bound(noise: float) -> Note:
    advice = option("tolerance", float(f"{_SAFE_SIGMAS * noise:.2g}"))
    return Note(
        "noise_is_no_bound",
        "a standard deviation is no bound on the errors, so the state bound proves nothing; give"
        f" instead the most that any sample is off, which for Gaussian noise is about {advice}",
    )


def _contradiction(size: fmpq, errors: str, model: Model) -> InputError:
    unstable = ", or the step is unstable" if model.step else ""
    return InputError(
        f"no undirected network with ‖c‖₂·‖x‖₂ ≤ {short_text(size)} gives these samples if"
        f" {errors}: raise {option('state_bound')} or give a larger {option('tolerance')}, unless"
        f" the graph is directed{unstable}",
        "state_bound_contradicted",
    )
