"""The errors that a proof allows the samples when it does not assume the rank."""

from flint import arb

from lapspec_exact.estimation.result import Estimate
from lapspec_exact.samples import Samples
from lapspec_exact.samples.rounding import joint_statement
from lapspec_exact.support.notes import Note, option

# No fit notices noise that is about as small as the rounding, yet it can make a bound false. So
# the proof allows for this many times the errors that the digits show, on top of them.
_UNSEEN = 3

# With fewer samples than this, some network may meet even noisy ones to their last digit.
_ENOUGH = 40

# Gaussian noise exceeds this many standard deviations in one sample of 500 million.
_SAFE_SIGMAS = 6


def sample_balls(samples: Samples, factor: int = 1) -> list[list[arb]]:
    """Each channel's samples, with `factor` times their errors."""
    return [
        [arb(y, factor * error) for y, error in zip(x.values, x.errors, strict=True)]
        for x in samples.columns
    ]


def allowance(samples: Samples) -> tuple[int, str]:
    """How many times their errors the proof allows the samples, and that assumption in words."""
    if not samples.are_rounded:
        return 1, "each sample is exact"
    statement = joint_statement(samples.columns)
    if samples.tolerance is not None or all(e == 0 for x in samples.columns for e in x.errors):
        return 1, statement
    return 1 + _UNSEEN, f"{statement}, and any other error is at most {_UNSEEN} times that"


def is_too_noisy(found: Estimate, samples: Samples) -> bool:
    """Whether there is noise, with no way to tell if it is only modes that the fit missed."""
    is_short = len(samples) < _ENOUGH
    return samples.noise is not None or (is_short and "noise_found" in found.note_codes)


def noise_is_no_bound(found: Estimate, samples: Samples, what: str) -> Note:
    noise = found.noise or float(samples.noise or 0) or found.ranks[-1][1]
    advice = option("tolerance", float(f"{_SAFE_SIGMAS * noise:.2g}"))
    return Note(
        "noise_is_no_bound",
        f"a standard deviation is no bound on the errors, so {what} proves nothing; give instead"
        f" the most that any sample is off, which for Gaussian noise is about {advice}",
    )
