"""How many modes noisy samples show: a longer model is taken only if it is clearly better.

Models are compared by the F-test. A solver's errors, unlike an instrument's, are smooth and would
pass that test mode after mode. So a longer model must do far better than pass if its residuals are
not white noise, if it adds weak modes that oscillate or grow, or if its modes blur together.

References: Ljung and Box, Biometrika 65 (1978), for the test of whiteness.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import acb
from scipy.special import chdtrc, fdtrc

from lapspec_exact.estimation.knowledge import Knowledge, RealSpectrum
from lapspec_exact.estimation.measured.candidates import Candidates
from lapspec_exact.estimation.measured.fit import Floats
from lapspec_exact.estimation.measured.overfit import WEAK
from lapspec_exact.estimation.measured.regression import Observations, Regression
from lapspec_exact.estimation.measured.spectrum import SIGMAS

# The chance that white noise earns a real mode.
_LEVEL = 0.01
# What each further rank must divide the residuals by: if they are not white, if it adds a stray
# mode, if it has modes that are not told apart, and to keep the search going.
_COLOURED_GAIN, _STRAY_GAIN, _BLURRED_GAIN, _SEARCH_GAIN = 2.5, 6, 1.3, 1.3
# The search ends after so many ranks that gain nothing, and in any case at this rank.
_PATIENCE, _HIGHEST_RANK = 2, 24
# A model must leave so many degrees of freedom to be tried.
_LEAST_FREEDOM = 2
# The residuals have reached a floor if further ranks divide them by less than this each, or by less
# than this root of what the last rank gained.
_PLATEAU, _KNEE = 1.5, 2
# With so many degrees of freedom, residuals that test white show a floor by themselves.
_AMPLE_FREEDOM = 40
# The lags, and the chance of a false alarm, in the test of whiteness.
_LAGS, _ALARM = 8, 0.002


@dataclass(frozen=True)
class Candidate:
    """A fit with its statistics, in units of the deviations.

    Attributes:
        freedom: the samples less the parameters.
        variance: that of the residuals.
        is_white: whether the residuals look independent and alike.
        strays: how many modes are weak, and oscillate or grow.
        blurs: how many modes the samples do not tell from their nearest neighbour.
    """

    fit: Regression
    freedom: int
    variance: float
    is_white: bool
    strays: int
    blurs: int

    @classmethod
    def of(cls, fit: Regression) -> Candidate:
        channels, count = fit.residuals.shape
        freedom = channels * (count - fit.modes.rank) - len(fit.modes.parameters)
        variance, is_white = fit.cost / freedom, _is_white(fit.residuals)
        return cls(fit, freedom, variance, is_white, _strays(fit), _blurs(fit, variance))

    @property
    def rank(self) -> int:
        return self.fit.modes.rank

    def is_beaten_by(self, other: Candidate, floor: float) -> bool:
        """Whether `other` fits better than chance explains. No variance is less than `floor`."""
        if other.strays > self.strays:
            needed: float = _STRAY_GAIN
        elif not other.is_white and other.variance >= floor:
            needed = _COLOURED_GAIN
        else:
            needed = _BLURRED_GAIN if other.blurs else 1
        return self.gain_of(other) > needed and self.fails(other, floor)

    def gain_of(self, other: Candidate) -> float:
        """By how much each further rank of `other` divides the residuals."""
        ratio = self.variance / max(other.variance, np.finfo(float).tiny)
        return float(ratio ** (1 / (2 * max(other.rank - self.rank, 1))))

    def fails(self, other: Candidate, floor: float) -> bool:
        """The F-test of this model against `other`."""
        extra = max(self.freedom - other.freedom, 1)
        gain = max(self.fit.cost - other.fit.cost, 0) / extra
        # A variance that is known has unlimited degrees of freedom.
        freedom = 1e9 if other.variance < floor else other.freedom
        # Several ranks get their chance, and oscillations one at each of many frequencies.
        searched = max(len(other.fit.modes.pairs) - len(self.fit.modes.pairs), 0)
        tries = max(other.rank - self.rank, 1) ** 2 * float(len(self.fit.data.steps)) ** searched
        chance = fdtrc(extra, freedom, gain / max(other.variance, floor))
        return bool(chance * tries < _LEVEL)


@dataclass(frozen=True)
class Choice:
    """The chosen model, and whether longer ones showed its residuals to be a floor of noise."""

    best: Candidate
    has_plateau: bool


def correlation(residuals: Floats, lag: int = 1) -> float:
    """That of each residual with the one `lag` samples later."""
    return float(np.sum(residuals[:, lag:] * residuals[:, :-lag]) / (np.sum(residuals**2) or 1))


def _is_white(residuals: Floats) -> bool:
    """Whether the residuals are uncorrelated, and no larger in their first quarter than after."""
    channels, count = residuals.shape
    lags, head = range(1, min(_LAGS, count // 4) + 1), count // 4
    terms = [correlation(residuals, lag) ** 2 / (count - lag) for lag in lags]
    uncorrelated = chdtrc(len(lags), channels * count * (count + 2) * sum(terms))
    ratio = np.mean(residuals[:, :head] ** 2) / np.mean(residuals[:, head:] ** 2)
    alike = fdtrc(channels * head, channels * (count - head), ratio)
    return bool(min(uncorrelated, alike) > _ALARM)


def select(data: Observations, floor: float, known: Knowledge) -> Choice | None:
    """The model that the samples call for, if any is allowed. Its rank may exceed the nodes."""
    tried = _tried(data, floor, known)
    allowed = [c for c in tried if _is_allowed(c.fit, known.real)]
    # A free mode that cannot be told from the stationary one is that one, which is tried pinned.
    allowed = [c for c in allowed if not _mimics_the_stationary(c, known.real)]
    allowed.sort(key=lambda c: (-c.freedom, bool(c.fit.modes.pairs)))
    if not allowed:
        return None
    best = allowed[0]
    for candidate in allowed[1:]:
        if best.is_beaten_by(candidate, floor):
            best = candidate
    return Choice(best, _has_plateau(best, tried))


def _has_plateau(best: Candidate, tried: list[Candidate]) -> bool:
    if any(c.is_white and c.freedom >= _AMPLE_FREEDOM for c in tried):
        return True
    after = [best.gain_of(c) for c in tried if 0 < c.rank - best.rank <= _PATIENCE]
    before = [c.gain_of(best) for c in tried if c.rank < best.rank]
    return bool(after) and max(after) < max(_PLATEAU, min(before, default=1) ** (1 / _KNEE))


def _tried(data: Observations, floor: float, known: Knowledge) -> list[Candidate]:
    channels, count = data.values.shape
    highest = min((channels * count - _LEAST_FREEDOM) // (channels + 1), count // 2, _HIGHEST_RANK)
    if known.nodes is not None:  # past the nodes, to see whether the samples contradict them
        highest = min(highest, known.nodes + _PATIENCE)
    candidates, leader = Candidates(data, known.real), None
    tried: list[Candidate] = []
    for rank in range(1, highest + 1):
        for candidate in map(Candidate.of, candidates.of_rank(rank)):
            tried.append(candidate)
            if leader is None or _is_progress(leader, candidate, floor):
                leader = candidate
        if leader is None or rank >= leader.rank + _PATIENCE:
            break
    return tried


def _is_progress(leader: Candidate, other: Candidate, floor: float) -> bool:
    """Among many strong modes each gains little, but leads on to a model that is far better."""
    if leader.is_beaten_by(other, floor):
        return True
    data = other.fit.data
    is_loud = WEAK**2 * leader.variance > np.mean((data.values / data.deviations) ** 2)
    is_gain = is_loud or leader.gain_of(other) > _SEARCH_GAIN
    # A stray mode may be the way past a local minimum, though it would not be chosen.
    is_plausible = other.strays <= leader.strays or leader.gain_of(other) > _COLOURED_GAIN
    return is_gain and is_plausible and leader.fails(other, floor)


def _is_allowed(fit: Regression, real: RealSpectrum | None) -> bool:
    model, values = fit.data.model, fit.modes.values
    if real is not None:
        return bool(np.all((real.low <= values) & (values <= real.high)))
    # Of the eigenvalues that share a mode, only the one that the model would report.
    images = [complex(model.law.eigenvalue_of(model.law.mode_of(acb(z)))) for z in fit.modes.pairs]
    return bool(np.allclose(images, fit.modes.pairs, atol=0))


def _mimics_the_stationary(candidate: Candidate, real: RealSpectrum | None) -> bool:
    modes = candidate.fit.modes
    if real is None or real.stationary is None or not modes.reals:
        return False
    distances = np.abs(np.array(modes.reals) - real.stationary)
    nearest = int(distances.argmin())
    moves = candidate.fit.influences()[0][len(modes.pinned) + nearest]
    return bool(distances[nearest] < SIGMAS * np.sqrt(candidate.variance) * np.linalg.norm(moves))


def _blurs(fit: Regression, variance: float) -> int:
    values, moves = fit.modes.values, fit.influences()[0]
    gaps = np.abs(values[:, None] - values) + np.diag(np.full(len(values), np.inf))
    errors = np.sqrt(variance) * np.linalg.norm(moves - moves[gaps.argmin(axis=1)], axis=1)
    return int(np.sum(gaps.min(axis=1) < SIGMAS * errors))


def _strays(fit: Regression) -> int:
    model, values = fit.data.model, fit.modes.values.tolist()
    growth = np.array([float(abs(model.law.mode_of(acb(z)))) for z in values])
    is_weak = WEAK * fit.peaks <= np.abs(fit.data.values).max()
    # A mode grows if it outgrows the strong ones by a factor of 2 over the record.
    grows = growth > growth[~is_weak].max(initial=1) * 2 ** (1 / fit.data.steps[-1])
    return int(np.sum(is_weak & (grows | (np.imag(values) != 0))))
