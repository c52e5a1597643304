"""The least rank at which some model meets every sample, starting from the proved bound."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from flint import arb_poly

from lapspec_exact.algebra.balls import precision
from lapspec_exact.estimation.rounded.cross import (
    SPECULATIVE,
    Cross,
    Elimination,
    eliminate,
    pencil_polynomial,
    strided_polynomials,
)
from lapspec_exact.estimation.rounded.fit import Fit, Fitter, working_set
from lapspec_exact.estimation.rounded.record import Record

# Noise has full rank, so the search must stop somewhere: here, unless `nodes` or digits ask more.
_RANK_CAP = 48
_STRIDED_UP_TO = 24


class Attempt(NamedTuple):
    """The least-squares `fit` of one rank, and whether a model near it meets every sample."""

    fitter: Fitter
    fit: Fit
    fits: bool


class Search:
    """`bound` is a proved lower bound on the rank, and no rank above `cap` is tried."""

    def __init__(self, record: Record, nodes: int | None) -> None:
        self.record, count = record, len(record.moments)
        self.cap = max(_RANK_CAP, record.accuracy // 2) if nodes is None else nodes
        self.main = self._eliminate(count - 1)  # one moment is left for the shift
        self.bound = self.main.proved
        if count % 2 and self.bound <= self.cap and (count < 200 or self.bound == count // 2):
            self.bound = max(self.bound, self._eliminate(count).proved)

    def _eliminate(self, span: int) -> Elimination:
        with precision(self.record.bits(0)):
            return eliminate(self.record.moments, span, self.cap + 1)

    @cached_property
    def _narrow(self) -> Elimination:
        """Pivots from the first two thirds of the record, which leaves room for long shifts."""
        return self._eliminate(2 * len(self.record.moments) // 3)

    def crosses(self, rank: int) -> list[Cross]:
        roomy = len(self.record.moments) >= 3 * rank + 3
        both = [self.main, self._narrow] if roomy else [self.main]
        return [e.cross.leading(rank) for e in both if len(e.sizes) >= rank]

    def attempts(self) -> Iterator[Attempt]:
        """One for each rank in turn, until one fits or the digits can support no more."""
        last = min(self.cap, self.record.available // 2, self.bound + SPECULATIVE)
        before: Fit | None = None
        for rank in range(max(self.bound, 1), last + 1):
            with precision(self.record.bits(rank)):
                attempt = self._attempt(rank, before)
            if attempt is not None:
                yield attempt
                if attempt.fits:
                    return
            before = attempt.fit if attempt else None

    def _attempt(self, rank: int, before: Fit | None) -> Attempt | None:
        fitter, starts = Fitter(self.record, working_set(self.record.count, rank)), []
        for p in self._guesses(rank, before):
            with suppress(ZeroDivisionError):
                if (start := fitter.project(p)).cost.is_finite():
                    starts.append(start)
        best = None
        for start in sorted(starts, key=lambda fit: fit.cost)[:3]:
            with suppress(ZeroDivisionError):
                fit = fitter.descend(start)
                if best is not None and fit.cost > 0.99 * best.cost:
                    continue
                best = fit
                if (found := fitter.settle(fit)) is not None:
                    return Attempt(*found, True)
        return None if best is None else Attempt(fitter, best, False)

    def _guesses(self, rank: int, before: Fit | None) -> Iterator[arb_poly]:
        for cross in self.crosses(rank):
            with suppress(ZeroDivisionError):
                yield pencil_polynomial(cross)
            if rank <= _STRIDED_UP_TO and len(cross.shifts()) > 1:
                with suppress(ZeroDivisionError):
                    yield from strided_polynomials(cross)
        if before is not None:  # the model of one rank less, with a new mode at each time scale
            scales = range(0, self.record.count.bit_length(), 2)
            for z in (-0.6, 0.1, *(1 - 0.6 * 0.5**j for j in scales)):
                yield before.p * arb_poly([-z, 1])
