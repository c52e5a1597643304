"""Samples that are as good as their digits: bound the rank, fit, enclose, and lift if allowed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.estimation.knowledge import Knowledge
from lapspec_exact.estimation.measured import advice, overfit, ranks
from lapspec_exact.estimation.measured.cross import SPECULATIVE
from lapspec_exact.estimation.measured.curve import FittedCurve
from lapspec_exact.estimation.measured.lift import NoLiftError, lift
from lapspec_exact.estimation.measured.locate import (
    approximate_spectrum,
    confined,
    locate,
    obstacle,
)
from lapspec_exact.estimation.measured.modes import Located
from lapspec_exact.estimation.measured.ranks import Candidate, residuals_by_rank, select
from lapspec_exact.estimation.measured.record import Channel, SampleRecord
from lapspec_exact.estimation.measured.shortest import Attempt, Search
from lapspec_exact.estimation.measured.stability import stabilised
from lapspec_exact.estimation.result import Estimate
from lapspec_exact.estimation.timing import Clock
from lapspec_exact.models.spectrum import Spectrum
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note, option

INTEGER_MATRIX = "M has integer entries, and c and x₀ are rational"
# Up to this many bits, a fit in float64 loses nothing beside one in higher precision.
_FLOAT_BITS = 40

Fits = dict[int, Candidate[Attempt]]


def from_digits(
    blank: Estimate, channels: Sequence[Channel], clock: Clock, known: Knowledge
) -> tuple[Estimate, bool]:
    """`blank` with the shortest model that meets every sample, or with the reason for none.

    The flag says whether that is final. If not, a fit that allows for noise may do better.

    Raises:
        InputError: if the rank is proved to exceed the nodes.
    """
    record = SampleRecord(channels, clock.model)
    search = Search(record, known.nodes)
    if known.nodes is not None and search.bound > known.nodes:
        raise InputError(
            f"if {record.statement}, the samples have rank {search.bound} or more, which exceeds"
            f" nodes = {known.nodes}: the network is larger, the model is wrong, or the samples are"
            f" noisy and need {option('noise')}",
            "rank_exceeds_nodes",
        )
    assumptions = list(blank.assumptions)
    assumptions.insert(0 if known.nodes is None else 1, record.statement)
    blank = replace(blank, rank_at_least=search.bound, assumptions=tuple(assumptions))
    found, is_final = _Route(blank, search, clock, known).fitted()
    return replace(found, notes=(*found.notes, *advice.exact_hint(record, search.bound))), is_final


class _Route:
    """The steps from a bound on the rank to an estimate, which fill in `blank`."""

    def __init__(self, blank: Estimate, search: Search, clock: Clock, known: Knowledge) -> None:
        self.blank, self.search, self.clock, self.known = blank, search, clock, known
        self.record = search.record

    def fitted(self) -> tuple[Estimate, bool]:
        record, bound = self.record, self.search.bound
        if record.is_silent and record.available > 0:
            spectrum = approximate_spectrum([], len(record.channels), self.clock)
            return self._answer(None, [], spectrum, []), True
        if 2 * max(bound, 1) > record.available:
            return self._undetermined(advice.shortfall(record, max(bound, 1), self.known.nodes))
        if bound > self.search.cap:
            text = f"the rank is at least {bound}; for so large a network, give {option('nodes')}"
            return self._undetermined(Note("search_stopped", text))
        fits = {}
        for shortest in self.search.fits(record):
            fits[shortest.rank] = shortest
            if shortest.fit.fits:
                break
        else:
            text = f"the rank is at least {bound}, and no model was found within the errors"
            return self._undetermined(Note("no_fit", text))
        found, is_final = self._located(shortest.fit, fits)
        has_radii = all(value.radius is not None for value in found.eigenvalues)
        if has_radii and shortest.is_white:
            return found, is_final
        # The digits have run out, or the residuals have a pattern, so further modes may be hiding.
        fits |= (longer := ranks.search(self.search.fits(self._without_drift(), shortest.fit.fit)))
        most = shortest.rank + SPECULATIVE
        best = select([x for rank, x in longer.items() if rank <= most] or [shortest])
        if has_radii and np.all(shortest.levels < ranks.CLEAR_GAIN * best.levels):
            return found, is_final
        better, is_final = self._located(best.fit, fits)
        return (better, True) if is_final and best.fit.fits else self._located(shortest.fit, fits)

    def _without_drift(self) -> SampleRecord:
        """The record without the allowance for rounding that builds up, which hides weak modes."""
        columns = [channel.column for channel in self.record.channels]
        channels = [Channel(replace(x, errors=x.fresh or x.errors)) for x in columns]
        return (
            SampleRecord(channels, self.clock.model)
            if any(x.fresh for x in columns)
            else self.record
        )

    def _undetermined(self, note: Note) -> tuple[Estimate, bool]:
        return replace(self.blank, notes=(note,)), False

    def _located(self, attempt: Attempt, fits: Fits) -> tuple[Estimate, bool]:
        with precision(attempt.fitter.record.bits(attempt.fit.rank)):
            found, is_final = self._placed(attempt, fits)
        return replace(found, ranks=residuals_by_rank(fits)), is_final

    def _placed(self, attempt: Attempt, fits: Fits) -> tuple[Estimate, bool]:
        """The eigenvalues of a model that fits, as exact as the digits allow."""
        record, known, rank = self.record, self.known, attempt.fit.rank
        try:
            located = locate(
                attempt, self.search.crosses(rank) if rank == self.search.bound else []
            )
        except ZeroDivisionError:
            text = f"more digits are needed to place {counted(rank, 'mode')}"
            return self._undetermined(Note("too_few_digits", text))
        in_range = located if known.real is None else confined(located, known.real)
        if in_range is None and overfit.fills_the_rank(located, record):
            return self._undetermined(advice.FITS_LIKE_NOISE)
        if in_range is None:
            return self._undetermined(advice.NOT_REAL)
        notes = []
        if known.integer_matrix:
            try:
                return self._lifted(attempt, located), True
            except NoLiftError as reason:
                notes.append(advice.not_lifted(str(reason)))
        objection = obstacle(located, record)
        if objection is None and rank != known.nodes and overfit.fills_the_rank(located, record):
            objection = advice.full_rank_note(record, rank)
        if objection is not None:
            return self._undetermined(objection)
        strays, located = overfit.strays(located, record), in_range
        spare = record.available - 2 * rank
        if strays and spare == 0 and len(record.channels) == 1:
            strays = located = [x._replace(radius=None) for x in located]
            notes.append(advice.INTERPOLATED)
        elif any(x.radius is None for x in located):
            notes.append(advice.NO_RADIUS)
        # A value has no radius only where the digits run out, so no shorter fit can clear it.
        later = {r: fit for r, fit in fits.items() if r >= rank}
        located = list(stabilised(located, later, record.model.law, record.count, known.nodes))
        notes += advice.on_values(located, record.model.law)
        spectrum = approximate_spectrum(located, len(record.channels), self.clock)
        is_coarse = record.accuracy <= _FLOAT_BITS
        may_be_noise = any(x.radius is None for x in strays) and (is_coarse or spare <= 2 * rank)
        # With no radius to lose, a fit that is held to the known range is the better one.
        may_gain = known.real is not None and all(x.radius is None for x in located)
        is_doubtful = may_be_noise or (may_gain and is_coarse)
        return self._answer(attempt, located, spectrum, notes), not is_doubtful

    def _lifted(self, attempt: Attempt, located: list[Located]) -> Estimate:
        if not self.clock.is_bounded:
            raise NoLiftError("τ is not known exactly")
        found = self._answer(attempt, located, lift(located, attempt.fitter), [], INTEGER_MATRIX)
        return replace(found, status="proved") if found.rank == self.known.nodes else found

    def _answer(
        self,
        attempt: Attempt | None,
        located: list[Located],
        spectrum: Spectrum,
        notes: list[Note],
        *assumptions: str,
    ) -> Estimate:
        blank, record, rank = self.blank, self.record, sum(x.order for x in located)
        spare, used = record.available - 2 * rank, attempt.fitter.record if attempt else record
        if not rank == blank.rank_at_least == blank.nodes:
            assumptions = (*assumptions, f"the rank is {rank}")
            errors = "fits them" if used is record else "meets them to their last bits"
            bounded = (
                f"if {record.statement}, the digits prove that the rank is at least"
                f" {blank.rank_at_least}; the shortest model found that {errors} has rank {rank}"
            )
            notes = [advice.RANK_NOT_PROVED, Note("rank_bound", bounded), *notes]
        if spare == 0 and len(record.channels) == 1:
            notes = [*notes, advice.NONE_SPARE]
        bounds = np.array([list(map(float, channel.errors)) for channel in used.channels])
        misfits = attempt.fitter.residuals(attempt.fit) if attempt else np.zeros_like(bounds)
        return replace(
            blank,
            status="approximate",
            rank=rank,
            spare=spare,
            assumptions=(*blank.assumptions, *assumptions),
            notes=tuple(notes),
            spectrum=spectrum,
            curve=FittedCurve.of(self.clock, located, record.channels, misfits, bounds),
        )
