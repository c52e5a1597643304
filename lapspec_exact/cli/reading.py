"""The options of every command that reads samples."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from lapspec_exact.io.samples import SampleFile


@dataclass(frozen=True)
class ReadingOptions:
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME|NUMBER|all", help="A column of samples, counted from 1. Repeatable."),
    ] = None
    time_column: Annotated[
        str | None,
        Option(metavar="NAME|NUMBER|none", help="The column of times. [default: guessed]"),
    ] = None
    transpose: Annotated[
        bool | None,
        Option(
            "--transpose/--no-transpose",
            help="Whether time runs along the rows, which then count as the columns.",
        ),
    ] = None

    def read(self, path: str) -> "SampleFile":
        from lapspec_exact.io.samples import read_samples

        return read_samples(path, **vars(self))
