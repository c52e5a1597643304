"""Samples whose errors are no bounds, or whose times are uneven, to estimates with error bars.

Nothing here is proved. The noise is taken to be alike at every instant of a channel, unless it is
only the rounding of samples that differ greatly in size.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from operator import mul

import numpy as np
from flint import acb, arb

from lapspec_exact.estimation.knowledge import Knowledge
from lapspec_exact.estimation.measured import advice
from lapspec_exact.estimation.measured.curve import FittedCurve
from lapspec_exact.estimation.measured.fit import Complexes, Floats
from lapspec_exact.estimation.measured.locate import approximate_spectrum
from lapspec_exact.estimation.measured.modes import FittedMode, Located
from lapspec_exact.estimation.measured.ranks import (
    CLEAR_GAIN,
    LOOSE,
    NEXT_RANKS,
    residuals_by_rank,
    search,
    select,
)
from lapspec_exact.estimation.measured.record import Channel, scaled
from lapspec_exact.estimation.measured.regression import EPSILON, Observations, Regression
from lapspec_exact.estimation.measured.stability import stabilised
from lapspec_exact.estimation.measured.starts import Fits
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.estimation.timing import Clock
from lapspec_exact.models.eigenvalue import SIGMAS
from lapspec_exact.samples import Samples
from lapspec_exact.support.notes import Note, option

# No higher rank is chosen, unless the user asks for it.
_HIGHEST_RANK = 24
# Residuals up to this many times what is known of the errors bear that knowledge out.
_CONSISTENT = 2
# So many degrees of freedom are needed to tell noise from modes that were missed.
_LEAST_FREEDOM = 5
# A model does not fit if the pattern in its residuals is this share of a channel's spread.
_MISFIT = 0.02
# The samples are weighted by their rounding if that of most is this much finer than the coarsest.
_UNEVEN = 100
# A mode that turns by this angle in a step cannot be told from a negative one.
_NEARLY_PI = 3.1


class NoisyFit:
    """The fit of each rank to some channels, and the one to show.

    Attributes:
        free: the fit that the criterion chooses.
        best: the one that is shown, which differs if the user gave a rank or too few nodes.
    """

    def __init__(
        self, samples: Samples, channels: Sequence[Channel], clock: Clock, known: Knowledge
    ) -> None:
        self.samples, self.channels, self.clock, self.known = samples, channels, clock, known
        self.values, bounds = scaled(channels)
        self.peaks = np.array([[float(channel.peak)] for channel in channels])
        # An error that is uniform in [-1, 1] has the variance 1/3.
        stated = float(samples.noise) / self.peaks if samples.noise else bounds / math.sqrt(3)
        self.stated = np.maximum(stated, 2 * EPSILON * abs(self.values))
        self._search(np.ones(len(samples)))
        profile = (self.stated / self.stated.max(axis=1, keepdims=True)).max(axis=0)
        if self.is_consistent and _UNEVEN * np.median(profile) < 1:
            self._search(profile)

    def _search(self, profile: Floats) -> None:
        samples, rank = self.samples, self.known.rank
        floors = np.sqrt(np.mean((self.stated / profile) ** 2, axis=1, keepdims=True))
        # A tolerance is only an upper limit, so the residuals may show more below it.
        self.slack = 1 if samples.tolerance is None else LOOSE
        self.floors = floors = np.maximum(floors / self.slack, 2 * EPSILON)
        steps = np.array(self.clock.steps or range(len(samples)), float)
        self.data = Observations(
            self.clock.model, steps, self.values / floors, profile, floors * self.peaks
        )
        highest = min(max(_HIGHEST_RANK, rank or 0) + NEXT_RANKS, len(samples) // 2)
        fits = Fits(self.data, self.known.real, highest)
        self.fits = search(fits, max(fits.gap, rank or 0))
        fits.prune(self.fits)
        self.free = select(x for r, x in self.fits.items() if r <= _HIGHEST_RANK)
        most = min(self.free.rank, self.known.nodes or _HIGHEST_RANK)
        self.best = self.fits[min(rank or most, max(self.fits))]

    @property
    def is_consistent(self) -> bool:
        """Whether the noise that was given, or else the errors, account for the residuals."""
        return bool(np.all(self.free.scatter < _CONSISTENT * self.slack))

    @property
    def has_too_few_samples(self) -> bool:
        """Whether the ranks run out before the residuals level off."""
        free, is_uneven = self.free, self.clock.steps is not None
        if self.known.rank or (self.is_consistent and (self.samples.noise or is_uneven)):
            return False
        later = self.fits.get(free.rank + NEXT_RANKS, free)
        is_falling = np.all(later.scatter * CLEAR_GAIN**NEXT_RANKS < free.scatter)
        return free.freedom < _LEAST_FREEDOM or bool(is_falling and not is_uneven)

    def estimate(self, blank: Estimate) -> Estimate:
        """`blank` with the best fit, or with the reason why the samples are too few for one."""
        best, given, data = self.best, self.samples.noise, self.data
        blank = replace(blank, ranks=residuals_by_rank(self.fits))
        if self.has_too_few_samples:
            return replace(blank, notes=(advice.noise_or_modes(best.rank, best.levels),))
        fit, deviations = Regression(data, best.fit), np.maximum(best.scatter, 1)[:, None]
        found = list(self._located(fit, deviations / math.sqrt(best.independence)))
        law, nodes = self.clock.model.law, self.known.nodes
        located = list(stabilised(found, self.fits, law, data.steps[-1], nodes))
        is_as_given = given and np.all(best.scatter < _CONSISTENT)
        levels = np.array([float(given)]) if given and is_as_given else best.levels
        noise = f"the noise has a standard deviation of {advice.listed(levels)}"
        errors = deviations * data.profile * data.units
        return replace(
            blank,
            status="approximate",
            rank=best.rank,
            spare=best.count - 2 * best.rank,
            assumptions=(*blank.assumptions, noise, f"the rank is {best.rank}"),
            notes=(*self._notes(fit), advice.NOTHING_PROVED, *advice.on_values(located, law)),
            spectrum=approximate_spectrum(located, len(self.channels), self.clock),
            noise=float(levels.max()),
            curve=FittedCurve.of(
                self.clock, located, self.channels, fit.residuals / deviations, errors
            ),
        )

    def _notes(self, fit: Regression) -> Iterator[Note]:
        best, free, samples = self.best, self.free, self.samples
        pattern = best.scatter * math.sqrt(best.correlation)
        if not best.is_white and np.any(pattern > _MISFIT * self.data.values.std(axis=1) + 1):
            yield advice.DOES_NOT_FIT
        elif not best.is_white:
            yield advice.NOT_WHITE
        if not self.is_consistent:
            yield advice.noise_found(free.levels, bool(samples.noise or samples.tolerance))
        if free.rank > (self.known.nodes or free.rank):
            text = f"rank {free.rank} fits better than any that {option('nodes')} allows"
            yield Note("rank_exceeds_nodes", f"{text}: the network may be larger")
        law = self.clock.model.law
        if law.is_alias(acb(-1)) and np.any(abs(np.angle(law.mode_of(best.spectrum))) > _NEARLY_PI):
            yield advice.ALIASED
        if best.rank < (self.known.rank or 0):
            yield Note("rank_lowered", f"floats cannot tell more than {best.rank} modes apart here")
        if not best.rank:
            yield Note("only_noise", "no mode stands clear of the noise")
        worst = np.abs(fit.residuals).max(axis=0)
        if worst.max() > SIGMAS * max(np.sort(worst)[-2], SIGMAS):
            text = f"sample {worst.argmax()} lies far off the curve"
            yield Note("outlier", f"{text}; without it the errors would be smaller")

    def _located(self, fit: Regression, deviations: Floats) -> Iterator[Located]:
        """The eigenvalues, with the standard errors that independent errors of this size cause."""
        law, values = self.clock.model.law, fit.modes.spectrum
        peaks = [channel.peak for channel in self.channels]  # which floats may not hold
        moves, weights = fit.influences(deviations)
        for group in _clusters(values, moves, weights[..., 0]):
            value = acb(complex(values[group].mean()))
            error, z = arb(float(np.linalg.norm(moves[group].mean(axis=0)))), law.mode_of(value)
            total = weights[:, group].sum(axis=1)
            sizes, z_error = total * self.floors, arb(0)
            # A mode that is lost in the noise by the second sample may as well be 0.
            clearance = np.max(abs(total[:, :1]) / deviations) / self.data.profile[1] / SIGMAS
            least = law.eigenvalue_of(acb(1 / clearance)) / self.data.steps[1]
            if (
                not (law.allows_zero_mode or self.clock.model.is_coupled)
                and 0 < least.real < value.real
            ):
                value, error, z, z_error = least, least.real / SIGMAS, acb(0), arb(EPSILON)
            mode = FittedMode(
                z,
                z_error,
                tuple(map(mul, peaks, map(acb, sizes[:, 0].tolist()))),
                tuple(map(mul, peaks, np.hypot.reduce(abs(sizes[:, 1:]), axis=1).tolist())),
                arb(np.abs(sizes[:, 0]).max()),
            )
            yield Located(value, None, error, len(group), mode)


def _clusters(values: Complexes, moves: Complexes, weights: Complexes) -> list[list[int]]:
    """The modes, with those together that stand for a repeated one.

    A fit can mimic t·e^(-λt) only by close modes whose weights cancel. Their gap is then within its
    error, though their mean is sharp.
    """
    labels = np.arange(len(values))
    for a, b in combinations(range(len(values)), 2):
        blur, error = np.linalg.norm(moves[a] - moves[b]), np.linalg.norm(moves[a] + moves[b])
        cancel = np.abs(weights[:, a] + weights[:, b]).max() < np.abs(weights[:, a]).max() / 2
        if cancel and abs(values[a] - values[b]) < SIGMAS * blur and error < blur / 2:
            labels[labels == labels[b]] = labels[a]
    return [np.flatnonzero(labels == label).tolist() for label in set(labels)]
