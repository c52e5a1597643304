"""The line of progress on a terminal, the time left, and a note if a job will take hours."""

import math
import shutil
import sys
import time
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field

from lapspec_exact.display.terminal import printable

_REDRAW = 0.1  # seconds between two drawings of one task
_TRIAL = 2  # a rate is measured over at least this many seconds
_WAIT = 10  # a command that takes fewer seconds needs no forecast
HOUR = 3600  # a command that takes longer gets a note
# Steps tend to get slower as exact numbers lengthen, so a rate comes from the latest marks alone.
_MARKS = 100
# The slowest step of these jobs comes late, so no early rate would show it. From about this many
# nodes they take an hour, by the growth of their times on preferential-attachment graphs.
_HOUR_FROM = {
    "verify": {"discrete": 4000, "continuous": 1050},
    "precision": {"discrete": 1100, "continuous": 800},
    "prove": {"discrete": 2300, "continuous": 2300},
}


@dataclass
class _Task:
    """When a task was last drawn, its steps so far, and its latest marks of a time and a step."""

    drawn: float = -math.inf
    done: int = 0
    marks: deque[tuple[float, int]] = field(default_factory=lambda: deque(maxlen=_MARKS))

    def seconds_left(self, now: float, done: int, total: int) -> float:
        """The time left at the recent rate, or 0 if no rate has been measured yet."""
        # The first step is not timed, since it pays for imports and for starting workers.
        if done > (self.marks[-1][1] if self.marks else 0):
            self.marks.append((now, done))
        if not self.marks:
            return 0
        (start, first), (end, last) = self.marks[0], self.marks[-1]
        return 0 if end - start < _TRIAL else (total - done) * (end - start) / (last - first)


def duration(seconds: float) -> str:
    """In the largest unit of which there are at least two."""
    for unit, length in [("days", 24 * HOUR), ("hours", HOUR), ("min", 60)]:
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{math.ceil(seconds)} s"


class ProgressLine:
    """A listener for `support.progress`.

    It draws when it gets a report, and not on a timer, since no thread can run in a FLINT call.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self.restart()

    def restart(self) -> None:
        self._started = self._clock()
        self._tasks: dict[tuple[str, int | None], _Task] = defaultdict(_Task)
        self._on_screen = self._warned = False
        # What goes into a pipe may reach the screen too. What goes into a file cannot.
        self._shares_screen = sys.stdout and (sys.stdout.isatty() or not sys.stdout.seekable())

    def __call__(self, name: str, done: int | None, total: int | None) -> None:
        now, task = self._clock(), self._tasks[name, total]
        if done is not None:
            if done < task.done:  # the same task has begun again
                task.marks.clear()
            task.done = done
        if now - task.drawn < _REDRAW:
            return
        task.drawn, elapsed = now, now - self._started
        line = name if done is None else f"{name} {done:,}"
        if done is not None and total:
            line += f" of {total:,}"
            left = task.seconds_left(now, done, total)
            if left > HOUR:
                self.warn_once(f"at this rate, another {duration(left)} are needed ({line})")
            if left and elapsed + left > _WAIT:
                line += f", about {duration(left)} left"
        if sys.stderr.isatty():
            self._draw(f"[{elapsed:.0f} s] {printable(line)}")

    def expect(self, job: str, nodes: int, time_domain: str) -> None:
        """Say at the start if the size of a system alone makes a job long."""
        if nodes >= _HOUR_FROM[job][time_domain]:
            self.warn_once(f"with {nodes:,} nodes in {time_domain} time, this can take hours")

    def warn_once(self, message: str) -> None:
        """Say that the job is long, even if standard error is not a terminal."""
        if not self._warned:
            self.clear()
            sys.stderr.write(f"note: {printable(message)}\n")
        self._warned = True

    def make_room(self) -> None:
        """Erase the line before a result is printed, if the two could meet on the screen."""
        if self._shares_screen:
            self.clear()

    def clear(self) -> None:
        if self._on_screen:
            self._draw("")

    def _draw(self, line: str) -> None:
        sys.stderr.write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")
        sys.stderr.flush()
        self._on_screen = bool(line)


progress_line = ProgressLine()
