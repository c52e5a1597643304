"""Samples whose errors are no bounds, or whose times are uneven, to estimates with standard errors.

Nothing here is proved. The noise is taken to be alike at every instant of a channel, on top of the
rounding that the digits show.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from flint import acb, arb
from scipy.sparse.csgraph import connected_components

from lapspec_exact.estimation.knowledge import Knowledge
from lapspec_exact.estimation.measured import advice
from lapspec_exact.estimation.measured.curve import FittedCurve
from lapspec_exact.estimation.measured.fit import Floats
from lapspec_exact.estimation.measured.locate import approximate_spectrum
from lapspec_exact.estimation.measured.modes import FittedMode, Located
from lapspec_exact.estimation.measured.onset import roughness
from lapspec_exact.estimation.measured.pencil import Pencil
from lapspec_exact.estimation.measured.record import Channel
from lapspec_exact.estimation.measured.regression import Complexes, Observations, Regression
from lapspec_exact.estimation.measured.selection import Candidate, Choice, correlation, select
from lapspec_exact.estimation.measured.spectrum import SIGMAS
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.estimation.timing import Clock
from lapspec_exact.samples import Samples
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note, option

# What a fit in float64 leaves of a channel whose peak is 1.
_FLOAT_FLOOR = 2**-51
# The deviations are revised, and the search repeated, if their proportions are off by this factor.
_REWEIGH = 1.7
# Residuals up to this many times what is known of the errors bear that knowledge out.
_CONSISTENT = 2
# So many degrees of freedom are needed to tell noise from modes that were missed.
_LEAST_FREEDOM = 5
# No model explains the samples if it leaves this share of their peak; or this share of their
# spread, in residuals whose neighbours are this well correlated.
_LOUD, _PATTERNED, _CORRELATED = 0.1, 0.02, 0.5
# One residual that is this many times the root mean square of all the others is an outlier.
_OUTLIER = 10


class NoisyFit:
    """The model that some channels call for. Each channel is scaled to a peak of 1.

    Attributes:
        floors: the standard deviation that each sample is known to have at least.
        choice: None if there are too few samples, or no model is allowed.
    """

    def __init__(
        self, samples: Samples, channels: Sequence[Channel], clock: Clock, known: Knowledge
    ) -> None:
        self.channels, self.clock, self.known, self.given = channels, clock, known, samples.noise
        self._by_digits = samples.noise is None and samples.tolerance is None
        self.peaks = np.array([[float(channel.peak)] for channel in channels])
        values = np.array([[float(y / ch.peak) for y in ch.values] for ch in channels])
        bounds = np.array([[float(e / ch.peak) for e in ch.errors] for ch in channels])
        if samples.noise is None:  # an error that is uniform in [-1, 1] has the variance 1/3
            self.floors = np.maximum(bounds / math.sqrt(3), _FLOAT_FLOOR)
        else:
            levels = [[float(samples.noise / channel.peak)] for channel in channels]
            self.floors = np.broadcast_to(np.maximum(levels, _FLOAT_FLOOR), values.shape)
        steps = np.array(clock.steps or range(len(samples)), float)
        alike = np.broadcast_to(self.floors.max(axis=1, keepdims=True), values.shape)
        if samples.noise is None:
            guesses = [[Pencil(row[None]).noise] for row in values]
            alike = np.hypot(alike, np.minimum(roughness(values), guesses))
        self._choose(Observations(clock.model, steps, values, alike))
        if self.choice is not None:
            data = self.choice.best.fit.data
            excess = np.maximum(self.scatter**2 - _mean_square(self.floors), 0)
            revised = np.sqrt(self.floors**2 + excess)
            ratios = revised / data.deviations
            if ratios.max() > _REWEIGH * ratios.min():
                self._choose(replace(data, deviations=revised))

    def _choose(self, data: Observations) -> None:
        self._floor = float(np.mean((self.floors / data.deviations) ** 2))
        self.choice: Choice | None = select(data, self._floor, self.known)

    @property
    def best(self) -> Candidate:
        assert self.choice is not None
        return self.choice.best

    @property
    def scatter(self) -> Floats:
        """The standard deviation of each channel about the model, as a column."""
        fit = self.best.fit
        squares = _mean_square(fit.residuals * fit.data.deviations)
        return np.sqrt(squares * fit.residuals.size / self.best.freedom)

    @property
    def is_consistent(self) -> bool:
        """Whether the noise that was given, or else the rounding, accounts for the residuals."""
        return bool(np.all(self.scatter**2 < _CONSISTENT**2 * _mean_square(self.floors)))

    def objection(self) -> Note | None:
        """Why the samples are not a short model with noise, if they are not."""
        if self.choice is None:
            return Note("no_short_model", "no model of the kind that was stated was found")
        # At uneven times no other route is left, which could find further modes.
        is_last_resort, is_ample = self.clock.steps is not None, self.best.freedom >= _LEAST_FREEDOM
        if self.is_consistent and (self.given or is_last_resort or is_ample):
            return self._silence()
        fit, levels = self.best.fit, self._levels()
        found = (
            f"a model of rank {self.best.rank} leaves residuals of about {advice.listed(levels)}"
        )
        remedy = f"if that is noise, give {option('noise', float(f'{max(levels):.2g}'))}"
        is_loud = np.all(self.scatter > _LOUD)
        is_large = np.any(self.scatter[:, 0] > _PATTERNED * fit.data.values.std(axis=1))
        if is_loud or (is_large and abs(correlation(fit.residuals)) > _CORRELATED):
            return Note("no_short_model", f"no short model explains the samples: {found}; {remedy}")
        if not (is_ample and (self.choice.has_plateau or is_last_resort)):
            cause = "the samples do not tell noise from further modes"
            return Note("noise_not_found", f"{found}, but {cause}; {remedy}")
        return self._silence()

    def _silence(self) -> Note | None:
        fit = self.best.fit
        explained = np.sum((fit.data.values / fit.data.deviations) ** 2) - fit.cost
        parameters = fit.residuals.size - self.best.freedom
        if explained > SIGMAS**2 * parameters * max(self.best.variance, self._floor):
            return None
        return Note("only_noise", "no mode stands clear of the noise")

    def _levels(self) -> list[float]:
        """The noise of each channel, in its own units."""
        if self.given is not None and self.is_consistent:
            return [float(self.given)] * len(self.channels)
        return [float(level) for level in (self.scatter * self.peaks).ravel()]

    def estimate(self, blank: Estimate) -> Estimate:
        """`blank` with this model, or with the reason why it is no answer.

        Raises:
            InputError: if more modes stand clear of the noise than there are nodes.
        """
        objection = self.objection()
        if objection is not None:
            return replace(blank, notes=(objection,))
        best, nodes, levels = self.best, self.known.nodes, self._levels()
        if nodes is not None and best.rank > nodes:
            raise InputError(
                f"{counted(best.rank, 'mode')} stand clear of the noise, which exceeds nodes ="
                f" {nodes}: the network is larger or the model is wrong",
                "rank_exceeds_nodes",
            )
        squares = np.maximum(self.scatter**2, _mean_square(self.floors))
        variance = float(np.mean(squares / _mean_square(best.fit.data.deviations)))
        # Residuals that follow an autoregression are worth so many times fewer independent ones.
        rho = 0 if best.is_white else max(correlation(best.fit.residuals), 0)
        located, notes = self._located(math.sqrt(variance * (1 + rho) / (1 - rho)))
        # No record tells rates apart that differ by much less than one over its length.
        finest = self.clock.model.law.slope(acb(1)) / best.fit.data.steps[-1]
        scale = max(finest.mid(), *(abs(x.value).mid() for x in located))
        lost = [x for x in located if not x.error < scale / 2]
        is_finite = all(e.is_finite() for x in located for e in (x.error, *x.mode.weight_errors))
        if 2 * len(lost) > len(located) or not is_finite:
            text = f"a model of rank {best.rank} fits, but its modes could be anywhere"
            return replace(blank, notes=(Note("no_short_model", f"{text}; they may be aliased"),))
        if best.blurs and all(x.order == 1 for x in located):
            text = "values within a few standard errors of each other may stand for one eigenvalue"
            notes.append(Note("blurred", text))
        if lost:
            text = "a value with an error as large as the spectrum could be anywhere"
            notes.append(Note("unplaced", text))
        noise = f"the noise has a standard deviation of {advice.listed(levels)}"
        deviations = best.fit.data.deviations * self.peaks * math.sqrt(variance)
        misfits = best.fit.residuals / math.sqrt(variance)
        return replace(
            blank,
            status="approximate",
            rank=best.rank,
            spare=len(best.fit.data.steps) - 2 * best.rank,
            assumptions=(*blank.assumptions, noise, f"the rank is {best.rank}"),
            notes=(*self._on_noise(), advice.NOTHING_PROVED, *notes),
            spectrum=approximate_spectrum(located, len(self.channels), self.clock),
            noise=max(levels),
            curve=FittedCurve.of(self.clock, located, self.channels, misfits, deviations),
        )

    def _on_noise(self) -> list[Note]:
        notes, residuals = [], self.best.fit.residuals
        if not self.is_consistent:
            stated = "their digits suggest" if self._by_digits else "the errors that were given"
            text = f"the samples scatter about the model by {advice.listed(self._levels())}"
            notes.append(
                Note("noise_found", f"{text}, more than {stated}; that is taken for noise")
            )
            if correlation(residuals) > _CORRELATED:
                text = (
                    "the residuals are smooth, as a solver's errors or a mode that was missed are"
                )
                notes.append(
                    Note("correlated_noise", f"{text}; the standard errors allow for that")
                )
        if self.best.strays:
            notes.append(advice.stray_modes())
        worst = np.abs(residuals).max(axis=0)
        k = int(worst.argmax())
        if worst[k] > max(
            _OUTLIER * np.delete(worst, k).max() / SIGMAS, _OUTLIER * self._floor**0.5
        ):
            text = f"sample {k} lies far off the curve; without it the errors would be smaller"
            notes.append(Note("outlier", text))
        return notes

    def _located(self, sigma: float) -> tuple[list[Located], list[Note]]:
        """The eigenvalues for residuals of this standard deviation, and how to read them."""
        fit, model = self.best.fit, self.clock.model
        moves, reweighs = (sigma * part for part in fit.influences())
        # A pair is c·φ/2 and its conjugate.
        paired = slice(len(moves) - len(fit.modes.pairs), None)
        values, moves = (np.concatenate([x, x[paired].conj()]) for x in (fit.modes.values, moves))
        weights = np.concatenate([fit.weights[..., None], reweighs], axis=2)
        weights[:, paired] /= 2
        weights = np.concatenate([weights, weights[:, paired].conj()], axis=1)
        located, notes = [], []
        for group in _clusters(values, moves, weights[..., 0]):
            value, error = values[group].mean(), float(np.linalg.norm(moves[group].mean(axis=0)))
            total = weights[:, group].sum(axis=1)
            least = _lower_limit(fit, value, total[:, 0], sigma)
            if least is not None:
                value, error = least, least / SIGMAS
                notes.append(advice.lower_limit(least))
            spreads = np.linalg.norm(total[:, 1:], axis=1).tolist()
            peaks = [channel.peak for channel in self.channels]
            z = model.law.mode_of(acb(complex(value)))
            mode = FittedMode(
                z,
                error / model.law.slope(z),
                tuple(acb(w) * peak for w, peak in zip(total[:, 0].tolist(), peaks, strict=True)),
                tuple(spread * peak for spread, peak in zip(spreads, peaks, strict=True)),
                arb(np.abs(total[:, 0]).max()),
            )
            located.append(Located(acb(complex(value)), None, arb(error), len(group), mode))
        if any(x.order > 1 for x in located):
            notes.append(advice.CLUSTER)
        return located, notes


def _mean_square(rows: Floats) -> Floats:
    return np.asarray(np.mean(rows**2, axis=1, keepdims=True))


def _clusters(values: Complexes, moves: Complexes, weights: Complexes) -> list[list[int]]:
    """The modes, with those together that stand for a repeated one.

    A fit can mimic t·e^(-λt) only by close modes whose weights cancel. Their gap is then within its
    error, though their mean is sharp.
    """
    linked = np.zeros((len(values), len(values)))
    for a, b in combinations(range(len(values)), 2):
        blur, error = np.linalg.norm(moves[a] - moves[b]), np.linalg.norm(moves[a] + moves[b])
        cancel = np.abs(weights[:, a] + weights[:, b]).max() < np.abs(weights[:, a]).max() / 2
        linked[a, b] = cancel and abs(values[a] - values[b]) < SIGMAS * blur and error < blur / 2
    count, labels = connected_components(linked, directed=False)
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def _lower_limit(fit: Regression, value: complex, weights: Complexes, sigma: float) -> float | None:
    """The least λ that would do as well, for a mode that is lost in noise by the next sample."""
    data = fit.data
    if data.model.law.allows_zero_mode or data.model.is_coupled:
        return None
    clearance = np.max(np.abs(weights) / (SIGMAS * sigma * data.deviations[:, 1]))
    least = float(data.model.law.eigenvalue_of(acb(1 / clearance)).real) / data.steps[1]
    return least if 0 < least < value.real else None
