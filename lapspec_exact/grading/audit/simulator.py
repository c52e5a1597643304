"""What the simulator did to the samples, beside what a sound one may do."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from flint import arb, arb_mat, fmpq

from lapspec_exact.algebra.scalars.balls import as_ball, precision
from lapspec_exact.algebra.scalars.decimals import nearest_double
from lapspec_exact.grading.audit.readings import Column
from lapspec_exact.grading.conditioning import norm
from lapspec_exact.grading.protocol import as_data
from lapspec_exact.grading.tolerance import ROUNDOFF, greatest
from lapspec_exact.network.system import System
from lapspec_exact.samples.floats import FLOAT32, WITNESSES, printed_from

SINGLE_ROUNDOFF = fmpq(1, 2**24)

# Samples are bad only past this many times the first-order bound on a simulator's error. The
# benchmark's simulators reach some 25 times that bound, and a wrong system is far above.
_MARGIN, _MARGIN_IN_SINGLE = 1000, 10

# Digits that are off by more than this share of the largest sample are not put down to rounding.
_COARSEST = fmpq(1, 200)


@dataclass(frozen=True)
class SampleErrors:
    """How far the samples are from the system's exact ones.

    Attributes:
        verdict: ``sound`` or ``bad_samples``.
        count, worst, error: how many samples there are, which is furthest off, and by how much.
        roundoffs: `error` over 2⁻⁵³ times the largest sample. Correct rounding gives at most 1.
        source: what explains the errors: ``float64``, ``digits`` (those they are written to),
            ``tolerance`` or ``float32``. None if nothing does.
    """

    verdict: str
    count: int
    worst: int
    error: float
    roundoffs: float
    source: str | None

    def as_dict(self) -> dict[str, object]:
        return dict(as_data(vars(self)))


def simulation_errors(system: System, count: int) -> list[arb]:
    """How many roundoffs each sample of a sound simulator can be off by, to first order.

    An error made in one of k steps is at most ‖c‖·‖Φ^(k-j)‖·‖Φ^j‖·‖x₀‖ by the end. The norms are of
    the whole propagator Φ, since rounding excites modes that the exact output hides.
    """
    tau, wholes = system.model.tau, system.wholes
    with precision(64):
        step = arb_mat([list(map(as_ball, row)) for row in wholes[0].matrix.tolist()])
        step *= tau.ball() if tau else 1
        per_step, step = 1 + _frobenius(step), step.exp().mid() if tau else step
        power, growth = step**0, []
        for _ in range(count):
            growth.append(_frobenius(power))
            power = (power * step).mid()  # an estimate, and the radii would swamp it
        ends = greatest(norm(map(as_ball, w.c)) * norm(map(as_ball, w.x0)) for w in wholes)
        spreads = (growth[k].max(growth[k // 2] * growth[(k - 1) // 2]) for k in range(1, count))
        return [(ends * (1 + k * per_step * g)).mid() for k, g in enumerate([arb(0), *spreads])]


def _frobenius(matrix: arb_mat) -> arb:
    return (matrix * matrix.transpose()).trace().mid().sqrt()


def sample_errors(
    system: System,
    columns: Sequence[Column],
    errors: Sequence[Sequence[fmpq]],
    peak: fmpq,
    noise: fmpq,
) -> SampleErrors:
    """Which source explains the `errors` of each channel. `peak` is the largest exact sample."""
    count, flat = len(errors[0]), list(chain(*errors))
    bounds = simulation_errors(system, count) * len(columns)
    written = [min(error, _COARSEST * peak) for column in columns for error in column.digits.errors]
    double, single = _MARGIN * ROUNDOFF, _MARGIN_IN_SINGLE * SINGLE_ROUNDOFF
    decimals = [entry for column in columns for entry in column.digits.decimals if entry.digits]
    # Each source: whether it applies, its roundoff, and the errors that it adds.
    sources = [
        ("float64", True, double, [fmpq(0)] * len(flat)),
        ("tolerance", noise, double, [noise + error for error in written]),
        ("float32", columns[0].is_single, single, written),
        ("digits", True, double, written),
        ("float32", printed_from(FLOAT32, decimals[:WITNESSES]), single, written),
    ]
    fitting = (
        name
        for name, applies, roundoff, more in sources
        if applies
        and not any(e - x > roundoff * b for e, b, x in zip(flat, bounds, more, strict=True))
    )
    source, largest = next(fitting, None), max(flat)
    size, roundoffs = map(nearest_double, (largest, largest / ROUNDOFF / (peak or largest or 1)))
    verdict = "sound" if source else "bad_samples"
    return SampleErrors(verdict, count, flat.index(largest) % count, size, roundoffs, source)
