"""What was measured: values by channel and instant, and what is known of their errors."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, Self

from flint import arb, fmpq

from lapspec_exact.algebra.numbers.approximation import rounded_up
from lapspec_exact.algebra.scalars.arrays import columns
from lapspec_exact.algebra.scalars.balls import dyadic
from lapspec_exact.algebra.scalars.rationals import is_decimal, rational
from lapspec_exact.samples.axis import TimeAxis, role_of
from lapspec_exact.samples.rounding import RoundedColumn, read_column
from lapspec_exact.samples.values import Sample, exact_sample
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, counted, quoted
from lapspec_exact.support.notes import caution, option

# A signal's slope at a sample is taken to be at most this many times the steepest between two.
_STEEPER = 4


@dataclass(frozen=True)
class Samples:
    """The outputs of one network.

    Attributes:
        channels: a series for each output or run, all of one length. The values stay as the user
            gave them, since a float's type and a decimal's digits tell its error.
        names: what the channels are called, if they have names.
        axis: when the samples were taken, or None for the model's own even steps.
        counts_steps: the axis only counts the steps, and the model gives their length.
        tolerance: a bound on every error, or None if the errors are read from the digits.
        noise: the standard deviation of the errors, if that is known in place of a bound.
        face_value: whether decimals are exact.
        description: if they come from a file, what was read, in a phrase.
        assumptions: what the reader of that file guessed, each with the option that overrides it.
        without_axis: if the axis may as well be a signal, the samples on that reading.
        model: if ``lapspec simulate`` wrote the file, the model that it names, as JSON text.
    """

    channels: tuple[tuple[Any, ...], ...]
    names: tuple[str, ...] = ()
    axis: TimeAxis | None = None
    counts_steps: bool = False
    tolerance: fmpq | None = None
    noise: fmpq | None = None
    face_value: bool = False
    description: str = ""
    assumptions: tuple[str, ...] = ()
    without_axis: Samples | None = None
    model: str | None = None

    @staticmethod
    def of(
        values: object,
        *,
        exact: bool = False,
        tolerance: object = None,
        noise: object = None,
        times: object = None,
    ) -> Samples:
        """The samples that were read from a file, or are in a list or a table of time down rows.

        Raises:
            InputError: if there are none, if the `times` do not rise or match them in number, or
                if `tolerance` or `noise` is not positive, or comes with the other or with `exact`.
        """
        samples = values if isinstance(values, Samples) else _listed(values)
        if tolerance is not None and noise is not None:
            raise InputError(f"give {option('tolerance')} or {option('noise')}, not both")
        if times is not None:
            samples = replace(samples, axis=TimeAxis.of(times), without_axis=None)
            if (count := len(samples.instants or ())) != len(samples):
                raise InputError(
                    f"there are {counted(count, 'time')} for {counted(len(samples), 'sample')}"
                )
        other = samples.without_axis
        return replace(
            samples,
            tolerance=_error(tolerance, "tolerance", exact),
            noise=_error(noise, "noise", exact),
            face_value=exact,
            without_axis=other and Samples.of(other, exact=exact, tolerance=tolerance, noise=noise),
        )

    def after(self, first: int, stop: int | None = None) -> Self:
        """The samples from the index `first` on, and before the index `stop`."""
        if not first and stop is None:
            return self
        channels = tuple(series[first:stop] for series in self.channels)
        return replace(self, channels=channels, axis=self.axis and self.axis[first:stop])

    @property
    def instants(self) -> tuple[fmpq, ...] | None:
        return self.axis.instants if self.axis else None

    @property
    def labels(self) -> tuple[str, ...]:
        """The `names`, or for want of them the channels' numbers from 0."""
        return self.names or tuple(map(str, range(len(self.channels))))

    def __len__(self) -> int:
        """The number of instants."""
        return len(self.channels[0])

    @cached_property
    def are_fractions(self) -> bool:
        """Whether all are plain integers and fractions, which need no look at each one."""
        return {type(y) for channel in self.channels for y in channel} <= {fmpq, int, Fraction}

    @property
    def are_rounded(self) -> bool:
        """Whether the values have errors, stated or implied by their form."""
        if self.tolerance is not None or self.noise is not None:
            return True
        if self.face_value or self.are_fractions:
            return False
        values = (y for channel in self.channels for y in channel)
        return any(is_decimal(y) or isinstance(y, arb) for y in values)

    @cached_property
    def columns(self) -> list[RoundedColumn]:
        """Each channel as balls, with its errors and what is assumed of them."""
        if self.are_rounded or (self.axis and not self.axis.step):
            return [read_column(series, self.tolerance) for series in self.channels]
        return [read_column(series, fmpq(0)) for series in self.exact()]

    def with_jitter(self) -> Self | None:
        """The samples with a tolerance that covers how far their even times stray from a grid.

        It is None if that adds nothing to their errors.
        """
        axis = self.axis
        if axis is None or axis.step is None or self.counts_steps or self.noise:
            return None
        stray = max(abs(t - axis.instants[0] - k * axis.step) for k, t in enumerate(axis.instants))
        rise = max(
            abs(b - a).upper() for column in self.columns for a, b in pairwise(column.values)
        )
        shift = _STEEPER * rise * stray / axis.step
        error = max(max(column.errors) for column in self.columns)
        if not shift > error:
            return None
        return replace(self, tolerance=rounded_up(dyadic(shift + error), 2).value())

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "columns"}  # balls

    def exact(self) -> list[list[Sample]]:
        """Each channel at face value."""
        if self.are_fractions:
            return [[rational(y, "a sample") for y in series] for series in self.channels]
        return [[exact_sample(y, k) for k, y in enumerate(series)] for series in self.channels]


def _listed(values: object) -> Samples:
    channels, names = columns(values, "samples")
    if not channels[0]:
        raise InputError("there are no samples")
    limits.check("samples", len(channels[0]), "the number of samples")
    samples = Samples(tuple(map(tuple, channels)), tuple(names))
    # A column of times, taken for a channel, would add a false eigenvalue.
    for name, series in zip(samples.labels, channels, strict=True) if channels[1:] else ():
        doubt = f"the column {quoted(name)} seems to hold times, but is taken for a channel"
        if role_of(name) in ("time", "index") and _as_times(series):
            advice = f"give it apart as {option('times')}, or rename it if it is one"
            raise InputError(f"{doubt}; {advice}", "time_column")
        if series is channels[0] and series[3:] and (axis := _as_times(series)) and axis.step:
            caution("time_column", f"{doubt}, though it rises by equal steps")
    return samples


def _as_times(series: list[object]) -> TimeAxis | None:
    with suppress(InputError):
        return TimeAxis.of(series)
    return None


def _error(value: object, name: str, exact: bool) -> fmpq | None:
    """A user's tolerance or noise."""
    if value is None:
        return None
    size, face_value = rational(value, f"the {name}"), option("exact", True)
    if exact:
        raise InputError(
            f"exact samples have no {name}; give {face_value} or {option(name)}, not both"
        )
    if size <= 0:
        raise InputError(f"the {name} must be positive; if there is no error, use {face_value}")
    return size
