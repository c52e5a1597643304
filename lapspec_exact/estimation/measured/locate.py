"""A fitted model's eigenvalues: each with a proved radius, or else with a standard error."""

from collections.abc import Sequence
from dataclasses import replace

from flint import acb, arb

from lapspec_exact.algebra.numbers.approximation import Approximation, rounded_up
from lapspec_exact.algebra.scalars.balls import dyadic, precision
from lapspec_exact.estimation.knowledge import RealSpectrum
from lapspec_exact.estimation.measured.cross import Cross
from lapspec_exact.estimation.measured.discs import Disc, enclose
from lapspec_exact.estimation.measured.modes import (
    FittedMode,
    Located,
    describe,
    precision_for,
    roots,
)
from lapspec_exact.estimation.measured.record import SampleRecord
from lapspec_exact.estimation.measured.shortest import Attempt
from lapspec_exact.estimation.measured.spectrum import ApproximateSpectrum
from lapspec_exact.estimation.timing import Clock
from lapspec_exact.models.eigenvalue import SIGMAS, Eigenvalue
from lapspec_exact.models.law import ModeLaw
from lapspec_exact.support.notes import Note

# Modes that share a disc are shown as one if the disc is this small beside the whole spectrum.
_TIGHT = 1 / 20
# A negative mode smaller than this is more likely a small positive one, misplaced, than an alias.
_FLEETING = 1 / 10


def locate(attempt: Attempt, crosses: Sequence[Cross]) -> list[Located]:
    """The eigenvalues of a fit, with the radii that the `crosses` prove."""
    record, fit = attempt.fitter.record, attempt.fit
    points = roots(fit.p)
    with precision(precision_for(points)):
        scale = _spectral_scale(record, [record.model.law.eigenvalue_of(z) for z in points])
        groups: list[tuple[Sequence[int], arb | None]] = []
        for disc in enclose(crosses, points) or []:
            radius = record.model.law.radius(disc.center, disc.radius)
            if radius is not None and radius < _TIGHT * scale:
                groups.append((disc.members, radius))
            else:
                groups += [([a], _covering(record, disc, points[a], scale)) for a in disc.members]
        groups = groups or [([a], None) for a in range(len(points))]
        modes = describe(attempt.fitter, fit, points, [g for g, _ in groups])
        pairs = zip(groups, modes, strict=True)
        return [_located(record, mode, len(members), radius) for (members, radius), mode in pairs]


def is_fleeting(law: ModeLaw, mode: FittedMode) -> bool:
    """Whether the mode may be 0, where that would leave λ with no upper limit."""
    size, error = abs(mode.z), SIGMAS * mode.z_error
    if law.allows_zero_mode or not size + error < 1:
        return False
    return size < error or (size < _FLEETING and law.is_alias(mode.z))


def _located(record: SampleRecord, mode: FittedMode, order: int, radius: arb | None) -> Located:
    model = record.model
    if radius is None and is_fleeting(record.model.law, mode):
        least = model.law.eigenvalue_of(acb((abs(mode.z) + SIGMAS * mode.z_error).mid()))
        return Located(least, None, (abs(least) / SIGMAS).mid(), order, mode)
    error = (mode.z_error * model.law.slope(mode.z)).mid()
    return Located(model.law.eigenvalue_of(mode.z), radius, error, order, mode)


def _spectral_scale(record: SampleRecord, values: Sequence[acb]) -> arb:
    """The largest |λ|, or the least that the record could tell from 0."""
    sizes = [abs(value).mid() for value in values if value.is_finite()]
    return max([*sizes, (record.model.law.slope(acb(1)) / record.count).mid()])


def _covering(record: SampleRecord, disc: Disc, z: acb, scale: arb) -> arb | None:
    """A radius about one member that covers its whole disc, unless it is too wide to inform."""
    radius = record.model.law.radius(z, disc.radius + abs(z - disc.center))
    return radius if radius is not None and radius < scale else None


def obstacle(located: Sequence[Located], record: SampleRecord) -> Note | None:
    """Why some mode of the model gives no eigenvalue worth stating, if that is so."""
    fits = f"a model of rank {sum(x.order for x in located)} fits, but"
    scale = _spectral_scale(record, [x.value for x in located])
    for x in (x for x in located if x.radius is None):
        if not all(error.is_finite() for error in (x.mode.z_error, *x.mode.weight_errors)):
            return Note("too_few_digits", f"{fits} more digits are needed to place its modes")
        if is_fleeting(record.model.law, x.mode):
            continue
        if not x.error < scale / 2:
            text = "one of its modes could be anywhere: more digits or samples are needed"
            return Note("too_few_digits", f"{fits} {text}")
        if record.model.law.is_alias(x.mode.z):
            return Note(
                "aliased",
                f"{fits} it has a negative mode z = e^(-λτ), so |Im λ|·τ ≥ π: the samples are"
                " aliased and need a shorter τ, or are from discrete time, or have too few digits",
            )
    return None


def confined(located: Sequence[Located], real: RealSpectrum) -> list[Located] | None:
    """The values, moved within their errors to where a `real` spectrum has them, if they can be."""
    found, stationary = [], acb(real.stationary or 0)
    nearest = min(located, key=lambda x: abs(x.value - stationary).mid())
    for x in located:
        reach = SIGMAS * x.error if x.radius is None else x.radius
        target = acb(min(max(x.value.real.mid(), arb(real.low)), arb(real.high)))
        if x is nearest and real.stationary is not None and abs(x.value - stationary) < reach:
            target = stationary
        shift = abs(x.value - target)
        if not x.value.imag.contains(0) or shift > reach:
            return None
        found.append(x._replace(value=target, radius=None if x.radius is None else reach + shift))
    return found


def approximate_spectrum(
    located: Sequence[Located], channels: int, clock: Clock
) -> ApproximateSpectrum:
    """The values in order, with errors that include the doubt about τ."""
    values, doubt, finest = [], arb(clock.doubt), clock.model.law.slope(acb(1))
    shares: list[list[Approximation]] = [[] for _ in range(channels)]
    for x in sorted(located, key=lambda x: (x.value.real.mid(), x.value.imag.mid())):
        if x.radius is not None and clock.is_bounded and doubt < 1:
            radius = x.radius + (abs(x.value) + x.radius) * doubt / (1 - doubt)
            value = Approximation.of(x.value, radius, rigorous=True)
        else:
            error = (x.error**2 + (abs(x.value) * doubt) ** 2).mid().sqrt()
            # The centre keeps the digits that least squares gives it, and at least a few.
            value = Approximation.of(x.value, error.min(abs(x.value) + finest), rigorous=False)
            value = replace(value, error=rounded_up(dyadic(error.max(x.widened).abs_upper())))
        values.append(Eigenvalue(value, x.order, None, stable=x.stable))
        for row, weight, spread in zip(shares, x.mode.weights, x.mode.weight_errors, strict=True):
            row.append(Approximation.of(weight, spread, rigorous=False))
    return ApproximateSpectrum(tuple(map(tuple, shares)), tuple(values))
