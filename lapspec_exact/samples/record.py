"""What was measured: values by channel and instant, and what is known of their errors."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, Self

from flint import arb, fmpq

from lapspec_exact.algebra.scalars.arrays import columns, flattened
from lapspec_exact.algebra.scalars.rationals import is_decimal, rational
from lapspec_exact.samples.rounding import RoundedColumn, read_column
from lapspec_exact.samples.values import Sample, exact_sample
from lapspec_exact.support import limits
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError, counted, quoted
from lapspec_exact.support.notes import caution, option

_TIME_NAME = re.compile(r"(t|k|time|timestamp|step|seconds)([ _]*[(\[_].*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Samples:
    """The outputs of one network.

    Attributes:
        channels: a series for each output or run, all of one length. The values stay as the user
            gave them, since a float's type and a decimal's digits tell its error.
        names: what the channels are called, if they have names.
        instants: when the samples were taken, or None for the model's own even steps.
        step_error: if the instants are known to be even at the model's τ, the most that τ is off.
        tolerance: a bound on every error, or None if the errors are read from the digits.
        noise: the standard deviation of the errors, if that is known in place of a bound.
        face_value: whether decimals are exact.
    """

    channels: tuple[tuple[object, ...], ...]
    names: tuple[str, ...] = ()
    instants: tuple[fmpq, ...] | None = None
    step_error: fmpq | None = None
    tolerance: fmpq | None = None
    noise: fmpq | None = None
    face_value: bool = False

    @classmethod
    def of(
        cls,
        values: object,
        *,
        exact: bool = False,
        tolerance: object = None,
        noise: object = None,
        times: object = None,
    ) -> Self:
        """The samples in a user's list, or in a table with time down the rows.

        Raises:
            InputError: if there are none, if the `times` do not rise or match them in number, or
                if `tolerance` or `noise` is not positive, or comes with the other or with `exact`.
        """
        if hasattr(values, "spacing_is_index"):
            raise InputError(
                "samples must be a list; of what read_samples returns, give the .values"
            )
        channels, names = columns(values, "samples")
        if not channels[0]:
            raise InputError("there are no samples")
        limits.check("samples", len(channels[0]), "the number of samples")
        if len(channels) > 1:
            _check_for_times(channels[0], names)
        if tolerance is not None and noise is not None:
            raise InputError(f"give {option('tolerance')} or {option('noise')}, not both")
        return cls(
            tuple(map(tuple, channels)),
            tuple(names),
            instants=None if times is None else _instants(times, len(channels[0])),
            tolerance=_error(tolerance, "tolerance", exact),
            noise=_error(noise, "noise", exact),
            face_value=exact,
        )

    def after(self, first: int) -> Self:
        """The samples from the index `first` on."""
        channels = tuple(series[first:] for series in self.channels)
        return replace(self, channels=channels, instants=self.instants and self.instants[first:])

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
        if self.are_rounded:
            return [read_column(series, self.tolerance) for series in self.channels]
        return [read_column(series, fmpq(0)) for series in self.exact()]

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "columns"}  # balls

    def exact(self) -> list[list[Sample]]:
        """Each channel at face value."""
        if self.are_fractions:
            return [[rational(y, "a sample") for y in series] for series in self.channels]
        return [[exact_sample(y, k) for k, y in enumerate(series)] for series in self.channels]


def _check_for_times(first: list[object], names: list[str]) -> None:
    """A column of times, taken for a channel, would add a false eigenvalue."""
    for name in names:
        if _TIME_NAME.fullmatch(name.strip()):
            raise InputError(
                f"the column {quoted(name)} seems to hold times, but every column is taken for a"
                f" channel; give it apart as {option('times')}, or rename it if it is one",
                "time_column",
            )
    try:
        steps = [float(b) - float(a) for a, b in pairwise(first)]  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return
    if len(steps) > 2 and steps[0] > 0 and all(math.isclose(s, steps[0]) for s in steps):
        caution(
            "time_column",
            "the first column rises by equal steps, as times do, but is taken for a channel",
        )


def _instants(times: Any, count: int) -> tuple[fmpq, ...]:
    unit, kind = 1, getattr(getattr(times, "dtype", None), "kind", "")
    if kind in ("m", "M"):  # durations or dates
        import numpy as np

        stamps = np.asarray(times, f"{kind}8[ns]")
        if np.isnat(stamps).any():
            raise InputError("some of the times are missing")
        times, unit = (stamps - stamps[0] if kind == "M" else stamps).astype(np.int64), 10**9
    numbered = enumerate(flattened(times, "times"))
    instants = tuple(rational(time, f"time {k}") / unit for k, time in numbered)
    if len(instants) != count:
        raise InputError(
            f"there are {counted(len(instants), 'time')} for {counted(count, 'sample')}"
        )
    for k, (before, after) in enumerate(pairwise(instants), 1):
        if after <= before:
            raise InputError(f"the times must rise, but time {k} is no later than time {k - 1}")
    return instants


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
