"""A fitted model's eigenvalues: each with a proved radius, or else with a standard error."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, arb

from lapspec_exact.algebra.approximation import Approximation
from lapspec_exact.algebra.balls import precision
from lapspec_exact.estimation.rounded.cross import Cross
from lapspec_exact.estimation.rounded.discs import Disc, enclose
from lapspec_exact.estimation.rounded.modes import Located, describe, precision_for, roots
from lapspec_exact.estimation.rounded.record import Record
from lapspec_exact.estimation.rounded.shortest import Attempt
from lapspec_exact.estimation.rounded.spectrum import ApproximateSpectrum

# Modes that share a disc are shown as one if the disc is this small beside the whole spectrum.
_TIGHT = 1 / 20


def locate(attempt: Attempt, crosses: Sequence[Cross]) -> list[Located]:
    record, fit = attempt.fitter.record, attempt.fit
    points = roots(fit.p)
    with precision(precision_for(points)):
        scale = spectral_scale(record, [record.eigenvalue(z) for z in points])
        groups: list[tuple[Sequence[int], arb | None]] = []
        for disc in enclose(crosses, points) or [None]:
            radius = disc and record.radius(disc.center, disc.radius)
            if disc is not None and radius is not None and radius < _TIGHT * scale:
                groups.append((disc.members, radius))
            else:
                members = disc.members if disc else range(len(points))
                groups += [([a], _covering(record, disc, points[a], scale)) for a in members]
        tangents = attempt.fitter.space(fit.p * fit.p)
        modes = describe(fit, tangents, points, [members for members, _ in groups])
        return [
            Located(
                record.eigenvalue(mode.z),
                radius,
                (mode.z_error * record.slope(mode.z)).mid(),
                len(members),
                mode,
            )
            for (members, radius), mode in zip(groups, modes, strict=True)
        ]


def spectral_scale(record: Record, values: Sequence[acb]) -> arb:
    """The largest |λ|, or the least that the record could tell from 0."""
    sizes = [abs(value).mid() for value in values if value.is_finite()]
    return max([*sizes, (record.slope(acb(1)) / record.count).mid()])


def _covering(record: Record, disc: Disc | None, z: acb, scale: arb) -> arb | None:
    """A radius about one member that covers its whole disc, unless it is too wide to inform."""
    radius = disc and record.radius(z, disc.radius + abs(z - disc.center))
    return radius if radius is not None and radius < scale else None


def approximate_spectrum(located: Sequence[Located]) -> ApproximateSpectrum:
    modes = [
        (
            Approximation.of(
                x.value, x.error if x.radius is None else x.radius, rigorous=x.radius is not None
            ),
            x.order,
            Approximation.of(x.mode.weight, x.mode.weight_error, rigorous=False),
        )
        for x in sorted(located, key=lambda x: (x.value.real.mid(), x.value.imag.mid()))
    ]
    return ApproximateSpectrum(tuple(modes))
