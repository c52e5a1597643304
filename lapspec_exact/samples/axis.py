"""When the samples were taken. This is the one place that decides whether times are even."""

import re
import statistics
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, Self

from flint import fmpq

from lapspec_exact.algebra.scalars.arrays import flattened
from lapspec_exact.algebra.scalars.balls import simplest_between
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.samples.digits import Digits
from lapspec_exact.samples.floats import FLOAT32, WITNESSES, printed_from
from lapspec_exact.support import progress
from lapspec_exact.support.cached import cached_property
from lapspec_exact.support.errors import InputError

# A gap within this share of a whole number of steps may be that many, stamped late or early.
JITTER = 1 / 4
# Doubt of less than this share of the step is only that of writing the times as floats.
_NEGLIGIBLE = fmpq(1, 10**12)
_FLOAT32, _FLOAT64 = fmpq(1, 2**23), fmpq(1, 2**52)


@dataclass(frozen=True)
class TimeAxis:
    """The times of the samples.

    Attributes:
        written: the times as they were given, since their digits tell their errors.
        title: where in a file they come from. It is empty if the caller passed them.
        stated_error: the error of a step that a header states, if the times are its multiples.

    >>> axis = TimeAxis(("0.000", "0.333", "0.667", "1.000"))
    >>> axis.step, float(axis.step_error) < 0.001
    (1/3, True)
    """

    written: tuple[Any, ...]
    title: str = ""
    stated_error: fmpq = fmpq(0)

    @classmethod
    def of(cls, times: Any) -> Self:
        """The axis of a user's list of numbers, durations or dates, which must rise."""
        kind = getattr(getattr(times, "dtype", None), "kind", "")
        if kind in ("m", "M"):
            import numpy as np

            stamps = np.asarray(times, f"{kind}8[ns]")
            if np.isnat(stamps).any():
                raise InputError("some of the times are missing")
            elapsed = stamps - stamps[0] if kind == "M" else stamps
            times = [fmpq(ns, 10**9) for ns in elapsed.astype(np.int64).tolist()]
        axis = cls(tuple(flattened(times, "times")))
        if k := axis.first_fall:
            raise InputError(f"the times must rise, but time {k} is no later than time {k - 1}")
        return axis

    def __getitem__(self, part: slice) -> Self:
        return replace(self, written=self.written[part])

    @cached_property
    def instants(self) -> tuple[fmpq, ...]:
        numbered = enumerate(progress.track(self.written, "reading times"))
        return tuple(rational(time, f"time {k}") for k, time in numbered)

    @cached_property
    def gaps(self) -> list[fmpq]:
        return [b - a for a, b in pairwise(self.instants)]

    @property
    def first_fall(self) -> int | None:
        """The index of the first time that is no later than the one before it."""
        return next((k for k, gap in enumerate(self.gaps, 1) if gap <= 0), None)

    @cached_property
    def digits(self) -> Digits:
        return Digits(self.written)

    @cached_property
    def errors(self) -> list[fmpq]:
        """The most that printing can have moved each time. Only text can be a rounded integer."""
        if self.digits.are_whole and isinstance(self.written[0], str):
            return [fmpq(time != 0, 2) for time in self.instants]
        return [e * int(t != 0) for e, t in zip(self.digits.errors, self.instants, strict=True)]

    @property
    def step(self) -> fmpq | None:
        """The step of even times. If they are even only to their rounding, the simplest one."""
        return self._even[0]

    @property
    def step_error(self) -> fmpq:
        """How far the true step can be from `step`."""
        return self._even[1]

    @cached_property
    def _even(self) -> tuple[fmpq | None, fmpq]:
        least, most = min(self.gaps, default=fmpq(0)), max(self.gaps, default=0)
        if 0 < least == most:
            return least, self.stated_error
        if not (most < 2 * least and (steps := self._possible_steps())):
            return None, fmpq(0)
        step = simplest_between(*steps)
        # Jitter of a last digit can tilt the line and still pass for rounding.
        tilt = 2 * max(self.errors) / len(self.gaps)
        error = max(step - steps[0], steps[1] - step) + tilt
        return step, error * int(error > _NEGLIGIBLE * step)

    def _possible_steps(self) -> tuple[fmpq, fmpq] | None:
        """The interval of steps that reach every time from the first, to within their errors."""
        start, low, high = self.instants[0], min(self.gaps) / 2, 2 * max(self.gaps)
        # Exact times are never moved. Coarse rounding could hide a missing row, as in 0, 1, 2, 4.
        if not 0 < max(self.errors) * (6 if len(self.gaps) >= 19 else 20) <= max(self.gaps):
            return None
        witnesses = [
            x for x in self.digits.decimals[:: len(self.gaps) // WITNESSES + 1] if x.digits
        ]
        roundoff = _FLOAT32 if printed_from(FLOAT32, witnesses) else _FLOAT64
        for k, time in enumerate(self.instants[1:], 1):
            # Floats may have been summed step by step, so their rounding grows with their number.
            drift = 2 * roundoff * max(abs(start), abs(time)) + _FLOAT64 * k * (time - start)
            slack = self.errors[0] + self.errors[k] + min(drift, self.gaps[0] / 100)
            low, high = max(low, (time - start - slack) / k), min(high, (time - start + slack) / k)
            if low >= high:
                return None
        return low, high

    @cached_property
    def gaps_in_steps(self) -> list[fmpq]:
        """Each gap over the usual one."""
        usual = statistics.median_low(self.gaps)
        return [gap / usual for gap in self.gaps]

    @cached_property
    def is_regular(self) -> bool:
        """Whether the values themselves show an axis: all of the steps are equal, or most are."""
        usual = sum(self.step is not None or 200 * abs(gap - 1) <= 1 for gap in self.gaps_in_steps)
        return usual >= max(2, 0.6 * len(self.gaps))

    @cached_property
    def whole_steps(self) -> tuple[int, ...] | None:
        """The number of the step at each time, or None if some time falls between two steps."""
        gaps = list(map(float, self.gaps_in_steps))
        if any(abs(gap - max(round(gap), 1)) > JITTER for gap in gaps):
            return None
        return tuple(accumulate(map(round, gaps), initial=0))

    @property
    def summary(self) -> str:
        """A phrase such as ``column 1 (t) steps by 1/4``."""
        if self.step is None:
            return f"{self.title} gives uneven times"
        return f"{self.title} steps by {'about ' if self.step_error else ''}{self.step}"


_TIME_WORDS = (
    "times?|timestamp|sec|secs|seconds|elapsed|date|datetime|tout|tspan|zeit|temps|tiempo|tempo"
)
# A capital T with no unit of time is as often a temperature, and t1 or t_in is one of a set.
_ROLES = {
    "time": rf"(?i:{_TIME_WORDS})(?![^\W\d_]).*|t(?: ?[(\[].*)?"
    r"|[tT][\W_]+(?:[mµμun]?s|sec|min|h)\W*",
    "index": r"(?i:k|n|i|index|idx|step|iter|iteration|row|no|unnamed: 0)\W*",
    "value": r"(?i:y|values?|output|samples|signal)(?![^\W\d_]).*",
}


def role_of(name: str) -> str | None:
    """``time``, ``index`` or ``value``, if that is what a column's name suggests."""
    roles = (role for role, names in _ROLES.items() if re.fullmatch(rf"\W*(?:{names})", name))
    return next(roles, None)
