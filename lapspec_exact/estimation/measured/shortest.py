"""The first rank, from the proved bound upwards, at which a model is found to meet every sample.

Only the bound is proved. The search is heuristic, and may miss a model at a rank that it passes.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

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
from lapspec_exact.estimation.measured.fit import Fit, Fitter, Floats, working_set
from lapspec_exact.estimation.measured.pencil import PENCIL_SAMPLES, Pencil
from lapspec_exact.estimation.measured.record import Channel, SampleRecord
from lapspec_exact.support.cached import cached_property

# Noise has full rank, so the search must stop somewhere: here, unless `nodes` or digits ask more.
_RANK_CAP = 48
# Above this rank only the cheapest first guesses are tried.
_SMALL_RANK = 24
# Where a new mode is tried, as shares of the largest one.
_NEW_MODES = (-0.9, -0.5, -0.2, 0.1, 0.5, 0.9)
# From this many moments on, one more is not worth a second elimination.
_LONG_RECORD = 200
# Above so many weights, a pencil that has seen every sample is the only start, for so many steps.
_MANY_WEIGHTS, _FEW_STEPS = 12, 12
# In `Search.sharper`: the F ratio that earns a mode, and the mean square of the residuals if floats
# are correctly rounded, and if their errors fill their bounds.
_F_RATIO, _ROUNDED_COST, _FRESH_COST = 10, 0.01, 1 / 3


@dataclass(frozen=True)
class Attempt:
    """The least-squares `fit` of one rank, and whether a model near it meets every sample."""

    fitter: Fitter
    fit: Fit
    fits: bool

    @cached_property
    def misfits(self) -> Floats:
        """The residuals at every sample, in units of the errors."""
        return self.fitter.residuals(self.fit)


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

    def shortest(self) -> Attempt | None:
        """The first rank that fits, trying at most `SPECULATIVE` ranks above the bound."""
        last = min(self.cap, self.record.available // 2, self.bound + SPECULATIVE)
        before: Fit | None = None
        for rank in range(max(self.bound, 1), last + 1):
            with precision(self.record.bits(rank)):
                attempt = self._attempt(rank, before)
            if attempt is not None and attempt.fits:
                return attempt
            before = attempt.fit if attempt else None
        return None

    def sharper(self, attempt: Attempt) -> list[Attempt]:
        """Ever better models on the view that no rounding has built up in the floats.

        The allowance for it hides modes, and gives late samples too little weight. Without it, the
        rank rises while the F-test asks for that and the residuals stay within one step's rounding.
        """
        record = self.record
        found: list[Attempt] = []
        columns = [channel.column for channel in record.channels]
        if not all(column.fresh for column in columns):
            return []
        channels = [Channel(replace(column, errors=column.fresh or [])) for column in columns]
        last = min(self.cap, record.available // 3, attempt.fit.rank + SPECULATIVE)
        fitter = Fitter(SampleRecord(channels, record.model), working_set(record.count, last))
        count = len(channels) * len(fitter.indices)
        for rank in range(attempt.fit.rank, last + 1):
            guesses = [*self._float_guess(rank), *([] if found else [attempt.fit.p])]
            with precision(fitter.record.bits(rank)):
                try:
                    fit = fitter.refine(_ranked(fitter, guesses)[0], steps=_FEW_STEPS)
                except (ZeroDivisionError, IndexError):
                    break
                needed = _F_RATIO * (len(channels) + 1) / count * max(fit.cost, arb(_ROUNDED_COST))
                if found and not found[-1].fit.cost - fit.cost > needed:
                    break
                found.append(Attempt(fitter, fit, fit.cost < _FRESH_COST))
        return [attempt for attempt in found if attempt.fits]

    def _attempt(self, rank: int, before: Fit | None) -> Attempt | None:
        fitter, best = Fitter(self.record, working_set(self.record.count, rank)), None
        for fit in self._minima(fitter, rank, before):
            if best is None or fit.cost < 0.99 * best.cost:  # else it is the same minimum again
                best = fit
                with suppress(ZeroDivisionError):
                    found = fitter.within_errors(fit)
                    if found is not None:
                        return Attempt(*found, True)
        return None if best is None else Attempt(fitter, best, False)

    def _minima(self, fitter: Fitter, rank: int, before: Fit | None) -> Iterator[Fit]:
        """Local minima: from the best guesses, then by way of ever longer heads of the record."""
        if (
            rank * len(self.record.channels) > _MANY_WEIGHTS
            and self.pencil
            and self.record.count <= PENCIL_SAMPLES
        ):
            for start in _ranked(fitter, list(self._float_guess(rank))):
                with suppress(ZeroDivisionError):
                    yield fitter.refine(start, steps=_FEW_STEPS)
                    return
        guesses = list(self._guesses(rank, before))
        for start in _ranked(fitter, guesses)[:3]:
            with suppress(ZeroDivisionError):
                yield fitter.refine(start)
        if not guesses or rank > _SMALL_RANK:
            return
        lengths = [self.record.count - self.record.available + 2 * rank + 2]
        while 3 * lengths[-1] // 2 < len(fitter.indices):
            lengths.append(3 * lengths[-1] // 2)
        heads = [Fitter(self.record, fitter.indices[:length]) for length in lengths]
        for fit in _ranked(heads[0], guesses)[:2]:
            with suppress(ZeroDivisionError):
                for head in [*heads, fitter]:
                    fit = head.refine(head.project(fit.p), steps=15)
                yield fit

    @cached_property
    def pencil(self) -> Pencil | None:
        """It averages the errors as no cross can, where floats hold the samples."""
        record = self.record
        if record.model.agent is not None or record.accuracy > ROUGH:
            return None
        return Pencil.of(record.channels)

    def _float_guess(self, rank: int) -> Iterator[arb_poly]:
        modes = self.pencil.modes(rank) if self.pencil else []
        if modes:
            yield arb_poly([c.real.mid() for c in acb_poly.from_roots(modes).coeffs()])

    def _guesses(self, rank: int, before: Fit | None) -> Iterator[arb_poly]:
        yield from self._float_guess(rank)
        for cross in self.crosses(rank):
            with suppress(ZeroDivisionError):
                yield pencil_polynomial(cross)
            if rank <= _SMALL_RANK and len(cross.shifts()) > 1:
                with suppress(ZeroDivisionError):
                    yield from strided_polynomials(cross)
        if before is not None and rank <= _SMALL_RANK:
            # The model of one rank less with a new mode: at each time scale, and among the others.
            slow = (1 - 0.6 * 0.5**j for j in range(0, self.record.count.bit_length(), 2))
            reach = acb_poly(before.p).root_bound().mid() / 2
            for z in (*map(arb, slow), *(reach * share for share in _NEW_MODES)):
                yield before.p * arb_poly([-z.mid(), 1])


def _ranked(fitter: Fitter, guesses: list[arb_poly]) -> list[Fit]:
    fits = []
    for p in guesses:
        with suppress(ZeroDivisionError):
            fits.append(fitter.project(p))
    return sorted((fit for fit in fits if fit.cost.is_finite()), key=lambda fit: fit.cost)
