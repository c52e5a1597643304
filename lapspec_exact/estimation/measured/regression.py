"""A sum of modes fitted to noisy samples at any instants, by variable projection in float64.

The weights are linear, and are projected out of each channel. MINPACK's Levenberg-Marquardt moves
the eigenvalues that the channels share, with Kaufman's Jacobian. References: see `fit`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import leastsq

from lapspec_exact.estimation.measured.fit import Complexes, Floats
from lapspec_exact.estimation.measured.ranks import Candidate
from lapspec_exact.models.model import Model, Responses
from lapspec_exact.support.cached import cached_property

# A step that gains less than this share of one residual's square changes no choice of rank.
_SETTLED = 0.01
EPSILON = 2**-52


@dataclass(frozen=True)
class Modes:
    """Real eigenvalues, one of each conjugate pair, and those `pinned` to a known value."""

    reals: tuple[float, ...] = ()
    pairs: tuple[complex, ...] = ()
    pinned: tuple[float, ...] = ()

    @property
    def rank(self) -> int:
        return len(self.spectrum)

    @property
    def parameters(self) -> Floats:
        return np.array([*self.reals, *np.real(self.pairs), *np.imag(self.pairs)])

    def moved_to(self, parameters: Floats) -> Modes:
        x, y = parameters[len(self.reals) :].reshape(2, -1)
        return Modes(tuple(parameters[: len(self.reals)]), tuple(x + 1j * y), self.pinned)

    def parted(self) -> Modes:
        """The same with two real values for each pair, which no descent can reach from it."""
        halves = [z.real + sign * z.imag for z in self.pairs for sign in (-1, 1)]
        return Modes((*self.reals, *halves), (), self.pinned)

    def without_one(self) -> list[Modes]:
        """The same with each real value, and then each pair, left out in turn."""
        reals, pairs = self.reals, self.pairs
        return [replace(self, reals=reals[:i] + reals[i + 1 :]) for i in range(len(reals))] + [
            replace(self, pairs=pairs[:i] + pairs[i + 1 :]) for i in range(len(pairs))
        ]

    @property
    def values(self) -> Complexes:
        """Pinned, real, then complex. The array is real if it can be, which is quicker."""
        return np.array([*self.pinned, *self.reals, *self.pairs])

    @property
    def spectrum(self) -> Complexes:
        """The `values`, and then the conjugates of the pairs."""
        return np.append(self.values, np.conj(self.pairs))


@dataclass(frozen=True, eq=False)
class Observations:
    """Samples by channel and instant, at times that are counted in `steps`.

    Attributes:
        values: each channel in units of the least standard deviation that it can have.
        profile: how that deviation varies from one instant to the next.
        units: that deviation in the units of the samples, as a column.
    """

    model: Model
    steps: Floats
    values: Floats
    profile: Floats
    units: Floats

    @cached_property
    def responses(self) -> Responses:
        return self.model.responses(self.steps)

    def refined(self, modes: Modes, evaluations: int) -> Modes:
        """The nearest local minimum, or the way towards it."""
        if not len(modes.parameters):
            return modes

        @lru_cache(1)  # the Jacobian is asked for where the residuals just were
        def fitted(*parameters: float) -> Regression:
            return Regression(self, modes.moved_to(np.array(parameters)))

        deviations = fitted(*modes.parameters).deviations
        best, *_ = leastsq(
            lambda x: (fitted(*x).residuals / deviations).ravel(),
            modes.parameters,
            Dfun=lambda x: -fitted(*x).jacobian(deviations),
            full_output=True,
            ftol=_SETTLED / self.values.size,
            xtol=EPSILON,
            maxfev=evaluations,
            factor=1,
        )
        return modes.moved_to(best)


class Regression:
    """The best weights for these modes. Arrays run over channels, instants, then modes.

    Attributes:
        is_valid: whether the modes are distinct, and floats can hold them. If not, they explain
            nothing.
        residuals: divided by the profile.
    """

    def __init__(self, data: Observations, modes: Modes) -> None:
        self.data, self.modes = data, modes
        outputs, slopes = data.responses(modes.values)
        self._real = len(outputs) - len(modes.pairs)
        outputs = outputs / data.profile
        self.sizes = np.abs(outputs).max(axis=1, keepdims=True)
        self._slopes = slopes / data.profile / self.sizes
        design = np.vstack([outputs.real / self.sizes, (outputs / self.sizes)[self._real :].imag])
        self._q, self._r = np.linalg.qr(design.T)
        self.is_valid = np.all(abs(self._r.diagonal()) > len(data.steps) * EPSILON)
        self.residuals: Floats = data.values / data.profile
        self._parts = self.residuals @ self._q
        if self.is_valid:
            self.residuals -= self._parts @ self._q.T

    @property
    def deviations(self) -> Floats:
        """The standard deviation of each channel, as a column."""
        return np.asarray(np.mean(self.residuals**2, axis=1, keepdims=True).clip(1) ** 0.5)

    def candidate(self) -> Candidate[Modes]:
        modes, units = self.modes, self.data.units * self.data.profile
        return Candidate(modes, modes.spectrum, self.residuals, units, len(modes.pinned))

    def _complex(self, coefficients: Floats) -> Complexes:
        """a·Re φ + b·Im φ is Re((a - ib)·φ). The modes run along the last axis but one."""
        count = len(self.sizes)
        joined = coefficients[..., :count, :].astype(np.complex128)
        joined[..., self._real :, :] -= 1j * coefficients[..., count:, :]
        return joined

    def _derivatives(self) -> Floats:
        """Those of the fit by each parameter, at fixed weights."""
        moves = self._complex(np.linalg.solve(self._r, self._parts.T)).T[:, None] * self._slopes.T
        parts = [moves.real[..., len(self.modes.pinned) :], -moves.imag[..., self._real :]]
        return np.concatenate(parts, axis=2)

    def gains(self, columns: Floats) -> Floats:
        """To first order, how much each of these further responses would improve the fit."""
        moves = np.vstack([self._slopes.real, self._slopes[self._real :].imag]).T
        basis = np.linalg.qr(np.hstack([self._q, moves]))[0]
        new = columns - basis @ (basis.T @ columns)
        overlaps = np.abs(self.residuals / self.deviations @ new) / np.linalg.norm(new, axis=0)
        return np.asarray(np.nan_to_num(overlaps**2, posinf=0).sum(axis=0))

    def jacobian(self, deviations: Floats) -> Floats:
        """The derivatives of the fit, with the weights projected out and the channels stacked."""
        if not self.is_valid:
            return np.zeros((self.residuals.size, len(self.modes.parameters)))
        columns = self._derivatives()
        return np.vstack((columns - self._q @ (self._q.T @ columns)) / deviations[..., None])

    def influences(self, deviations: Floats) -> tuple[Complexes, Complexes]:
        """How independent errors move `modes.spectrum`, and the weights of each channel.

        The last axis runs over those errors, so a norm along it is a standard error. For the
        weights, that axis begins with the weight itself.
        """
        # A ridge at the level of rounding gives a vast error to a mode that no sample can place.
        jacobian = self.jacobian(deviations)
        ridge = np.diag(EPSILON * (np.linalg.norm(jacobian, axis=0) + EPSILON))
        root = np.linalg.inv(np.linalg.qr(np.vstack([jacobian, ridge]), mode="r"))
        values = self._complex(np.pad(root, [(len(self.modes.pinned), 0), (0, 0)])).conj()
        own = np.eye(len(self._r)) * deviations[..., None]
        parts = [self._parts[..., None], own, -self._q.T @ self._derivatives() @ root]
        weights = self._complex(np.linalg.solve(self._r, np.concatenate(parts, 2))) / self.sizes
        weights[:, self._real :] /= 2  # a pair adds c·φ/2 and its conjugate
        return (
            np.vstack([values, values[self._real :].conj()]),
            np.hstack([weights, weights[:, self._real :].conj()]),
        )
