"""What a sample file holds."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from lapspec_exact.algebra.scalars.rationals import to_fraction
from lapspec_exact.io.cells import Cell
from lapspec_exact.samples import Samples
from lapspec_exact.samples.axis import TimeAxis
from lapspec_exact.support.notes import caution


@dataclass(frozen=True, repr=False)
class SampleFile(Samples):
    """The samples in a file, with their times. Give it to `estimate` as it is.

    Attributes:
        channels: a series for each of the `names`. From text, the numbers as written, with every
            digit and trailing zero; from a binary file, integers or floats of its own width.
        names: what each channel is called.
        description: what was read, in a phrase.
        assumptions: what the reader guessed, each with the argument that overrides it.
        model: if ``lapspec simulate`` wrote the file, the model that it names, as JSON text.

    >>> import pathlib, tempfile, lapspec_exact as lx
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "decay.txt")
    ...     _ = path.write_text("0.000 8.0\\n0.333 4.0\\n0.667 2.0\\n1.000 1.0\\n")
    ...     file = lx.read_samples(path)
    >>> file.spacing, file.spacing_is_rounded, file.times
    (Fraction(1, 3), True, ('0.000', '0.333', '0.667', '1.000'))
    """

    index: TimeAxis | None = None  # of a column that only counts the rows

    @property
    def values(self) -> tuple[Any, ...]:
        """The one channel, or with several a row for each instant.

        Uneven times draw a warning with the code ``uneven_times``, as the values alone mislead.
        """
        if self.axis and not self.axis.step:
            advice = "give estimate the file itself, or its .times along with its .values"
            caution("uneven_times", f"the file's times are not evenly spaced; {advice}")
        return self.channels[0] if len(self.names) == 1 else tuple(zip(*self.channels, strict=True))

    @property
    def times(self) -> tuple[Cell, ...] | None:
        """The times as written, if there are any. Dates are in seconds from the first."""
        return self.axis.written if self.axis else None

    @property
    def time_errors(self) -> tuple[Fraction, ...] | None:
        """The most that rounding can hide in each time. It is 0 if they lie on an exact grid."""
        if (axis := self.axis) is None:
            return None
        if axis.step_error > axis.stated_error or not (
            axis.step or all(g.q == 1 for g in axis.gaps_in_steps)
        ):
            return tuple(map(to_fraction, axis.errors))
        return tuple(to_fraction(k * axis.stated_error) for k in range(len(self)))

    @property
    def start(self) -> Fraction | None:
        """The first time or index."""
        axis = self.axis or self.index
        return to_fraction(axis.instants[0]) if axis else None

    @property
    def spacing(self) -> Fraction | None:
        """The step of the times or of an index, if they are evenly spaced."""
        axis = self.axis or self.index
        return to_fraction(axis.step) if axis and axis.step else None

    @property
    def spacing_is_index(self) -> bool:
        """Whether a column only counts the rows from 0 or 1, and no header calls it time."""
        return self.index is not None

    @property
    def spacing_error(self) -> Fraction:
        """How far the true step can be from `spacing`."""
        return to_fraction(self.axis.step_error) if self.axis else Fraction(0)

    @property
    def spacing_is_rounded(self) -> bool:
        """Whether the times are even only to within their rounding."""
        return self.spacing_error > 0

    def __repr__(self) -> str:
        return f"<SampleFile: {self.description}>"
