"""Where a response begins, after a dead time or a stretch before the trigger. Heuristic."""

import math
from collections.abc import Sequence

import numpy as np

from lapspec_exact.estimation.measured.record import Channel, scaled

# A channel is flat while it stays within so many times its roughness, which is about 5 deviations.
_BAND = 8
# A smooth start that took some time to leave the band, at a steady or a rising speed, is 2 to 4
# bands away after as long again. A response that is switched on is farther.
_KINK = 5


def flat_head(channels: Sequence[Channel]) -> int:
    """How many samples stay level in every channel before some channel departs sharply, or 0."""
    values, errors = scaled(channels)
    count = values.shape[1]
    if count < 5:
        return 0
    levels = np.cumsum(values[:, :-1], axis=1) / np.arange(1, count)
    # A smooth signal has hardly any fourth differences, and noise has √70 times its deviation.
    roughness = np.median(np.abs(np.diff(values, 4)), axis=1, keepdims=True) / math.sqrt(70)
    bands = np.maximum(_BAND * roughness, 2 * errors[:, :1])
    departs = np.any(np.abs(values[:, 1:] - levels) > bands, axis=0)
    onset = 1 + int(departs.argmax())
    distances = np.abs(values[:, onset : 2 * onset] - levels[:, onset - 1, None]) / bands
    return onset if onset > 1 and distances.max() > _KINK else 0
