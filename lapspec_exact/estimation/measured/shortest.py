"""The best fit of each rank in long floats, from the proved bound on the rank upwards.

Only the bound is proved. The search is heuristic, and may miss a model at a rank that it passes.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from flint import acb_poly, arb, arb_poly

from lapspec_exact.algebra.matrices.floating import ROUGH
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.estimation.measured.cross import (
    SPECULATIVE,
    Cross,
    Elimination,
    eliminate,
    pencil_polynomial,
    strided_polynomials,
)
from lapspec_exact.estimation.measured.fit import Fit, Fitter, working_set
from lapspec_exact.estimation.measured.modes import roots
from lapspec_exact.estimation.measured.pencil import Pencil
from lapspec_exact.estimation.measured.ranks import LOOSE, Candidate
from lapspec_exact.estimation.measured.record import SampleRecord, scaled
from lapspec_exact.support.cached import cached_property

# Noise has full rank, so the search must stop somewhere: here, unless `nodes` or digits ask more.
_RANK_CAP = 48
# Above this rank only the cheapest first guesses are tried.
_SMALL_RANK = 24
# Where a new mode is tried, as shares of the largest one.
_NEW_MODES = (-0.9, -0.5, -0.2, 0.1, 0.5, 0.9)
# From this many moments on, one more is not worth a second elimination.
_LONG_RECORD = 200
# A quick fit takes a few steps from one start. That is enough to test a shorter fit, and on a short
# record, where the pencil is a good start, for any fit with many weights or above the bound.
_STEPS, _FEW_STEPS, _SHORT, _MANY_WEIGHTS = 40, 12, 400, 12


@dataclass(frozen=True)
class Attempt:
    """The least-squares `fit` of one rank, and whether a model near it meets every sample."""

    fitter: Fitter
    fit: Fit
    fits: bool

    def candidate(self) -> Candidate[Attempt]:
        record, floor = self.fitter.record, 1 / (LOOSE * math.sqrt(3))
        spectrum = [complex(record.model.law.eigenvalue_of(z)) for z in roots(self.fit.p)]
        errors = [[float(c.errors[k]) for k in self.fitter.indices] for c in record.channels]
        with np.errstate(all="ignore"):  # the samples may be past the range of floats
            misfits, units = self.fit.misfits / floor, floor * np.array(errors)
            return Candidate(self, np.array(spectrum), misfits, units)


class Search:
    """`bound` is a proved lower bound on the rank, and no rank above `cap` is tried."""

    def __init__(self, record: SampleRecord, nodes: int | None) -> None:
        self.record, count = record, len(record.moments[0])
        self.cap = max(_RANK_CAP, record.accuracy // 2) if nodes is None else nodes
        self.main = self._eliminate(count - 1)  # one moment is left for the shift
        self.bound = self.main.proved
        may_gain = count % 2 == 1 and (count < _LONG_RECORD or self.bound == count // 2)
        if may_gain and self.bound <= self.cap:
            self.bound = max(self.bound, self._eliminate(count).proved)

    def _eliminate(self, span: int) -> Elimination:
        with precision(self.record.bits(0)):
            return eliminate(self.record.moments, span, self.cap + 1)

    @cached_property
    def _narrow(self) -> Elimination:
        """Pivots from the first two thirds of the record, which leaves room for long shifts."""
        return self._eliminate(2 * self.main.cross.length // 3)

    def crosses(self, rank: int) -> list[Cross]:
        roomy = self.main.cross.length >= 3 * rank + 3
        both = [self.main, self._narrow] if roomy else [self.main]
        return [e.cross.leading(rank) for e in both if len(e.sizes) >= rank]

    def fits(
        self, record: SampleRecord, shorter: Fit | None = None
    ) -> Iterator[Candidate[Attempt]]:
        """A fit of each rank to `record`, which has these samples but maybe other errors.

        They start at the bound, or at the rank of a `shorter` fit that is known to be good, and go
        on for `SPECULATIVE` ranks. After a good fit they take less trouble, and go one rank further
        to test the last.
        """
        first, before = shorter.rank if shorter else max(self.bound, 1), shorter
        last = min(self.cap, record.available // 2, first + SPECULATIVE + bool(shorter))
        with precision(record.bits(last)):
            fitter = Fitter(record, working_set(record.count, last))
        for rank in range(first, last + 1):
            is_costly = rank > first or rank * len(record.channels) > _MANY_WEIGHTS
            is_quick = bool(shorter or (is_costly and self.pencil and record.count <= _SHORT))
            tries, steps = (1, _FEW_STEPS) if is_quick else (3, _STEPS)
            with precision(record.bits(rank)):
                starts = _ranked(fitter, self._guesses(rank, before, is_quick))
                attempt = _best(fitter, starts[:tries], steps)
                candidate = attempt and attempt.candidate()
            if candidate:
                before = candidate.fit.fit
                yield candidate

    @cached_property
    def pencil(self) -> Pencil | None:
        """The matrix pencil of the samples, if they are moments and floats can hold them."""
        record = self.record
        if record.model.agent is not None or record.accuracy > ROUGH:
            return None
        return Pencil(scaled(record.channels)[0])

    def _guesses(self, rank: int, before: Fit | None, is_quick: bool) -> Iterator[arb_poly]:
        if before is not None and before.rank == rank:
            yield before.p
        if self.pencil and len(modes := self.pencil.modes(rank).tolist()) == rank:
            yield arb_poly([c.real.mid() for c in acb_poly.from_roots(modes).coeffs()])
            if is_quick:
                return
        for cross in self.crosses(rank):
            with suppress(ZeroDivisionError):
                yield pencil_polynomial(cross)
            if rank <= _SMALL_RANK and len(cross.shifts()) > 1:
                with suppress(ZeroDivisionError):
                    yield from strided_polynomials(cross)
        if before is not None and before.rank + 1 == rank <= _SMALL_RANK:
            # The model of one rank less with a new mode: at each time scale, and among the others.
            slow = (1 - 0.6 * 0.5**j for j in range(0, self.record.count.bit_length(), 2))
            reach = acb_poly(before.p).root_bound().mid() / 2
            for z in (*map(arb, slow), *(reach * share for share in _NEW_MODES)):
                yield before.p * arb_poly([-z.mid(), 1])


def _best(fitter: Fitter, starts: Iterable[Fit], steps: int) -> Attempt | None:
    """The first local minimum that meets the samples, or else the lowest."""
    minima = []
    for start in starts:
        with suppress(ZeroDivisionError):
            minima.append(fitter.refine(start, steps))
            if fitter.meets(minima[-1]):
                return Attempt(fitter, minima[-1], True)
    return Attempt(fitter, min(minima, key=lambda fit: fit.cost), False) if minima else None


def _ranked(fitter: Fitter, guesses: Iterable[arb_poly]) -> list[Fit]:
    fits = []
    for p in guesses:
        with suppress(ZeroDivisionError):
            fits.append(fitter.project(p))
    return sorted((fit for fit in fits if fit.cost.is_finite()), key=lambda fit: fit.cost)
