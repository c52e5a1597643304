"""The rank that the samples call for, by one heuristic criterion for both kinds of fit.

It is Schwarz's BIC: a longer fit wins if m times its gain in log-variance exceeds log n for each
parameter that it adds. Here n counts the instants. A solver's errors are smooth and would earn mode
after mode, so m counts only the degrees of freedom that are effectively independent. A frequency is
picked from very many, and so counts as three parameters.

References: Schwarz, "Estimating the dimension of a model", Ann. Statist. 6 (1978). Djurić, "A model
selection rule for sinusoids in white Gaussian noise", IEEE Trans. Signal Process. 44 (1996).
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Generic, TypeVar

import numpy as np

from lapspec_exact.estimation.measured.fit import Complexes, Floats
from lapspec_exact.models.eigenvalue import SIGMAS

T = TypeVar("T")

# So many ranks past the chosen one are fitted, to confirm the choice and to test its values.
NEXT_RANKS = 2
# If each further rank divides the residuals by this, it does not matter how smooth they are.
CLEAR_GAIN = 1.6
# Nor does it if they become white and Gaussian, with at least so many samples for each mode.
_AMPLE = 10
# A fit that divides the residuals by this is at a knee of their curve.
_KNEE = 1000
# Errors may be this many times smaller than those that would fill their bounds.
LOOSE = 6


class Candidate(Generic[T]):
    """A `fit` and its `spectrum`, of which `pinned` values were not free to move.

    The residuals have a row for each channel. They are in `units` of the least standard deviation
    that each sample can have, so nothing is gained by bringing them below 1.

    Attributes:
        freedom: the samples less the parameters, for one channel.
        scatter: the standard deviation of each channel about the fit, in those units.
        levels: the same in the units of the samples.
        cost: -2·log of the Gaussian likelihood, for one instant.
        correlation: that of each residual with the next.
        independence: how many independent residuals one residual is worth.
        spikiness: their kurtosis over that of Gaussian noise, if it is more.
    """

    def __init__(
        self, fit: T, spectrum: Complexes, residuals: Floats, units: Floats, pinned: int = 0
    ) -> None:
        self.fit, self.spectrum, self.rank = fit, spectrum, len(spectrum)
        self.channels, self.count = residuals.shape
        self.freedom = self.count - self.rank - (self.rank - pinned) / self.channels
        self.parameters = (self.channels + 1) * self.rank - pinned + np.count_nonzero(spectrum.imag)
        self.scatter, self.levels = (
            np.hypot.reduce(x, axis=1) / math.sqrt(max(self.freedom, 1))
            for x in (residuals, residuals * units)
        )
        squares = np.mean(residuals**2, axis=1, keepdims=True)
        variances = np.maximum(squares, 1)
        self.cost = float(np.sum(np.log(variances) + squares / variances))
        products = residuals[:, 1:] * residuals[:, :-1] / variances
        self.correlation = float(max(products.sum() / residuals.size, 0))
        self.spikiness = max(np.mean(residuals**4 / variances**2) / 3, 1)
        self.independence = (1 - self.correlation) / (1 + self.correlation)

    @property
    def is_white(self) -> bool:
        """Whether chance accounts for the correlation."""
        return self.correlation < SIGMAS / math.sqrt(self.count)

    def beats(self, shorter: Candidate[T], is_knee: bool) -> bool:
        """Whether BIC prefers this fit to one with fewer parameters.

        If that one `is_knee`, what it leaves is most likely error. Only a gain that is twice as
        clear then counts.
        """
        gain, more = self.freedom * (shorter.cost - self.cost), self.rank - shorter.rank
        is_clear = (
            gain
            > (4 if is_knee else 2)
            * math.log(CLEAR_GAIN)
            * max(more, 1)
            * self.channels
            * self.count
        )
        is_clear |= self.is_white and self.spikiness < 2 and self.count > _AMPLE * self.rank
        if is_knee and not is_clear:
            return False
        share = 1 if is_clear else min(self.independence, shorter.independence) / self.spikiness
        return bool(share * gain > (self.parameters - shorter.parameters) * math.log(self.count))


def select(candidates: Iterable[Candidate[T]]) -> Candidate[T]:
    """Going from the fewest parameters to the most, the last that beats the best before it."""
    best, *others = sorted(candidates, key=lambda x: x.parameters)
    is_knee = False
    for other in others:
        if other.beats(best, is_knee):
            is_knee = other.rank > best.rank and bool(np.all(best.scatter > _KNEE * other.scatter))
            best = other
    return best


def search(ascending: Iterable[Candidate[T]], least: int = 0) -> dict[int, Candidate[T]]:
    """The fits by rank, until they are `NEXT_RANKS` past both `least` and the best.

    It goes twice as far if the best leaves a pattern, which may be that of several further modes.
    """
    found = {}
    for candidate in ascending:
        found[candidate.rank] = candidate
        best = select(found.values())
        if candidate.rank >= max(least, best.rank) + NEXT_RANKS * (1 if best.is_white else 2):
            break
    return found


def residuals_by_rank(fits: dict[int, Candidate[T]]) -> tuple[tuple[int, float], ...]:
    """What each fit leaves in the noisiest channel, as far as floats can say."""
    return tuple((r, float(x.levels.max())) for r, x in fits.items() if x.levels.max() < math.inf)
