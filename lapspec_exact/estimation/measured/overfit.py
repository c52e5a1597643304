"""Signs that a model has fitted noise which the stated errors do not cover.

These are heuristics. They only withhold claims, so they cannot make one false.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb

from lapspec_exact.estimation.measured.modes import FittedMode, Located
from lapspec_exact.estimation.measured.pencil import Pencil
from lapspec_exact.estimation.measured.record import Channel, SampleRecord, scaled
from lapspec_exact.models.eigenvalue import SIGMAS

# No instrument gives more bits than this, so the errors of such samples are not in doubt.
_MEASURABLE = 64
# A mode is weak if the strongest is this many times as large.
WEAK = 30
# More complex modes than this, in a model that all but interpolates, look like noise.
_FEW_WAVES = 4
# A network's singular values fall over fourfold each, even in discrete time. Those of noise do not.
_MANY_LEVELS, _LEVEL = 6, 2.3


def is_measurable(channels: Sequence[Channel]) -> bool:
    """Whether some samples are coarse enough to have come from an instrument or a solver."""
    return any(channel.accuracy < _MEASURABLE for channel in channels)


def has_a_floor(channels: Sequence[Channel], nodes: int | None) -> bool:
    """Whether the singular values level off above the errors, and are too many for `nodes`."""
    values, errors = scaled(channels)
    levels = Pencil(values / np.maximum(errors.max(axis=1, keepdims=True), 2**-50)).levels
    rank = int(np.sum(levels > 1))
    late = levels[rank // 2 : rank]
    if len(late) < _MANY_LEVELS or rank <= (nodes or 0):
        return False
    # Many modes of one size are level too, but they end in a sharp drop.
    has_a_drop = rank + 1 < len(levels) and late[-1] > WEAK
    return bool(late[0] < late[-1] * _LEVEL ** len(late) and not has_a_drop)


def fills_the_rank(located: Sequence[Located], record: SampleRecord) -> bool:
    """Noise takes nearly every rank that the samples allow, with weak or many oscillating modes."""
    rank, channels = sum(x.order for x in located), len(record.channels)
    spare = channels * (record.available - rank) - rank
    if spare > max(1, rank // 2) or not is_measurable(record.channels):
        return False
    waves = [x.mode.strength for x in located if not x.mode.z.imag.is_zero()]
    strongest = max(x.mode.strength for x in located)
    return len(waves) > _FEW_WAVES or any(WEAK * wave <= strongest for wave in waves)


def strays(located: Sequence[Located], record: SampleRecord) -> list[Located]:
    """The weak modes that oscillate or grow.

    Any 2r numbers fit a model of rank r exactly. The modes that the signal does not need then
    follow the noise: they stay about as small as it is, and fall anywhere in the plane.
    """
    if not is_measurable(record.channels):
        return []
    strongest = max(_peak(x.mode, record) for x in located)
    weak = [x for x in located if WEAK * _peak(x.mode, record) <= strongest]
    # Under a discrete Laplacian the signal grows too, so a weak mode must outgrow it to count.
    growth = max(_growth(x.mode) for x in located if WEAK * _peak(x.mode, record) >= strongest)
    return [
        x
        for x in weak
        if _oscillates(x.mode, record) or abs(x.mode.z) > growth + SIGMAS * x.mode.z_error
    ]


def _growth(mode: FittedMode) -> arb:
    return max(abs(mode.z).mid(), arb(1))


def _peak(mode: FittedMode, record: SampleRecord) -> arb:
    """The most that the mode adds to any moment."""
    return (mode.strength * _growth(mode) ** (record.available - 1)).mid()


def _oscillates(mode: FittedMode, record: SampleRecord) -> bool:
    return not mode.z.imag.is_zero() or record.model.law.is_alias(mode.z + SIGMAS * mode.z_error)
