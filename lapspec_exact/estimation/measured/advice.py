"""The notes of this route: what limits an answer, and what would give a better one."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from lapspec_exact.algebra.recurrences.shortest import shortest_recurrence
from lapspec_exact.algebra.scalars.rationals import DecimalParts
from lapspec_exact.estimation.measured.fit import Floats
from lapspec_exact.estimation.measured.locate import is_fleeting
from lapspec_exact.estimation.measured.modes import Located
from lapspec_exact.estimation.measured.record import SampleRecord
from lapspec_exact.models.law import ModeLaw
from lapspec_exact.support.errors import InputError, counted
from lapspec_exact.support.notes import Note, option

RANK_NOT_PROVED = Note(
    "rank_not_proved",
    "the rank is not proved: weaker or closer modes may be hiding below the errors, and then a"
    " value may be a blend of several eigenvalues and lie near none, whatever its radius",
)
NOTHING_PROVED = Note(
    "nothing_proved",
    "nothing is proved: a standard error is no bound, and weaker or closer modes may be hiding in"
    " the noise. A value, above all a fast one, may then be a blend of several eigenvalues",
)
NOT_REAL = Note(
    "not_real",
    "the model that fits the digits has eigenvalues that no undirected graph gives this matrix",
)
FITS_LIKE_NOISE = Note(
    "full_rank", "only a model with complex modes and few samples to spare fits, as with noise"
)
NONE_SPARE = Note(
    "none_spare",
    "no moment is spare: any 2r numbers fit some model, so nothing has tested whether the samples"
    " are as accurate as assumed",
)
INTERPOLATED = Note(
    "interpolated",
    "no value has a radius, and any may be far off: the fit has weak modes that oscillate or grow,"
    " as a fit to noise would have. One more sample would test it",
)
NO_RADIUS = Note(
    "no_radius",
    "a value with no radius is a least-squares estimate; more digits or samples are needed to bound"
    " its error",
)
CLUSTER = Note(
    "cluster",
    "an order above 1 counts the eigenvalues within the error, which may be one Jordan block or"
    " several close values",
)
UNSTABLE = Note(
    "unstable",
    "some values are not stable: they are negligible, or are not seen to persist at the next ranks."
    " They help the fit, but should not be taken for eigenvalues",
)
ALIASED = Note(
    "aliased",
    "the fit has a negative mode z = e^(-λτ), so |Im λ|·τ ≥ π: the samples are aliased and need a"
    " shorter τ, or are from discrete time, or have too few digits",
)
DOES_NOT_FIT = Note(
    "no_short_model",
    "the model does not fit: its residuals are large and follow a pattern. The record may hold a"
    " second event, an input or a nonlinearity, and then no value below is an eigenvalue",
)
NOT_WHITE = Note(
    "correlated_noise",
    "the residuals are not white: they are smooth, as a solver's errors or a mode that was missed"
    " are. The standard errors allow for that",
)
# The test of the face values is only a courtesy, so its effort is capped.
_FACE_VALUES, _FACE_ORDER = 400, 64


def on_values(located: Sequence[Located], law: ModeLaw) -> Iterator[Note]:
    """How to read the values that are not one plain eigenvalue each."""
    for x in located:
        if x.radius is None and is_fleeting(law, x.mode):
            text = f"the value near {float(x.value.real):.3g} is only a rough lower limit"
            cause = "its mode is too weak or too fast for these errors and times"
            yield Note("lower_limit", f"{text}: {cause}")
    if any(x.order > 1 for x in located):
        yield CLUSTER
    if not all(x.stable for x in located):
        yield UNSTABLE


def exact_hint(record: SampleRecord, bound: int) -> list[Note]:
    """A pointer to exact samples, if the face values fit a recurrence with moments to spare."""
    if len(record.channels) > 1:
        return []
    entries = record.channels[0].column.entries[:_FACE_VALUES]
    values = [e.value() if isinstance(e, DecimalParts) else e for e in entries]
    rationals = [y for y in values if isinstance(y, fmpq)]
    if record.gains or len(rationals) < len(values) or not any(rationals):
        return []
    try:
        moments = [m for m in record.model.moments(rationals) if isinstance(m, fmpq)]
        order, transfer = shortest_recurrence(moments, min((len(moments) - 1) // 2, _FACE_ORDER))
    except InputError:
        return []
    # Rounded samples that settle on a constant fit a recurrence too: one with many roots at 0.
    if transfer is None or (order > max(bound, 2) and not any(transfer.denominator.coeffs()[:2])):
        return []
    which = "the" if len(entries) == record.count else f"the first {len(entries)}"
    text = (
        f"at face value {which} samples fit a recurrence of order {order} with"
        f" {len(moments) - 2 * order} to spare; if they are exact, use {option('exact', True)}"
    )
    return [Note("may_be_exact", text)]


def noise_found(levels: Floats, is_stated: bool) -> Note:
    stated = "the errors that were given" if is_stated else "their digits suggest"
    text = f"the samples scatter about the model by {listed(levels)}, more than {stated}"
    return Note("noise_found", f"{text}; that is taken for noise")


def noise_or_modes(rank: int, levels: Floats) -> Note:
    return Note(
        "noise_not_found",
        f"a model of rank {rank} leaves residuals of about {listed(levels)}, but the samples are"
        f" too few to tell noise from further modes; {option('rank', rank or 1)} shows that fit",
    )


def not_lifted(reason: str) -> Note:
    return Note("not_lifted", f"not lifted to exact eigenvalues: {reason}")


def may_be_noisy() -> Note:
    """For samples with too many digits for a fit in float64 to find their noise."""
    text = f"if the samples are less accurate than their digits, give {option('tolerance')}"
    return Note("may_be_noisy", text)


def dead_time(first: int, begins: float, origin: float) -> Note:
    return Note(
        "dead_time",
        f"the first {counted(first, 'sample')}, before time {begins:.12g}, look like a dead time or"
        f" a stretch before the trigger, and are left out; {option('start', origin)} keeps them",
    )


def listed(levels: Floats) -> str:
    """A noise level, or one for each channel."""
    if len(set(levels)) == 1:
        return f"{levels[0]:.2g}"
    return ", ".join(f"{level:.2g}" for level in levels) + " by channel"


def full_rank_note(record: SampleRecord, rank: int) -> Note:
    return Note(
        "full_rank",
        f"it takes rank {rank} to fit {counted(record.count, 'sample')}, with oscillating modes as"
        f" noise would have; to tell them from noise, give more samples, or"
        f" {option('nodes', rank)} if the network has that many",
    )


def shortfall(record: SampleRecord, order: int, nodes: int | None) -> Note:
    needed = max(record.model.samples_for(2 * order), record.count + 1)
    text = f"the rank is at least {order}, so at least {counted(needed, 'sample')} are needed"
    if nodes is not None:
        text += f"; {record.model.samples_for(2 * nodes):,} always suffice"
    return Note("too_few_samples", text)
