"""A sampling period that a file states once: in a scope's header, a comment or a variable."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from lapspec_exact.algebra.scalars.balls import simplest_between
from lapspec_exact.algebra.scalars.rationals import rational
from lapspec_exact.io.cells import Cell, is_number, respelled
from lapspec_exact.io.samples.dates import SECONDS_IN
from lapspec_exact.samples.axis import TimeAxis
from lapspec_exact.samples.digits import Digits
from lapspec_exact.support.errors import quoted
from lapspec_exact.support.notes import caution, unless

# Each kind of name, with any of " ", "_", "-" or nothing where a space stands here.
_NAMES = {
    "period": "(?:x )?incr(?:ement)?|sampl(?:e|ing) (?:interval|period)|time interval|h resolution",
    "rate": "fs|sampl(?:e|ing) (?:rate|freq|frequency)|samples per second",
    "step": "dt|ts|δt|delta [tx]|time step|sampl(?:e|ing) time",  # perhaps only a solver's
    "start": "start|x origin|x zero",
}
_KINDS = "|".join(f"(?P<{kind}>{names.replace(' ', '[ _-]?')})" for kind, names in _NAMES.items())
_STATEMENT = re.compile(
    rf"(?<![^\W_])(?:{_KINDS})\"? ?(?:[(\[](?P<unit_before>[\w/]{{1,12}})[)\]])?"
    r"[\s:=,;\"]{1,20}(?:CH[0-9]:)?"
    r"(?P<number>[-+]?[0-9]*[.,]?[0-9]+(?:e[-+]?[0-9]{1,3}|/[1-9][0-9]*)?)(?![.:]?[0-9])"
    r"(?:[ \t]*[(\[]?(?P<unit>[^\W\d][\w/]*+)(?! ?[=:]))?",
    re.IGNORECASE,
)
# The unit of all the times, on a line of its own.
_UNIT = re.compile(r"(?i)\b(?:horizontal|h|x|time)[ _-]?units?(?:_label)?[ \t:=,;\"]+(\w+)")
# Words that are about timing, even where no period can be read from them.
TIMING = re.compile(
    r"(?i)(?<![^\W_])(?:(?:tau|τ|period|interval|step|step.size|rate)\"? ?[:=]"
    r"|(?:dt|δt|fs|delta.?[tx]|increment|interval)(?![^\W_])"
    r"|(?:sampl|time|horizontal|frame|scan|acq)\w*.?(?:rate|freq|period|step|base|scale|resol))"
    r"|[0-9] ?[kmg]?(?:hz|sa?/s|sps|fps)\b"
)
_RATE_UNIT = re.compile(r"([kKMG]?)(?i:hz|sa?/s|sps|samples/s|fps)")
_POWERS = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
LONGEST_LINE = 1000
# Some fraction fits any interval. One that is this much simpler than chance is the true step.
_SIMPLER = 1000


class StatedStep(NamedTuple):
    """The times that a statement implies, its words, and whether it can mean nothing else."""

    start: fmpq
    step: fmpq
    error: fmpq
    words: str
    is_certain: bool

    def axis(self, counts: Sequence[int | fmpq]) -> TimeAxis:
        """The times of rows that are so many steps from the start."""
        if not self.is_certain:
            caution("stated_step", unless(f"{self.words} is taken as the sampling period", "tau"))
        times = tuple(str(self.start + k * self.step) for k in counts)
        return TimeAxis(times, self.words, self.error * (counts[1] - counts[0]))


def lines_of(rows: Sequence[Sequence[Cell]]) -> Iterator[str]:
    """The rows above a table as lines, and each name that stands above a number with it."""
    for row in rows:
        yield " ".join(map(str, row))[:LONGEST_LINE]
    for names, numbers in pairwise(rows):
        whole = [" ".join(map(str, names))]
        for name, number in zip(names if numbers[1:] else whole, numbers, strict=False):
            if is_number(number) and not is_number(name):
                yield f"{name} {number}"[:LONGEST_LINE]


def steps_in(line: str) -> list[re.Match[str]]:
    """Whatever in a line states a period or a rate."""
    return [match for match in _STATEMENT.finditer(line) if not match["start"]]


def stated_units(lines: Sequence[str]) -> Iterator[str]:
    """Each unit that these lines give to all the times."""
    return (match[1] for match in map(_UNIT.search, lines) if match)


def _number(text: str) -> tuple[fmpq, fmpq]:
    """The number and its error. A short one, as 0.25 is, or a padded one is meant exactly."""
    value, [error] = rational(text, "the step"), Digits([text]).errors
    if not error or re.search(r"^\W*[0.]*[1-9]\.?[0-9]?(?:[eE]|$)|^[^eE]*0(?:[eE]|$)", text):
        return value, fmpq(0)
    simplest = simplest_between(value - error, value + error)
    is_meant = simplest == value or _SIMPLER * simplest.q**2 * 2 * error <= 1
    return (simplest, fmpq(0)) if is_meant else (value, error)


def _seconds(statement: re.Match[str], usual_unit: str) -> tuple[fmpq, fmpq]:
    """The time that is stated, and its error. It is 0 if the unit or the number is in doubt."""
    unit = statement["unit_before"] or statement["unit"]
    value, error = _number(respelled(statement["number"]))
    if re.fullmatch("[1-9][0-9]*,[0-9]{3}", statement["number"]):  # 1,000 may be a thousand
        return fmpq(0), error
    if not statement["rate"]:
        scale = rational(SECONDS_IN.get((unit or usual_unit).lower(), 0), "a unit")
        return value * scale, error * scale
    hertz = _RATE_UNIT.fullmatch(unit or "Hz")
    if hertz is None or value <= 0:
        return fmpq(0), error
    step = 1 / (value * 10 ** _POWERS[hertz[1]])
    return step, step * error / (value - error)


def stated_step(lines: Sequence[str]) -> StatedStep | None:
    """The step that these lines state, if they state just one, and beyond doubt."""
    unit = next(stated_units(lines), "s")
    steps = [each for line in lines for each in steps_in(line)]
    times = [_seconds(each, unit) for each in steps]
    if not times or any(not 0 < step == times[0][0] for step, _ in times):
        return None
    # Only beside a scope's increment is a start sure to be that of the samples.
    found = _STATEMENT.finditer("\0".join(lines)) if any(s["period"] for s in steps) else ()
    start = next((_seconds(each, unit)[0] for each in found if each["start"]), fmpq(0))
    return StatedStep(start, *times[0], quoted(steps[0][0]), not all(s["step"] for s in steps))
