"""Rounded samples under a model: their moments as balls, and the precision that they call for."""

import math
from collections.abc import Sequence

import numpy as np
from flint import arb
from numpy.typing import NDArray

from lapspec_exact.algebra.matrices.floating import ROUGH, log2
from lapspec_exact.algebra.scalars.balls import precision
from lapspec_exact.models.model import Model
from lapspec_exact.samples.rounding import RoundedColumn, joint_statement

_GUARD_BITS = 128
# Errors that span more bits than this do so by growth or decay, which cancels nothing.
_WIDEST_SPAN = 1024


class Channel:
    """The samples of one `column`.

    Attributes:
        errors: as in `column`, but never 0, for weighting a fit.
        peak: the size of the largest sample, or of the least error if that is more.
        accuracy: the bits of the most accurate sample.
        span: the bits that cancel because the samples or their errors differ in size.
    """

    def __init__(self, column: RoundedColumn) -> None:
        self.column, self.values = column, column.values
        with precision(ROUGH):
            sizes = [y.abs_upper() for y in column.values]
            pairs = zip(column.errors, column.values, strict=True)
            errors = [(error + y.rad()).mid() for error, y in pairs]
            negligible = (max(sizes) if max(sizes) > 0 else arb(1)) / 2**_GUARD_BITS
            least = min((error for error in errors if error > 0), default=negligible).mid()
            self.errors = [max(error, least) for error in errors]
            self.peak = max(*sizes, least)
            ratios = [(y / error).mid() for y, error in zip(sizes, self.errors, strict=True)]
            self.accuracy = max(math.ceil(log2(max(ratios))), 1)
            # Where late samples outweigh early ones, a weak mode is a small difference of rows.
            growth = max(self.accuracy - max(math.floor(log2(max(ratios[:4]))), 0), 0)
            self.span = 2 * growth + min(math.ceil(log2(max(self.errors) / least)), _WIDEST_SPAN)


def scaled(channels: Sequence[Channel]) -> NDArray[np.float64]:
    """The values and the errors in floats. Each has a row for each channel, whose peak is 1."""
    with precision(ROUGH):
        return np.array(
            [[[float(x / c.peak) for x in part] for part in (c.values, c.errors)] for c in channels]
        ).swapaxes(0, 1)


class SampleRecord:
    """The samples of some `channels`, under a `model`.

    Attributes:
        statement: what is assumed of the errors, in words.
        accuracy: the bits of the most accurate sample.
        moments: each channel's, from `Model.moment_balls`, which also gives the `gains`.
        is_silent: whether every sample may be 0.
        available: how many consecutive moments of a channel the samples stand for.
    """

    def __init__(self, channels: Sequence[Channel], model: Model) -> None:
        self.channels, columns = channels, [channel.column for channel in channels]
        self.model = model = model.centred
        self.count = len(columns[0].values)
        self.statement = joint_statement(columns)
        self.accuracy = max(channel.accuracy for channel in self.channels)
        self._span = max(channel.span for channel in self.channels)
        self.moments: list[list[arb]] = []
        self.is_silent = True
        with precision(self.bits(0)):
            for column in columns:
                balls = [column.ball(k) for k in range(self.count)]
                self.is_silent &= all(ball.contains(0) for ball in balls)
                moments, self.gains = model.observation.moment_balls(balls)
                self.moments.append(moments)
        self.available = len(moments if self.gains else model.observation.usable(self.count))

    def bits(self, rank: int) -> int:
        """A working precision for models of this rank."""
        return self.rough_bits(rank) + self.accuracy + self.accuracy // 8

    def rough_bits(self, rank: int) -> int:
        """A precision for corrections to such a model, which need few digits of their own.

        Powers of z lose about log₂(count/rank) bits a degree when the modes cluster, a tangent has
        twice the degree, and normal equations double the loss.
        """
        loss = math.ceil(4 * rank * math.log2(1 + self.count / (2 * rank + 1)))
        return _GUARD_BITS + self._span + loss + min(self.accuracy // 2, _GUARD_BITS)
