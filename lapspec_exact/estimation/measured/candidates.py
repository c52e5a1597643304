"""The best sums of modes at each rank, for `selection` to choose from. All of this is heuristic.

A sum of exponentials has many local minima. So each rank starts from matrix pencils, and from the
best model of the rank before with the one more mode that promises most.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from flint import acb
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from lapspec_exact.estimation.knowledge import RealSpectrum
from lapspec_exact.estimation.measured.fit import working_set
from lapspec_exact.estimation.measured.pencil import PENCIL_SAMPLES, Pencil
from lapspec_exact.estimation.measured.poles import guesses_by_rank
from lapspec_exact.estimation.measured.regression import Complexes, Modes, Observations, Regression
from lapspec_exact.support import progress

# A record longer than this is searched on a spread of its samples, and only polished on all.
_LONG = 1000
# The spread is one that would suit a model of this rank.
_SPREAD_RANK = 60
# The evaluations for every start, for the best start of each kind, and for a whole long record.
_TRIAL, _SEARCH, _POLISH = 8, 60, 12
# So many decay rates and angles are tried for a new mode, and so many of the best are refined.
_RATES, _ANGLES, _REFINED = 24, 8, 2
# Float64 seldom resolves this many poles of coupled agents.
_MOST_POLES = 24


class Candidates:
    """Keeps the best model of each rank and kind: real, with pairs, or with a pinned value."""

    def __init__(self, data: Observations, real: RealSpectrum | None) -> None:
        self.data, self.real, count = data, real, len(data.steps)
        self._spread = data
        if count > _LONG:
            self._spread = data.at(np.unique(working_set(count, _SPREAD_RANK)))
        self._best: dict[tuple[int, bool, bool], Modes] = {(0, False, False): Modes()}
        self._pencils = list(self._strided_pencils()) if data.model.agent is None else []
        rates = np.geomspace(0.1 / data.steps[-1], 4 / data.steps[1], _RATES)
        decaying = [acb(-rate).exp() for rate in [0.0, *rates.tolist()]]
        growing = [1 / z for z in decaying[1::2]]
        self._new_reals = self._eigenvalues(
            [*decaying, *growing, *(-z for z in decaying[::2])]
        ).real
        turns = [acb(0, angle).exp() for angle in np.geomspace(rates[_ANGLES], 2.5, _ANGLES)]
        self._new_pairs = self._eigenvalues([z * turn for z in decaying[::4] for turn in turns])
        self._from_poles: dict[int, list[Modes]] = {}
        if data.model.is_coupled:
            pencils = (
                np.array(pencil.modes(order), complex) ** (1 / stride)
                for stride, pencil in self._strided_pencils()
                for order in range(1, _MOST_POLES)
            )
            self._from_poles = guesses_by_rank(self._spread, pencils)

    def of_rank(self, rank: int) -> list[Regression]:
        """The best model found of each kind. The lower ranks must have been asked for."""
        progress.report(f"fitting a model of rank {rank} to noisy samples")
        best: dict[tuple[int, bool, bool], Regression] = {}
        for start in self._starts(rank):
            self._keep(best, self._descended(start, _TRIAL))
        for fit in list(best.values()):
            self._keep(best, self._descended(fit.modes, _SEARCH))
        if (rank, False, False) in best:
            for start in self._pinned(best[rank, False, False].modes):
                self._keep(best, self._descended(start, _SEARCH))
        if self._spread is not self.data:
            for kind, fit in best.items():
                best[kind] = Regression(self.data, self.data.refined(fit.modes, _POLISH))
        self._best.update({kind: fit.modes for kind, fit in best.items()})
        return [fit for fit in best.values() if fit.is_regular]

    def _keep(self, best: dict[tuple[int, bool, bool], Regression], fit: Regression) -> None:
        kind = (fit.modes.rank, bool(fit.modes.pairs), bool(fit.modes.pinned))
        if fit.is_regular and (kind not in best or self._merit(fit) < self._merit(best[kind])):
            best[kind] = fit

    def _merit(self, fit: Regression) -> tuple[bool, float]:
        """Less is better. A pinned model inside the known range comes before any other.

        A free one is not held to it: its stationary mode falls just outside half the time.
        """
        values, real = fit.modes.values, self.real
        if real is None or not fit.modes.pinned:
            return False, fit.cost
        return bool(np.any((values < real.low) | (values > real.high))), fit.cost

    def _descended(self, start: Modes, evaluations: int) -> Regression:
        fit = Regression(self.data, self._spread.refined(start, evaluations))
        if self._spread is self.data:
            return fit
        # A mode that only the whole record shows would be led astray by the spread.
        return min(fit, Regression(self.data, start), key=lambda fit: fit.cost)

    def _starts(self, rank: int) -> Iterator[Modes]:
        stationary = None if self.real is None else self.real.stationary
        guesses = [*self._pencil_modes(rank), *self._from_poles.get(rank, [])]
        for modes in guesses:
            if modes.pairs and self.real is None:
                yield modes
            parted = [z.real + sign * z.imag for z in modes.pairs for sign in (-1, 1)]
            real = Modes((*modes.reals, *parted))
            yield from (real, *self._pinned(real))
        for (lower, _, pinned), modes in list(self._best.items()):
            if lower == rank - 1:
                yield from self._with_a_real(modes)
                if stationary is not None and not pinned:
                    yield replace(modes, pinned=(float(stationary),))
            if lower == rank - 2 and self.real is None:
                new = self._promising(modes, self._new_pairs)[:1]
                yield from (replace(modes, pairs=(*modes.pairs, z)) for z in new)

    def _pinned(self, modes: Modes) -> list[Modes]:
        """The same real modes with the one nearest a stationary eigenvalue held there, if any."""
        if self.real is None or self.real.stationary is None or not modes.reals:
            return []
        stationary = float(self.real.stationary)
        _, *others = sorted(modes.reals, key=lambda value: abs(value - stationary))
        return [Modes(tuple(others), pinned=(stationary,))]

    def _with_a_real(self, modes: Modes) -> Iterator[Modes]:
        known = np.sort([*modes.reals, *modes.pinned])
        choices = np.concatenate([self._new_reals, (known[1:] + known[:-1]) / 2])
        ranked = self._promising(modes, choices)
        # Of the choices between two known modes, one is enough.
        _, firsts = np.unique(np.searchsorted(known, ranked), return_index=True)
        for value in ranked[np.sort(firsts)[:_REFINED]]:
            yield replace(modes, reals=(*modes.reals, value))

    def _promising(self, modes: Modes, choices: NDArray[Any]) -> NDArray[Any]:
        """The `choices` by how much of the residual each would explain, to first order."""
        data = self._spread
        outputs = data.responses(choices)[0]
        columns = (outputs / np.abs(outputs).max(axis=1, keepdims=True)).T
        columns, residuals = columns / data.deviations[..., None], data.values / data.deviations
        if modes.rank:
            fit = Regression(data, modes)
            columns, residuals = fit.unexplained(columns), fit.residuals
        overlaps = np.abs(residuals[:, None] @ columns)[:, 0] / np.linalg.norm(columns, axis=1)
        gains = np.sum(overlaps**2, axis=0)
        return choices[np.argsort(-gains)[: np.isfinite(gains).sum()]]

    def _strided_pencils(self) -> Iterator[tuple[float, Pencil]]:
        """Pencils of the samples, interpolated if they are uneven, each with its stride."""
        steps, values = self.data.steps, self.data.values
        values = values / np.median(self.data.deviations, axis=1, keepdims=True)
        stride = steps[-1] / (len(steps) - 1)
        if np.ptp(np.diff(steps)) > 0:
            values = CubicSpline(steps, values, axis=1)(np.linspace(0, steps[-1], len(steps)))
        # Means of blocks keep the modes and lose noise. The head keeps the fast modes too.
        for block in sorted({1, -(-len(steps) // PENCIL_SAMPLES)}):
            count = len(steps) // block
            means = values[:, : count * block].reshape(len(values), count, block).mean(axis=2)
            yield stride * block, Pencil(means)

    def _pencil_modes(self, rank: int) -> Iterator[Modes]:
        for stride, pencil in self._pencils:
            powers = pencil.modes(rank)
            reals = [acb(w) for w in powers if w.imag == 0]
            # A negative power has no real root, and a negative mode may have no real eigenvalue.
            is_kept = [stride == 1 and not self.data.model.law.is_alias(w) for w in reals]
            reals = [
                w if kept else acb(abs(w)) ** (1 / stride)
                for w, kept in zip(reals, is_kept, strict=True)
            ]
            pairs = [acb(w) ** (1 / stride) for w in powers if w.imag > 0]
            modes = Modes(tuple(self._eigenvalues(reals).real), tuple(self._eigenvalues(pairs)))
            if modes.rank == rank:
                yield modes

    def _eigenvalues(self, modes: list[acb]) -> Complexes:
        model = self.data.model
        values = np.array(
            [complex(model.law.eigenvalue_of(z)) for z in modes if not model.law.is_alias(z)]
        )
        return np.asarray(values[np.isfinite(values)])
