"""Digits of a continuous output by a ball matrix exponential, which knows of no eigenvalue."""

from collections.abc import Sequence

from flint import arb, arb_mat, fmpq

from lapspec_exact.algebra.numbers.number import Number, undecided
from lapspec_exact.algebra.numbers.period import Period
from lapspec_exact.algebra.recurrences.realization import Realization
from lapspec_exact.algebra.scalars.balls import as_ball, precision, rising_precisions
from lapspec_exact.support import progress

# Two balls agree only if they are this narrow; wide ones would overlap whatever the samples were.
_CONFIRMED_BITS = 100
# Squaring the exponential and stepping the state lose fewer bits than this on most networks.
_GUARD_BITS = 60


def agrees_with_exponential(
    dynamics: Realization, tau: Period, samples: Sequence[fmpq | Number]
) -> bool:
    """Whether sample k is cᵀe^(Fkτ)x₀ to 30 digits (30 decimals if it is zero), for every k."""
    size = dynamics.matrix.size
    for bits in rising_precisions(_CONFIRMED_BITS + _GUARD_BITS):
        progress.report(f"matrix exponential at {bits:,} bits")
        with precision(bits):
            generator = arb_mat([list(map(as_ball, row)) for row in dynamics.matrix.tolist()])
            step = (generator * tau.ball()).exp()
            c = arb_mat(1, size, list(map(as_ball, dynamics.c)))
            x = arb_mat(size, 1, list(map(as_ball, dynamics.x0)))
            for sample in progress.track(samples, "confirming the digits"):
                # A sample can cancel many more bits than the matrix does, so it finds its own.
                ball = sample.enclosure(bits).real if isinstance(sample, Number) else arb(sample)
                difference = (c * x)[0, 0] - ball
                if not difference.contains(0):
                    return False
                scale = arb(1) if ball.is_zero() else ball.abs_lower()
                if not difference.rad() * 2**_CONFIRMED_BITS < scale:
                    break
                x = step * x
            else:
                return True
    raise undecided("whether the samples agree with the matrix exponential")
