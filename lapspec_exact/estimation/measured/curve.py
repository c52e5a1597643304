"""The samples that an estimate used, and the curve that it fits to them, in floats for plots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lapspec_exact.estimation.measured.fit import Floats
from lapspec_exact.estimation.measured.modes import Located
from lapspec_exact.estimation.measured.record import Channel
from lapspec_exact.estimation.timing import Clock

# Modes this far apart, over the whole record, stand in for a repeated one.
_SPREAD = 1e-3


@dataclass(frozen=True, eq=False)
class FittedCurve:
    """Each array but `instants` has a row for each channel.

    Attributes:
        values: the samples used.
        residuals: the samples less the fit, worked out at the fit's own precision.
        errors: each sample's bound, or its standard deviation where a noise level is stated.
    """

    clock: Clock
    eigenvalues: tuple[complex, ...]
    values: Floats
    residuals: Floats
    errors: Floats

    @classmethod
    def of(
        cls,
        clock: Clock,
        located: Sequence[Located],
        channels: Sequence[Channel],
        misfits: Floats,
        errors: Floats,
    ) -> FittedCurve:
        """The curve of a fit whose residuals, in units of `errors`, are `misfits`."""
        values = np.array([list(map(float, channel.values)) for channel in channels])
        eigenvalues = []
        for x in located:
            gap = _SPREAD * float(clock.model.law.slope(x.mode.z)) / values.shape[1]
            offsets = (
                [(j - (x.order - 1) / 2) * gap for j in range(x.order)] if x.order > 1 else [0]
            )
            eigenvalues += [complex(x.value) + offset for offset in offsets]
        with np.errstate(all="ignore"):  # samples may be past the range of floats
            return cls(clock, tuple(eigenvalues), values, misfits * errors, errors)

    @property
    def instants(self) -> Floats:
        """When the samples were taken, in the user's time."""
        return self.clock.origin + self.clock.step * self._steps

    @property
    def _steps(self) -> Floats:
        return np.array(self.clock.steps or range(self.values.shape[1]), float)

    def at(self, instants: ArrayLike) -> Floats:
        """The fit at these instants, or in discrete time at the nearest steps."""
        steps = (np.atleast_1d(np.asarray(instants, float)) - self.clock.origin) / self.clock.step
        if not self.eigenvalues:
            return np.zeros((len(self.values), len(steps)))
        model, eigenvalues = self.clock.model, np.array(self.eigenvalues)
        with np.errstate(all="ignore"):
            basis, fitted = (
                model.responses(self._steps)(eigenvalues)[0],
                self.values - self.residuals,
            )
            if not (np.isfinite(basis).all() and np.isfinite(fitted).all()):  # past floats' range
                return np.full((len(fitted), len(steps)), np.nan)
            sizes = np.abs(basis).max(axis=1, keepdims=True)
            weights = np.linalg.lstsq((basis / sizes).T, fitted.T)[0]
            return np.asarray((weights.T @ (model.responses(steps)(eigenvalues)[0] / sizes)).real)
