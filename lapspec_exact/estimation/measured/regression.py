"""A sum of modes fitted to noisy samples at any instants, by variable projection in float64.

The weights are linear, and are projected out of each channel. MINPACK's Levenberg-Marquardt moves
the eigenvalues that the channels share, with Kaufman's Jacobian. References: see `fit`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import leastsq

from lapspec_exact.estimation.measured.fit import Floats
from lapspec_exact.models.model import Model, Responses
from lapspec_exact.support.cached import cached_property

Complexes = NDArray[np.complex128]

# A step that gains less than this share of the sum of squares changes no verdict.
_SETTLED = 1e-4
# Derivatives below this would overflow when they are inverted and squared.
_TINY = 1e-100


@dataclass(frozen=True)
class Modes:
    """Real eigenvalues, one of each conjugate pair, and those `pinned` to a known value."""

    reals: tuple[float, ...] = ()
    pairs: tuple[complex, ...] = ()
    pinned: tuple[float, ...] = ()

    @property
    def rank(self) -> int:
        return len(self.reals) + 2 * len(self.pairs) + len(self.pinned)

    @property
    def parameters(self) -> Floats:
        return np.array([*self.reals, *np.real(self.pairs), *np.imag(self.pairs)])

    def moved_to(self, parameters: Floats) -> Modes:
        reals, (x, y) = parameters[: len(self.reals)], np.split(parameters[len(self.reals) :], 2)
        return Modes(tuple(reals), tuple(x + 1j * y), self.pinned)

    @property
    def values(self) -> Complexes:
        """Pinned, real, then complex. The array is real if it can be, which is quicker."""
        return np.array([*self.pinned, *self.reals, *self.pairs])


@dataclass(frozen=True, eq=False)
class Observations:
    """`values` and their standard `deviations`, by channel and instant. Time is in `steps`."""

    model: Model
    steps: Floats
    values: Floats
    deviations: Floats

    @cached_property
    def responses(self) -> Responses:
        return self.model.responses(self.steps)

    @cached_property
    def profiles(self) -> Floats:
        """The deviations over their first, in one row if the channels agree, to share one QR."""
        profiles = self.deviations / self.deviations[:, :1]
        return profiles[:1] if np.all(profiles == profiles[0]) else profiles

    def at(self, indices: NDArray[np.int64]) -> Observations:
        values, deviations = self.values[:, indices], self.deviations[:, indices]
        return replace(self, steps=self.steps[indices], values=values, deviations=deviations)

    def refined(self, modes: Modes, evaluations: int) -> Modes:
        """The nearest local minimum, or the way towards it."""
        if not len(modes.parameters):
            return modes

        @lru_cache(1)  # the Jacobian is asked for where the residuals just were
        def fitted(parameters: tuple[float, ...]) -> Regression:
            return Regression(self, modes.moved_to(np.array(parameters)))

        best, *_ = leastsq(
            lambda x: fitted(tuple(x)).residuals.ravel(),
            modes.parameters,
            Dfun=lambda x: -fitted(tuple(x)).sensitivity,
            full_output=True,
            ftol=_SETTLED,
            xtol=np.finfo(float).eps,
            maxfev=evaluations,
            factor=1,
        )
        return modes.moved_to(best)


class Regression:
    """The best weights for these modes. Arrays run over channels, instants, then modes.

    Attributes:
        residuals: in units of the deviations. Modes that floats cannot hold explain nothing.
        weights: the c with which each of `modes.values` adds Re(c·response).
    """

    def __init__(self, data: Observations, modes: Modes) -> None:
        self.data, self.modes = data, modes
        self._outputs, self._slopes = data.responses(modes.values)
        self._real = len(modes.values) - len(modes.pairs)
        basis = np.concatenate([self._outputs.real, self._outputs[self._real :].imag])
        self._sizes = np.abs(basis).max(axis=1)
        design = (basis / self._sizes[:, None]).T / data.profiles[..., None]
        targets, is_finite = (data.values / data.deviations)[..., None], np.isfinite(design).all()
        self._q, triangle = np.linalg.qr(design if is_finite else np.zeros_like(design))
        self._r = triangle / data.deviations[:, :1, None]
        self._parts = self._q.mT @ targets
        self.is_regular = self._r.diagonal(0, 1, 2).all()
        fitted = self._q @ self._parts if self.is_regular else 0
        self.residuals: Floats = (targets - fitted)[..., 0]
        self.cost = float(np.sum(self.residuals**2))

    @cached_property
    def weights(self) -> Complexes:
        return self._complex(np.linalg.solve(self._r, self._parts))[..., 0]

    def _complex(self, coefficients: Floats) -> Complexes:
        """a·Re φ + b·Im φ is Re((a - ib)·φ)."""
        scaled, count = coefficients / self._sizes[:, None], len(self._outputs)
        weights = np.array(scaled[:, :count], np.complex128)
        weights[:, self._real :] -= 1j * scaled[:, count:]
        return weights

    @cached_property
    def peaks(self) -> Floats:
        """The most that each mode adds to any sample."""
        return np.asarray(np.abs(self.weights).max(axis=0) * np.abs(self._outputs).max(axis=1))

    @cached_property
    def _derivatives(self) -> Floats:
        """Of the fit by each parameter, at fixed weights."""
        weights = self.weights if self.modes.pairs else self.weights.real
        moves = weights[:, None, :] * self._slopes.T
        parts = [moves.real[..., len(self.modes.pinned) :], -moves.imag[..., self._real :]]
        return np.asarray(np.concatenate(parts, axis=2) / self.data.deviations[..., None])

    def unexplained(self, columns: Floats) -> Floats:
        """What is left of `columns` when the weights have done what they can."""
        return np.asarray(columns - self._q @ (self._q.mT @ columns))

    @cached_property
    def sensitivity(self) -> Floats:
        """The derivatives of the fit, with the weights projected out and the channels stacked."""
        shape = (self.residuals.size, len(self.modes.parameters))
        if not self.is_regular:
            return np.zeros(shape)
        return np.nan_to_num(self.unexplained(self._derivatives)).reshape(shape)

    def influences(self) -> tuple[Complexes, Complexes]:
        """How independent errors of unit variance move `modes.values`, and each channel's weights.

        The last axis runs over those errors, so a norm along it is a standard error.
        """
        # A ridge at the level of rounding gives a vast error to a mode that no sample can place.
        sizes = np.linalg.norm(self.sensitivity, axis=0)
        ridge = np.diag(np.finfo(float).eps * np.where(sizes > _TINY, sizes, 1))
        root = np.linalg.inv(np.linalg.qr(np.concatenate([self.sensitivity, ridge]), mode="r"))
        free = len(self.modes.reals) + len(self.modes.pairs)
        values = np.zeros((len(self._outputs), len(root)), complex)
        values[len(self.modes.pinned) :] = root[:free]
        values[self._real :] += 1j * root[free:]
        inverse = np.linalg.inv(self._r)
        through_values = -inverse @ (self._q.mT @ self._derivatives) @ root
        return values, self._complex(np.concatenate([inverse, through_values], axis=2))
