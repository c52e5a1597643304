"""The best fit of each rank in float64. A sum of exponentials has many local minima.

So each rank starts from the modes of a matrix pencil, and from a shorter fit with the one more mode
that promises most. Afterwards it also starts from a longer fit with a mode left out.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from flint import acb

from lapspec_exact.estimation.knowledge import RealSpectrum
from lapspec_exact.estimation.measured.fit import Complexes
from lapspec_exact.estimation.measured.pencil import COLUMNS, Pencil
from lapspec_exact.estimation.measured.poles import guesses
from lapspec_exact.estimation.measured.ranks import Candidate, select
from lapspec_exact.estimation.measured.regression import Modes, Observations, Regression
from lapspec_exact.support import progress

# A new mode is sought among so many rates of decay, and so many frequencies.
_RATES, _ANGLES = 24, 8
# The evaluations that every start gets, and those that the best one then gets.
_TRIAL, _POLISH = 6, 80


class Fits:
    """The fits of ranks 0 to `highest`, in turn. If the spectrum is `real`, they are real too.

    Attributes:
        gap: the rank after which the singular values fall most. Among many strong modes each gains
            little, so a search should go at least that far.
    """

    def __init__(self, data: Observations, real: RealSpectrum | None, highest: int) -> None:
        self.data, self.real, self.highest, steps = data, real, highest, data.steps
        rates = np.append(0, np.geomspace(0.1 / steps[-1], 4 / steps[1], _RATES))
        angles = np.geomspace(3 / steps[-1], 2.5, _ANGLES)
        self._new_reals = self._eigenvalues([*rates, *-rates[1::2], *rates[::2] + np.pi * 1j]).real
        self._new_pairs = self._eigenvalues(np.add.outer(rates[::4], 1j * angles).ravel())
        # Uneven samples are interpolated. Means of blocks lose noise, and bring out slow modes.
        even, step = np.linspace(0, steps[-1], len(steps), retstep=True)
        values = np.array([np.interp(even, steps, y / max(*abs(y), 1)) for y in data.values])
        sets = []
        for block in sorted({1, len(steps) // (3 * COLUMNS) + 1}):
            means = values[:, : len(steps) // block * block].reshape(len(values), -1, block).mean(2)
            pencil = Pencil(means)
            sets += [(pencil.modes(rank + 1), step * block) for rank in range(highest)]
        self.gap = 1 + int(np.diff(np.log(pencil.levels[: highest + 1])).argmin())
        self._guesses = [self._of_pencil(*pair) for pair in sets]
        if data.model.agent is not None:  # the pencil then finds poles, and not modes
            self._guesses = [x for z, stride in sets for x in guesses(data, z ** (1 / stride))]

    def __iter__(self) -> Iterator[Candidate[Modes]]:
        shorter: list[Modes] = []
        # An iterator has no length, so no total is shown for a loop that usually ends early.
        for _ in progress.track(iter(range(self.highest + 1)), "fitting each rank"):
            best = self._best(self._starts(shorter) if shorter else [Modes()])
            if best is None:
                return
            shorter.append(best.fit)
            yield best

    def prune(self, fits: dict[int, Candidate[Modes]]) -> None:
        """Go back down the ranks, and replace a fit if a longer one less a mode does better."""
        for rank in range(select(fits.values()).rank, 0, -1):
            trials = (Regression(self.data, x).candidate() for x in fits[rank].fit.without_one())
            shorter = self._best(x.fit for x in sorted(trials, key=lambda x: x.cost)[:2])
            if shorter:
                fits[shorter.rank] = select([fits[shorter.rank], shorter])

    def _best(self, starts: Iterable[Modes]) -> Candidate[Modes] | None:
        trials = [x for modes in starts for x in self._descended(modes, _TRIAL)]
        if not trials:
            return None
        best = select(trials)
        is_damped = all(abs(z.imag) < abs(z.real) for z in best.fit.pairs)
        finalists = dict.fromkeys(
            [*self._with_pinned(best.fit), best.fit.parted() if is_damped else best.fit]
        )
        return select([best, *(x for modes in finalists for x in self._descended(modes, _POLISH))])

    def _descended(self, start: Modes, evaluations: int) -> Iterator[Candidate[Modes]]:
        """The fit from `start`, if it is valid once it is in the known range and has no alias."""
        modes, model = self.data.refined(start, evaluations), self.data.model
        pairs = (complex(model.law.eigenvalue_of(model.law.mode_of(acb(z)))) for z in modes.pairs)
        fit = Regression(
            self.data, Modes(tuple(self._in_range(modes.reals)), tuple(pairs), modes.pinned)
        )
        if fit.is_valid:
            yield fit.candidate()

    def _in_range(self, values: Any) -> Any:
        return np.clip(values, self.real.low, self.real.high) if self.real else values

    def _eigenvalues(self, rates: Iterable[complex]) -> Complexes:
        """Those whose modes decay at these rates in a step."""
        return np.array([complex(self.data.model.law.eigenvalue_of(acb(-x).exp())) for x in rates])

    def _of_pencil(self, z: Complexes, stride: float) -> Modes:
        # A negative z may be the mode of no real eigenvalue. Its size is then the best guess.
        reals = self._eigenvalues(-np.log(z[z.imag == 0]) / stride).real
        return Modes(tuple(reals), tuple(self._eigenvalues(-np.log(z[z.imag > 0]) / stride)))

    def _starts(self, shorter: Sequence[Modes]) -> Iterator[Modes]:
        """Those of the next rank, given the fit of each rank so far."""
        for modes in self._guesses:
            if modes.rank == len(shorter):
                yield from self._with_pinned(modes.parted() if self.real else modes)
        yield from self._with_pinned(self._with_a_real(shorter[-1]))
        if len(shorter) > 1 and self.real is None:
            last = shorter[-2]
            yield replace(last, pairs=(*last.pairs, self._likeliest(last, self._new_pairs)))

    def _with_a_real(self, modes: Modes) -> Modes:
        known = np.sort(modes.values.real)
        choices = self._in_range(np.append(self._new_reals, (known[1:] + known[:-1]) / 2))
        return replace(modes, reals=(*modes.reals, self._likeliest(modes, choices)))

    def _with_pinned(self, modes: Modes) -> Iterator[Modes]:
        """`modes`, and the same with the stationary eigenvalue in place of the nearest."""
        yield modes
        if self.real and self.real.stationary is not None and modes.reals and not modes.pinned:
            point = self.real.stationary
            yield Modes(tuple(sorted(modes.reals, key=lambda x: abs(x - point))[1:]), (), (point,))

    def _likeliest(self, modes: Modes, choices: Complexes) -> Any:
        """The new choice that promises to improve the fit of `modes` most."""
        fit, choices = Regression(self.data, modes), np.setdiff1d(choices, modes.values)
        return choices[fit.gains((self.data.responses(choices)[0] / self.data.profile).T).argmax()]
